"""The converter: a floating hull with a mass that slides on a rail across its deck.

The hull's coordinates are the surge x, heave z and pitch θ of the point where its axis meets still
water; ξ is the slider's place on the rail. With t = (cos θ, -sin θ) along the rail and
n = (sin θ, cos θ) along the axis, the slider is at (x, z) + ξ t + h n. Newton's law for it along t
and n, and for the hull under the reactions, gives the equations here, which are exact in θ and ξ.
"""

from typing import NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float
from pydantic import Field, model_validator

from wec_jax.compiler import stage
from wec_jax.constants import GRAVITY
from wec_jax.errors import InputError
from wec_jax.hydro.hull import Hydrostatics
from wec_jax.settings import Settings


class SlidingMassConverter(Settings):
    """The converter of Meduri and Kang (2024). They print no masses or heights: those are our choice."""

    slider_mass: float = Field(20e3, gt=0, le=200e3, description="the sliding mass, kg")
    rail_height: float = Field(3.0, description="the rail above still water, m")
    stator_length: float = Field(12.0, gt=0, description="the slider's travel between end stops, m")
    end_stop_stiffness: float = Field(100e6, ge=0, description="N/m")
    end_stop_damping: float = Field(100e6, ge=0, description="N s/m")
    rated_power_kw: float = Field(80.0, gt=0, description="cap on the generator's power at any instant, kW")
    viscous_ratio: float = Field(0.03, ge=0, le=1, description="viscous damping over critical damping")
    mooring_stiffness: float = Field(1800.0, ge=0, description="the soft mooring in surge, N/m")
    lowest_centre: float = Field(-6.5, ge=-7.5, description="lowest centre of gravity of the hull, z in m")
    least_gyration: float = Field(2.5, gt=0, description="the hull's least radius of gyration in pitch, m")
    most_gyration: float = Field(5.0, gt=0, description="the hull's greatest radius of gyration in pitch, m")
    least_stability: float = Field(1.0, gt=0, description="least metacentric height, m")
    pitch_period: float | None = Field(None, gt=0, description="natural period in pitch, s; unset: tuned")
    pto_stiffness: float | None = Field(None, ge=0, description="take-off spring, N/m; unset: tuned")
    pto_damping: float | None = Field(None, ge=0, description="take-off damper, N s/m; unset: tuned")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.least_gyration > self.most_gyration:
            raise InputError(
                f"'least_gyration' ({self.least_gyration:g} m) is above 'most_gyration' "
                f"({self.most_gyration:g} m). Lower the first or raise the second."
            )
        return self


class Tuning(NamedTuple):
    """What is set anew for each sea state."""

    centre: Float[np.ndarray, " lane"]  # of the hull's mass, z in m
    gyration: Float[np.ndarray, " lane"]  # about that centre, m
    pitch_frequency: Float[np.ndarray, " lane"]  # rad/s, with the slider held at the middle
    pitch_damping: Float[np.ndarray, " lane"]  # viscous, N m s
    pto_stiffness: Float[np.ndarray, " lane"]
    pto_damping: Float[np.ndarray, " lane"]


class Converters(NamedTuple):
    """The numbers in the converters' equations, in SI. All converters of a lane are tuned alike."""

    hull: Hydrostatics
    slider_mass: float
    rail_height: float
    stroke: float  # to either side
    stop_stiffness: float
    stop_damping: float
    rated_power: float
    mooring_stiffness: float
    surge_damping: float
    heave_damping: float
    tuning: Tuning

    @property
    def hull_mass(self) -> float:
        """Hull and slider together float at the design draft."""
        return self.hull.displacement - self.slider_mass

    def tuned(self, **changes: np.ndarray) -> "Converters":
        """With these parts of the tuning changed."""
        return self._replace(tuning=self.tuning._replace(**changes))

    def take(self, lanes: ArrayLike) -> "Converters":
        """With the tuning of these lanes."""
        return self._replace(tuning=Tuning(*(values[np.asarray(lanes)] for values in self.tuning)))


class Slider(NamedTuple):
    """The slider's equation along its rail: m (ξ'' + rail · hull's acceleration) = m drive + forces."""

    rail: Float[Array, "3 wec lane"]
    drive: Float[Array, "wec lane"]
    force: Float[Array, "wec lane"]  # of the take-off
    power: Float[Array, "wec lane"]


