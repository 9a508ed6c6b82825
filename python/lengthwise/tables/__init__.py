"""Tolerant reading of any table: text, Excel, Parquet or a DataFrame. Private.

    table = read_table(source)
    catch = table.numbers("catch", "landings")   # floats; NaN where missing
    gear = table.text("gear", "method")          # strings; "" where missing
    has_effort = table.find("effort") is not None

The first name is ours and the others are synonyms. Case, spaces, punctuation and a unit in the
header do not matter. An absent column or an unreadable cell raises an `InputError` that names the
file, row, column and cure. `table.where_is(i, column)` starts a message of your own.
"""

from lengthwise.tables.labels import Labels, name_key
from lengthwise.tables.ledger import Ledger, LedgerEntry
from lengthwise.tables.sources import Source, read_table, read_tables
from lengthwise.tables.table import InputFile, Table

__all__ = [
    "InputFile",
    "Labels",
    "Ledger",
    "LedgerEntry",
    "Source",
    "Table",
    "name_key",
    "read_table",
    "read_tables",
]
