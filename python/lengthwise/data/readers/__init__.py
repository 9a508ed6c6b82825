"""The built-in layouts of length data."""

from lengthwise.data.observations import Reader
from lengthwise.data.readers.fish import FishReader
from lengthwise.data.readers.stock_synthesis import StockSynthesisReader
from lengthwise.data.readers.summaries import SummaryReader
from lengthwise.data.readers.wide import WideReader

BUILTIN_READERS: tuple[Reader, ...] = (
    SummaryReader(),
    StockSynthesisReader(),
    WideReader(),
    FishReader(),
)
"""In the order in which they are asked."""