def converter_equations(
    model: Converters,
    position: Float[Array, "3 wec lane"],
    velocity: Float[Array, "3 wec lane"],
    slide: Float[Array, "wec lane"],
    slide_speed: Float[Array, "wec lane"],
) -> tuple[Float[Array, "3 3 wec lane"], Float[Array, "3 wec lane"], Slider]:
    """The hull's mass matrix and load with the slider free on its rail, and the slider's equation."""
    tuning = Tuning(*(values[None] for values in model.tuning))
    (surge, heave, pitch), spin = position, velocity[2]
    (sin, cos), zero = stage((jnp.sin(pitch), jnp.cos(pitch))), jnp.zeros_like(pitch)
    rail, normal = jnp.stack([cos, -sin, zero + model.rail_height]), jnp.stack([sin, cos, -slide])

    # The cap weakens the damper; the spring takes no power on average, and is left alone.
    power = jnp.minimum(tuning.pto_damping * slide_speed**2, model.rated_power)
    damper = jnp.minimum(tuning.pto_damping, model.rated_power / jnp.maximum(slide_speed**2, 1e-30))
    take_off = -tuning.pto_stiffness * slide - damper * slide_speed
    pressing = model.slider_mass * (GRAVITY * cos - 2 * slide_speed * spin - model.rail_height * spin**2)

    hull_mass, moment = zero + model.hull_mass, model.hull_mass * tuning.centre
    inertia = hull_mass * (tuning.gyration**2 + tuning.centre**2)
    rigid = jnp.array(
        [
            [hull_mass, zero, moment * cos],
            [zero, hull_mass, -moment * sin],
            [moment * cos, -moment * sin, inertia],
        ]
    )
    righting = GRAVITY * (model.hull.displacement * model.hull.metacentre - moment)
    lift = model.slider_mass * GRAVITY - model.hull.stiffness[2, 2] * heave
    load = jnp.stack(
        [
            moment * spin**2 * sin - model.mooring_stiffness * surge - model.surge_damping * velocity[0],
            moment * spin**2 * cos + lift - model.heave_damping * velocity[1],
            -righting * sin - tuning.pitch_damping * spin,
        ]
    )
    return (
        rigid + model.slider_mass * normal[:, None] * normal[None, :],
        load - pressing[None] * normal - take_off[None] * rail,
        Slider(rail, GRAVITY * sin + slide * spin**2, take_off, power),
    )


def end_stop_force(
    model: Converters, slide: Array, speed: Array, free: Array, mobility: Array, lead: float
) -> Float[Array, "wec lane"]:
    """The stops' push on a slider whose acceleration is `free`, plus `mobility` for each newton.

    The stops act within a millisecond, far less than a step. So their spring and damper are taken
    `lead` seconds ahead (backward Euler), which is stable at any stiffness and exact as `lead` shrinks.
    """
    ahead = slide + lead * (speed + lead * free)
    side = jnp.sign(ahead)
    depth = jnp.maximum(side * slide - model.stroke, 0.0)
    resistance = model.stop_stiffness + model.stop_damping / lead
    push = resistance * (side * ahead - model.stroke) - model.stop_damping / lead * depth
    return -side * jnp.maximum(push, 0.0) / (1 + resistance * lead**2 * mobility)


def converter_matrices(model: Converters) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mass, damping and stiffness for small motions in (x, z, θ, ξ), each (lane, 4, 4)."""
    tuning, slider, height = model.tuning, model.slider_mass, model.rail_height
    mass, damping, stiffness = np.zeros((3, len(tuning.centre), 4, 4))
    moment = model.hull_mass * tuning.centre + slider * height
    mass[:, 0, 0] = mass[:, 1, 1] = model.hull.displacement
    mass[:, 0, 2] = mass[:, 2, 0] = moment
    mass[:, 2, 2] = model.hull_mass * (tuning.gyration**2 + tuning.centre**2) + slider * height**2
    mass[:, 3, :] = mass[:, :, 3] = [slider, 0.0, slider * height, slider]
    damping[:, 0, 0], damping[:, 1, 1] = model.surge_damping, model.heave_damping
    damping[:, 2, 2], damping[:, 3, 3] = tuning.pitch_damping, tuning.pto_damping
    stiffness[:, 0, 0], stiffness[:, 1, 1] = model.mooring_stiffness, model.hull.stiffness[2, 2]
    stiffness[:, 2, 2] = GRAVITY * (model.hull.displacement * model.hull.metacentre - moment)
    stiffness[:, 2, 3] = stiffness[:, 3, 2] = -slider * GRAVITY
    stiffness[:, 3, 3] = tuning.pto_stiffness
    return mass, damping, stiffness
