"""The row of converters that stands up-wave of the platform."""

from typing import Annotated, Any, Self

import numpy as np
from jaxtyping import Float
from pydantic import Field, field_validator, model_validator

from wec_jax.colocation.stored import Result, summary_of
from wec_jax.errors import InputError
from wec_jax.hydro.body import Body, worst_overlap
from wec_jax.settings import Flag, Settings

MAX_CONVERTERS = 64
_FARTHEST = 10_000.0  # m


class Row(Settings):
    """Converters side by side, centred up-wave of the platform. By default, Meduri and Kang's optimum."""

    x_dis: Annotated[float | tuple[float, ...], Flag(kind=list[float], metavar="M")] = Field(
        83.3, description="from the platform's axis up-wave to the row, or to each converter, m"
    )
    y_dis: float = Field(13.0, gt=0, le=_FARTHEST, description="between neighbours, axis to axis, m")
    wecs: int = Field(10, ge=1, le=MAX_CONVERTERS, description="the number of converters")

    @field_validator("x_dis", mode="before")
    @classmethod
    def _numbers(cls, value: Any) -> Any:
        try:
            distances = np.asarray(value, float).ravel()
        except (TypeError, ValueError):
            distances = np.array([np.nan])
        if not (distances.size and np.all((distances > 0) & (distances <= _FARTHEST))):
            raise InputError(
                f"'x_dis' cannot be {value!r}. It is the row's distance up-wave of the platform's axis: "
                f"give metres above 0 and up to {_FARTHEST:g}."
            )
        return float(distances[0]) if distances.size == 1 else tuple(distances.tolist())

    @model_validator(mode="after")
    def _one_distance_each(self) -> Self:
        if isinstance(self.x_dis, tuple) and len(self.x_dis) != self.wecs:
            raise InputError(
                f"'x_dis' has {len(self.x_dis)} distances for {self.wecs} converters. "
                "Give one distance for the whole row, or one for each converter."
            )
        return self

    def positions(self, heading: float = 0.0) -> Float[np.ndarray, "body 2"]:
        """The platform at the origin, then the converters, facing waves that go `heading`° from +x."""
        across = self.y_dis * (np.arange(self.wecs) - (self.wecs - 1) / 2)
        plan = np.append(0, (1j * across - np.asarray(self.x_dis)) * np.exp(1j * np.radians(heading)))
        return np.stack([plan.real, plan.imag], axis=-1)

    def check(self, platform: Body, converter: Body) -> None:
        """Refuse a row that multiple scattering cannot treat, with the distance that it needs."""
        if pair := worst_overlap([platform, *[converter] * self.wecs], self.positions()):
            fault, setting = (
                (f"A converter is {pair.distance:.1f} m from the platform's axis", "row's distance (x_dis)")
                if pair.one == 0
                else (f"Two converters are {pair.distance:.2f} m apart, axis to axis", "spacing (y_dis)")
            )
            raise InputError(f"{fault}. {pair.reason} Raise the {setting} to {pair.needed:g} m or more.")


def row_of(source: Row | Result) -> Row:
    """A row itself, or that of an evaluation, an optimum, a simulation, or the folder of one."""
    remedy = "Give a Row, or a result or folder of `colocate evaluate`, `optimise` or `simulate`."
    if isinstance(row := getattr(source, "row", source), Row):
        return row
    summary = summary_of(source, remedy)
    found = summary.get("inputs", {}).get("row", summary)
    if "x_dis" not in found:
        raise InputError(f"There is no row of converters in what was given. {remedy}")
    return Row(**{name: found[name] for name in Row.model_fields if name in found})
