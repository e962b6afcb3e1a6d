from typing import Any

import numpy as np
from numpy.typing import NDArray

def sines_and_cosines(
    xyz: NDArray[np.floating[Any]],
    atoms: NDArray[np.int64],
    sines: NDArray[np.float64],
    cosines: NDArray[np.float64],
) -> None:
    """Fill (frames, n) with the sine and cosine of n dihedrals, times a common positive factor.

    All arrays are contiguous, and `atoms`, which is (n, 4), is not checked.
    """
