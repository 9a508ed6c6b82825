"""Bringing lengths to the unit and type of a life history, and seeing whether they fit it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import NotAssessableError
from lengthwise.lengths.grouping import group_ids, rows_by_group
from lengthwise.lengths.loading.split import Piece, Scale
from lengthwise.lengths.loading.unlike import as_measured, contrasts
from lengthwise.lengths.records import DATA, SLACK, Records, Summary
from lengthwise.lengths.units import Conversion, likely_slip
from lengthwise.protocols.checks import Check
from lengthwise.protocols.wording import say, say_count, setting
from lengthwise.tables import LedgerEntry
from lengthwise.tables.arrays import Mask
from lengthwise.tables.headers import MILLIMETRES
from lengthwise.tables.labels import listed

_IMPOSSIBLE = 2.0
"""A multiple of Linf. No fish is this long, so such an entry is a typing error."""
_UNUSUAL = 1.3
"""A fish is unusual if it is longer than this multiple of Linf.

That is three standard deviations above Linf when length at age varies by 10%.
"""
_TINY = 0.15
_TYPICAL = 0.55
_NOTICEABLE = 0.01
_FEWEST_IN_A_BATCH = 5
_FILES_DIFFER = 0.01
"""A share of the variance in length.

Two equal files reach it when their Z differ by roughly a fifth.
"""


class LengthTypeError(NotAssessableError):
    """The data and the life history measure fish differently, and nothing links the two."""


def _linear(scale: Scale, life: LifeHistory, conversion: Conversion | None) -> tuple[float, float]:
    """The slope and intercept that take lengths on `scale` to the life history's."""
    unit, kind = scale
    factor = MILLIMETRES[unit] / MILLIMETRES[life.unit] if unit and life.unit else 1.0
    if kind and kind == life.length_type:
        return factor, 0.0
    fitted = conversion and conversion.between(kind or None, life.length_type)
    if fitted is None:
        if kind and life.length_type:
            raise LengthTypeError(
                DATA.refusal(
                    "length-type",
                    say(
                        "The lengths are {data} but the life history is in {life}, and no "
                        "conversion links them.",
                        data=kind,
                        life=life.length_type,
                    ),
                    say(
                        "Give a conversion with your numbers ({conversion}), or a column "
                        "conversion in the life history.",
                        conversion=setting("conversion", f"{life.length_type}=a*{kind}+b"),
                    ),
                )
            )
        return factor, 0.0
    if life.linf > 0 and (fault := fitted.fault_at(_TYPICAL * life.linf)):
        raise LengthTypeError(fault)
    return factor * fitted.slope, fitted.intercept


def converted(piece: Piece, life: LifeHistory, conversion: Conversion | None) -> Piece:
    if conversion is None and piece.scales == (("", ""),):
        return piece
    lines = [_linear(scale, life, conversion) for scale in piece.scales]
    part = piece.part
    if part is None or lines == [(1.0, 0.0)]:
        return piece
    lcs = tuple(float(f"{a * lc + b:.12g}") for lc, (a, b) in zip(piece.lcs, lines, strict=True))
    if isinstance(part, Summary):
        slope, shift = lines[0]
        part = part._replace(mean=slope * part.mean + shift, se=part.se and slope * part.se)
    else:
        slopes, shifts = np.array(lines)[0 if piece.scale is None else piece.scale].T
        length = slopes * part.length + shifts
        width = None if part.width is None else slopes * part.width
        part = replace(part, length=np.where(length > 0, length, np.nan), width=width)
    remarks = piece.remarks
    if conversion and any(kind != life.length_type or not kind for _, kind in piece.scales):
        used = (conversion.between(kind or None, life.length_type) for _, kind in piece.scales)
        texts = (say("Lengths are converted by {rule}.", rule=str(each)) for each in used if each)
        remarks += tuple(dict.fromkeys(DATA.remark("converted", text) for text in texts))
    return piece._replace(part=part, lcs=lcs, remarks=remarks)


def with_types_compared(
    pieces: list[Piece], life: LifeHistory, conversion: Conversion | None
) -> list[Piece]:
    """Adds a caution to each piece if the data mix length types and the type of Linf is unknown."""
    kinds = sorted({kind for piece in pieces for _, kind in piece.scales if kind})
    if len(kinds) < 2 or life.length_type or conversion:
        return pieces
    caution = DATA.caution(
        "mixed-length-types",
        say(
            "The data mix the length types {kinds}. They are not converted, because the life "
            "history states no length type.",
            kinds=listed(kinds),
        ),
        say(
            "Give the life history a column length_type, and give a conversion ({conversion}).",
            conversion=setting("conversion", f"{kinds[1]}=a*{kinds[0]}+b"),
        ),
        gist=say("The fish were measured in different ways."),
    )
    return [piece._replace(cautions=(*piece.cautions, caution)) for piece in pieces]


