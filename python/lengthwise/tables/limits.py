"""The largest inputs that are read. Each is far above real use."""

from lengthwise.errors import InputError

MAX_BYTES = 4_000_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SHEET_ROWS = 1 << 24
MAX_SHEET_CELLS = 100_000_000


def check_unpacked(name: str, size: int) -> None:
    """Refuse a workbook by the sizes that its archive lists, before anything is unpacked."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {size / 1e9:.1f} GB, over the limit of "
            f"{MAX_UNPACKED_BYTES / 1e9:g} GB for a workbook: save the sheet that you need as CSV."
        )


def check_sheet(name: str, rows: int, columns: int) -> None:
    """The size of a sheet runs from its first cell to its last, however empty it is between."""
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_SHEET_CELLS:,} cells in a sheet: delete any stray cells far from the table, or "
            "save it as CSV."
        )
    check_size(name, rows, columns)


def check_size(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large, before it is parsed."""
    for what, found, limit, cure in (
        ("rows", rows, MAX_ROWS, "split it by stock, or tally equal rows in a count column"),
        ("columns", columns, MAX_COLUMNS, "put the records in rows, not in columns"),
        ("cells", rows * columns, MAX_CELLS, "delete the columns that are not needed"),
    ):
        if found > limit:
            raise InputError(f"{name} has {found:,} {what}, over the limit of {limit:,}: {cure}.")
