"""Whether to trust a fit: as a whole, and for each year."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from lengthwise._core import gedamke_hoenig as core
from lengthwise.estimators import notes
from lengthwise.estimators.gedamke_hoenig.fits import Fit, Models
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.wording import option, say, say_count, setting

if TYPE_CHECKING:
    from lengthwise.lengths import Sample

_VAGUE = math.log(2) / 1.96  # the standard error of ln Z that leaves it unsure by a factor of 2
_RIVAL_SHARE, _SLIGHT_SHARE, _RIVAL_RATIO = 0.25, 0.1, 1.5
_UNSEEN_YEARS = 2
_EXTRA_SCATTER = 2.0
_COARSE = 0.25  # half a class over (mean - Lc)
_FEWER = say(
    "Try fewer changes ({breaks}), and compare with the mean-length method ({method}).",
    breaks=option("breaks"),
    method=setting("method", "lbar"),
)
_SERIES, _THIS_YEAR = Topic("length of the series"), Topic("Z of this year")
_RESIDUALS = Topic("residuals")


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
        checks += observed._cautions
        if (observed.class_width or 0.0) / 2 > _COARSE * (observed.mean - observed.lc):
            cause = say("The length classes are wide for fish so close to Lc.")
            checks.append(notes.coarse_classes(cause))
        return checks

    def remarks(self, sample: Sample) -> list[Check]:
        series = self.series
        assert sample.year is not None
        # The scatter about the fit sets the interval, so missing trips do not narrow it.
        remarks: list[Check] = [
            each
            for each in series.observed[sample.period]._remarks
            if not (self.fit.freedom and each.code == codes.NO_TRIPS)
        ]
        if sample.year > series.year[-1] - _UNSEEN_YEARS:
            cause = say("A change in Z in the last two years would not show yet.")
            remarks.append(_THIS_YEAR.remark("recent-change-unseen", cause))
        if sample.year == series.year[-1]:
            if self.fit.noise > _EXTRA_SCATTER * series.sampling_sigma > 0:
                cause = say(
                    "The means scatter {ratio:.1f} times as widely as their standard errors, and "
                    "the draws use the wider scatter.",
                    ratio=self.fit.noise / series.sampling_sigma,
                )
                remarks.append(_RESIDUALS.remark("extra-scatter", cause))
            if series.left_out:
                cause = say_count(
                    "{n} period is left out of the fit.",
                    "{n} periods are left out of the fit.",
                    n=len(series.left_out),
                )
                remarks.append(_SERIES.remark("periods-left-out", cause))
        return remarks

    def _identified(self, year: float) -> Check:
        fit = self.fit
        regime = _regime(fit, year)
        z = fit.z[regime]
        vague = say("The mortality of this year is poorly known.")
        if z >= core.MAX_Z:
            cause = say(
                "Z is at its upper bound of {most:g} a year, so its value is unknown.",
                most=core.MAX_Z,
            )
            return _THIS_YEAR.refusal("z-at-bound", cause, [notes.CHECK_GROWTH, _FEWER], gist=vague)
        if not fit.log_z_se[regime] <= _VAGUE:
            cause = say("The series does not determine this year's Z within a factor of 2.")
            return _THIS_YEAR.caution("vague-mortality", cause, _FEWER, gist=vague)
        cure = say("Rely on the risk, and not on the point estimate.")
        if rival := self._rival(year):
            cause = say(
                "Another number of changes ({breaks}) fits about as well, and gives a Z of "
                "{other:.3g} in place of {z:.3g}. The risk weighs both fits.",
                breaks=option("breaks", rival.breaks),
                other=rival.z[_regime(rival, year)],
                z=z,
            )
            return _THIS_YEAR.caution("rival-fit", cause, cure, gist=vague)
        for earliest, latest in fit.change_intervals:
            if earliest < year <= latest:
                cause = say(
                    "Z changed some time from {earliest:.0f} to {latest:.0f}, so this year may "
                    "lie on either side of the change.",
                    earliest=earliest,
                    latest=latest,
                )
                return _THIS_YEAR.caution("near-a-change", cause, cure, gist=vague)
        return _THIS_YEAR.ok(
            codes.PASSED,
            say("The series distinguishes this year's Z from the Z before and after it."),
        )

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
    years, breaks = len(models.series.year), models.chosen.breaks
    if not models.fixed and len(models.fits) == 1:
        return _SERIES.caution(
            "short-series",
            say(
                "{years} years are too few to look for a change in Z, so Z is taken as steady. "
                "The search needs 6 years.",
                years=years,
            ),
            say(
                "Accept a steady Z ({breaks}), or use the mean-length method ({method}).",
                breaks=option("breaks", 0),
                method=setting("method", "lbar"),
            ),
            gist=say("There are too few years to see a change in mortality."),
        )
    found = [say_count("The series has {n} year.", "The series has {n} years.", n=years)]
    if models.fixed:
        found.append(say("The number of changes in Z is {breaks}, as asked.", breaks=breaks))
    else:
        found.append(
            say(
                "The number of changes in Z is {breaks}, chosen by AIC from 0 to {most}.",
                breaks=breaks,
                most=models.fits[-1].breaks,
            )
        )
    if any(fit.aic < models.chosen.aic for fit in models.fits):
        found.append(say("A fit with a lower AIC was passed over, because it lies on a bound."))
    return _SERIES.ok(codes.PASSED, found)


def _convergence(fit: Fit) -> Check | None:
    if fit.converged:
        return None
    cause = say("The fit did not converge.")
    return Topic("convergence").caution("not-converged", cause, _FEWER, gist=cause)


def _bounds(fit: Fit) -> Check:
    topic = Topic("bounds")
    if held := fit.bounds_reached:
        cause, cure = say("The fit is on a bound."), _FEWER if fit.breaks else notes.CHECK_GROWTH
        return topic.caution(
            "fit-at-bound",
            [cause, *held],
            cure,
            gist=say("The fit reached the limit of what the model allows."),
        )
    return topic.ok(codes.PASSED, say("No parameter is on a bound."))


def _runs(fit: Fit) -> Check | None:
    """The draws assume independent yearly errors, but strong year classes correlate the errors."""
    residuals = fit.residuals
    total = float(residuals @ residuals)
    if total < 0.1 * fit.freedom or not fit.freedom:  # too small to matter, whatever their pattern
        return None
    correlation = float(residuals[1:] @ residuals[:-1]) / total
    if correlation <= 2 / math.sqrt(len(residuals)):
        return None
    return _RESIDUALS.caution(
        "residual-runs",
        say(
            "The residuals stay above or below the fit for several years in a row (lag-1 "
            "correlation {correlation:.2f}), so the interval is too narrow.",
            correlation=correlation,
        ),
        say("Look for a missed change in Z, or for changes in recruitment or sampling."),
        gist=say("The model misses a pattern in the mean lengths."),
    )
