from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lengthwise._core import Execution
from lengthwise.protocols.models import FloatArray, Numbers

MAX_STEPS: int
MAX_CLASSES: int
MAX_YEARS: int
MIN_SCALE: float
MAX_SCALE: float

class Stock:
    def __init__(
        self,
        linf: Numbers,
        k: Numbers,
        t0: Numbers,
        m: Numbers,
        max_age: float,
        groups: FloatArray,
        weight: tuple[float, float],
        lm: Numbers,
        lm95: Numbers | None,
        steps_per_year: int,
        census_at_end: bool,
        /,
    ) -> None: ...

def gamma_groups(length_cv: float, /) -> FloatArray: ...
def predict(
    stock: Stock,
    lower_edges: FloatArray,
    steps_fished: FloatArray,
    parameters: FloatArray,
    execution: Execution,
    /,
) -> tuple[FloatArray, FloatArray]: ...
def fit(
    stock: Stock,
    lower_edges: FloatArray,
    steps_fished: FloatArray,
    counts: FloatArray,
    max_f: float,
    tolerance: float,
    start: FloatArray,
    execution: Execution,
    /,
) -> tuple[FloatArray, FloatArray, NDArray[np.intc], NDArray[np.intc]]: ...
def per_recruit(
    stock: Stock,
    sel50: Numbers,
    sel95: Numbers,
    f: Numbers,
    limits: Sequence[tuple[float, float, float]],
    fields: int,
    execution: Execution,
    /,
) -> FloatArray: ...
def schedules(
    stock: Stock, sel50: Numbers, sel95: Numbers, execution: Execution, /
) -> FloatArray: ...
