"""The bundled example tables. docs/examples.md says where each comes from."""

from pathlib import Path

from lengthwise.errors import InputError


def example_path(name: str) -> Path:
    """Give the path of a table that comes with lengthwise.

    Parameters
    ----------
    name
        The name of the file, such as "florida_mean_lengths.csv".

    Returns
    -------
    pathlib.Path
        The path of the installed file.

    Raises
    ------
    InputError
        If there is no such file. The message lists the names.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.example_path("florida_mean_lengths.csv").is_file()
    True
    """
    files = {path.name: path for path in sorted(Path(__file__).parent.glob("*.csv"))}
    if name not in files:
        raise InputError(f"There is no example {name!r}: choose from {', '.join(files)}.")
    return files[name]
