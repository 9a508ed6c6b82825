"""The commands that draw no prior, on rows with `mk` or `lmax`, and the solvers' arguments."""

import pandas as pd
import pytest

import lengthwise as lw

BASE = {"stock": "cod", "unit": "cm", "lc": 25}
COMMANDS = {
    "per_recruit": lambda life: lw.per_recruit(life, f=0.2),
    "simulate": lambda life: lw.simulate(life, f=0.2, fish=5),
    "selftest": lambda life: lw.selftest(life, replicates=2, draws=0),
}


def run(command, **row):
    return COMMANDS[command](pd.DataFrame([BASE | row]))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("known", [{"k": 0.25}, {"m": 0.375}])
def test_mk_stands_for_m_or_k(command, known):
    whole = run(command, linf=60, lm=30, k=0.25, m=0.375).summary
    assert len(whole)
    pd.testing.assert_frame_equal(run(command, linf=60, lm=30, mk=1.5, **known).summary, whole)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("row", "cure"),
    [
        ({"lmax": 70, "family": "Gadidae"}, "The command life-prior gives likely values"),
        ({"linf": 60, "lm": 30, "mk": 1.5, "max_age": 12}, "give m beside mk"),
    ],
)
def test_a_row_that_needs_a_prior_gets_a_cure(command, row, cure):
    result = run(command, **row)
    assert cure in " ".join([*result.warnings, *result.summary.get("notes", ())])


@pytest.mark.parametrize(
    ("solve", "value"),
    [(lw.f_at_spr, each) for each in (0, 40, float("nan"), "0.4")]
    + [(lw.f_at_yield_slope, each) for each in (-0.1, 1, None)],
)
def test_the_solvers_refuse_a_wrong_target_as_input(solve, value):
    life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    with pytest.raises(lw.InputError, match="give a"):
        solve(lw.CohortModel(lw.LifeDraws.point(life), sel50=250), value)


def test_a_method_with_its_own_model_names_only_the_assumptions_that_it_ignores():
    def notes(**chosen):
        files = (lw.example_path(f"simulated_{name}.csv") for name in ("lengths", "life_history"))
        one = {"where": "stock=Simulated grouper", "pool": "all", "method": "lbspr", "draws": 0}
        return lw.assess(*files, **one, **chosen).summary["notes"].item()

    assert "ignores" not in notes(m_rule="then")
    assert notes(lorenzen=True).count("It ignores") == 1
    assert "the choice of lorenzen (--lorenzen)" in notes(lorenzen=True)
