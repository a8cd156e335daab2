"""A model's land mask, under which its grid holds depths that mean nothing."""

import re

import numpy as np
import xarray as xr

from wec_jax.errors import InputError, suggestion, warn
from wec_jax.readers.attributes import attribute, flag_meanings
from wec_jax.readers.bathymetry.survey import LandMask

MASK_NAME = re.compile(
    r"mask(_rho)?|tmask(util)?|lsm|kcs|mapsta|(is.?)?(land|sea|wet)|land.?sea|.*(land|sea|ocean|water|wet).?mask",
    re.I,
)
_STANDARD_NAMES = {"land_binary_mask": False, "sea_binary_mask": True}  # whether 0 is land
_SAID = re.compile(
    r"\b([01])\s*(?:=|:|is|for|over)\s*(land|sea|water|ocean)|(land|sea|water|ocean)\s*[=:(]\s*([01])\b"
)


def find_mask(dataset: xr.Dataset, z: xr.DataArray, wanted: str | None, label: str) -> LandMask | None:
    """The variable on the seabed's own nodes that tells land from sea. Of several levels, the top one."""
    names = [
        str(name) for name, v in dataset.variables.items() if set(z.dims) <= set(v.dims) and name != z.name
    ]
    if wanted is None:
        wanted = next((name for name in names if _is_mask(dataset[name])), "none")
    if wanted.lower() == "none":
        return None
    if wanted not in names:
        raise InputError(
            f"{label} has no mask '{wanted}' beside '{z.name}'. {suggestion(wanted, [*names, 'none'])}"
        )
    mask = dataset[wanted]
    values = mask.isel({dim: 0 for dim in mask.dims if dim not in z.dims}).transpose(*z.dims)
    return LandMask(wanted, values, _zero_is_land(mask))


def masked_land(mask: LandMask, flags: np.ndarray, depth: np.ndarray, label: str) -> np.ndarray:
    """Which nodes are land. Where the file does not say which value that is, it is the shallower one."""
    flags = flags.astype(float)
    zero, other = np.abs(flags) < 0.5, np.abs(flags) >= 0.5
    if mask.zero_is_land is not None:
        return ~(other if mask.zero_is_land else zero)
    if not (zero.any() and other.any()):
        return np.zeros(flags.shape, bool)
    shallow, deep = sorted((zero, other), key=lambda nodes: float(np.median(np.nan_to_num(depth[nodes]))))
    if np.median(np.nan_to_num(depth[shallow])) > np.percentile(np.nan_to_num(depth[deep]), 25):
        warn(
            f"{label}: '{mask.name}' does not say which of its values is land, and neither lies in the "
            "shallows, so it is not used. Give it CF's flag_values and flag_meanings."
        )
        return np.zeros(flags.shape, bool)
    if (depth[shallow] > 0).any():
        warn(
            f"{label}: '{mask.name}' does not say which of its values is land, so the one in the shallows "
            "is taken. If it is no land mask, give --land-mask none."
        )
    return ~deep


def _is_mask(variable: xr.DataArray) -> bool:
    said = _zero_is_land(variable) is not None
    return variable.dtype.kind in "fiub" and (said or MASK_NAME.fullmatch(str(variable.name)) is not None)


def _zero_is_land(mask: xr.DataArray) -> bool | None:
    """By CF's flags or standard name, ROMS's options, or words such as "1 = sea"."""
    flags = {meaning.lower(): value for value, meaning in flag_meanings(mask).items()}
    if len(flags) == 2 and "land" in flags and 0 in flags.values():
        return flags["land"] == 0
    if (standard := attribute(mask, "standard_name")) in _STANDARD_NAMES:
        return _STANDARD_NAMES[standard]
    words = " ".join(
        f"{key[-1]}={value}" if str(key).startswith("option") else str(value)
        for key, value in mask.attrs.items()
    )
    said = _SAID.search(words.lower())
    return None if said is None else ((said[1] or said[4]) == "0") == ((said[2] or said[3]) == "land")
