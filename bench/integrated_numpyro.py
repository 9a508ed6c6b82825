"""The integrated model beside the same model in NumPyro, on simulated stocks.

    pip install numpyro
    python bench/integrated_numpyro.py [--warmup 1000] [--draws 2000] [--fits 10]

It compares the two posteriors, and the effective draws of SPR for each second of processor time.
Both run on one thread in float64. NumPyro runs one chain with a dense mass matrix and one with a
diagonal one. Its compilation is left out. Its rate is given with its warm-up, and also without.
"""

from __future__ import annotations

import argparse
import os
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from timing import best_seconds  # isort: skip

os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
os.environ["NPROC"] = "1"  # XLA sizes its pool of threads by this.

import numpy as np
from integrated_stocks import typical_stock
from scipy.linalg import toeplitz

from lengthwise._core import Execution, integrated as core, sampling
from lengthwise.estimators.integrated.fit import Effort, fit, prior_draws
from lengthwise.estimators.integrated.model import Measure, Model, Uncertain
from lengthwise.estimators.integrated.problem import FloatArray

try:
    import jax
    import jax.numpy as jnp
    import numpyro
    from jax.nn import sigmoid, softplus
    from jax.scipy.special import gammaln
    from numpyro.infer import NUTS
    from numpyro.infer.util import log_density
except ImportError:
    print("This benchmark is skipped, because it needs NumPyro: pip install numpyro")
    sys.exit()

NAMES = ("SPR", "F", "Linf", "M", "L50", "dome")
LEVELS = (0.05, 0.5, 0.95)
BLOCK = 100
"""NumPyro makes this many transitions in each compiled call."""


def walk_matrix(model: Model) -> FloatArray:
    """Years by knots: log F is this times the knots' parameters."""
    fishing = model.fishing
    steps = np.triu(np.tile([*fishing.step_sd, fishing.f_over_m.log_sd], (len(fishing.knots), 1)))
    return np.column_stack([np.interp(range(model.years), fishing.knots, s) for s in steps.T])


def recruitment_matrix(model: Model) -> FloatArray:
    """Years by blocks: the log deviations are this times the blocks' parameters, less a bias."""
    prior, rows = model.recruitment, []
    z, last = np.zeros(len(prior.blocks)), 0.0
    for b, (start, end) in enumerate(pairwise([*prior.blocks, model.years])):
        powers = prior.autocorrelation ** np.arange(end - start)
        spread = np.sqrt(toeplitz(powers).mean())
        carried, last = (
            prior.autocorrelation * powers.mean() / spread * last,
            powers.mean() / spread,
        )
        z = carried * z
        z[b] = np.sqrt(1 - carried**2)
        rows += [prior.log_sd * spread * z] * (end - start)
    return np.array(rows)


