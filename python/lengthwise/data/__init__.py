"""From files to samples: readers, survey designs, mean lengths and length compositions."""

from lengthwise.data.composition import Composition
from lengthwise.data.mean_length import MeanLength, SourceMean
from lengthwise.data.options import ReadOptions
from lengthwise.data.sample import Sample

__all__ = ["Composition", "MeanLength", "ReadOptions", "Sample", "SourceMean"]
