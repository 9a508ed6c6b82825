"""Penalised least squares, for the models with a recruitment deviation a year."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from lengthwise.catch_effort.profile import RISE_95, Profile
from lengthwise.catch_effort.series import Floats

_DIFFERENCE = 1e-7
_PIN = 100.0
"""Weight that holds ln F near a profile's target."""
_LONGEST_STEP = 0.7
_ON_BOUND = 1e-3


@dataclass(frozen=True)
class Optimum:
    x: Floats
    objective: float
    f: float
    """Fishing mortality in the last year."""
    converged: bool


@dataclass(frozen=True)
class Problem:
    """Half the sum of squared residuals, within bounds."""

    evaluate: Callable[[Floats], tuple[Floats, Floats]]
    """From a row a parameter set to a row of residuals each, and each one's last F."""
    lower: Floats
    upper: Floats

    def on_bounds(self, x: Floats) -> tuple[np.ndarray, np.ndarray]:
        return x - self.lower < _ON_BOUND, self.upper - x < _ON_BOUND

    def best_of(self, starts: Iterable[Floats]) -> Optimum:
        return min((self.solve(start) for start in starts), key=lambda fit: fit.objective)

    def solve(self, start: Floats, pin: float | None = None) -> Optimum:
        """Minimise from `start`, with ln F held near `pin` if that is given."""

        def residuals(sets: Floats) -> Floats:
            values, f = self.evaluate(sets)
            return values if pin is None else np.column_stack([values, _PIN * (np.log(f) - pin)])

        def residuals_at(x: Floats) -> Floats:
            return residuals(x[None]).ravel()

        def jacobian(x: Floats) -> Floats:
            # One pass over all the nudged sets costs little more than a pass over one.
            values = residuals(np.vstack([x, x + _DIFFERENCE * np.eye(len(x))]))
            return np.asarray((values[1:] - values[0]).T / _DIFFERENCE)

        found = least_squares(
            residuals_at,
            np.clip(start, self.lower, self.upper),
            jacobian,
            bounds=(self.lower, self.upper),
            ftol=1e-10 if pin is None else 1e-6,
            max_nfev=300 if pin is None else 60,
        )
        values, f = self.evaluate(found.x[None])
        return Optimum(found.x, float(np.sum(values**2) / 2), float(f[0]), found.status > 0)

    def profile(
        self, best: Optimum, limits: tuple[float, float], stop: float = 2 * RISE_95
    ) -> tuple[Optimum, Profile]:
        """Profile the last F out to `limits`, or to a rise of `stop`.

        Returns the optimum too, since the walk may come upon a better one than it was given.
        """
        points = [best]
        for limit, direction in zip(limits, (-1, 1), strict=True):
            points += self._walk(best, np.log(limit), direction, stop)
        lowest = min(points, key=lambda point: point.objective)
        if lowest.objective < best.objective - 0.01:
            better = self.solve(lowest.x)
            if better.objective < best.objective - 0.01:
                return self.profile(better, limits, stop)
        points.sort(key=lambda point: point.f)
        rise = np.array([max(point.objective - best.objective, 0) for point in points])
        return best, Profile("f", np.array([point.f for point in points]), rise)

    def _walk(self, best: Optimum, limit: float, direction: int, stop: float) -> list[Optimum]:
        """Step from the optimum to `limit`. Each fit starts from the last, as cold starts stall.

        A pinned fit is the best one for the F it reaches, so it need not hit its target.
        """
        points, step, root = [best], 0.1, 0.0
        target = np.log(best.f)
        while direction * (limit - target) > 1e-9 and root**2 <= stop:
            target += direction * min(step, abs(limit - target))
            points.append(self.solve(points[-1].x, target))
            if abs(np.log(points[-1].f) - target) > _LONGEST_STEP:
                break  # The bounds on the parameters allow no F further out.
            previous, root = root, np.sqrt(max(points[-1].objective - best.objective, 0))
            # Aim at even steps in the root of the rise, and longer ones beyond the 95% line.
            aim = 0.45 * max(1.0, root / 1.5)
            step = min(step * np.clip(aim / max(root - previous, 1e-9), 0.5, 2.5), _LONGEST_STEP)
        return points[1:]
