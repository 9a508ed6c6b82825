"""The sampler and its diagnostics, written plainly. A path is a list of all its points."""

import math
from dataclasses import dataclass
from itertools import count
from statistics import NormalDist, fmean, median, variance

import numpy as np

from tests.oracle.monte_carlo import child_key, normal, quantile, uniforms


def banana(bend, width):
    def density(x):
        z = (x[1] - bend * (x[0] ** 2 - 1)) / width
        gradient = np.array([2 * bend * x[0] * z / width - x[0], -z / width, *-x[2:]])
        return -(x[0] ** 2 + z**2 + sum(x[2:] ** 2)) / 2, gradient

    return density


def mixture(centre, width, other_width, share):
    def density(x):
        parts = (NormalDist(centre, width), share), (NormalDist(-centre, other_width), 1 - share)
        height = sum(p * part.pdf(x[0]) for part, p in parts)
        if height == 0:
            return -math.inf, np.zeros_like(x)
        slope = sum(p * part.pdf(x[0]) * (part.mean - x[0]) / part.variance for part, p in parts)
        return math.log(height) - sum(x[1:] ** 2) / 2, np.array([slope / height, *-x[1:]])

    return density


def _normals(key, name, size):
    return np.array([normal(child_key(key, name), i) for i in range(size)])


@dataclass
class _State:
    x: np.ndarray
    momentum: np.ndarray
    weight: float


def _turns(earlier, later):
    for part in (earlier + later, earlier + later[:1], earlier[-1:] + later):
        total = sum(state.momentum for state in part)
        if total @ part[0].momentum <= 0 or total @ part[-1].momentum <= 0:
            return True
    return False


def _weight(states):
    return sum(state.weight for state in states)


def transition(density, x, root, step_size, max_depth, key):
    """The next point, and the acceptance of each step. The metric is root @ root.T."""
    choices = (uniforms(child_key(key, b"choices"), i)[0] for i in count())
    chosen = _State(x, _normals(key, b"momentum", len(x)), 1.0)
    energy = chosen.momentum @ chosen.momentum / 2 - density(x)[0]
    accepted = []

    def leap(state, step):
        momentum = state.momentum + step / 2 * root.T @ density(state.x)[1]
        x = state.x + step * root @ momentum
        height, gradient = density(x)
        momentum = momentum + step / 2 * root.T @ gradient
        error = momentum @ momentum / 2 - height - energy
        accepted.append(math.exp(min(0, -error)))
        if not error <= 1000:
            return None
        state = _State(x, momentum, math.exp(min(-error, 600)))
        return [state], state

    def grow(state, step, depth):
        if depth == 0:
            return leap(state, step)
        first = grow(state, step, depth - 1)
        second = first and grow(first[0][-1], step, depth - 1)
        if not second:
            return None
        states = first[0] + second[0]
        later = next(choices) * _weight(states) < _weight(second[0])
        return None if _turns(first[0], second[0]) else (states, (second if later else first)[1])

    path = [chosen]
    for depth in range(max_depth):
        way = 1 if next(choices) < 0.5 else -1
        behind = path[::way]
        grown = grow(behind[-1], way * step_size, depth)
        if not grown:
            break
        if next(choices) * _weight(path) < _weight(grown[0]):
            chosen = grown[1]
        if _turns(behind, grown[0]):
            break
        path = (behind + grown[0])[::way]
    return chosen.x, accepted


def _power(matrix, power):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**power @ vectors.T


def jump(density, x, modes, key):
    """Each mode is a centre and a covariance."""
    u = [uniforms(child_key(key, b"jump"), i)[0] for i in range(3)]
    first = int(u[0] * len(modes))
    others = modes[first + 1 :] + modes[:first]
    (start, shape), (end, new_shape) = modes[first], others[int(u[1] * len(others))]
    stretch = _power(new_shape, 0.5) @ _power(shape, -0.5)
    proposal = end + stretch @ (x - start)
    gain = density(proposal)[0] - density(x)[0] + math.log(np.linalg.det(stretch))
    return proposal if math.log(u[2]) < gain else x


def learnt_covariance(covariance, points, gradients):
    """The C for which C @ steepness @ C is spread."""
    spread = np.cov(points, rowvar=False) * (len(points) - 1) + 10 * covariance
    steepness = np.cov(gradients, rowvar=False) * (len(points) - 1) + 10 * np.linalg.inv(covariance)
    half, inverse_half = _power(steepness, 0.5), _power(steepness, -0.5)
    return inverse_half @ _power(half @ spread @ half, 0.5) @ inverse_half


