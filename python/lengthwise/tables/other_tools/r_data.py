"""Data frames saved by R, as .rds or .RData. The library rdata parses them and runs no R code."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables.labels import listed, number_text, shown

if TYPE_CHECKING:
    import pandas as pd

_OPENING = re.compile(
    rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n[0-9]{6}\r?\n[0-9]{6}\r?\n"
)
_CURE = "In R, save the table with write.csv(x, 'x.csv', row.names = FALSE)."


def is_r_data(data: bytes) -> bool:
    """Whether the bytes begin as an R data file does. They must be decompressed already."""
    return _OPENING.match(data) is not None


def r_frames(data: bytes, name: str, wanted: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The tables by their names in R, or those that are `wanted`. A lone table has no name."""
    saved = _objects(data, name)
    frames = _frames_in(saved, "")
    if not frames:
        held = f" (it holds {listed(map(shown, map(str, saved)))})" if type(saved) is dict else ""
        raise InputError(f"{name} is an R file, but has no data frame{held}. {_CURE}")
    if "" in frames:
        return frames
    for each in wanted:
        if each not in frames:
            raise InputError(f"{name} has no table {shown(each)}: choose from {listed(frames)}.")
    return {each: frames[each] for each in wanted or frames}


def _objects(data: bytes, name: str) -> Any:
    try:
        import rdata
    except ImportError:
        raise InputError(
            f"{name} is an R data file, which needs an extra: pip install 'lengthwise[r]'. Or use "
            f"a CSV file. {_CURE}"
        ) from None
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # of classes, such as tibble, that are read as their base
            parsed = rdata.parser.parse_data(
                data, extension=".rda" if data[:2] == b"RD" else ".rds"
            )
            return rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    except MemoryError:
        raise
    except Exception as error:  # rdata has no one kind of error for what it does not understand
        raise InputError(
            f"{name} is an R file that cannot be read ({shown(str(error))}). {_CURE}"
        ) from None


def _floats(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return _times(_floats(days) * 86_400, {"tzone": ["UTC"]})


def _times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    """The dates as text. A time without a zone is shown in this computer's zone, as R does."""
    import pandas as pd
    from dateutil import tz  # type: ignore[import-untyped]

    zone = tz.gettz(str(attributes.get("tzone", [""])[0]) or None) or "UTC"
    times = pd.to_datetime(_floats(seconds), unit="s", utc=True).tz_convert(zone)
    return np.array(times.strftime("%Y-%m-%d").fillna(""), str)


def _frames_in(saved: Any, path: str) -> dict[str, pd.DataFrame]:
    import pandas as pd

    if isinstance(saved, pd.DataFrame):
        named_rows = not all(str(label).isdecimal() for label in saved.index[:100])
        years = len(saved) and all(re.fullmatch(r"(19|20)\d\d", str(i)) for i in saved.index[:100])
        keep = named_rows or (years and all(str(c).lstrip("X")[:1].isdigit() for c in saved))
        return {path: saved.rename_axis("row name") if keep else saved.reset_index(drop=True)}
    if not isinstance(saved, dict):
        return {}
    if {"midLengths", "catch"} <= saved.keys():
        return _length_frequencies(saved, path)
    inner = (_frames_in(v, f"{path}${k}" if path else str(k)) for k, v in saved.items())
    return {name: frame for frames in inner for name, frame in frames.items()}


def _length_frequencies(lfq: dict[str, Any], path: str) -> dict[str, pd.DataFrame]:
    """A list of TropFishR: midpoints, and a matrix of counts with a column for each date."""
    import pandas as pd

    try:
        mids = _floats(lfq["midLengths"])
        counts = _floats(lfq["catch"]).reshape(len(mids), -1)
        dates = np.ravel(lfq.get("dates", lfq.get("years", ["count"]))).tolist()
        header = [number_text(date) if isinstance(date, float) else str(date) for date in dates]
        return {path: pd.DataFrame(np.column_stack([mids, counts]), columns=["mid", *header])}
    except (TypeError, ValueError):
        return {}
