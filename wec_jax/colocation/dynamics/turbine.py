"""The floating wind turbine as one rigid body: platform, tower, rotor and mooring lines."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from pydantic import Field

from wec_jax.colocation.dynamics.mooring import (
    LINE_BEARINGS,
    Lines,
    Mooring,
    catenary,
    line_loads,
    tabulate_lines,
)
from wec_jax.colocation.dynamics.rotor import Rotor, RotorCurves, rotor_loads, tabulate_rotor
from wec_jax.constants import GRAVITY
from wec_jax.errors import InputError
from wec_jax.hydro import builtin
from wec_jax.settings import Settings

PROBE = np.array([0.5, 0.5, 0.005])  # m, m, rad: differences span the cells of the lines' table


class Platform(Settings):
    """The whole floating system. The defaults follow from VolturnUS-S (Allen et al. 2020)."""

    mass: float = Field(20.251e6, gt=0, description="platform, ballast, tower and rotor, kg")
    centre: float = Field(-1.51, description="their centre of gravity, z in m")
    pitch_inertia: float = Field(4.38e10, gt=0, description="about the axis at still water, kg m²")
    surge_drag: float = Field(9.23e5, ge=0, description="quadratic drag, N s²/m²")
    heave_drag: float = Field(2.30e6, ge=0, description="quadratic drag, N s²/m²")
    pitch_drag: float = Field(1.68e10, ge=0, description="quadratic drag, N m s²")
    surge_pitch_drag: float = Field(-8.92e6, description="quadratic drag between surge and pitch, SI")


class Turbine(NamedTuple):
    """The numbers in the turbine's equations, in SI."""

    mass: Float[np.ndarray, "3 3"]
    restoring: Float[np.ndarray, "3 1"]  # of buoyancy and weight
    drag: Float[np.ndarray, "3 3"]
    trim: Float[np.ndarray, "3 1"]  # ballast carries the lines' pull, so rest is at the design draft
    lines: Lines
    rotor: RotorCurves
    wind: Float[np.ndarray, " lane"]
    running: Float[np.ndarray, " lane"]


def make_turbine(platform: Platform, mooring: Mooring, rotor: Rotor, wind: np.ndarray) -> Turbine:
    """The turbine in these steady winds at the hub, one a lane."""
    hull = builtin.platform().hydrostatics
    moment, coupling = platform.mass * platform.centre, platform.surge_pitch_drag
    righting = GRAVITY * (hull.displacement * hull.metacentre - moment)
    if righting <= 0:
        raise InputError(
            f"With its centre of gravity at z = {platform.centre:g} m the platform would capsize. "
            f"Give a 'centre' below {hull.displacement * hull.metacentre / platform.mass:.1f} m."
        )
    if platform.pitch_inertia <= moment * platform.centre:
        raise InputError(
            f"No body has a 'pitch_inertia' of {platform.pitch_inertia:g} kg m² with this mass and centre. "
            f"Give it about the axis at still water: over {moment * platform.centre:.3g}."
        )
    lines = tabulate_lines(mooring)
    return Turbine(
        np.array([[platform.mass, 0, moment], [0, platform.mass, 0], [moment, 0, platform.pitch_inertia]]),
        np.array([[0.0], [hull.stiffness[2, 2]], [righting]]),
        np.array(
            [
                [platform.surge_drag, 0, coupling],
                [0, platform.heave_drag, 0],
                [coupling, 0, platform.pitch_drag],
            ]
        ),
        np.array([[0.0], [len(LINE_BEARINGS) * catenary(*mooring.rest, mooring)[1]], [0.0]]),
        lines,
        tabulate_rotor(rotor),
        wind,
        rotor.running(wind).astype(float),
    )


def turbine_equations(
    model: Turbine, position: Float[Array, "3 lane"], velocity: Float[Array, "3 lane"], tracked_wind: Array
) -> tuple[Float[Array, "3 lane"], Float[Array, " lane"], dict[str, Array]]:
    """The load on the turbine but for the waves', the rate of the controller's wind, and readings."""
    relative_wind = model.wind - velocity[0] - model.rotor.hub_height * velocity[2]
    thrust, power = (model.running * load for load in rotor_loads(model.rotor, relative_wind, tracked_wind))
    pull, tension = line_loads(model.lines, position)
    drag = (model.drag[:, :, None] * (jnp.abs(velocity) * velocity)[None]).sum(axis=1)
    wind_load = jnp.stack([thrust, jnp.zeros_like(thrust), thrust * model.rotor.hub_height])
    load = wind_load + pull + model.trim - model.restoring * position - drag
    readings = {"thrust": thrust, "turbine_power": power, "tension": tension}
    return load, (relative_wind - tracked_wind) / model.rotor.lag, readings


_equations = jax.jit(turbine_equations)


def _load_when_held(model: Turbine, position: Float[np.ndarray, "3 lane"]) -> Float[np.ndarray, "3 lane"]:
    with jax.enable_x64():
        return np.asarray(_equations(model, position, np.zeros_like(position), model.wind)[0])


def turbine_stiffness(model: Turbine, position: Float[np.ndarray, "3 lane"]) -> Float[np.ndarray, "lane 3 3"]:
    """Stiffness of buoyancy, weight and lines for small motions about these positions."""
    columns = [
        (_load_when_held(model, position - probe) - _load_when_held(model, position + probe))
        / (2 * probe.max())
        for probe in np.diag(PROBE)[:, :, None]
    ]
    return np.transpose(columns)


def steady_position(model: Turbine) -> Float[np.ndarray, "3 lane"]:
    """Where the steady wind holds the turbine in calm water; NaN if the lines cannot hold it."""
    position = np.zeros((3, len(model.wind)))
    for _ in range(30):
        load = _load_when_held(model, position)
        move = np.linalg.solve(turbine_stiffness(model, position), load.T[:, :, None])[:, :, 0].T
        position = position + move / np.maximum(1.0, np.abs(move[:1]) / 10)
        if not (np.abs(move) > 1e-9).any():
            break
    return position
