"""The errors and warnings of lengthwise. Every message names the cause and the cure."""


class LengthwiseError(Exception):
    """Base of every error that lengthwise raises on purpose."""


class InputError(LengthwiseError, ValueError):
    """A file, table or argument cannot be used. It stops the whole run (exit status 2)."""


class NotAssessableError(LengthwiseError):
    """One stock or period has no answer. It becomes a `not_assessed` row and the rest go on."""


class PluginError(LengthwiseError):
    """A plugin breaks its contract, or two plugins claim one name."""


class OutputError(LengthwiseError):
    """A result could not be written. No half-written file is left behind."""


class LengthwiseWarning(UserWarning):
    """Something the user should know, which stops nothing."""
