"""What an estimator receives: the lengths of one stock in one period."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lengthwise._caching import cached_property
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import composition as classes
from lengthwise.lengths.clusters import Clusters
from lengthwise.lengths.composition import Composition
from lengthwise.lengths.density import Density, density_of
from lengthwise.lengths.mean_length import MEAN_LENGTH, MeanLength, mean_length_of
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.records import DATA, NO_FISH, UNKNOWN_SIZE, Records, Summary
from lengthwise.protocols.checks import Check, as_notes, as_texts
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Setting, say, setting
from lengthwise.tables.labels import listed, shown

_MAX_RESAMPLED_CELLS = 200_000_000
_GEOMETRIC = MEAN_LENGTH.caution(
    "geometric-mean",
    say("The geometric mean length is used, which overstates Z by about 10 to 25%."),
    gist=say("The geometric mean overstates mortality."),
)


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """The lengths of one stock in one period, from all sources.

    Lengths are in the unit and length type of the stock's life history. Build a sample with
    `from_lengths` or `from_summary`.

    Attributes
    ----------
    period
        A year, a range of years, or "all".
    year
        The middle of the period.
    cautions
        Reasons to doubt the result of any method.
    remarks
        Facts about the data that cast no doubt on a result.

    Examples
    --------
    >>> import lengthwise as lw
    >>> sample = lw.Sample.from_lengths([240, 260, 300, 340, 420], lc=250)
    >>> sample.mean_length.mean
    330.0
    """

    period: str
    year: float | None
    _parts: tuple[Records | Summary, ...]
    _lc: float
    cautions: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    _lc_cautions: tuple[Check, ...] = ()
    _fault: Check | None = None
    _geometric: bool = False
    _lc_guessed: bool = False
    _source_lcs: tuple[tuple[str, float, bool], ...] = ()
    """The name of each source that was joined, its own Lc, and whether that Lc was guessed."""
    _source_notes: tuple[tuple[str, str], ...] = ()
    """The name of a source, and a caution or remark that concerns it alone."""

    @classmethod
    def from_lengths(
        cls,
        lengths: ArrayLike,
        *,
        lc: float,
        counts: ArrayLike | None = None,
        trips: ArrayLike | None = None,
        class_width: float | None = None,
        period: str = "all",
    ) -> Sample:
        """Build a sample from measured fish.

        Parameters
        ----------
        lengths
            Exact lengths, or the midpoints of classes if `class_width` is given.
        lc
            The length at first capture, from which the gear catches fish.
        counts
            The number of fish measured at each length. The default is one.
        trips
            The trip that each length came from. Without it the fish are independent.
        class_width
            The width of the length classes.
        period
            A year, a range of years, or "all".

        Returns
        -------
        Sample
            The sample.

        Raises
        ------
        InputError
            If the arrays differ in length, a length is not above 0, or a count is negative.
        """
        length = np.array(lengths, float, ndmin=1)
        count = np.ones(length.shape) if counts is None else np.array(counts, float, ndmin=1)
        trip = length if trips is None else np.asarray(trips)
        if length.ndim != 1 or not length.shape == count.shape == trip.shape:
            raise InputError("lengths, counts and trips must be flat and equally long.")
        if not (np.isfinite(length + count) & (count >= 0) & ((length > 0) | (count == 0))).all():
            raise InputError("Lengths must be finite and above 0, and counts 0 or more.")
        if class_width is not None and not 0 < class_width < math.inf:
            raise InputError(f"class_width is {class_width:g} but must be above 0.")
        records = Records(
            "",
            length,
            count,
            width=None if class_width is None else np.full(len(length), float(class_width)),
            clusters=None if trips is None else Clusters.of_trips(trip),
        )
        return cls._of(records, lc, period)

    @classmethod
    def from_summary(
        cls,
        mean_length: float,
        se: float | None,
        *,
        lc: float,
        n: int | None = None,
        period: str = "all",
    ) -> Sample:
        """Build a sample from a published mean length.

        Parameters
        ----------
        mean_length, se
            The mean length of the fish at or above `lc`, and its standard error if that is known.
        lc
            The length at first capture, from which the gear catches fish.
        n
            The number of fish behind the mean.
        period
            A year, a range of years, or "all".

        Returns
        -------
        Sample
            A sample without single lengths.

        Raises
        ------
        InputError
            If `mean_length` or `n` is not above 0, or `se` is negative.
        """
        if not (0 < mean_length < math.inf and 0 <= (se or 0) < math.inf and (n is None or n > 0)):
            raise InputError("mean_length and n must be above 0, and se 0 or more.")
        return cls._of(Summary("", float(mean_length), se, n), lc, period)

    @classmethod
    def _of(cls, part: Records | Summary, lc: float, period: str) -> Sample:
        if not 0 <= lc < math.inf:
            raise InputError(f"lc is {lc:g} but must be a length.")
        parsed = parse_period(str(period))
        return cls(str(period), parsed.middle if parsed else None, (part,), float(lc))

    def __repr__(self) -> str:
        try:
            found = f"mean length {self.mean_length.mean:.6g}, n {self.mean_length.n}"
        except NotAssessableError:
            found = "no mean length"
        return f"<Sample {self.period}: Lc {self.lc:g}, {found}>"

    @property
    def _cautions(self) -> tuple[Check, ...]:
        return as_notes(self.cautions, DATA, "caution")

    @property
    def _remarks(self) -> tuple[Check, ...]:
        return as_notes(self.remarks, DATA, "ok")

    @property
    def has_lengths(self) -> bool:
        """Whether the sample holds lengths, and not only published means."""
        return any(isinstance(part, Records) for part in self._parts)

    @property
    def sources(self) -> Mapping[str, Sample]:
        """Each source, such as a fleet or a survey, as a sample of its own with its own Lc.

        Data that name no source have one, whose name is empty.
        """
        own = {name: (lc, guessed) for name, lc, guessed in self._source_lcs}
        found = {}
        for name in dict.fromkeys(part.source for part in self._parts):
            lc, guessed = own.get(name, (self._lc, self._lc_guessed))
            foreign = {text for source, text in self._source_notes if source != name}
            found[name] = replace(
                self,
                cautions=tuple(text for text in self.cautions if text not in foreign),
                remarks=tuple(text for text in self.remarks if text not in foreign),
                _parts=tuple(part for part in self._parts if part.source == name),
                _lc=lc,
                _lc_guessed=guessed,
                _lc_cautions=self._lc_cautions
                if (lc, guessed) == (self._lc, self._lc_guessed)
                else (),
                _source_lcs=(),
            )
        return found

    @property
    def surveys(self) -> tuple[str, ...]:
        """The sources with fish that are scientific surveys, and not the fishery's catch."""
        return tuple(part.source for part in self._with_fish() if part.survey)

    @property
    def _n_is_fish(self) -> bool:
        """Whether `n` counts fish, and is not a model's input sample size such as Nsamp."""
        return not any(part.input_size for part in self._with_fish())

    def require_fishery(self) -> None:
        """Refuse lengths from a survey. A method that fits the fishery's selectivity calls this.

        Raises
        ------
        NotAssessableError
            If the lengths come from a scientific survey.
        """
        if not self.surveys:
            return
        others = [part.source for part in self._with_fish() if not part.survey]
        if others:
            cause = say(
                "Some of these lengths are from a survey ({names}).", names=listed(self.surveys)
            )
            where = Setting(
                f"--where {shown('source=' + others[0])}", f"where={{'source': {others[0]!r}}}"
            )
            cure = say("Choose the fishery ({where}).", where=where)
        else:
            cause = say("These lengths are from a survey.")
            if any(self.surveys):
                cause = say(
                    "These lengths are from a survey ({names}).", names=listed(self.surveys)
                )
            cure = say("Give lengths from the catch.")
        why = say("This method would take the survey's selectivity for the fishery's.")
        other = say(
            "Or use the mean length ({method}), with lc set to the length at which fishing starts.",
            method=setting("method", "lbar"),
        )
        raise NotAssessableError(DATA.refusal("survey-lengths", [cause, why], [cure, other]))

    def _with_fish(self) -> list[Records]:
        return [part for part in self._parts if isinstance(part, Records) and part.count.any()]

    @property
    def lc(self) -> float:
        """The length at first capture; a class edge for lengths in classes. NaN if unknown."""
        try:
            return self.mean_length.lc
        except NotAssessableError:
            return self._lc

    @cached_property
    def mean_length(self) -> MeanLength:
        """The mean length at or above Lc. Raises `NotAssessableError` when there is none."""
        found = self.mean_length_at(self._lc)
        if not self._lc_cautions:
            return found
        return replace(found, cautions=as_texts(self._lc_cautions) + found.cautions)

    def mean_length_at(self, lc: float) -> MeanLength:
        """Give the mean length for another length at first capture.

        Parameters
        ----------
        lc
            The length from which fish are averaged.

        Returns
        -------
        MeanLength
            The mean length of the fish at or above `lc`.

        Raises
        ------
        NotAssessableError
            If there is no such mean. A published mean holds only at its own Lc.
        """
        self._check()
        parts = self._parts if lc == self._lc or math.isnan(lc) else self._records()
        if math.isnan(lc) and any(isinstance(part, Summary) for part in parts):
            raise NotAssessableError(
                MEAN_LENGTH.refusal(
                    "no-lc",
                    say("Lc is missing, and a mean length cannot suggest one."),
                    say(
                        "Give the length from which the fish were averaged, in a column lc or as "
                        "a setting ({lc}).",
                        lc=setting("current_lc"),
                    ),
                )
            )
        if lc == 0 and not self._geometric and len(parts) == 1 and self.has_lengths:
            return self._of_all_fish or mean_length_of(parts, lc)
        found = mean_length_of(parts, lc, geometric=self._geometric)
        if self._geometric and self.has_lengths:
            return replace(found, cautions=found.cautions + as_texts([_GEOMETRIC]))
        return found

    def composition(
        self, bin_width: float | None = None, edges: ArrayLike | None = None
    ) -> Composition:
        """Count all the fish by length class, including those below Lc.

        Parameters
        ----------
        bin_width
            The width of the classes. The default is the data's own classes, or about 30 round
            classes for exact lengths.
        edges
            The edges of the classes, in place of `bin_width`. Fish beyond them go into the end
            classes.

        Returns
        -------
        Composition
            The counts. Each source adds its own effective sample size.

        Raises
        ------
        NotAssessableError
            If the sample has only published means.
        """
        parts = self._measured
        if edges is None:
            spanned = [part for part in self._records() if len(part.measured().length)]
            chosen = classes.choose_edges(spanned, bin_width)
        else:
            chosen = classes.checked_edges(edges)
        counts = np.sum([classes.scaled_counts(part, chosen) for part in parts], axis=0)
        return Composition(chosen, counts, sum(map(classes.sample_size, parts)))

    def resampled_counts(
        self, edges: ArrayLike, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        """Draw bootstrap replicates of `composition(edges=edges).counts`.

        Parameters
        ----------
        edges
            The edges of the length classes.
        draws
            The number of replicates.
        rng
            The source of random numbers, usually from `Stream.generator`.

        Returns
        -------
        numpy.ndarray
            The counts, of shape (draws, classes).

        Raises
        ------
        InputError
            If the array would be too large.
        """
        chosen = classes.checked_edges(edges)
        if not 0 <= draws * (len(chosen) - 1) <= _MAX_RESAMPLED_CELLS:
            raise InputError(
                f"Draws times length classes must be from 0 to {_MAX_RESAMPLED_CELLS:,}: "
                "use fewer draws or wider classes."
            )
        first, *others = (classes.resampled_counts(p, chosen, draws, rng) for p in self._measured)
        return sum(others, first)

    def resample(self, rng: np.random.Generator) -> Sample:
        """Draw one bootstrap replicate of the sample.

        Trips are drawn within strata, or fish where there are no trips. A published mean is drawn
        from a normal distribution.

        Parameters
        ----------
        rng
            The source of random numbers, usually from `Stream.generator`.

        Returns
        -------
        Sample
            The replicate.

        Raises
        ------
        NotAssessableError
            If the sample has only mean lengths without a standard error.
        """
        self._check()
        if all(isinstance(part, Summary) and part.se is None for part in self._parts):
            raise NotAssessableError(
                MEAN_LENGTH.refusal(
                    "no-standard-error",
                    say("The mean length has no standard error, so it cannot be resampled."),
                    say(
                        "Give se, or ci_low, ci_high and n; or ask for point estimates ({draws}).",
                        draws=setting("draws", 0),
                    ),
                )
            )
        # One deviate moves all published means, whose combined variance is the average of theirs.
        deviate = float(rng.standard_normal())
        parts = tuple(
            part.resample(rng)
            if isinstance(part, Records)
            else part._replace(mean=part.mean + deviate * (part.se or 0.0))
            for part in self._parts
        )
        return replace(self, _parts=parts)

    def density(self, shortest: float = 0.0, longest: float = math.inf) -> tuple[Density, ...]:
        """Estimate the density of fish in a range of sizes.

        Parameters
        ----------
        shortest, longest
            Fish count from `shortest` up to, but short of, `longest`.

        Returns
        -------
        tuple
            One density for each source whose strata have known sizes.
        """
        self._check()
        parts = (part for part in self._parts if isinstance(part, Records))
        return tuple(found for part in parts if (found := density_of(part, shortest, longest)))

    def _check_size(self) -> None:
        """Names raised counts as the cause, where they are why the mean has no standard error."""
        if any(isinstance(part, Records) and part.raised for part in self._parts):
            raise NotAssessableError(UNKNOWN_SIZE)

    def _check(self) -> None:
        if self._fault:
            raise NotAssessableError(self._fault)

    def _records(self) -> list[Records]:
        self._check()
        if not self.has_lengths:
            raise NotAssessableError(
                DATA.refusal(
                    "only-means",
                    say("This needs the lengths themselves, and the data hold only their mean."),
                    say("Give each fish's length or counts by class, or use a mean-length method."),
                )
            )
        return [part for part in self._parts if isinstance(part, Records)]

    @cached_property
    def _of_all_fish(self) -> MeanLength | None:
        """The plain mean length of the fish of all sizes, or None if none were measured."""
        parts = [p for p in self._parts if isinstance(p, Records) and p.count @ (p.length > 0)]
        return mean_length_of(parts, 0.0) if parts else None

    @property
    def _measured(self) -> list[Records]:
        parts = [part for each in self._records() if len((part := each.measured()).length)]
        if not parts:
            raise NotAssessableError(NO_FISH)
        return parts
