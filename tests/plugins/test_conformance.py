import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise import testing
from lengthwise.estimators.mean_length import Lbar
from lengthwise.registry import Registry

INSTALLED = Registry()
FORMATS = {
    "summaries": ["year,mean_length,se,n\n2020,340,5,80\n2021,350,6,70\n"],
    "fish": ["year,trip,length\n2020,A,310\n2020,B,355\n2021,C,330\n"],
    "wide": ["length,2020,2021\n260,14,9\n280,22,25\n300,11,16\n"],
    "stock-synthesis": ["Year,Month,Fleet,Sex,Nsamps,250,270,290\n2023,7,1,0,52,0.3,0.5,0.2\n"],
    "rvc": [
        "PRIMARY_SAMPLE_UNIT,YEAR,STATION_NR,SPECIES_CD,LEN,NUM,PROT,STRAT,REGION\n"
        "1U,2012,1,EPI MORI,50,1,0,FDLR,KEYS\n2U,2012,1,EPI MORI,60,1,0,FDLR,KEYS\n",
        "REGION,YEAR,PROT,STRAT,NTOT,GRID_SIZE,STAGE_LEVEL\nKEYS,2012,0,FDLR,30,200,2\n",
    ],
    "mrip": [
        "common,psu_id,year,wp_size,lngth,lngth_imp,var_id\n"
        "COD,1,2024,1,300,0,a\nCOD,2,2024,2,400,0,a\n"
    ],
    "datras": [
        "RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,HaulDur,HaulVal,DataType\n"
        "HH,1,SCO,S,GOV,1,1,2009,30,V,C\n"
        "RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCode,SubFactor,LngtCode,"
        "LngtClass,HLNoAtLngt\nHL,1,SCO,S,GOV,1,1,2009,77,1,1,30,4\n"
    ],
}


def ours(kind):
    packages = ("lengthwise", "lengthwise-surveys")  # LB-SPR checks itself
    entries = [entry for entry in INSTALLED.entries(kind) if entry.package in packages]
    return pytest.mark.parametrize(kind, [pytest.param(e.thing, id=e.name) for e in entries])


@ours("estimator")
@pytest.mark.usefixtures("short_chains")
def test_our_estimators_conform(estimator):
    assert testing.check_estimator(estimator) is None


@ours("rule")
def test_our_rules_conform(rule):
    assert testing.check_reference_rule(rule, rule.name.replace("NN", "30")) is None


@ours("reader")
def test_our_readers_conform(reader, tmp_path):
    paths = [tmp_path / f"{i}.csv" for i in range(len(FORMATS[reader.name]))]
    for path, text in zip(paths, FORMATS[reader.name], strict=True):
        path.write_text(text)
    assert testing.check_reader(reader, *paths) is None


def test_an_estimator_can_be_checked_on_its_own_data():
    files = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]
    assert testing.check_estimator(Lbar(), data=files[0], life_history=files[1]) is None


class Spoiled(Lbar):
    """lbar, with each answer passed through `spoil`."""

    name = "spoiled"

    def __init__(self, spoil):
        self.spoil = spoil

    def estimate(self, task):
        for sample, estimate in zip(task.samples, super().estimate(task), strict=True):
            yield self.spoil(estimate, task, sample) if np.isfinite(estimate.f) else estimate


CALLS = itertools.count()


def keeps_state(estimate, task, sample):
    return replace(estimate, f=estimate.f + 1e-9 * next(CALLS))


def has_no_noise(estimate, task, sample):
    return replace(estimate, f_draws=np.full(task.draws, estimate.f))


def drops_a_draw(estimate, task, sample):
    return replace(estimate, f_draws=np.ones(task.draws + 1))


def prints(estimate, task, sample):
    print("fitting")
    return estimate


def divides_by_zero(estimate, task, sample):
    return replace(estimate, remarks=[str(1 / (sample.mean_length.n - 2))])


def assumes_mm(estimate, task, sample):
    return replace(estimate, f=estimate.f + sample.lc / 1000)


def has_it_backwards(estimate, task, sample):
    return replace(estimate, f=2 - estimate.f)


class DeafToLimits(lw.CohortModel):
    def evaluate(self, f, limit=None):
        return super().evaluate(f)


def ignores_limits(estimate, task, sample):
    point, draws = (DeafToLimits(life, sample.lc) for life in (task.life_point, task.life_draws))
    return replace(estimate, model=point, model_draws=draws)


def forgets_the_draws_of_m(estimate, task, sample):
    model = lw.CohortModel(task.life_point, sample.lc)
    return replace(estimate, model=model, model_draws=model)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (keeps_state, "other numbers when run again"),
        (has_no_noise, "(?s)same draws for another seed.*ignores the life history's errors"),
        (drops_a_draw, "did not give the 16 draws"),
        (prints, "printed 'fitting"),
        (divides_by_zero, "failed on one period of two fish.*ZeroDivisionError"),
        (assumes_mm, "in cm"),
        (has_it_backwards, "for a true 0.15"),
        (ignores_limits, "(?s)does not rise under a size limit.*disagrees with its evaluate"),
        (forgets_the_draws_of_m, "one M"),
        (lambda estimate, *_: estimate, "cannot be pickled"),
    ],
)
def test_each_fault_of_an_estimator_is_named(spoil, fault):
    with pytest.raises(lw.PluginError, match=fault):
        testing.check_estimator(Spoiled(spoil))


def test_faulty_declarations_are_all_named():
    estimator = Lbar()
    estimator.name, estimator.columns = "My method", ("spr",)
    estimator.options = (lw.Option("steps", int, 1.5, ""),)
    with pytest.raises(lw.PluginError, match=r"(?s)My method'.*column spr.*option steps"):
        testing.check_estimator(estimator)


class Rule(lw.ReferenceRule):
    name, summary = "rule", "A rule"

    def __init__(self, solve):
        self.solver = solve

    def solve(self, model, life):
        return self.solver(model, life)


@pytest.mark.parametrize(
    ("solve", "fault"),
    [
        (lambda model, life: lw.Reference(model.m, 0.9), "not the SPR at its F_ref"),
        (lambda model, life: lw.Reference(model.m, 40), "SPR_ref 40"),
        (lambda model, life: lw.Reference(np.mean(model.m), 0.3), "several draws at once"),
        (lambda model, life: model.sel50, "only the methods of PerRecruitModel"),
    ],
)
def test_each_fault_of_a_rule_is_named(solve, fault):
    with pytest.raises(lw.PluginError, match=fault):
        testing.check_reference_rule(Rule(solve))


class Careless:
    name, summary = "careless", "Claims everything, and trusts every cell"

    def claim(self, tables, options):
        return tables

    def read(self, tables, options):
        lengths = [float(cell) for table in tables for cell in table.text("tally")]
        return [lw.Observations.from_frame(pd.DataFrame({"length": lengths}))]


def test_each_fault_of_a_reader_is_named():
    with pytest.raises(lw.PluginError, match=r"(?s)claims a plain table.*raised ValueError"):
        testing.check_reader(Careless(), pd.DataFrame({"tally": [300, 320]}))


@pytest.mark.parametrize("name", testing.__all__)
def test_a_class_in_place_of_an_instance_is_told_so(name):
    with pytest.raises(lw.PluginError, match=r"not an instance|lacks one of"):
        getattr(testing, name)(Lbar)
