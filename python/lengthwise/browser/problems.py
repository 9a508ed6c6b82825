"""What went wrong, as a page shows it."""

from __future__ import annotations

import logging
from dataclasses import dataclass

from lengthwise.errors import LengthwiseError
from lengthwise.protocols.wording import Phrase, say


@dataclass
class Problem(Exception):
    """Its lead is translated. Its detail is the library's own message, which is in English."""

    lead: Phrase
    detail: str = ""


def problem_of(error: Exception, lead: Phrase) -> Problem:
    """The traceback of an error that nobody foresaw goes to the terminal alone."""
    if isinstance(error, Problem):
        return error
    if isinstance(error, LengthwiseError):
        return Problem(lead, str(error))
    if isinstance(error, MemoryError):
        return Problem(say("The computer ran out of memory. Use fewer or smaller files."))
    if isinstance(error, OSError):
        return Problem(
            say("The work folder could not be used. Check that the disk has room, and try again."),
            str(error),
        )
    logging.getLogger(__name__).error("The app met an unexpected error.", exc_info=error)
    return Problem(
        say(
            "lengthwise met an unexpected error. Your work is saved. Please send its authors the "
            "text that the terminal shows."
        )
    )
