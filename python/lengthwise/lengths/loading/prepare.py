"""What is done to the observations of every reader, built in or not, before they are cut up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.design.survey import stratum_changes
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import ALL
from lengthwise.lengths.readers.context import UNREADABLE_PERIOD
from lengthwise.protocols.wording import as_text, say, setting
from lengthwise.tables import Labels, name_key
from lengthwise.tables.arrays import Mask, constant
from lengthwise.tables.labels import listed, shown

_MANY_UNDATED, _FEW_ROWS = 0.25, 10


def has_fish(found: Observations) -> Mask:
    return found._numbers["mean_length" if found._is_summary else "count"] > 0


def settle(every: Sequence[Observations], options: ReadOptions) -> list[Observations]:
    settled = [
        _sized(_measured(_dated(_scaled(found, options), options), options), options)
        for found in _restratified(every, options)
    ]
    for found in settled:
        if found._strata is not None and "trip" not in found._text:
            raise InputError(
                f"{found.file} has stratum sizes but no column trip: name the primary units "
                "with --column trip=HEADER."
            )
    _check_units(settled, options)
    return _sourced(settled)


def _scaled(found: Observations, options: ReadOptions) -> Observations:
    """Applies the user's class width, and their unit and length type where the file states none."""
    if options.class_width is not None and not found._is_summary:
        found = found._with(width=constant(options.class_width, len(found)))
    for name, given in (("unit", options.unit), ("length_type", options.length_type)):
        labels = found._text.get(name) or Labels.constant("", len(found))
        if given:
            found = found._with(**{name: labels.renamed([each or given for each in labels.names])})
            if others := [each for each in labels.used() if each not in ("", given)]:
                words = say(
                    "{file} states {stated}, which stands. Your {given} ({flag}) holds only where "
                    "nothing is stated.",
                    file=found.file,
                    stated=listed(others),
                    given=given,
                    flag=setting(name, given),
                )
                found = found._warning(as_text(words))
    return found


def _check_units(every: Sequence[Observations], options: ReadOptions) -> None:
    for found in every:
        for name in ("unit", "length_type"):
            labels = found._text.get(name)
            if (
                labels
                and len(labels.names) > 2
                and (blank := labels.blank() & has_fish(found)).any()
            ):
                raise InputError(
                    f"{found.file}, row {found._rows[blank.argmax()]}: {name} is empty, and the "
                    f"other rows hold several different values. Fill it in, or give "
                    f"--{name.replace('_', '-')}."
                )


def _dated(found: Observations, options: ReadOptions) -> Observations:
    """Drops the rows whose year cannot be read.

    A row with an empty year is dropped only if other rows of its stock have a year.
    """
    period = found._text.get("period")
    if period is None or ALL in options.pools():
        return found
    undated = period.test(lambda name: name in ("", UNREADABLE_PERIOD))
    if not undated.any():
        return found
    stock, _ = group_ids(len(found), *found._codes("stock"))
    lost = undated & ((np.bincount(stock, ~undated) > 0)[stock] | ~period.blank())
    fish = has_fish(found)
    if np.count_nonzero(lost & fish) > max(_FEW_ROWS, _MANY_UNDATED * np.count_nonzero(fish)):
        text = (
            f"Many rows of {found.file} have no readable year, so they are left out. If a year is "
            "written only above its first fish, copy it into every row."
        )
        found = found._doubting((np.bincount(stock, lost & fish) > 0)[stock], text)
    return found._noting(lost & fish, "no readable year", suspect=True)._take(~lost)


def _measured(found: Observations, options: ReadOptions) -> Observations:
    if not options.drop_imputed or "imputed" not in found._numbers:
        return found
    imputed = (found._numbers["imputed"] > 0) & has_fish(found)
    count = np.where(imputed, 0.0, found._numbers["count"])
    return found._noting(imputed, "an imputed length")._with(count=count)


