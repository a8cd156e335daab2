"""A result's summary, from the object or from the folder that holds it."""

import json
import os
from pathlib import Path
from typing import Any, Protocol

from wec_jax.errors import InputError
from wec_jax.files import PathLike

SUMMARY = "summary.json"
TEXT = "wec_jax.report.colocation.text"  # results import it by name, as reports import results


class _Found(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


Result = _Found | dict[str, Any] | PathLike


def summary_of(result: Any, remedy: str) -> dict[str, Any]:
    """What `--json` prints; of a simulation's Dataset, its inputs and totals. `remedy` ends any error."""
    if hasattr(result, "data_vars"):
        totals = {name: values.item() for name, values in result.data_vars.items() if not values.ndim}
        return totals | {"inputs": json.loads(result.attrs.get("inputs", "{}"))}
    if not isinstance(result, str | os.PathLike):
        summary = result.to_dict() if hasattr(result, "to_dict") else result
        return summary if isinstance(summary, dict) else {}
    path = Path(result)
    path = path / SUMMARY if path.is_dir() else path.with_name(SUMMARY) if path.suffix == ".nc" else path
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {remedy}") from None
    except ValueError:
        raise InputError(f"{path}: this is not JSON. {remedy}") from None
    return summary if isinstance(summary, dict) else {}
