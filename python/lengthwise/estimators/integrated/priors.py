"""The priors and constants of the integrated model. docs/integrated.md gives their reasons."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Priors:
    """An SD is that of a logarithm, unless its line says otherwise."""

    length_cv: float = 0.1
    length_cv_sd: float = 0.2
    male_linf: float = 0.97
    """The males' value divided by the females', when the males' value is not stated."""
    male_linf_sd: float = 0.1
    stated_male_linf_sd: float = 0.04
    male_m_sd: float = 0.2
    lorenzen_power: float = 0.288
    """M falls with this power of a fish's weight (Lorenzen 1996)."""

    l50_quantile: float = 0.2
    """The prior of a gear's L50 is centred on this quantile of the gear's own lengths."""
    l50_sd: float = 0.3
    lc_sd: float = 0.1
    """The SD of L50 about a stated length, or about Lc for a gear without length classes."""
    scale: float = 0.07
    """The scale of the selectivity curve, divided by L50."""
    scale_sd: float = 0.6
    unknown_dome: tuple[float, float] = (-0.7, 1.5)
    """The mean and SD of the normal variable that sets the dome."""
    stated_dome: tuple[float, float] = (1.0, 0.8)
    share_sd: float = 1.0
    """The SD of a fleet's share of the catch, when the data do not state that share."""
    undersized: float = 0.05
    """A minimum size is not used when a larger share of the measured fish is below it."""

    even_spr: float = 0.4
    """The median of the prior on F gives this SPR."""
    f_over_m: tuple[float, float] = (0.3, 3.0)
    """The bounds of that median, as multiples of M."""
    f_sd: float = 1.0
    f_step: float = 0.25
    """The SD of the change in log F from one year to the next."""
    f_step_with_catch: float = 0.4
    catch_from_stock: float = 0.5
    """The part of a lasting change in log catch that the prior attributes to stock size."""
    f_with_catch: float = 1.7
    """A factor on the median of F. Without it, catches alone would make a stock look healthy."""
    anchor_years: int = 3
    history: float = 3.0
    """The years that are modelled before the first lengths, times M."""

    recruitment_sd: float = 0.7
    autocorrelation: float = 0.5
    steepness: tuple[float, float] = (0.7, 0.8)
    """The mean and SD of the logit of (steepness - 0.2) / 0.8."""

    concentration: float = 500.0
    concentration_sd: float = 1.5
    floor: float = 2e-4
    tilt: float = 0.25
    """The SD of a sample's mean length that no number of fish removes, in SDs of length."""
    power: float = 0.8
    """The likelihood of a fleet's lengths is raised to this power, if it has only one year."""
    lasting: float = 0.3
    """The correlation of a fleet's misfits in nearby years, which lowers that power."""
    catch_sd: float = 0.2
    catch_fading: float = 0.7
    """The log of that SD grows by this much in each 1/M years before the first other data."""
    effort_sd: float = 0.2
    index_cv: float = 0.3

    model_error: float = 0.4
