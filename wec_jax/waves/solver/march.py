"""The solver's kernel: carry one frequency across the grid, for one sector of directions.

Everything here is in the sector's own frame. Waves head towards higher columns, at angles θ from that axis,
positive towards higher rows (to the left). The unknown is the power P = E cg cos θ × row spacing that passes
a node in each direction bin, for which the energy balance is a conservation law that can be marched along x:

    ∂P/∂x + ∂(P tan θ)/∂y + ∂(P dθ/dx)/∂θ = −losses,    dθ/dx = tan θ ∂ln c/∂x − ∂ln c/∂y  (Snell's law)

A sector ends at the cell's diagonal, so no wave moves more than one row in a step. Power that refracts past
either end is handed to the next sector. Without breaking, the result is linear in what comes in.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

MOST_TURNS = 8  # direction bins in one step: more means that the grid does not resolve the slope
BREAKING_ONSET = 0.08  # (Hrms / Hmax)² below which fewer than 4 waves in a million break

Power = Float[Array, "bin sea row"]
Row = Float[Array, "sea row"]


class Sector(NamedTuple):
    """The direction bins and the cell."""

    angles: Float[Any, " bin"]  # rad, ascending
    bin_width: float  # rad
    step: float  # between columns, m
    spacing: float  # between rows, m


class Medium(NamedTuple):
    """The seabed as one frequency feels it."""

    group_speed: Float[Any, "column row"]  # m/s
    friction: Float[Any, "column row"]  # 1/s
    slope_along: Float[Any, "column row"]  # ∂ln c/∂x × step
    slope_across: Float[Any, "column row"]  # ∂ln c/∂y × step
    pass_along: Float[Any, "column row+2"]  # share of the energy that gets here from the last column
    pass_across: Float[Any, "column row+1"]  # the same between neighbouring rows
    inlet: Float[Any, "column row"]  # 1 on the wet nodes of open edges


class Surroundings(NamedTuple):
    """What a sector needs to know about the rest of the sea."""

    from_right: Float[Any, "column sea row"]  # power that refracts in
    from_left: Float[Any, "column sea row"]
    other_energy: Float[Any, "column sea row"]  # arriving in the other sectors
    saturation: Float[Any, "column sea row"]  # (Hrms / Hmax)² for a unit of energy; 0 for no breaking


class Entering(NamedTuple):
    """The energy in each bin on the edges that lie up-wave of it."""

    first: Float[Any, "bin sea row"]  # on the first column
    sides: Float[Any, "column bin sea"]  # on the first row for bins that head left, else on the last


class Marched(NamedTuple):
    """A sector's energy, and the power that it hands to its neighbours."""

    energy: Float[Any, "column sea row"]
    arriving: Float[Any, "column sea row"]  # the energy before this node's breaking
    to_right: Float[Any, "column sea row"]
    to_left: Float[Any, "column sea row"]
    along: Float[Any, "column sea row"]  # the arriving energy times cos θ
    across: Float[Any, "column sea row"]  # and times sin θ


@jax.jit
def march(
    sector: Sector,
    medium: Medium,
    surroundings: Surroundings,
    entering: Entering,
    mean_frequency: Float[Array, " sea"],
) -> Marched:
    """Solve a batch of seas, given each one's energy in each bin on the open edges."""
    columns, rows = medium.inlet.shape
    sector = sector._replace(angles=sector.angles.astype(entering.first.dtype))
    cosine = jnp.cos(sector.angles)
    drift = jnp.clip(jnp.tan(sector.angles) * sector.step / sector.spacing, -1, 1)[:, None, None]
    upwave_edge = jnp.arange(rows)[None, None] == jnp.where(drift > 0, 0, rows - 1)
    faces = jnp.append(sector.angles, sector.angles[-1] + sector.bin_width) - sector.bin_width / 2
    face_tangent = jnp.tan(faces)[:, None]
    moments = jnp.stack([jnp.ones_like(cosine), 1 / cosine, jnp.tan(sector.angles)])

    def step(padded: Array, column: tuple[Array, Medium, Surroundings, Array]) -> tuple[Array, Marched]:
        first, here, around, sides = column
        power = _drift(padded, drift, here.pass_along, here.pass_across)
        turns = (face_tangent * here.slope_along[None] - here.slope_across[None]) / sector.bin_width
        power, to_right, to_left = _refract(power, turns, around.from_right, around.from_left)
        speed = cosine[:, None, None] * here.group_speed[None, None]
        power *= jnp.exp(-here.friction[None, None] * sector.step / speed)
        offshore = jnp.where(first, entering.first, sides[:, :, None])
        imposed = offshore * (speed * sector.spacing * here.inlet[None, None])
        power = jnp.where(first | upwave_edge, imposed, power)

        total, slanted, sideways = jnp.tensordot(moments, power, 1, precision="highest")
        to_energy = 1 / (here.group_speed[None] * sector.spacing)
        arriving = slanted * to_energy
        path = sector.step * jnp.clip(slanted / jnp.maximum(total, 1e-20), 1, 1 / cosine[0])
        exposure = 2 * mean_frequency[:, None] * path / here.group_speed[None]
        kept = _unbroken_share(around.saturation * (arriving + around.other_energy), exposure)
        # Writing into a buffer with a blank row at each end is far quicker than padding in every step.
        padded = jax.lax.dynamic_update_slice(padded, power * kept[None], (0, 0, 1))
        return padded, Marched(
            arriving * kept, arriving, to_right, to_left, total * to_energy, sideways * to_energy
        )

    calm = jnp.zeros((*entering.first.shape[:2], rows + 2), entering.first.dtype)
    return jax.lax.scan(step, calm, (jnp.arange(columns) == 0, medium, surroundings, entering.sides))[1]


