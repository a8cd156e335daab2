"""Any shading model as a table of what two WECs do to each other, for the annealing and for gradients.

The table is a square that is finest where they are close. Lengths are in spacings.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes

_RIM = 64  # cells from the middle to the rim, which stands for any distance
_HALF_WAY = 3.0  # the distance that lies half way to the rim
SIDE = 2 * _RIM + 1


def pair_table(problem: Problem, node: Nodes) -> Float[np.ndarray, "row column"]:
    """(q − 1) × distance of two WECs near a node."""
    north, east = np.mgrid[-_RIM:1, -_RIM : _RIM + 1].reshape(2, -1)[:, : SIDE**2 // 2]
    radius = np.hypot(east, north)
    inner = np.minimum(radius, _RIM - 0.5)
    distance = np.maximum(_HALF_WAY * inner / (_RIM - inner), 1)
    metres = distance / radius * problem.settings.spacing
    half = distance * problem.shading.pair_change(problem.site, node, east * metres, north * metres)
    return np.concatenate([half, [0], half[::-1]]).astype(np.float32).reshape(SIDE, SIDE)


def place_in_table(east: Array, north: Array) -> tuple[Array, Array, Array]:
    """The fractional row and column of an offset, and the factor that turns the table's value into q − 1."""
    distance = jnp.sqrt(east * east + north * north + 1e-12)
    scale = _RIM / (distance + _HALF_WAY)
    return north * scale + _RIM, east * scale + _RIM, 1 / jnp.maximum(distance, 1)