def in_numpyro(model: Model) -> Callable[[], None]:
    """The model of docs/integrated.md, with only the parts that `typical_stock` uses."""
    life, gears, fleets, seen = model.life, model.gears, model.fleets, model.compositions
    edges, step, size = model.edges, 1 / model.steps_per_year, model.compiled().dimension
    middle, blur = (edges[1:] + edges[:-1]) / 2, (np.diff(edges) / 4) ** 2
    move = np.append(1 / model.stage_steps, 0)
    walk, recruitment = walk_matrix(model), recruitment_matrix(model)
    pattern = np.array([fleet.pattern for fleet in fleets]).T
    anchor = 0.8 ** np.arange(model.years)[::-1] @ pattern
    years, whose = np.transpose([(each.source.last_year, each.source.fleet) for each in seen])
    counts = np.array([each.counts for each in seen])
    tilt_sd, weight = np.transpose([(each.tilt_sd, each.weight) for each in seen])
    classes = np.arange(len(middle))
    fold = np.array([np.eye(len(middle))[classes.clip(c.first_class, c.last_class)] for c in seen])
    inside = fold.any(axis=1)
    cuts = np.cumsum([8, 3 * len(gears), 2 * len(fleets), walk.shape[1], recruitment.shape[1]])

    def uncertain(priors: list[Uncertain], u: Any) -> Any:
        median, log_sd = np.transpose([(each.median, each.log_sd) for each in priors])
        return median * jnp.exp(log_sd * u)

    def steady(z: Any) -> tuple[Any, Any]:
        v = jnp.exp(-z * step)
        arriving = jnp.concatenate([jnp.full((2, 1), step / 2), (v * move)[:, :-1]], axis=1)
        n = jnp.cumprod(arriving / (1 - v * (1 - move)), axis=1)
        return n, n * (1 - v) / (z * step)

    reference = np.asarray(steady(np.full((2, core.STAGES), 1.5 * life.median[2]))[0])

    def stock() -> None:
        u = numpyro.sample("u", numpyro.distributions.Normal().expand([size]))
        u_life, u_gear, u_fleet, u_walk, u_recruits, u_tilt = jnp.split(u, cuts)
        linf, k, m, lm = life.median * jnp.exp(np.reshape(life.factor, (4, 4)) @ u_life[:4])
        cv, male_linf, male_m = uncertain(
            [life.length_cv, life.male_linf, life.male_m], u_life[4:7]
        )
        prior = model.recruitment
        h = 0.2 + 0.8 * sigmoid(prior.steepness_mean + prior.steepness_sd * u_life[7])

        top, rate = linf * jnp.array([[1], [male_linf]]), k * np.array([[1], [life.male_k]])
        natural = m * jnp.array([[1], [male_m]]) * np.ones(core.STAGES)
        left = top * jnp.exp(-rate * model.ages)
        sd = jnp.sqrt((cv * (top - left)) ** 2 + (rate * step * left) ** 2 / 12)
        score = jnp.clip((edges[1:-1] - (top - left)[..., None]) / sd[..., None], -8, 8)
        key = jnp.diff(sigmoid(1.5976 * score + 0.070566 * score**3), prepend=0.0, append=1.0)
        mature = sigmoid((middle - lm) / np.sqrt(life.maturity_scale**2 + blur))
        output = jnp.einsum("sac,sc->sa", key, mature * np.reshape(life.fecundity, (2, -1)))
        output /= (steady(natural)[1] * output).sum()

        l50 = uncertain([gear.l50 for gear in gears], u_gear[::3])[:, None]
        scale = l50 * uncertain([gear.scale for gear in gears], u_gear[1::3])[:, None]
        dome = softplus(3 * (gears[0].dome_mean + gears[0].dome_sd * u_gear[2::3, None])) / 3
        past = jnp.maximum(middle - l50, 0) / (life.median[0] / 2)
        taken = sigmoid((middle - l50) / jnp.sqrt(scale**2 + blur)) * jnp.exp(-dome * past**2)
        killed = jnp.einsum("sac,fc->fsa", key, taken)
        landed = jnp.einsum("sac,fc->fsa", key, taken * life.weight)

        share = jnp.exp(np.array([fleet.share_log_sd for fleet in fleets]) * u_fleet[::2])
        share /= (reference * landed).sum(axis=(1, 2))
        level = m * model.fishing.f_over_m.median * jnp.exp(walk @ u_walk)
        f = level[:, None] * pattern * share / (anchor @ share / anchor.sum())
        z = natural + jnp.tensordot(f, killed, 1)
        survival = jnp.exp(-z * step)
        present = (1 - survival) / z
        deviation = jnp.exp(recruitment @ u_recruits - (recruitment**2).sum(axis=1) / 2)

        c, entry = (1 - h) / (4 * h), np.eye(core.STAGES)[0]
        start, mean = steady(z[0])
        first_spr = (mean * output).sum()
        x = (1 - c / first_spr) / (1 - c)
        first = (x + jnp.sqrt(x**2 + 0.01)) / 2

        def year(state: Any, rates: Any) -> Any:
            (n, spawning), (v, spawners, luck), total = state, rates, 0
            recruits = luck * spawning / (c + (1 - c) * spawning) * step / 2
            for _ in range(model.steps_per_year):
                n = n + recruits * entry
                total = total + n
                n = n * v * (1 - move) + jnp.pad((n * v * move)[:, :-1], ((0, 0), (1, 0)))
            return (n, (total * spawners).sum()), total

        state = (first * start * (1 - entry), first * first_spr)
        numbers = present * jax.lax.scan(year, state, (survival, present * output, deviation))[1]

        fish = jnp.tensordot(numbers[years], key, 2) * taken[whose]
        fish *= jnp.exp((tilt_sd * u_tilt)[:, None] * middle)
        shares = jnp.einsum("ic,icd->id", fish / fish.sum(axis=1, keepdims=True), fold)
        shares = (1 - model.floor) * shares + model.floor / inside.sum(axis=1, keepdims=True)
        alpha = uncertain([fleet.concentration for fleet in fleets], u_fleet[1::2])[whose]
        prior_counts = alpha[:, None] * shares
        terms = (gammaln(counts + prior_counts) - gammaln(prior_counts)).sum(axis=1)
        terms += gammaln(alpha) - gammaln(counts.sum(axis=1) + alpha)
        numpyro.factor("lengths", weight @ terms)
        for series in model.series:
            assert series.measure == Measure.landings
            known = np.flatnonzero(~np.isnan(series.values))
            catch = (f[known] * jnp.tensordot(numbers[known], landed, ((1, 2), (1, 2)))).sum(axis=1)
            misfit, precision = jnp.log(series.values[known] / catch), series.log_sd[known] ** -2
            centre = precision @ misfit / precision.sum()
            numpyro.factor("catches", -precision @ (misfit - centre) ** 2 / 2)

        spr = (steady(z[-3:].mean(axis=0))[1] * output).sum()
        numpyro.deterministic("watched", jnp.array([spr, f[-1].sum(), linf, m, *l50[0], *dome[0]]))

    return stock


