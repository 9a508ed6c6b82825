"""A hint to the memory allocator, and what to do when it has no more to give."""

import errno

import numpy as np

_LARGE_BLOCK = 30_000_000  # bytes


def keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc keeps smaller ones for reuse.

    Otherwise it may return each array to the system and fault the next in again, which adds half
    to the time of a scan. Other allocators take no notice.
    """
    np.empty(_LARGE_BLOCK, np.uint8)


def stop_if_out_of_memory(error: BaseException) -> None:
    """Raises `MemoryError` if a lack of memory caused `error`.

    Code that catches every error calls this, so that a lack of memory is not reported as a fault of
    a stock or a plugin.
    """
    seen: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in seen:
        if isinstance(cause, MemoryError):
            raise cause
        if isinstance(cause, OSError) and cause.errno == errno.ENOMEM:
            raise MemoryError(cause.strerror) from cause
        seen.append(cause)
        cause = cause.__cause__ or cause.__context__
