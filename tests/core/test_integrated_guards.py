"""Bad arguments cannot crash the integrated model's core, and a fit can be watched and stopped."""

import math
import signal
import threading
from collections import Counter
from dataclasses import fields, is_dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

from lengthwise._core import Execution, Interrupted, integrated as core, sampling
from lengthwise.estimators.integrated.fit import Effort, fit
from tests.core.random_models import random_model

ONE = Execution()
MODEL = random_model(0)
COMPILED = MODEL.compiled()
U = np.zeros(COMPILED.dimension)
REALS = (math.nan, math.inf, -math.inf, -1.0, 0.0, 5e-324, 1e-300, 1e300)
WHOLES = (-1, 0, 3, 33, 2**31 - 1, 2**32, 2**63, 2**64 - 1, 2**64, 0.5)
SHORT = Effort(chains=2, starts=1, warmup=20, draws=20, most_draws=60)
ENDLESS = Effort(warmup=50_000)


def spoilt(value):
    """Copies of a value, in each of which one part is wrong or extreme."""
    yield from (None, "text")
    if is_dataclass(value):
        for field in fields(value):
            for part in spoilt(getattr(value, field.name)):
                yield replace(value, **{field.name: part})
    elif isinstance(value, list | np.ndarray):
        items = list(value)
        yield from ([], items[1:], items + items[-1:], items[::-1])
        for i in {0, len(items) - 1} if items else ():
            for part in spoilt(items[i]):
                yield [*items[:i], part, *items[i + 1 :]]
    else:
        yield from WHOLES if isinstance(value, int) else REALS


def test_a_spoilt_model_is_refused_or_computed():
    outcomes = Counter()
    for model in spoilt(MODEL):
        try:
            compiled = core.Model(model)
            u = np.full(compiled.dimension, 0.5)
        except (ValueError, TypeError, AttributeError, RuntimeError):
            outcomes["refused"] += 1
            continue
        (value,), gradient = core.log_density(compiled, u, ONE)
        assert value == -math.inf or (math.isfinite(value) and np.isfinite(gradient).all())
        outcomes["computed"] += 1
        core.derive(compiled, u, 3, 1.0, ONE)
        core.equilibrium(compiled, u, 0, np.ones(len(model.fleets)), [], ONE)
        core.schedules(compiled, u, 0, [], ONE)
        try:
            core.simulate(compiled, u, 1, ONE)
        except ValueError:
            outcomes["not simulated"] += 1
    assert min(outcomes["refused"], outcomes["computed"]) > 300


def limit(lc=0.0, lc_max=math.inf, release_mortality=0.0):
    return [SimpleNamespace(lc=lc, lc_max=lc_max, release_mortality=release_mortality)] * 3


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (core.log_density, [U[1:]], "each parameter"),
        (core.log_density, [U + math.nan], "finite"),
        (core.simulate, [U - math.inf, 1], "finite"),
        (core.simulate, [U + 1e300, 1], "too extreme"),
        (core.derive, [U, 0, 1.0], "average_years"),
        (core.derive, [U, 1, math.nan], "f_factor"),
        (core.derive, [U, 1, np.ones(2)], "f_factor"),
        (core.equilibrium, [U, 5, np.ones(3), []], "year"),
        (core.equilibrium, [U, 0, np.ones(4), []], "each fleet"),
        (core.equilibrium, [[U, U], 0, np.ones(9), []], "each draw"),
        (core.equilibrium, [[], 0, np.ones(3), []], "each draw"),
        (core.equilibrium, [U, 0, np.full(3, math.inf), []], "finite"),
        (core.schedules, [U, 2**64 - 1, []], "year"),
        (core.schedules, [U, 0, limit()[1:]], "each fleet"),
        (core.schedules, [U, 0, limit(math.nan)], "size limit"),
        (core.schedules, [U, 0, limit(30, 20)], "size limit"),
        (core.schedules, [U, 0, limit(release_mortality=2)], "size limit"),
    ],
)
def test_bad_arguments_are_named(function, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        function(COMPILED, *arguments, ONE)


def test_no_draws_give_empty_tables():
    tables = [
        *core.log_density(COMPILED, [], ONE),
        *core.derive(COMPILED, [], 1, 1.0, ONE).values(),
        *core.simulate(COMPILED, [], 1, ONE).values(),
        *core.equilibrium(COMPILED, [], 0, [], [], ONE).values(),
        *core.equilibrium(COMPILED, U, 0, [], [], ONE).values(),
        *core.schedules(COMPILED, [], 0, [], ONE).values(),
    ]
    assert not any(table.size for table in tables)


def test_an_average_can_be_longer_than_the_model():
    longest, whole = (core.derive(COMPILED, U, years, 1.0, ONE)["spr"] for years in (2**64 - 1, 5))
    np.testing.assert_array_equal(longest, whole)


@pytest.mark.parametrize("size", [-1e300, -1e4, -40, 40, 1e4, 1e300])
def test_an_extreme_parameter_gives_a_density_or_minus_infinity(size):
    values, gradients = core.log_density(COMPILED, size * np.eye(len(U)), ONE)
    usable = np.isfinite(values) & np.isfinite(gradients.reshape(len(U), -1)).all(axis=1)
    assert (usable | (values == -math.inf)).all()
    assert (values < core.log_density(COMPILED, U, ONE)[0] + 1e6).all()


def test_a_target_outlives_its_model():
    target = core.target(MODEL.compiled(), ONE)
    random_model(1).compiled()
    peak = sampling.fit_laplace(target, 1, 1, ONE).peaks[0]
    assert peak.log_density == core.log_density(COMPILED, peak.x, ONE)[0]


def test_the_progress_of_a_fit_only_rises():
    told = []
    fit(MODEL, 1, effort=SHORT, execution=Execution(2), progress=lambda *both: told.append(both))
    assert told[-1] == (80, 80)
    assert (np.diff(told, axis=0) >= 0).all()


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_a_fit(threads):
    press = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        press.start()
        with pytest.raises(KeyboardInterrupt):
            fit(MODEL, 1, effort=ENDLESS, execution=Execution(threads))
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)


def test_a_fit_can_be_cancelled():
    execution = Execution(2)
    with pytest.raises(Interrupted):
        fit(MODEL, 1, effort=ENDLESS, execution=execution, progress=lambda *_: execution.cancel())
