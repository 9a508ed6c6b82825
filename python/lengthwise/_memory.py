"""A hint to the memory allocator."""

import numpy as np

_LARGE_BLOCK = 30_000_000  # bytes


def keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc keeps smaller ones for reuse.

    Otherwise it may return each array to the system and fault the next in again, which adds half
    to the time of a scan. Other allocators take no notice.
    """
    np.empty(_LARGE_BLOCK, np.uint8)
