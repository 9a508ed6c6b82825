"""The largest inputs that are read. Each is far above real use."""

from lengthwise.errors import InputError

MAX_BYTES = 4_000_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 1_000_000_000


def check_size(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large, before it is parsed."""
    for what, found, limit, cure in (
        ("rows", rows, MAX_ROWS, "split it by stock, or tally equal rows in a count column"),
        ("columns", columns, MAX_COLUMNS, "put the records in rows, not in columns"),
        ("cells", rows * columns, MAX_CELLS, "delete the columns that are not needed"),
    ):
        if found > limit:
            raise InputError(f"{name} has {found:,} {what}, over the limit of {limit:,}: {cure}.")
