"""Penalised least squares, for the models with a recruitment deviation a year."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from lengthwise.catch_effort.common.profile import RISE_95, Profile
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray

_DIFFERENCE = 1e-7
_PIN = 100.0
"""Weight that holds ln F near a profile's target."""
_LONGEST_STEP = 0.7
_ON_BOUND = 1e-3
MAX_YEARS = 150
"""Each year has its own deviation, so the cost grows with the cube of the number of years."""


def check_years(years: int) -> None:
    if not 3 <= years <= MAX_YEARS:
        raise InputError(f"The series has {years} years: this model takes 3 to {MAX_YEARS}.")


@dataclass(frozen=True)
class Optimum:
    x: FloatArray
    objective: float
    f: float
    """Fishing mortality in the last year."""
    converged: bool


@dataclass(frozen=True)
class PenalisedFit:
    optimum: Optimum
    profile: Profile
    residuals: dict[str, FloatArray]
    """The residuals of each source at the optimum, in standard deviations."""
    faults: list[str]
    """Why the model is not identifiable; empty when it is."""

    @property
    def objective_by_source(self) -> dict[str, float]:
        return {name: float(np.sum(part**2) / 2) for name, part in self.residuals.items()}

    def conflicts_with(self, other: PenalisedFit) -> bool:
        """Whether the two 95% sets of the last F do not even touch."""
        (low, high), (other_low, other_high) = self.profile.interval, other.profile.interval
        return other_low > high or other_high < low


@dataclass(frozen=True)
class Problem:
    """Half the sum of squared residuals, within bounds."""

    parts: Callable[[FloatArray], tuple[dict[str, FloatArray], FloatArray]]
    """A function that takes an array with one parameter set in each row.

    It returns each source's residuals, with a row for each set, and the last year's F of each set.
    """
    lower: FloatArray
    upper: FloatArray
    on_step: Callable[[], None] = lambda: None

    def evaluate(self, sets: FloatArray) -> tuple[FloatArray, FloatArray]:
        parts, f = self.parts(sets)
        return np.hstack(list(parts.values())), f

    def fit(self, best: Optimum, profile: Profile, faults: list[str]) -> PenalisedFit:
        if not best.converged and not faults:
            faults = ["the optimiser did not settle"]
        residuals = {name: part[0] for name, part in self.parts(best.x[None])[0].items()}
        return PenalisedFit(best, profile, residuals, faults)

    def on_bounds(self, x: FloatArray) -> tuple[np.ndarray, np.ndarray]:
        return x - self.lower < _ON_BOUND, self.upper - x < _ON_BOUND

    def jacobian(self, x: FloatArray, pin: float | None = None) -> FloatArray:
        values = self._residuals(_nudged(x), pin)
        return np.asarray((values[1:] - values[0]).T / _DIFFERENCE)

    def _residuals(self, sets: FloatArray, pin: float | None) -> FloatArray:
        values, f = self.evaluate(sets)
        return values if pin is None else np.column_stack([values, _PIN * (np.log(f) - pin)])

    def scatter(
        self, x: FloatArray, outputs: Callable[[FloatArray], FloatArray], normals: FloatArray
    ) -> FloatArray:
        """Lognormal draws of positive `outputs` about the optimum `x`, by the delta method.

        `normals` has a row a draw. Drawing the parameters themselves would not do: the catches
        confine them to a curved ridge, which a normal scatter leaves at once.
        """
        free = ~np.any(self.on_bounds(x), axis=0)
        root = np.linalg.qr(self.jacobian(x)[:, free]).R
        logs = np.log(np.maximum(outputs(_nudged(x)), 1e-300))
        slopes = (logs[1:] - logs[0])[free] / _DIFFERENCE
        spread = normals[:, free] @ np.linalg.lstsq(root.T, slopes)[0]
        return np.asarray(np.exp(logs[0] + np.clip(spread, -50, 50)))

    def best_of(self, starts: Iterable[FloatArray]) -> Optimum:
        return min((self.solve(start) for start in starts), key=lambda fit: fit.objective)

    def solve(self, start: FloatArray, pin: float | None = None) -> Optimum:
        """Minimise from `start`, with ln F held near `pin` if that is given."""

        def residuals(x: FloatArray) -> FloatArray:
            return self._residuals(x[None], pin).ravel()

        def jacobian(x: FloatArray) -> FloatArray:
            self.on_step()
            return self.jacobian(x, pin)

        found = least_squares(
            residuals,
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
        """Steps from the optimum to `limit`.

        Each fit starts from the previous one, because fits from a fresh start stall. A fit with F
        held near a target is the best fit for the F that it reaches, so it need not reach the
        target exactly.
        """
        points, step, root = [best], 0.1, 0.0
        target = np.log(best.f)
        while direction * (limit - target) > 1e-9 and root**2 <= stop:
            target += direction * min(step, abs(limit - target))
            points.append(self.solve(_ahead(points, target), target))
            if abs(np.log(points[-1].f) - target) > _LONGEST_STEP:
                break  # The bounds on the parameters allow no F further out.
            previous, root = root, np.sqrt(max(points[-1].objective - best.objective, 0))
            # Aim at even steps in the square root of the rise in the objective, and at longer steps
            # beyond the 95% line.
            aim = 0.45 * max(1.0, root / 1.5)
            step = min(step * np.clip(aim / max(root - previous, 1e-9), 0.5, 2.5), _LONGEST_STEP)
        return points[1:]


def _ahead(points: list[Optimum], target: float) -> FloatArray:
    """Extrapolates the parameters of the last two fits to the value of ln F in `target`."""
    if len(points) < 2 or points[-1].f == points[-2].f:
        return points[-1].x
    before, last = points[-2:]
    reach = np.clip((target - np.log(last.f)) / np.log(last.f / before.f), 0, 3)
    return np.asarray(last.x + reach * (last.x - before.x))


def _nudged(x: FloatArray) -> FloatArray:
    """`x`, then a copy with each parameter nudged: one pass over them gives every slope."""
    return np.vstack([x, x + _DIFFERENCE * np.eye(len(x))])