def _sized(found: Observations, options: ReadOptions) -> Observations:
    """Scales raised counts so that they add up to the stated number of fish measured.

    The raising factor is kept as a weight, unless the counts are shares or percentages.
    """
    sizes = found._numbers.get("sample_size")
    if found._is_summary or (sizes is None and options.sample_size is None):
        return found
    by_trip = ("trip", "stratum") if sizes is not None else ()
    if sizes is None:
        sizes = np.full(len(found), options.sample_size)
    count = found._numbers["count"]
    groups, examples = group_ids(len(found), *found._codes("stock", "source", "period", *by_trip))
    stated = np.full(len(examples), np.nan)
    given = np.flatnonzero((sizes > 0) & (count > 0))
    stated[groups[given]] = sizes[given]
    if (differs := stated[groups[given]] != sizes[given]).any():
        header = shown(found.columns.get("sample_size", "sample_size"))
        raise InputError(
            f"{found.file}, row {found._rows[given[differs.argmax()]]}: the sample size varies "
            "within one stock, source and year. Give the total of each, or ignore the column "
            f"{header} with --column sample_size=."
        )
    known = ~np.isnan(stated[groups])
    raising = np.where(known, (np.bincount(groups, count) / stated)[groups], 1.0)
    raising[raising == 0] = 1.0
    shares = np.isclose(raising * stated[groups], [[1.0], [100.0]], rtol=0.02).any(axis=0)
    weight = found._numbers.get("weight", 1.0) * np.where(shares, 1.0, raising)
    raised = np.where(known, 0.0, found._numbers.get("raised", 0.0))
    return found._with(count=count / raising, weight=weight, raised=raised)


def _restratified(every: Sequence[Observations], options: ReadOptions) -> list[Observations]:
    if not options.merge_strata and not options.exclude_strata:
        return list(every)
    known = {
        name for each in every if "stratum" in each._text for name in each._text["stratum"].used()
    }
    for each in every:
        for strata in each._strata.periods.values() if each._strata else ():
            known |= {stratum.name for stratum in strata.values()}
    changes = stratum_changes(options.merge_strata, options.exclude_strata, known - {""})
    return [_changed(each, changes) if "stratum" in each._text else each for each in every]


def _changed(found: Observations, changes: dict[str, str]) -> Observations:
    strata = found._text["stratum"]
    if "stratum_weight" in found._numbers and any(changes.values()):
        raise InputError("Strata with a stratum_weight cannot be merged: join them in the file.")
    if "trip" in found._text:  # trip 1 of one stratum is not trip 1 of another
        trips = found._text["trip"]
        ids, examples = group_ids(len(found), strata.codes, trips.codes)
        names = [trips.at(row) and f"{strata.at(row)}/{trips.at(row)}" for row in examples.tolist()]
        found = found._with(trip=Labels(ids, names))
    excluded = strata.test(lambda name: changes.get(name_key(name)) == "")
    renamed = strata.renamed([changes.get(name_key(name), name) for name in strata.names])
    found = replace(
        found._with(stratum=renamed), _strata=found._strata and found._strata.renamed(changes)
    )
    return found._noting(excluded, "in an excluded stratum")._take(~excluded)


def _sourced(every: list[Observations]) -> list[Observations]:
    """Files that name no source are one source if they are alike, and one each if they are not."""

    def kind(found: Observations) -> tuple[object, ...]:
        width = found._numbers.get("width", np.zeros(1))
        weighted = found._numbers.keys() & {"weight", "stratum_weight", "mean_length"}
        raised = bool(found._numbers.get("raised", np.zeros(1)).any())
        usual = found._text["unit"].names[0] if "unit" in found._text else ""
        return (
            round(float(width.max(initial=0)), 6),
            usual if width.any() else "",
            raised,
            "trip" in found._text,
            *sorted(weighted),
        )

    unnamed = [found for found in every if "source" not in found._text]
    if len(every) == 1 or (len(unnamed) == len(every) and len({kind(f) for f in unnamed}) == 1):
        return every
    first: dict[tuple[object, ...], str] = {}
    return [
        found._with(source=Labels.constant(first.setdefault(kind(found), found.file), len(found)))
        if found in unnamed
        else found
        for found in every
    ]
