"""The built-in layouts of length data."""

from lengthwise.lengths.observations import Reader
from lengthwise.lengths.readers.fish import FishReader
from lengthwise.lengths.readers.stock_synthesis import StockSynthesisReader
from lengthwise.lengths.readers.summaries import SummaryReader
from lengthwise.lengths.readers.wide import WideReader

BUILTIN_READERS: tuple[Reader, ...] = (
    SummaryReader(),
    StockSynthesisReader(),
    WideReader(),
    FishReader(),
)
"""In the order in which they are asked."""
