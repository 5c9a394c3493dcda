"""Type aliases for NumPy arrays, and cache-aligned allocation.

In an array with values for several runs, the last axis is always the run.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Bools = NDArray[np.bool_]
Counts = NDArray[np.int32]
Servers = NDArray[np.int32]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Bits = NDArray[np.uint32]
Words = NDArray[np.uint64]

INT32 = np.dtype(np.int32)
CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return an array of zeros that starts on a cache line, so no SIMD load spans two lines."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def padded(runs: int) -> int:
    """Round `runs` up so that a row of that many 32-bit values fills whole cache lines."""
    return runs + -runs % (CACHE_LINE // 4)