def unit_fault(pieces: Sequence[Piece], linf: float) -> Check | None:
    """Returns a refusal if these lengths, taken together, cannot be in the unit of `linf`."""
    if (typical := _misfit(pieces, linf)) is None:
        return None
    found = say(
        "The lengths (typically {typical:.3g}) do not fit Linf ({linf:g}).",
        typical=typical,
        linf=linf,
    )
    slip, cure = likely_slip(typical / (_TYPICAL * linf))
    return _mixed_units(pieces, linf) or DATA.refusal("wrong-unit", [found, slip], cure)


def _batches(piece: Piece) -> Iterator[tuple[str, Piece]]:
    """The piece cut by file or sheet and by year, since each may have had its own unit."""
    part, origin = piece.part, piece.origin
    if origin is None or not isinstance(part, Records):
        return
    files, years = origin.files[origin.records], origin.years[origin.records]
    ids, examples = group_ids(len(files), files.codes, years.codes)
    for rows in rows_by_group(ids, len(examples)):
        own = Records(part.source, part.length[rows], part.count[rows])
        source = part.source if part.source != files.at(rows[0]) else ""
        details = listed(filter(None, (source, years.at(rows[0]))))
        if own.count[own.length > 0].sum() >= _FEWEST_IN_A_BATCH:
            yield files.at(rows[0]) + f" ({details})" * bool(details), piece._replace(part=own)


def _mixed_units(pieces: Sequence[Piece], linf: float) -> Check | None:
    """Names the batches that do not fit Linf where others do. No flag can correct those."""
    batches = [(name, _misfit([own], linf)) for each in pieces for name, own in _batches(each)]
    odd = [(name, typical) for name, typical in batches if typical is not None]
    if not 0 < len(odd) < len(batches):
        return None
    fitting = (name for name, typical in batches if typical is None)
    return DATA.refusal(
        "mixed-units",
        say(
            "The lengths in {odd} (typically {typical:.3g}) do not fit Linf ({linf:g}), though "
            "those in {fitting} do. They are likely in another unit.",
            odd=listed((name for name, _ in odd), 4),
            typical=odd[0][1],
            linf=linf,
            fitting=listed(fitting, 2),
        ),
        say(
            "State each file's unit in its header, as in length_cm or length_mm, or each row's in "
            "a column unit."
        ),
    )


def with_files_compared(piece: Piece) -> Piece:
    """Adds a caution to the piece if it pools files whose fish differ in length."""
    part, origin = piece.part, piece.origin
    if origin is None or not isinstance(part, Records) or len(origin.files.names) < 2:
        return piece
    files, fish = origin.files[origin.records], as_measured(part.count, part.raised)
    cautions = [
        DATA.caution(
            "files-differ",
            say(
                "The files disagree, and are pooled as one source: the mean length is {ends}.",
                ends=found.ends,
            ),
            say("Give only the file that represents the stock, or add a column source to each."),
            gist=say("The files disagree on the size of the fish."),
        )
        for found in contrasts(np.zeros(len(files), int), files, part.length, fish, _FILES_DIFFER)
    ]
    return piece._replace(cautions=(*piece.cautions, *cautions))


def _misfit(pieces: Sequence[Piece], linf: float) -> float | None:
    """The typical length, if the lengths are far too large or too small for `linf`."""
    fish = large = small = logs = 0.0
    for piece in pieces:
        part = piece.part
        if isinstance(part, Summary):
            if _TINY * linf < part.mean < _IMPOSSIBLE * linf and len(pieces) < 50:
                return None
            length, count = np.array([part.mean]), np.ones(1)
        elif part is not None:
            step = 1 + len(part.length) // 2000
            length, count = part.length[::step], part.count[::step] * step
            length, count = length[length > 0], count[length > 0]
        else:
            continue
        fish += count.sum()
        large += count[length > _IMPOSSIBLE * linf].sum()
        small += count[length < _TINY * linf].sum()
        logs += float((count * np.log(np.maximum(length, SLACK))).sum())
    if not fish or (large <= 0.5 * fish and small < 0.99 * fish):
        return None
    return float(np.exp(logs / fish))