def sample(density, peak, covariance, key, chains, warmup, draws, max_depth, modes=()):
    """The draws as [chain, draw, parameter], the step size and the number of gradients."""
    size, root = len(peak), np.linalg.cholesky(covariance)
    keys = [child_key(key, b"%d" % chain) for chain in range(chains)]
    gradients, now = 0, []
    for chain_key in keys:
        for scale in (1, 0.7, 0.5, 0.35, 0.25, 0.1, 0.01, 0):
            x = peak + scale * root @ _normals(chain_key, b"start", size)
            gradients += 1
            if density(x)[0] >= density(peak)[0] - size - 10:
                break
        now.append(x)

    centre = trial = settled = math.log(0.7 / size**0.25)
    history, shortfalls = [], []
    for done in range(warmup + draws):
        step = math.exp(trial if done < warmup else settled)
        depth = min(max_depth, 5) if 100 * done < 30 * warmup else max_depth
        moves = []
        for x, chain_key in zip(now, keys, strict=True):
            own_key = child_key(chain_key, b"%d" % done)
            start = jump(density, x, modes, own_key) if modes else x
            gradients += bool(modes)
            moves.append(transition(density, start, root, step, depth, own_key))
        now = [x for x, _ in moves]
        history.append(now)
        gradients += sum(len(accepted) for _, accepted in moves)
        if done >= warmup:
            continue
        shortfalls.append(0.8 - fmean(fmean(accepted) for _, accepted in moves))
        n = len(shortfalls)
        trial = centre - math.sqrt(n) / 0.15 * sum(shortfalls) / (n + 10)
        settled += (trial - settled) * n**-0.75
        if len(history) >= 5 and len(history) in [warmup * p // 100 for p in (15, 30, 50, 80)]:
            points = [x for row in history[len(history) // 3 :] for x in row]
            covariance = learnt_covariance(covariance, points, [density(x)[1] for x in points])
            root, centre, trial, shortfalls = np.linalg.cholesky(covariance), settled, settled, []
    return np.swapaxes(history[warmup:], 0, 1), math.exp(settled), gradients


def _scores(chains):
    pooled = [value for chain in chains for value in chain]

    def score(value):
        rank = sum(other < value for other in pooled) + (pooled.count(value) + 1) / 2
        return NormalDist().inv_cdf((rank - 3 / 8) / (len(pooled) + 1 / 4))

    return [[score(value) for value in chain] for chain in chains]


def _variances(chains):
    n, within = len(chains[0]), fmean(map(variance, chains))
    return within, within * (n - 1) / n + variance(map(fmean, chains))


def _r_hat(chains):
    within, total = _variances(chains)
    return math.sqrt(total / within)


def _effective_draws(chains):
    n, size = len(chains[0]), len(chains) * len(chains[0])
    within, total = _variances(chains)
    if total == 0:
        return size
    centred = [[value - fmean(chain) for value in chain] for chain in chains]
    rho = [1.0]
    for lag in range(1, n):
        covariance = sum(c[i] * c[i + lag] for c in centred for i in range(n - lag)) / size
        rho.append(1 - (within - covariance) / total)
    pairs = [rho[lag] + rho[lag + 1] for lag in range(0, max(n - 2, 1), 2)]
    last = next((i for i, pair in enumerate(pairs) if pair <= 0), len(pairs) - 1)
    time = 2 * sum(min(pairs[: i + 1]) for i in range(last)) - 1
    time += rho[2 * last] if pairs[last] >= 0 else max(rho[2 * last], 0)
    return size / max(time, 1 / math.log10(size))


def convergence(chains):
    """R-hat, and the effective draws of the bulk and of the tails (Vehtari et al. 2021)."""
    half = len(chains[0]) // 2
    split = [part for chain in chains for part in (chain[:half], chain[-half:])]
    middle = median(value for chain in split for value in chain)
    folded = [[abs(value - middle) for value in chain] for chain in split]
    limits = [quantile([value for chain in chains for value in chain], p) for p in (0.05, 0.95)]
    tails = [[[float(value <= limit) for value in chain] for chain in split] for limit in limits]
    return (
        max(_r_hat(_scores(split)), _r_hat(_scores(folded))),
        _effective_draws(_scores(split)),
        min(map(_effective_draws, tails)),
    )
