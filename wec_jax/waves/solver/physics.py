"""What the wave solver can be told about the sea, the seabed and what stands in the waves' way."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypedDict

import numpy as np
from pydantic import Field, field_validator, model_validator

from wec_jax.settings import ANY_CASE, Flag, Settings
from wec_jax.waves.spectra import DEFAULT_GAMMA, DEFAULT_SPREAD

Side = Literal["west", "south", "east", "north"]
SIDES: tuple[Side, ...] = ("west", "south", "east", "north")
Edges = Literal["refracted", "constant"]
_EDGES = (
    "what enters through an edge that runs to the shore: waves that have refracted on their way, "
    "or the offshore sea unchanged, as in SWAN"
)


class WavePhysics(Settings):
    """The offshore spectrum's shape, the losses, and the edges through which waves enter."""

    gamma: float = Field(DEFAULT_GAMMA, ge=1, le=20, description="JONSWAP peak enhancement")
    spread: Annotated[float, Flag(metavar="DEGREES")] = Field(
        DEFAULT_SPREAD, ge=2, le=45, description="directional spread of a sea that states none, degrees"
    )
    friction: float = Field(0.038, ge=0, le=1, description="JONSWAP bottom friction, m²/s³; 0 is none")
    breaking: bool = Field(True, description="depth-limited breaking")
    breaker_index: float = Field(0.73, ge=0.3, le=1.5, description="highest wave over depth")
    directions: Annotated[int, Flag(name="--direction-bins")] = Field(
        72, ge=16, le=720, multiple_of=8, description="direction bins in the full circle, a multiple of 8"
    )
    open_sides: Annotated[tuple[Side, ...], Flag(metavar="SIDE...", default="all")] = Field(
        SIDES, min_length=1, description="edges that let waves in: west, south, east, north"
    )
    edges: Annotated[Edges, ANY_CASE] = Field("constant", description=_EDGES)

    def compass(self) -> np.ndarray:
        """The middle of each direction bin, degrees."""
        return (np.arange(self.directions) + 0.5) * (360 / self.directions)

    @field_validator("open_sides", mode="before")
    @classmethod
    def _as_words(cls, sides: Any) -> Any:
        listed = [sides] if isinstance(sides, str) else sides
        if isinstance(listed, list | tuple) and all(isinstance(side, str) for side in listed):
            return " ".join(listed).replace(",", " ").lower().split()
        return sides

    @model_validator(mode="after")
    def _spread_is_resolved(self) -> Self:
        if self.spread < 360 / self.directions:
            raise ValueError(
                f"A spread of {self.spread:g}° is narrower than the bins of {360 / self.directions:g}°. "
                "Raise 'directions', or widen 'spread'."
            )
        return self


class CoastPhysics(WavePhysics):
    """The same for a site, whose edges are cut out of a longer coast."""

    edges: Annotated[Edges, ANY_CASE] = Field("refracted", description=_EDGES)


class PhysicsKeywords(TypedDict, total=False):
    """`WavePhysics` as keywords, but for `gamma` and `edges`. Its `directions` are `direction_bins`."""

    spread: float
    friction: float
    breaking: bool
    breaker_index: float
    direction_bins: int
    open_sides: Sequence[Side]


class Obstacle(Settings):
    """A polyline that lets part of the waves through and reflects nothing: a breakwater, a row of WECs."""

    x: tuple[float, ...] = Field(min_length=2, description="eastings of the line's points, m")
    y: tuple[float, ...] = Field(min_length=2, description="northings of the line's points, m")
    transmission: float = Field(ge=0, le=1, description="wave height behind the line over that before it")

    @model_validator(mode="after")
    def _points_pair_up(self) -> Self:
        if len(self.x) != len(self.y):
            raise ValueError(
                f"An obstacle has {len(self.x)} x and {len(self.y)} y. Give both for each point."
            )
        return self
