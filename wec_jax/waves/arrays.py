"""A caller's arrays, as sea states, the solver and a site all take them."""

from typing import Any

import numpy as np

from wec_jax.constants import MAX_NODES
from wec_jax.errors import InputError


def as_numbers(name: str, values: Any, dtype: Any = float) -> np.ndarray:
    """A plain array. Masked values become NaN."""
    try:
        if isinstance(values, list | tuple) and any(np.ma.isMaskedArray(part) for part in values):
            values = np.ma.stack(values)
        if np.ma.isMaskedArray(values):
            return np.ma.filled(values.astype(dtype), np.nan)
        return np.asarray(values, dtype)
    except (ValueError, TypeError) as error:
        raise InputError(f"'{name}' must be an array of numbers ({error}).") from None


def check_grid_size(columns: int, rows: int) -> None:
    """Refuse a grid beyond the stated limit, before anything of that size is allocated."""
    if columns * rows > MAX_NODES:
        raise InputError(
            f"The grid has {columns} × {rows} nodes, more than the limit of 4097 × 4097. "
            "Use larger cells or a smaller area."
        )
