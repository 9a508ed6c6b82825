import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise._core import Execution, cohort, risk
from tests.assessment.stocks import FLORIDA


def same_bits(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.fixture(scope="module")
def florida():
    return lw.assess(*FLORIDA, draws=20_000, threads=1)


@pytest.mark.parametrize("threads", [2, 13])
def test_any_thread_count_gives_the_same_bits(florida, threads):
    same_bits(lw.assess(*FLORIDA, draws=20_000, threads=threads).summary, florida.summary)


def test_order_and_company_do_not_matter_but_the_seed_does(florida):
    means, lives = map(pd.read_csv, FLORIDA)
    chosen = ["Hogfish", "Coney"]
    lives = lives.set_index("stock").loc[chosen].reset_index()
    few = lw.assess(means[means.stock.isin(chosen)], lives, draws=20_000).summary
    same_bits(few.set_index("stock"), florida.summary.set_index("stock").loc[chosen])
    other = lw.assess(*FLORIDA, draws=20_000, seed=2).summary
    assert (other.spr_median != florida.summary.spr_median).all()


def test_the_draws_made_again_are_those_of_the_summary(florida):
    draws, row = florida.draws("coney"), florida.summary.iloc[1]
    assert len(draws) == 20_000
    assert row.p_overfished == (draws.spr < 0.4).mean()
    assert row.spr_p95 == pytest.approx(draws.spr.quantile(0.95), rel=1e-14)


def test_the_cpp_monte_carlo_is_the_one_that_python_runs(florida):
    row = florida.summary.iloc[1]
    coney = cohort.Cohort(377, 0.2, -3.53, 1, 19, 0.07, (1.4487e-5, 3.03), (220, None), (200, None))
    key = lw.Stream(1).child("coney").key
    found = risk.lbar_risk(coney, row.mean_length, row.mean_length_se, key, 20_000, Execution(2))
    for name in ("p_overfishing", "p_overfished", "f_median", "spr_p05", "spr_median", "spr_p95"):
        value = getattr(found, name)
        assert (min(value, 1) if name.startswith("spr") else value) == row[name]


def test_centimetres_give_the_answer_of_millimetres(florida):
    means, lives = map(pd.read_csv, FLORIDA)
    means[["mean_length", "se"]] /= 10
    lives[["linf", "lm", "lc"]] /= 10
    in_cm = lw.assess(means, lives.assign(unit="cm"), draws=20_000).summary
    columns = ["z", "f_ref", "spr", "spr_median", "p_overfished", "p_overfished_stressed"]
    np.testing.assert_allclose(in_cm[columns], florida.summary[columns], rtol=1e-8)


def test_results_are_immutable_and_picklable(florida):
    copy = pickle.loads(pickle.dumps(florida))
    same_bits(copy.draws("Hogfish"), florida.draws("Hogfish"))
    summary = florida.summary
    summary.loc[0, "spr"] = 99
    same_bits(florida.summary, copy.summary)
    with pytest.raises(AttributeError):
        florida.summary = summary


def test_python_threads_do_not_disturb_each_other(florida):
    with ThreadPoolExecutor(4) as pool:
        for summary in pool.map(lambda _: lw.assess(*FLORIDA, draws=20_000).summary, range(4)):
            same_bits(summary, florida.summary)


def test_any_executor_gives_the_same_bits(florida):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        same_bits(lw.assess(*FLORIDA, draws=20_000, executor=pool).summary, florida.summary)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_child_can_use_threads():
    program = """
import os, lengthwise as lw
before = lw.demo(threads=12, draws=50_000).summary
if os.fork() == 0:
    os._exit(0 if lw.demo(threads=12, draws=50_000).summary.equals(before) else 1)
raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=120).returncode == 0


@pytest.fixture
def _ctrl_c():
    """A process started in the background inherits an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("_ctrl_c")
@pytest.mark.parametrize("threads", [1, 2, 4])
def test_ctrl_c_stops_many_minutes_of_work(threads):
    """The timer's thread can only fire if the core has released the GIL."""
    means, lives = (pd.read_csv(path).query("stock in ('Coney', 'Hogfish')") for path in FLORIDA)
    lives = lives.assign(max_age=400, m=0.1, linf_se=20, lm95=1.2 * lives.lm)
    timer = threading.Timer(0.7, signal.raise_signal, [signal.SIGINT])
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        lw.assess(
            means,
            lives,
            draws=2_000_000,
            threads=threads,
            progress=lambda p: p.done or timer.start(),
        )
    timer.join()
    assert set(threading.enumerate()) <= before
