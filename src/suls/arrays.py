"""Names for the array types used throughout, and the exponents of their numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.int32]
ArrayBundle = dict[str, NDArray[Any]]


def floor_log2(numbers: Floats) -> Ints:
    """Of their sizes. It reads the doubles' own exponents, so it is alike on every machine."""
    return np.asarray(np.frexp(numbers)[1] - 1, np.int64)
