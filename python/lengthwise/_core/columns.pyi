from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import _Array

def split_columns(
    text: NDArray[np.uint8], separator: str, numeric: Sequence[bool], decimal: str, /
) -> list[_Array | tuple[NDArray[np.int32], bytes]] | None: ...
def plain_line_ends(text: NDArray[np.uint8], /) -> bytes: ...
