"""The kinds of array in use. The last axis is always the run."""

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
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def padded(runs: int) -> int:
    """A length of at least `runs`, with which every 32-bit row starts on a cache line."""
    return runs + -runs % (CACHE_LINE // 4)
