"""One fit: some years of counts that share a selectivity."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import length_frequency as core
from lengthwise.estimators.kl.model import LN_19, LengthFrequencyModel, Population
from lengthwise.protocols.models import FloatArray

_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Problem:
    population: Population
    edges: FloatArray
    """The lower edges of the classes. The last class is open above."""
    counts: FloatArray
    """The counts, with a row for each year and a column for each length class."""
    steps_fished: FloatArray
    """The number of time steps of fishing up to each year. It is infinite at equilibrium."""
    max_f: float = 5.0

    @property
    def years(self) -> int:
        return len(self.counts)

    def only(self, years: list[int]) -> Problem:
        return replace(self, counts=self.counts[years], steps_fished=self.steps_fished[years])

    def solve(self, start: FloatArray | None = None) -> Fit:
        """Fits the model from `start`. Without `start`, it takes the best of three starts."""
        parameters, converged = self.solve_each(self.population, self.counts[None], start)
        return Fit(self, parameters[0], bool(converged[0]))

    def solve_each(
        self,
        population: Population,
        counts: FloatArray,
        start: FloatArray | None = None,
        tolerance: float = _TOLERANCE,
    ) -> tuple[FloatArray, np.ndarray]:
        """Fits each draw of `counts`, which has the shape (draws, years, classes).

        Returns a row of parameters for each draw, and whether each fit converged.
        """
        parameters, _, converged, _ = core.fit(
            population.stock(),
            self.edges,
            self.steps_fished,
            counts,
            self.max_f,
            tolerance,
            np.empty(0) if start is None else start,
            population.execution,
        )
        return parameters.reshape(len(counts), -1), converged.astype(bool)

    @cached_property
    def reached(self) -> np.ndarray:
        """Whether any fish of the model is ever in each class, which fishing does not change."""
        anything = np.array([0.0, 0.0, float(self.population.linf)])
        return np.ravel(self.population.predict(self.edges, np.array([math.inf]), anything)[0] > 0)

    @property
    def last_reached(self) -> int:
        return int(np.flatnonzero(self.reached)[-1])

    @property
    def too_long(self) -> FloatArray:
        """Each year's fish beyond the last class that the model reaches."""
        return np.asarray(self.counts[:, self.last_reached + 1 :].sum(axis=1))

    @property
    def left_out(self) -> FloatArray:
        """Returns each year's fish in classes that the model never reaches, except `too_long`."""
        within = slice(self.last_reached)
        return np.asarray((self.counts[:, within] * ~self.reached[within]).sum(axis=1))

    @cached_property
    def fitted_counts(self) -> FloatArray:
        """Returns the counts that are fitted: without `left_out`, and with `too_long` added.

        The fish that are too long go into the last class that the model reaches.
        """
        counts = self.counts * self.reached
        counts[:, self.last_reached] += self.too_long
        return np.asarray(counts)

    def divergence(self, year: int | slice, shares: FloatArray) -> FloatArray:
        """Returns the divergence of each row of `shares` from the counts of `year`."""
        counts = np.broadcast_to(self.fitted_counts[year], shares.shape)
        expected = shares * counts.sum(axis=-1, keepdims=True)
        ratio = np.divide(counts, expected, out=np.ones(shares.shape), where=counts > 0)
        return np.asarray(np.maximum((counts * np.log(ratio)).sum(axis=-1), 0.0))


@dataclass(frozen=True, eq=False)
class Fit:
    problem: Problem
    parameters: FloatArray
    """An F for each year, then sel50 and sel95."""
    converged: bool

    @property
    def f(self) -> FloatArray:
        return self.parameters[:-2]

    @property
    def sel50(self) -> float:
        return float(self.parameters[-2])

    @property
    def sel95(self) -> float:
        return float(self.parameters[-1])

    @property
    def scale(self) -> float:
        return (self.sel95 - self.sel50) / LN_19

    @property
    def model(self) -> LengthFrequencyModel:
        return LengthFrequencyModel(self.problem.population, self.sel50, self.sel95)

    @cached_property
    def _prediction(self) -> tuple[FloatArray, FloatArray]:
        problem = self.problem
        return problem.population.predict(problem.edges, problem.steps_fished, self.parameters)

    @cached_property
    def expected(self) -> FloatArray:
        """Returns the expected counts, with the shape (years, classes)."""
        totals = self.problem.fitted_counts.sum(axis=1, keepdims=True)
        return np.asarray(self._prediction[0] * totals)

    @cached_property
    def divergence(self) -> FloatArray:
        """Each year's share of the objective."""
        return self.problem.divergence(slice(None), self._prediction[0])

    @cached_property
    def residuals(self) -> FloatArray:
        """Deviance residuals, which unlike Pearson's stay finite in nearly empty classes."""
        counts, expected = self.problem.fitted_counts, self.expected
        ratio = np.divide(counts, expected, out=np.ones(counts.shape), where=counts > 0)
        deviance = 2 * np.maximum(counts * np.log(ratio) - (counts - expected), 0.0)
        return np.asarray(np.sign(counts - expected) * np.sqrt(deviance))

    @cached_property
    def _scores(self) -> FloatArray:
        shares, derivatives = self._prediction
        return np.asarray(derivatives / np.where(shares > 0, shares, 1.0)[..., None])

    @property
    def f_gradient(self) -> FloatArray:
        """Returns the derivative of the divergence with respect to each year's F."""
        return np.asarray(-(self.problem.fitted_counts * self._scores[..., 0]).sum(axis=1))

    @cached_property
    def information(self) -> FloatArray:
        """The Fisher information of each F, sel50 and the log of the logistic's scale."""
        years = self.problem.years
        by_year = np.einsum("yc,yci,ycj->yij", self.expected, self._scores, self._scores)
        matrix = np.diag(np.append(by_year[:, 0, 0], [0.0, 0.0]))
        matrix[:years, years:] = by_year[:, 0, 1:]
        matrix[years:, :years] = by_year[:, 0, 1:].T
        matrix[years:, years:] = by_year[:, 1:, 1:].sum(axis=0)
        return matrix

    @cached_property
    def covariance(self) -> FloatArray:
        """The inverse of `information`. No error comes out above ten times its parameter's range,
        so one parameter that the data say nothing of leaves the errors of the rest meaningful."""
        problem = self.problem
        ranges = np.append(
            np.full(problem.years, problem.max_f),
            [problem.population.linf, math.log(core.MAX_SCALE / core.MIN_SCALE)],
        )
        matrix = self.information * (1 + 1e-12 * np.eye(len(ranges))) + np.diag((10 * ranges) ** -2)
        units = np.outer(*[np.sqrt(np.diag(matrix))] * 2)
        return np.asarray(np.linalg.inv(matrix / units) / units)

    @cached_property
    def errors(self) -> FloatArray:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def correlations(self) -> FloatArray:
        return np.asarray(self.covariance / np.outer(self.errors, self.errors))
