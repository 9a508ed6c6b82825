from typing import Any

import numpy as np
from numpy.typing import NDArray

def look_up(values: NDArray[Any], codes: NDArray[np.integer[Any]], /) -> NDArray[Any]: ...
def last_rows(codes: NDArray[np.integer[Any]], size: int, /) -> NDArray[np.int32]: ...
def sort_by_code(
    values: NDArray[Any], codes: NDArray[np.integer[Any]], size: int, /
) -> tuple[NDArray[Any], NDArray[np.int32]]: ...
