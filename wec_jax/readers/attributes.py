"""What a NetCDF file, or one of its variables, says of itself by the CF conventions."""

import re
from typing import Any

import numpy as np


def attribute(holder: Any, key: str) -> str:
    """One of the `attrs` as text, or ""."""
    return str(holder.attrs.get(key, ""))


def listed(holder: Any, key: str) -> list[str]:
    """The words of an attribute that is a list, such as `ancillary_variables`."""
    return attribute(holder, key).replace(",", " ").split()


def flag_meanings(holder: Any, key: str = "flag_values") -> dict[float, str]:
    """The meanings of a flag's values or masks, which may be written as text. Empty unless each has one."""
    meanings = listed(holder, "flag_meanings")
    values = re.findall(r"-?\d+(?:\.\d*)?", " ".join(map(str, np.ravel(holder.attrs.get(key, "")))))
    return dict(zip(map(float, values), meanings, strict=True)) if len(values) == len(meanings) else {}
