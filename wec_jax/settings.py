"""The base of every group of settings: immutable, checked, and plain about what is wrong."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from wec_jax.errors import InputError, refuse_unknown


@dataclass(frozen=True)
class Flag:
    """In a field's `Annotated`: where its flag differs from what its name, type and default say."""

    name: str | None = None  # such as "--direction-bins"
    kind: Any = None  # the type on the command line, such as list[Path]
    metavar: str | None = None
    default: str | None = None  # in words
    python_only: bool = False


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def several(value: Any) -> Any:
    """One value, none or several, as several."""
    if value is None:
        return ()
    return value if isinstance(value, list | tuple | set | range) or np.ndim(value) == 1 else (value,)


ANY_CASE = BeforeValidator(_lower)
ONE_OR_SEVERAL = BeforeValidator(several)


class Settings(BaseModel):
    """A frozen pydantic model whose constructor raises `InputError`.

    A field's description is the help of its flag, and explains the field in an error.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(" ".join(self._explain(fault) for fault in error.errors())) from None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        refuse_unknown(values if isinstance(values, Mapping) else (), cls.model_fields)
        return values

    @classmethod
    def _explain(cls, fault: Mapping[str, Any]) -> str:
        if fault["type"] == "value_error":
            return str(fault["ctx"]["error"])
        names = [part for part in fault["loc"] if isinstance(part, str)]
        field = cls.model_fields.get(names[0]) if names else None
        meaning = f" ({field.description})" if field and field.description else ""
        if fault["type"] == "missing":
            return f"The setting '{'.'.join(names)}'{meaning} is missing: give it a value."
        rule = fault["msg"].replace("Input should", "it should")
        return f"'{'.'.join(names)}'{meaning} cannot be {fault['input']!r}: {rule}."

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some values changed."""
        return type(self)(**stated(self) | changes)


def stated(values: Any) -> Any:
    """Of settings, a table of the values that were given and not left to their defaults."""
    if not isinstance(values, Settings):
        return values
    return {name: value for name, value in values if name in values.model_fields_set}


def layered(
    *layers: Mapping[str, Any], rivals: Mapping[str, Collection[str]] | None = None
) -> dict[str, Any]:
    """Nested tables merged key by key. A later one wins, and its keys overrule their `rivals` beneath."""
    merged: dict[str, Any] = {}
    for layer in layers:
        overruled = {rival for key in layer for rival in (rivals or {}).get(key, ())} - set(layer)
        merged = {key: value for key, value in merged.items() if key not in overruled}
        for key, value in layer.items():
            both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
            merged[key] = layered(merged[key], value, rivals=rivals) if both else value
    return merged
