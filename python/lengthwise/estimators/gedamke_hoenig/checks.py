"""Whether to trust a fit: as a whole, and for each year."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from lengthwise._core import gedamke_hoenig as core
from lengthwise.estimators.gedamke_hoenig.fits import Fit, Models
from lengthwise.protocols.estimators import Check

if TYPE_CHECKING:
    from lengthwise.lengths import Sample

_VAGUE = math.log(2) / 1.96  # the standard error of ln Z that leaves it unsure by a factor of 2
_RIVAL_SHARE, _SLIGHT_SHARE, _RIVAL_RATIO = 0.25, 0.1, 1.5
_UNSEEN_YEARS = 2
_EXTRA_SCATTER = 2.0
_COARSE = 0.25  # half a class over (mean - Lc)
_FEWER = "Try fewer changes with -o breaks=N, and compare with lbar."


class Review:
    """The checks and remarks of each row."""

    def __init__(self, models: Models) -> None:
        self.models, self.fit, self.series = models, models.chosen, models.series
        whole = (_length(models), _convergence(self.fit), _bounds(self.fit), _runs(self.fit))
        self._of_all = (*self.series.checks, *filter(None, whole))

    def checks(self, sample: Sample) -> list[Check]:
        assert sample.year is not None
        observed = self.series.observed[sample.period]
        checks = [*self._of_all, self._identified(sample.year)]
        checks += [Check("mean length", "caution", text) for text in observed.cautions]
        if (observed.class_width or 0.0) / 2 > _COARSE * (observed.mean - observed.lc):
            text = "The length classes are wide for fish so close to Lc: measure more finely."
            checks.append(Check("length classes", "caution", text))
        return checks

    def remarks(self, sample: Sample) -> list[str]:
        series = self.series
        assert sample.year is not None
        # The scatter about the fit sets the interval, so missing trips do not narrow it.
        remarks = [
            text
            for text in series.observed[sample.period].remarks
            if not (self.fit.freedom and text.startswith("No trips are given"))
        ]
        if sample.year > series.year[-1] - _UNSEEN_YEARS:
            remarks.append("A change in Z in the last two years would not show yet.")
        if sample.year == series.year[-1]:
            if self.fit.noise > _EXTRA_SCATTER * series.sampling_sigma > 0:
                remarks.append(
                    f"The means scatter {self.fit.noise / series.sampling_sigma:.1f} times as "
                    "widely as their standard errors; the draws use the wider scatter."
                )
            if series.left_out:
                remarks.append(f"Periods left out of the fit: {len(series.left_out)}.")
        return remarks

    def _identified(self, year: float) -> Check:
        name, fit = "Z of this year", self.fit
        regime = _regime(fit, year)
        z = fit.z[regime]
        if z >= core.MAX_Z:
            text = (
                f"Z is at its upper bound of {core.MAX_Z:g} a year, so its value is unknown: "
                "check Lc and growth, try fewer changes with -o breaks=N, or use lbar."
            )
            return Check(name, "not_assessed", text)
        if not fit.log_z_se[regime] <= _VAGUE:
            text = f"The series does not fix this year's Z within a factor of 2. {_FEWER}"
            return Check(name, "caution", text)
        if rival := self._rival(year):
            text = (
                f"With breaks={rival.breaks} the fit is about as good and Z is "
                f"{rival.z[_regime(rival, year)]:.3g}, not {z:.3g}. The risk weighs both: rely on "
                "it, not on the point estimate."
            )
            return Check(name, "caution", text)
        for earliest, latest in fit.change_intervals:
            if earliest < year <= latest:
                text = (
                    f"Z changed some time from {earliest:.0f} to {latest:.0f}, so this year may "
                    "lie on either side: rely on the risk, not on the point estimate."
                )
                return Check(name, "caution", text)
        return Check(name, "ok", "The series tells this year's Z from those before and after.")

    def _rival(self, year: float) -> Fit | None:
        """A fit with many of the draws, and a Z far from the chosen one."""
        shares = dict(zip(self.models.fits, self.models.shares, strict=True))
        z = self.fit.z[_regime(self.fit, year)]
        for other, share in shares.items():
            regime = _regime(other, year)
            far = math.log(_RIVAL_RATIO)
            if shares[self.fit] < _SLIGHT_SHARE:  # the draws may then miss the point estimate
                far = min(far, 1.645 * other.log_z_se[regime])
            if share >= _RIVAL_SHARE and abs(math.log(other.z[regime] / z)) > far:
                return other
        return None


def _regime(fit: Fit, year: float) -> int:
    return int(fit.change.searchsorted(year))


def _length(models: Models) -> Check:
    name, years = "length of the series", len(models.series.year)
    if not models.fixed and len(models.fits) == 1:
        text = (
            f"{years} years are too few to look for a change in Z, so it is taken as steady: "
            "that needs 6. Accept this with -o breaks=0, or use lbar."
        )
        return Check(name, "caution", text)
    how = "as asked" if models.fixed else f"chosen by AIC from 0 to {models.fits[-1].breaks}"
    text = f"Years: {years}. Changes in Z: {models.chosen.breaks}, {how}."
    if any(fit.aic < models.chosen.aic for fit in models.fits):
        text += " A fit with a lower AIC was passed over for lying on a bound."
    return Check(name, "ok", text)


def _convergence(fit: Fit) -> Check | None:
    if fit.converged:
        return None
    return Check("convergence", "caution", f"The fit did not converge. {_FEWER}")


def _bounds(fit: Fit) -> Check:
    if held := fit.bounds_reached:
        cure = _FEWER if fit.breaks else "Check Lc and the growth parameters."
        return Check("bounds", "caution", f"The fit is on a bound: {'; '.join(held)}. {cure}")
    return Check("bounds", "ok", "No parameter is on a bound.")


def _runs(fit: Fit) -> Check | None:
    """The draws take the years' errors as independent; strong year classes make them run."""
    residuals = fit.residuals
    total = float(residuals @ residuals)
    if total < 0.1 * fit.freedom or not fit.freedom:  # too small to matter, whatever their pattern
        return None
    correlation = float(residuals[1:] @ residuals[:-1]) / total
    if correlation <= 2 / math.sqrt(len(residuals)):
        return None
    text = (
        f"The residuals run above and below the fit for years on end (lag-1 correlation "
        f"{correlation:.2f}), so the interval is too narrow: look for a missed change in Z, or "
        "for changes in recruitment or sampling."
    )
    return Check("residuals", "caution", text)