def compare_gradients(model: Model, stock: Callable[[], None]) -> None:
    points, compiled = prior_draws(model, 200, 1).parameters, model.compiled()
    gradient = jax.grad(lambda u: log_density(stock, (), {}, {"u": u})[0])
    theirs = jax.jit(lambda points: jax.lax.map(gradient, points))
    ours = core.log_density(compiled, points, Execution())[1].reshape(points.shape)
    error = np.linalg.norm(theirs(points) - ours, axis=1) / np.linalg.norm(ours, axis=1)
    seconds = best_seconds(
        {
            "core": lambda: core.log_density(compiled, points, Execution()),
            "JAX": lambda: theirs(points).block_until_ready(),
        }
    )
    costs = ", ".join(f"{name} {1e6 * each / len(points):.0f} us" for name, each in seconds.items())
    print(f"  A gradient: {costs}. They differ by at most {error.max():.0e} of their length.")


def their_chain(
    stock: Callable[[], None], size: int, mass: str, asked: argparse.Namespace
) -> tuple[FloatArray, float, float]:
    """Draws by `NAMES`, and the seconds of the warm-up and of the draws."""
    potential = jax.jit(lambda u: -log_density(stock, (), {}, {"u": u})[0])
    kernel = NUTS(potential_fn=potential, dense_mass=mass == "dense")
    state = kernel.init(jax.random.PRNGKey(1), asked.warmup, jnp.zeros(size))

    def transition(state: Any, _: None) -> Any:
        state = kernel.sample(state, (), {})
        return state, (state.z, state.num_steps, state.diverging)

    block = jax.jit(lambda s: jax.lax.scan(transition, s, length=BLOCK)).lower(state).compile()
    seconds, kept = np.zeros(2), []
    for done in range(0, asked.warmup + asked.draws, BLOCK):
        start = time.process_time()
        state, made = jax.block_until_ready(block(state))
        seconds[int(done >= asked.warmup)] += time.process_time() - start
        kept.append(made)
    u, steps, diverging = (np.concatenate(x)[asked.warmup :] for x in zip(*kept, strict=True))
    print(f"  {mass} mass: {steps.mean():.0f} steps a draw, {diverging.mean():.1%} divergences.")
    watch = jax.vmap(lambda u: log_density(stock, (), {}, {"u": u})[1]["watched"]["value"])
    return np.asarray(jax.jit(watch)(u)), *seconds


