from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[np.float64]
_Numbers: TypeAlias = float | _Array

class Isa:
    baseline: ClassVar[Isa]
    avx2: ClassVar[Isa]
    avx512: ClassVar[Isa]
    @property
    def name(self) -> str: ...

class Interrupted(KeyboardInterrupt): ...

class Execution:
    def __init__(self, threads: int = 1, isa: Isa | None = None) -> None: ...
    @property
    def threads(self) -> int: ...
    @property
    def isa(self) -> Isa: ...
    @property
    def cancelled(self) -> bool: ...
    def cancel(self) -> None: ...

def available_isas() -> list[Isa]: ...
