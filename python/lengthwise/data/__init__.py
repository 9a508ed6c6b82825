"""From files to samples: readers, survey designs, mean lengths and length compositions."""

from lengthwise.data.composition import Composition
from lengthwise.data.dataset import Dataset, Reading
from lengthwise.data.density import Density
from lengthwise.data.loading import load, load_life_histories
from lengthwise.data.mean_length import MeanLength, SourceMean
from lengthwise.data.observations import Observations, Reader
from lengthwise.data.options import ReadOptions
from lengthwise.data.readers import BUILTIN_READERS
from lengthwise.data.sample import Sample
from lengthwise.data.stocks import Stock
from lengthwise.tables import InputFile, Ledger, LedgerEntry

__all__ = [
    "BUILTIN_READERS",
    "Composition",
    "Dataset",
    "Density",
    "InputFile",
    "Ledger",
    "LedgerEntry",
    "MeanLength",
    "Observations",
    "ReadOptions",
    "Reader",
    "Reading",
    "Sample",
    "SourceMean",
    "Stock",
    "load",
    "load_life_histories",
]
