"""The errors and warnings of lengthwise. Every message names the cause and the cure."""


class LengthwiseError(Exception):
    """The base of every error that lengthwise raises on purpose.

    Examples
    --------
    >>> import lengthwise as lw
    >>> issubclass(lw.InputError, lw.LengthwiseError)
    True
    """


class InputError(LengthwiseError, ValueError):
    """A file, table or argument cannot be used.

    This error stops the whole run, and the command line exits with status 2.

    Examples
    --------
    >>> import lengthwise as lw
    >>> try:
    ...     lw.SizeLimit(release_mortality=2)
    ... except lw.InputError:
    ...     print("refused")
    refused
    """


class NotAssessableError(LengthwiseError):
    """One stock or period has no answer.

    In an assessment, this error becomes a `not_assessed` row, and the other stocks still run.

    Examples
    --------
    >>> import lengthwise as lw
    >>> def choosy(sample, life):
    ...     raise lw.NotAssessableError("There are too few fish: measure more.")
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.assess(data, life, method=lw.function_estimator(choosy)).summary["status"].item()
    'not_assessed'
    """


class PluginError(LengthwiseError):
    """A plugin breaks its contract, or two plugins claim one name.

    Examples
    --------
    >>> import lengthwise as lw
    >>> try:
    ...     lw.testing.check_estimator("not an estimator")
    ... except lw.PluginError:
    ...     print("refused")
    refused
    """


class OutputError(LengthwiseError):
    """A result could not be written.

    No half-written file is left behind.

    Examples
    --------
    >>> import lengthwise as lw
    >>> issubclass(lw.OutputError, lw.LengthwiseError)
    True
    """


class LengthwiseWarning(UserWarning):
    """A warning of something that the user should know, but that does not stop the run.

    Examples
    --------
    >>> import lengthwise as lw
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", lw.LengthwiseWarning)  # Stop at the first warning.
    ...     result = lw.demo(draws=0)
    """
