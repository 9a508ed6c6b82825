"""From files to samples: readers, survey designs, mean lengths and length compositions."""

from lengthwise.lengths.builtin_readers import BUILTIN_READERS
from lengthwise.lengths.composition import Composition
from lengthwise.lengths.fleets import Fleet
from lengthwise.lengths.loading.assemble import Stock
from lengthwise.lengths.loading.dataset import Dataset, Reading
from lengthwise.lengths.loading.load import load, load_life_histories
from lengthwise.lengths.mean_length import MeanLength
from lengthwise.lengths.observations import Observations, Reader
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.sample import Sample

__all__ = [
    "BUILTIN_READERS",
    "Composition",
    "Dataset",
    "Fleet",
    "MeanLength",
    "Observations",
    "ReadOptions",
    "Reader",
    "Reading",
    "Sample",
    "Stock",
    "load",
    "load_life_histories",
]
