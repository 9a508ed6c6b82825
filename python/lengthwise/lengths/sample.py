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
from lengthwise.lengths.composition import Composition
from lengthwise.lengths.density import Density, density_of
from lengthwise.lengths.design.clusters import Clusters
from lengthwise.lengths.mean_length import MeanLength, mean_length_of
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.records import UNKNOWN_SIZE, Records, Summary
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.labels import listed, shown

_MAX_RESAMPLED_CELLS = 200_000_000
_GEOMETRIC = "The geometric mean length is used, which overstates Z by some 10 to 25%."


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """One stock in one period, from all sources, in the unit and length type of its life history.

    Build one with `from_lengths` or `from_summary`.
    """

    period: str
    """A year, a range of years or "all"."""
    year: float | None
    """The middle of the period."""
    _parts: tuple[Records | Summary, ...]
    _lc: float
    cautions: tuple[str, ...] = ()
    """Reasons to doubt the result of any method."""
    remarks: tuple[str, ...] = ()
    _lc_cautions: tuple[str, ...] = ()
    _fault: str | None = None
    _geometric: bool = False
    _lc_guessed: bool = False
    _source_lcs: tuple[tuple[str, float, bool], ...] = ()
    """For sources that were joined: the name, its own Lc, and whether that Lc was guessed."""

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
        """From exact lengths, or class midpoints with `class_width`. `counts` are fish measured."""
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
        """From the mean length of the fish at or above `lc`."""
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
    def has_lengths(self) -> bool:
        """False when there are only published means."""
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
            found[name] = replace(
                self,
                _parts=tuple(part for part in self._parts if part.source == name),
                _lc=lc,
                _lc_guessed=guessed,
                _lc_cautions=self._lc_cautions if lc == self._lc else (),
                _source_lcs=(),
            )
        return found

    @property
    def surveys(self) -> tuple[str, ...]:
        """The sources with fish that are scientific surveys, and not the fishery's catch."""
        return tuple(part.source for part in self._with_fish() if part.survey)

    @property
    def n_is_fish(self) -> bool:
        """False when `n` is a model's input sample size, such as Nsamp of Stock Synthesis."""
        return not any(part.input_size for part in self._with_fish())

    def require_fishery(self) -> None:
        """For a method that fits the fishery's selectivity: refuses lengths from a survey."""
        if not self.surveys:
            return
        others = [part.source for part in self._with_fish() if not part.survey]
        choose = f"choose the fishery with --where {shown('source=' + others[0])}" if others else ""
        raise NotAssessableError(
            f"{'Some of these' if others else 'These'} lengths are from a survey"
            f"{f' ({listed(self.surveys)})' * any(self.surveys)}, and this method would take the "
            f"survey's selectivity for the fishery's: {choose or 'give lengths from the catch'}, "
            "or use --method lbar with lc set to the length at which fishing starts."
        )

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
        return replace(found, cautions=self._lc_cautions + found.cautions)

    def mean_length_at(self, lc: float) -> MeanLength:
        """The mean length had Lc been `lc`. Published means hold only at their own Lc."""
        self._check()
        parts = self._parts if lc == self._lc or math.isnan(lc) else self._records()
        if math.isnan(lc) and any(isinstance(part, Summary) for part in parts):
            raise NotAssessableError(
                "Lc is missing, and a mean length cannot suggest one: give the length from which "
                "the fish were averaged, in a column lc or with --current-lc."
            )
        found = mean_length_of(parts, lc, geometric=self._geometric)
        if self._geometric and self.has_lengths:
            return replace(found, cautions=(*found.cautions, _GEOMETRIC))
        return found

    def composition(
        self, bin_width: float | None = None, edges: ArrayLike | None = None
    ) -> Composition:
        """All the fish by length class, not only those above Lc.

        The classes are `edges`, or `bin_width` wide, or else the data's own (about 30 round ones
        for exact lengths). Fish beyond `edges` go into the end classes. Each source adds its own
        effective sample size.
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
        """Bootstrap replicates of `composition(edges=edges).counts`, a row a draw."""
        chosen = classes.checked_edges(edges)
        if not 0 <= draws * (len(chosen) - 1) <= _MAX_RESAMPLED_CELLS:
            raise InputError(
                f"Draws times length classes must be from 0 to {_MAX_RESAMPLED_CELLS:,}: "
                "use fewer draws or wider classes."
            )
        first, *others = (classes.resampled_counts(p, chosen, draws, rng) for p in self._measured)
        return sum(others, first)

    def resample(self, rng: np.random.Generator) -> Sample:
        """A bootstrap replicate: of trips within strata, or of fish. Summaries vary normally."""
        self._check()
        if all(isinstance(part, Summary) and part.se is None for part in self._parts):
            raise NotAssessableError(
                "The mean length has no standard error, so it cannot be resampled: give se, or "
                "ci_low, ci_high and n; or ask for point estimates with --draws 0."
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
        """For each source whose strata have known sizes, the density of fish in a size range."""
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
                "This needs the lengths themselves, and the data hold only their mean: give a row "
                "a fish or counts by length class, or use a mean-length method."
            )
        return [part for part in self._parts if isinstance(part, Records)]

    @property
    def _measured(self) -> list[Records]:
        parts = [part for each in self._records() if len((part := each.measured()).length)]
        if not parts:
            raise NotAssessableError(
                "There are no fish in this period: pool it with others, or leave it out."
            )
        return parts
