import pickle
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest
from scipy import stats

from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Sample, load

EXAMPLES = files("lengthwise") / "examples"
FLORIDA = (EXAMPLES / "florida_mean_lengths.csv", EXAMPLES / "florida_life_history.csv")
NO_LC = "linf,k\n100,0.2\n"


def test_florida_sources_are_averaged_as_published():
    dataset = pickle.loads(pickle.dumps(load(*FLORIDA)))
    found = [stock.samples[0].mean_length for stock in dataset.stocks]
    assert [each.mean for each in found] == pytest.approx(
        [721.775, 281.9, 584, 536.875, 307.825, 347.55]
    )
    errors = [19.876, 17.163, 14.832, 16.561, 3.561, 9.414]
    assert [each.se for each in found] == pytest.approx(errors, abs=5e-4)


def test_reading_summaries_with_errors_does_not_load_scipy():
    code = (
        "import sys, lengthwise.lengths as d; d.load(*sys.argv[1:]); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, *FLORIDA]).strip() == b"False"


def test_an_interval_gives_the_error_by_students_t(sample):
    found = sample("mean_length,ci_low,ci_high,n\n60,55,65,6\n").mean_length
    assert found.se == pytest.approx(5 / stats.t.ppf(0.975, 5))


def test_yearly_summaries_pool_by_sample_size(sample):
    found = sample("year,mean_length,se,n\n2020,50,1,100\n2021,60,2,300\n", pool="2020-2021")
    assert (found.period, found.year) == ("2020-2021", 2020.5)
    mean = found.mean_length
    assert (mean.mean, mean.se**2, mean.n) == pytest.approx((57.5, 3.25, 400))


def test_a_series_may_give_only_n(sample):
    found = sample("year,mean_length,n\n2020,50,12\n")
    assert (found.mean_length.se, found.mean_length.n, found.has_lengths) == (None, 12, False)
    with pytest.raises(NotAssessableError, match="lengths themselves"):
        found.composition()


def test_a_small_source_is_shown_but_left_out(sample):
    found = sample("source,mean_length,se,n\nA,50,1,30\nB,60,3,500\nC,90,9,29\n").mean_length
    assert (found.mean, found.se**2, found.n) == pytest.approx((55, 5, 530))
    assert [source.used for source in found.sources] == [True, True, False]


def test_raw_sources_join_at_the_largest_lc_and_summaries_stay_apart(read, sample):
    joined = sample("source,lc,length\nA,40,45\nA,40,60\nB,50,70\n")
    assert (joined.lc, joined.mean_length.mean) == (50, 65)
    apart = read("source,lc,mean_length,se\nA,40,55,1\nB,50,62,1\n").stocks[0].samples
    assert [(s.period, s.mean_length.mean) for s in apart] == [
        ("all (Lc 40)", 55),
        ("all (Lc 50)", 62),
    ]


def test_lc_in_the_data_overrides_the_life_history_by_year(read):
    samples = read("year,lc,length\n2020,,45\n2021,50,60\n").stocks[0].samples
    assert [each.lc for each in samples] == [40, 50]


def test_a_suggested_lc_is_the_modal_class_over_all_years(read):
    samples = read("lower,2020,2021\n30,5,0\n35,4,4\n40,1,5\n", life=NO_LC).stocks[0].samples
    assert [each.lc for each in samples] == [35, 35]
    assert "modal class" in samples[0].mean_length.cautions[0]
    assert samples[0].cautions == ()


def test_a_summary_cannot_suggest_lc(sample):
    with pytest.raises(NotAssessableError, match="Lc is missing"):
        sample("mean_length,se\n50,1\n", life=NO_LC).mean_length_at(float("nan"))


def test_a_length_equal_to_lc_counts_after_any_change_of_unit(sample):
    life = "linf,k,lc,unit\n40,0.2,11.3,in\n"
    assert sample("length_mm\n287.02\n400\n", life=life).mean_length.n == 2


def test_geometric_mean_comes_with_its_warning(sample):
    found = sample("length\n40\n90\n", geometric_mean=True).mean_length
    assert found.mean == pytest.approx(60)
    assert "overstates Z" in found.cautions[-1]


def test_coarse_rounding_is_pointed_out():
    found = Sample.from_lengths([40, 45, 50, 60], counts=[20, 10, 5, 1], lc=40).mean_length
    assert "steps of 5" in found.cautions[-1]


def test_composition_holds_all_fish_in_the_same_classes_for_mm_and_cm():
    lengths = np.random.default_rng(1).uniform(20, 90, 500).round(1)
    cm, mm = (Sample.from_lengths(lengths * k, lc=40 * k).composition() for k in (1, 10))
    assert cm.n == 500
    assert cm.counts == pytest.approx(np.histogram(lengths, cm.edges)[0])
    assert (mm.edges, mm.counts) == (pytest.approx(10 * cm.edges), pytest.approx(cm.counts))


def test_classes_are_kept_or_shared_by_overlap():
    classes = Sample.from_lengths([42.5, 47.5, 52.5], counts=[10, 20, 0], class_width=5, lc=40)
    assert classes.composition().edges == pytest.approx([40, 45, 50, 55])
    assert classes.composition(edges=[41, 44, 46, 48]).counts == pytest.approx([8, 6, 16])


def test_resampled_counts_are_multinomial_without_trips():
    found = Sample.from_lengths([45, 55], counts=[30, 70], lc=40)
    counts = found.resampled_counts([40, 50, 60], 4000, np.random.default_rng(1))
    assert (counts.sum(axis=1) == 100).all()
    assert (counts[:, 0].mean(), counts[:, 0].var()) == pytest.approx((30, 21), rel=0.06)


def test_resampled_summaries_have_their_standard_error():
    found, rng = Sample.from_summary(50, 2, lc=40), np.random.default_rng(1)
    assert np.std([found.resample(rng).mean_length.mean for _ in range(1000)]) == pytest.approx(
        2, rel=0.07
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: Sample.from_lengths([50, np.nan], lc=40),
        lambda: Sample.from_lengths([50], counts=[1, 2], lc=40),
        lambda: Sample.from_summary(50, -1, lc=40),
        lambda: Sample.from_lengths([50, 60], lc=40).composition(bin_width=1e-6),
        lambda: Sample.from_lengths([50, 60], lc=40).composition(edges=[2, 1]),
        lambda: Sample.from_lengths([50], lc=40).resampled_counts([1, 2], 10**10, None),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()