def screened(piece: Piece, life: LifeHistory, ledger: list[LedgerEntry]) -> Piece:
    """Returns the piece without impossible lengths, and with a note on unusual ones."""
    part, linf = piece.part, life.linf
    if isinstance(part, Summary) and not _TINY * linf < part.mean < _IMPOSSIBLE * linf:
        fault = unit_fault([piece], linf)
        return piece._replace(faults=(*piece.faults, fault)) if fault else piece
    if not isinstance(part, Records) or not len(part.length):
        return piece
    fish = float(part.count.sum())
    notes: list[Check] = []
    if fish >= 20 and (fault := unit_fault([piece], linf)):
        return piece._replace(faults=(*piece.faults, fault))
    impossible = part.length > _IMPOSSIBLE * linf
    odd = np.count_nonzero((impossible | (part.length < _TINY * linf)) & (part.count > 0))
    if odd and (fault := _mixed_units([piece], linf)):
        return piece._replace(faults=(*piece.faults, fault))
    if (slips := impossible & (part.count > 0)).any():
        ledger += _entries(piece, slips, life)
        notes.append(_too_long(part, slips, fish, life))
    if impossible.any():
        mapped = part.clusters is not None and part.clusters.size is not None
        unmeasured = np.where(impossible, np.nan, part.length)
        part = replace(part, length=unmeasured) if mapped else part.take(~impossible)
    if (unusual := (part.length > _UNUSUAL * linf) & (part.count > 0)).any():
        notes.append(_unusual(part, unusual, fish, linf))
    return piece._replace(
        part=part,
        cautions=(*piece.cautions, *(note for note in notes if note.status == "caution")),
        remarks=(*piece.remarks, *(note for note in notes if note.status == "ok")),
    )


def _too_long(part: Records, rows: Mask, fish: float, life: LifeHistory) -> Check:
    values = _long_fish(part, rows, life.linf)
    if part.input_size:
        found = say(
            "Fish of {sizes}, {percent:.2g}% of the sample, are left out as over twice Linf "
            "({linf:g}).",
            **values,
        )
    else:
        found = say_count(
            "{n} fish of {sizes} is left out as over twice Linf ({linf:g}).",
            "{n:,} fish of {sizes} are left out as over twice Linf ({linf:g}).",
            **values,
        )
    guess = say("The likely cause is an entry in mm.")
    if life.unit == "mm":
        guess = say("The likely cause is a slip of unit or typing.")
    return DATA.note(
        "caution" if part.count[rows].sum() >= _NOTICEABLE * fish else "ok",
        "impossible-lengths",
        [found, guess],
        say("Correct the rows in the ledger."),
        gist=say("Some lengths are impossible, and are left out."),
    )


def _unusual(part: Records, rows: Mask, fish: float, linf: float) -> Check:
    values = _long_fish(part, rows, linf)
    if part.input_size:
        found = say(
            "Fish of {sizes}, {percent:.2g}% of the sample, are kept though far above Linf "
            "({linf:g}).",
            **values,
        )
    else:
        found = say_count(
            "{n} fish of {sizes} is kept though far above Linf ({linf:g}).",
            "{n:,} fish of {sizes} are kept though far above Linf ({linf:g}).",
            **values,
        )
    return DATA.note(
        "caution" if part.count[rows].sum() >= _NOTICEABLE * fish else "ok",
        "unusual-lengths",
        found,
        say("Check the records and the life history."),
        gist=say("Some fish are much larger than the growth curve allows."),
    )


def _long_fish(part: Records, rows: Mask, linf: float) -> dict[str, Any]:
    """The values for a sentence about the fish in `rows`."""
    lengths, number = part.length[rows], float(part.count[rows].sum())
    low, high = f"{lengths.min():.5g}", f"{lengths.max():.5g}"
    return {
        "n": max(1, round(number)),
        "percent": 100 * number / float(part.count.sum()),
        "sizes": low if low == high else say("{low} to {high}", low=low, high=high),
        "linf": linf,
    }


def _entries(piece: Piece, slips: Mask, life: LifeHistory) -> Iterator[LedgerEntry]:
    if piece.origin is None:
        return
    records = piece.origin.records[slips]
    files, rows = piece.origin.files[records], piece.origin.rows[records]
    label = "" if life.label == "base" else f" ({life.label})"
    reason = f"{life.stock}{label}: over twice Linf, likely in another unit"
    for file in files.used():
        yield from LedgerEntry.of(file, reason, rows[files.test(file.__eq__)], suspect=True)
