"""The bundled example tables. docs/examples.md says where each comes from."""

from pathlib import Path

from lengthwise.errors import InputError


def example_path(name: str) -> Path:
    """The path of a bundled table, such as "florida_mean_lengths.csv"."""
    files = {path.name: path for path in sorted(Path(__file__).parent.glob("*.csv"))}
    if name not in files:
        raise InputError(f"There is no example {name!r}: choose from {', '.join(files)}.")
    return files[name]
