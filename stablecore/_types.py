"""Types shared across the package."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

ComplexArray: TypeAlias = NDArray[np.complex128]
FloatArray: TypeAlias = NDArray[np.float64]
Real: TypeAlias = float | np.floating[Any] | np.integer[Any]
Parameterization: TypeAlias = Literal["S0", "S1", "GK", "CMS"]
Seed: TypeAlias = (
    "int | np.integer[Any] | list[int] | tuple[int, ...] | NDArray[np.integer[Any]]"
    " | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None"
)