def _drift(padded: Float[Array, "bin sea row+2"], drift: Array, along: Array, across: Array) -> Power:
    """Move power to the next column, and sideways by `drift` rows, as far as land and obstacles let it."""
    leftward = drift > 0
    along, across = along[None, None], across[None, None]
    passing = jnp.where(leftward, along[..., :-2] * across[..., :-1], along[..., 2:] * across[..., 1:])
    staying = (1 - jnp.abs(drift)) * along[..., 1:-1]
    half = drift.shape[0] // 2  # one neighbour for each bin, not both: XLA then vectorises the loop
    neighbour = jnp.concatenate([padded[:half, :, 2:], padded[half:, :, :-2]])
    return staying * padded[..., 1:-1] + jnp.abs(drift) * passing * neighbour


def _refract(
    power: Power, turns: Float[Array, "bin+1 row"], from_right: Row, from_left: Row
) -> tuple[Power, Row, Row]:
    """Turn the power by `turns` bins at each face between bins, one bin at a time at most."""
    bins = power.shape[0]
    count = jnp.clip(jnp.ceil(jnp.maximum(jnp.abs(turns[0]), jnp.abs(turns[-1])).max()), 1, MOST_TURNS)
    weights = _face_weights(turns / count)
    index = jnp.arange(bins)[:, None, None]

    def turn(_: int, state: tuple[Power, Row, Row]) -> tuple[Power, Row, Row]:
        power, to_right, to_left = state
        padded = jnp.pad(power, ((2, 2), (0, 0), (0, 0)))
        terms = [weight[:, None] * padded[k : k + bins + 1] for k, weight in enumerate(weights)]
        flux = sum(terms[1:], terms[0])
        gained = jnp.where(index == 0, from_right[None], jnp.where(index == bins - 1, from_left[None], 0))
        return power + flux[:-1] - flux[1:] + gained / count, to_right - flux[0], to_left + flux[-1]

    nothing = jnp.zeros_like(from_right)
    return jax.lax.fori_loop(0, count.astype(int), turn, (power, nothing, nothing))


def _face_weights(turns: Array) -> tuple[Array, ...]:
    """The flux through each face as weights on the two bins at either side: Leonard's QUICKEST scheme.

    It is of third order, where plain upwinding would smear the spectrum. Near the sector's ends it leans
    on the bins that there are.
    """
    last = turns.shape[0] - 1

    def upwind(courant: Array, bins_behind: Array) -> tuple[Array, Array, Array]:
        courant = jnp.where(bins_behind == 0, 0, jnp.clip(courant, 0, 1))
        forward = jnp.where(bins_behind == last, 0, jnp.where(bins_behind == 1, 1, (2 - courant) / 3))
        slope = courant * (1 - courant) / 2
        ahead, behind = slope * forward, slope * (1 - forward)
        return -behind, courant - ahead + behind, ahead

    face = jnp.arange(last + 1)[:, None]
    left, right = upwind(turns, face), upwind(-turns, last - face)
    return left[0], left[1] - right[2], left[2] - right[1], -right[0]


def _unbroken_share(load: Row, exposure: Row) -> Row:
    """The share of energy left after a step of Battjes-Janssen breaking, taken implicitly.

    With b = (Hrms / Hmax)² and the share of breakers Q = exp(−u), their model is b = (1 − Q) / u and
    db/dt = −2 f Q. So the step solves b + exposure × Q = load, which is convex in u: Newton's method
    climbs to the root from a lower bound. As u → 0 all waves break, and Hrms stops at Hmax.
    """
    breaks = load > BREAKING_ONSET
    load = jnp.maximum(load, BREAKING_ONSET)

    def improve(_: int, u: Row) -> Row:
        breakers = jnp.exp(-u)
        level = (1 - breakers) / u
        descent = (level - breakers) / u + exposure * breakers
        return jnp.maximum(u + (level + exposure * breakers - load) / descent, 0.01)

    bound = jnp.maximum(jnp.maximum(jnp.log((1 + exposure) / load), 1 / load - 1), 0.01)
    u = jax.lax.fori_loop(0, 4 * breaks.any(), improve, bound)
    return jnp.where(breaks, jnp.minimum((1 - jnp.exp(-u)) / u / load, 1), 1)
