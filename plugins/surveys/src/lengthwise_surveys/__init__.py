"""Readers for the reef visual census, MRIP and DATRAS."""

from __future__ import annotations

import lengthwise as lw


@lw.hookimpl
def lengthwise_readers() -> list[lw.Reader]:
    from lengthwise_surveys.datras import DatrasReader
    from lengthwise_surveys.mrip import MripReader
    from lengthwise_surveys.rvc import RvcReader

    return [RvcReader(), MripReader(), DatrasReader()]