def our_chains(model: Model, key: int, effort: Effort) -> tuple[FloatArray, float]:
    start = time.process_time()
    made = fit(model, key, model_error=0, effort=effort)
    seconds = time.process_time() - start
    q = made.draws.quantities()
    columns = [q.spr[:, -1], q.f[:, -1].sum(axis=1), *q.life.T[[0, 2]], *q.gears[:, 0].T[[0, 2]]]
    return np.column_stack(columns).reshape(made.chains, -1, len(NAMES)), seconds


def compare_posteriors(ours: FloatArray, theirs: FloatArray) -> None:
    """z is the difference in the shares of draws below a quantile, over its standard error."""
    print(f"  {'5, 50 and 95%':<14}{'core':>24}{'NumPyro':>27}{'z':>21}")
    for i, name in enumerate(NAMES):
        both, z = (ours[..., i], theirs[..., i]), []
        for level in LEVELS:
            cut = np.quantile(np.concatenate(both, axis=None), level)
            below = [(each < cut).astype(float) for each in both]
            variance = sum(level * (1 - level) / sampling.convergence(each)[1] for each in below)
            z.append((below[0].mean() - below[1].mean()) / np.sqrt(variance))
        shown = ["".join(f"{x:>8.3f}" for x in np.quantile(each, LEVELS)) for each in both]
        print(f"  {name:<14}{'   '.join(shown)}   {''.join(f'{each:>6.1f}' for each in z)}")


def compare(model: Model, asked: argparse.Namespace) -> None:
    stock = in_numpyro(model)
    compare_gradients(model, stock)
    fits = [our_chains(model, key, Effort()) for key in range(asked.fits)]
    ours = sum(sampling.convergence(chains[..., 0])[1] for chains, _ in fits)
    rows = {f"core, {asked.fits} whole fits": (ours, sum(seconds for _, seconds in fits))}
    rate, theirs = np.divide(*next(iter(rows.values()))), []
    for mass in ("dense", "diagonal"):
        chain, warmup, drawing = their_chain(stock, model.compiled().dimension, mass, asked)
        effective = sampling.convergence(chain[None, :, 0])[1]
        rows[f"{mass}, with warm-up"] = (effective, warmup + drawing)
        rows[f"{mass}, draws alone"] = (effective, drawing)
        theirs.append(chain)
    shortest = min(chains.shape[1] for chains, _ in fits)
    pooled = np.concatenate([chains[:, :shortest] for chains, _ in fits])
    compare_posteriors(pooled, np.array(theirs))
    print("  Effective draws of SPR:")
    for name, (draws, seconds) in rows.items():
        print(
            f"  {name:<24}{draws:>7.0f} in {seconds:>6.1f} s{draws / seconds:>8.1f} a second"
            f"{rate * seconds / draws:>8.1f} x",
            flush=True,
        )


def main() -> None:
    stocks = {"lengths": (3, 1, False), "catches": (10, 2, True)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--warmup", type=int, default=1000)
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--fits", type=int, default=10, help="of the core, with different keys")
    parser.add_argument("--stocks", nargs="+", choices=stocks, default=list(stocks))
    asked = parser.parse_args()
    numpyro.enable_x64()
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    for name in asked.stocks:
        years, fleets, catches = stocks[name]
        model = typical_stock(years, fleets, catches=catches)
        print(f"{name}: {years} years, {fleets} fleets, {model.compiled().dimension} parameters")
        compare(model, asked)


if __name__ == "__main__":
    main()
