"""Checks the functions that take `**keywords`, whose signatures hide what they accept."""

import dataclasses
import inspect

import pytest

import lengthwise as lw
from lengthwise.cli import main

DATA = lw.example_path("hogfish_mean_length.csv")
LIFE = lw.example_path("hogfish_life_history.csv")
FISH = list(range(310, 500))
INDEX = {"year": range(2019, 2024), "index": [6, 9, 9, 10, 10]}

# Users' programs pass these keywords, so no name may go and no default may change.
READING = {
    **dict.fromkeys(["where", "pool", "columns", "aliases", "pick", "sheet"], ()),
    **dict.fromkeys(["merge_strata", "exclude_strata"], ()),
    **dict.fromkeys(["life_sheet", "reader", "decimal", "unit", "life_unit", "length_type"]),
    **dict.fromkeys(["conversion", "current_lc", "class_width", "sample_size"]),
    **dict.fromkeys(["drop_imputed", "geometric_mean", "pool_life_histories"], False),
}
# The command line acts on these flags itself, and does not pass them on.
OF_THE_TERMINAL = {"form", "scheduler", "table", "everything"}


def repeat(**keywords):
    lw.assess(DATA, LIFE, draws=0, stock_pages=False, out="run")
    return lw.repeat("run", **keywords)


SMALL_CALLS = {
    "assess": lambda **more: lw.assess(DATA, LIFE, **more | {"draws": 0}),
    "brief": lambda **more: lw.brief(DATA, LIFE, **more | {"method": "lbar", "draws": 100}),
    "catch": lambda **more: lw.catch(DATA, LIFE, p_star=0.25, **more | {"draws": 100}),
    "check": lambda **more: lw.check(DATA, LIFE, **more),
    "demo": lambda **more: lw.demo(**more | {"draws": 0}),
    "harvest-rule": lambda **more: lw.harvest_rule(
        catch_series=INDEX, rule="rb", previous_advice=100, **more
    ),
    "indicators": lambda **more: lw.indicators(FISH, LIFE, draws=0, **more),
    "options": lambda **more: lw.options(DATA, LIFE, lc=400, **more | {"draws": 100}),
    "per-recruit": lambda **more: lw.per_recruit(LIFE, 0.2, **more),
    "repeat": repeat,
    "selftest": lambda **more: lw.selftest(LIFE, replicates=1, draws=0, **more),
    "sensitivity": lambda **more: lw.sensitivity(DATA, LIFE, **more | {"draws": 0}),
    "simulate": lambda **more: lw.simulate(LIFE, 0.2, years=1, fish=10, **more),
}


def signature_of(command):
    return inspect.signature(getattr(lw, command.replace("-", "_"))).parameters


OPEN_ENDED = [
    command
    for command in main.list_commands(None)
    if any(each.kind is each.VAR_KEYWORD for each in signature_of(command).values())
]


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_reading_keywords_are_as_pinned():
    assert {each.name: each.default for each in dataclasses.fields(lw.ReadOptions)} == READING


@pytest.mark.parametrize("command", ["assess", "catch", "check", "demo", "options"])
def test_the_reading_keywords_are_accepted_and_used(command):
    call = SMALL_CALLS[command]
    assert call(**READING).summary.equals(call().summary)
    with pytest.raises(lw.InputError, match="no_such_column"):
        call(where="no_such_column=1")


@pytest.mark.parametrize("command", OPEN_ENDED)
def test_every_flag_is_a_keyword_that_the_function_accepts(command):
    flags = {each.name for each in main.get_command(None, command).params}
    passed_on = flags - OF_THE_TERMINAL - signature_of(command).keys()
    defaults = READING | {name: each.default for name, each in signature_of("assess").items()}
    assert passed_on <= defaults.keys()
    assert len(SMALL_CALLS[command](**{name: defaults[name] for name in passed_on}).summary)


@pytest.mark.parametrize("command", OPEN_ENDED)
def test_an_unknown_keyword_is_refused_by_name(command):
    """Without this, a function that ignored its keywords would pass the test above."""
    with pytest.raises((lw.InputError, TypeError), match="no_such_keyword"):
        SMALL_CALLS[command](no_such_keyword=1)
