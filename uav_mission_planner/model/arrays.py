"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

Records = Any  # a structured array, whose fields kernels read as attributes


def record_type(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)
