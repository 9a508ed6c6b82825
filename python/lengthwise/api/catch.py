"""`catch`: catch limits from lengths and one recent catch."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.assess import Assessment, assessment_of, findings_of, run_of
from lengthwise.api.results import Result
from lengthwise.arguments import one_number
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.assessment.scan import Progress
from lengthwise.catch_limits.arguments import (
    by_stock,
    check_projection_size,
    given_amounts,
    half_of,
)
from lengthwise.catch_limits.from_lengths import Advice, Request, advise
from lengthwise.catch_limits.p_star import P_STAR_GRID, chances, p_star_warnings
from lengthwise.catch_limits.present import catch_section, catch_summary, latest_period_warning
from lengthwise.catch_limits.projection import Noise, Policy
from lengthwise.catch_limits.scaling import Amount
from lengthwise.catch_limits.tables import LIMITS, advice_table
from lengthwise.display.blocks import Page
from lengthwise.display.pictures import figures_in
from lengthwise.errors import InputError
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.wording import Reader
from lengthwise.tables import Source
from lengthwise.tables.labels import listed
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_ADVISED_YEARS = 5


@dataclass(frozen=True, repr=False, eq=False)
class CatchResult(Result):
    """The result of `catch`.

    Its `summary` has a row for each stock, P* and year. Where `recent_catch` is missing, the limits
    are multiples of the recent catch.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.catch(data, life, p_star=0.25, draws=200).assessment.summary["verdict"].item()
    'likely_overfished'
    """

    _assessment: Assessment
    _request: Request
    _advice: tuple[Advice, ...]

    @property
    def assessment(self) -> Assessment:
        """The assessment that the advice rests on."""
        return self._assessment

    @property
    def curve(self) -> DataFrame:
        """The first year's limits at each P* from 0.05 to 0.5, for the stocks that have any."""
        import pandas as pd

        rows = [
            {**advice.row, "p_star": p_star, **{k: v[i] for k, v in advice.curve.items()}}
            for advice in self._advice
            for i, p_star in enumerate(P_STAR_GRID if advice.curve else ())
        ]
        return pd.DataFrame(
            rows, columns=[*KEY_COLUMNS, "p_star", *LIMITS, "recent_catch", "status", "notes"]
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._assessment.warnings, *self._own_warnings("terminal"))

    @folders.staged(folders.CATCH)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the assessment's report, with a section on the catch limits.

        Parameters
        ----------
        out
            The folder to write into.

        Returns
        -------
        pathlib.Path
            The path of report.html.
        """
        self._write(out, "catch")
        write_csv(Path(out) / "catch_curve.csv", self.curve)
        page, warnings = self._page("page", whole=True), self._own_warnings("page")
        section = catch_section(page, warnings, self._advice, self._request)
        return self._assessment._report(out, sections=[section])

    def _figures(self, stock: str | None) -> Iterator[Figure]:
        findings = self._assessment._findings
        name = findings.outcome(findings.find(stock=stock)).row["stock"]
        own = [each for each in self._advice if each.row["stock"] == name]
        yield from figures_in([catch_section(self._page("page"), [], own, self._request)])
        yield from self._assessment._figures(name)

    def _input_files(self) -> tuple[Path, ...]:
        return (*self._inputs, *self._assessment._input_files())

    def _own_warnings(self, reader: Reader) -> list[str]:
        request, found = self._request, []
        if draws := [advice.row["draws"] for advice in self._advice if advice.yearly]:
            found += p_star_warnings([policy.p_star for policy in request.policies], min(draws))
        stocks = self._assessment._findings.run.dataset.stocks
        periods = sorted({each.row["period"] for each in self._advice if not each.from_state})
        if periods and any(len(stock.samples) > 1 for stock in stocks):
            found.append(latest_period_warning(periods).worded(reader))
        if request.years > _ADVISED_YEARS:
            found.append(
                f"Lengths support about {_ADVISED_YEARS} years of advice: measure fish again "
                "before using the later years."
            )
        return found

    def _columns_read(self) -> list[str]:
        return self._assessment._columns_read()

    def _whole_page(self) -> Page:
        return self._page(whole=True)

    def _python_page(self) -> Page:
        return self._page("python")

    def _page(self, reader: Reader = "terminal", *, whole: bool = False) -> Page:
        findings = self._assessment._findings
        page = catch_summary(
            self._table, self._advice, self._request, findings, reader, whole=whole
        )
        return self._assessment._with_trials(page, reader)


@folders.writes(folders.CATCH)
def catch(
    data: Source | Sequence[Source] | Assessment,
    life_history: Source | None = None,
    *,
    p_star: float | Sequence[float],
    catch: float | Mapping[str, float] | None = None,
    catch_cv: float = 0.0,
    implementation_cv: float = 0.0,
    implementation_bias: float = 1.0,
    implementation_lognormal: bool = False,
    p_exceed: float | None = None,
    years: int = 1,
    steepness: float = 1.0,
    recruitment_sd: float = 0.0,
    biomass: float | Mapping[str, float] | None = None,
    biomass_cv: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    **assessing: Any,
) -> CatchResult:
    """Find the catch whose chance of overfishing is `p_star`, from each stock's latest lengths.

    A stock without a verdict, or whose lengths set no scale, gets a reason and no number.

    Parameters
    ----------
    data, life_history
        As in `assess`. `data` may also be a result of `assess`, which is not fitted again.
    p_star
        One or more chances of overfishing in a year, each above 0 and at most 0.5.
    catch
        The total dead catch of all sectors, averaged over the years that the lengths describe. For
        several stocks, give `{name: catch}`. The limits are in the same unit. Without it, they are
        multiples of the recent catch. For a method that estimates the numbers at age, it is the
        catch of the last year, and by default it comes from the catch series.
    catch_cv
        The coefficient of variation of `catch`.
    implementation_cv
        The coefficient of variation of the catch taken, around its target.
    implementation_bias
        The mean of the catch taken divided by its target. 1 means that there is no bias.
    implementation_lognormal
        Whether the error in meeting the target is lognormal. Otherwise it is normal.
    p_exceed
        The chance of a catch above the limit that you accept. The catch target is set to meet it.
    years
        The number of years to advise on. More than one needs a method whose model has ages.
    steepness, recruitment_sd
        The steepness of Beverton-Holt recruitment, and the standard deviation of its logarithm. By
        default recruitment stays as it is, because lengths say nothing about it.
    biomass, biomass_cv
        A survey's biomass of the fish that can be caught, in the unit of `catch`, and its
        coefficient of variation. It gives a second answer for the first year.
    out
        A folder for the report and its tables. By default nothing is written.
    progress
        A function that is called with a `Progress` as the work advances.
    **assessing
        The keywords of `assess`.

    Returns
    -------
    CatchResult
        Its `summary` has the limits for each stock, P* and year.

    Raises
    ------
    InputError
        If a file or an argument cannot be used, or if `draws` is 0.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.catch(data, life, p_star=[0.1, 0.25], catch=88.7, draws=500)
    >>> result.summary["p_star"].tolist()
    [0.1, 0.25]
    """
    policies = tuple(
        Policy(p_star=each, years=years, p_exceed=p_exceed) for each in chances("p_star", p_star)
    )
    noise = Noise(
        recruitment_sd=one_number("recruitment_sd", recruitment_sd, 0.0, 5.0),
        implementation_cv=implementation_cv,
        implementation_bias=implementation_bias,
        implementation_lognormal=implementation_lognormal,
    )
    steepness = one_number("steepness", steepness, 0.21, 1.0)
    catch_cv = one_number("catch_cv", catch_cv, 0.0, 5.0)
    biomass_cv = one_number("biomass_cv", biomass_cv, 0.0, 5.0)
    catches, surveys = given_amounts("catch", catch), given_amounts("biomass", biomass)
    settled = data._findings.run.plan.settings.draws if isinstance(data, Assessment) else None
    if assessing.get("draws", settled) == 0:
        raise InputError("A chance of overfishing needs draws: leave out --draws 0.")

    threads, executor = assessing.pop("threads", None), assessing.pop("executor", None)
    assessing.pop("stock_pages", None)  # `assess` takes it, and it concerns only that report
    sensitivity = assessing.pop("sensitivity", False)
    run = run_of(data, life_history, threads, assessing)
    stocks = run.dataset.stocks
    check_projection_size(run, policies[0].years)
    catches, surveys = by_stock("catch", catches, stocks), by_stock("biomass", surveys, stocks)
    if alone := surveys.keys() - catches.keys():
        raise InputError(
            f"{listed(sorted(alone))} has a biomass but no catch, so the two answers could not be "
            "compared: give its recent catch too, in the same unit."
        )
    request = Request(
        policies=policies,
        noise=noise,
        steepness=steepness,
        catch_cv=catch_cv,
        catches=catches,
        surveys={name: Amount(mean, biomass_cv) for name, mean in surveys.items()},
    )
    findings = findings_of(data, run, threads, executor, out, half_of(progress, 0))
    assessment = assessment_of(data, findings, sensitivity)
    advice = tuple(advise(findings, request, half_of(progress, 1)))
    result = CatchResult(advice_table(advice, request), assessment, request, advice)
    if out is not None:
        result.report(out)
    return result
