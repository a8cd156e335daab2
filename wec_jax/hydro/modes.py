"""The cylindrical waves of deep water, in which a body's scattering is written.

With the time factor exp(−iωt), the Green function splits into waves that arrive at a body and waves
that leave it (Peter and Meylan 2004):

    G(x, ξ) = Σ v(x) u(ξ),   u = s Z(z) I_m(κr) exp(imθ),   v = (c/s) Z(z) K_m(κr) exp(−imθ)

The propagating wave has κ = −ik, Z = exp(kz) and c = k/π. The evanescent ones form a continuum,
here sampled at nodes κ = μ with quadrature weights w: Z = (μ cos μz + k sin μz)/√(μ² + k²) and
c = w/π². The scale s = √c |K_m(κ R)|, with R a little outside the body, makes each coefficient as
large as its effect on a close neighbour, so that small ones can be dropped.
"""

import math
from dataclasses import dataclass

import numpy as np
from jaxtyping import Complex, Float
from scipy import special

_REFERENCE = 1.2  # R over the body's radius
_FIRST_NODE = 0.008  # 1/m
_NODE_RATIO = 2.0


def evanescent_nodes(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first nodes μ and weights w, which all bodies share: the trapezoid rule in log μ.

    One node stands for everything below that rule; it is exact for K_0's logarithm.
    """
    nodes = _FIRST_NODE * _NODE_RATIO ** np.arange(count - 1)
    tail = _FIRST_NODE / math.sqrt(_NODE_RATIO)
    return np.append(tail / math.e, nodes), np.append(tail, nodes * math.log(_NODE_RATIO))


def propagating_order(radius: float, k: float | np.ndarray, least: int) -> int:
    """The highest angular order that matters: J_m(kr) dies within a few (kr)^⅓ of m = kr."""
    size = k * radius
    return max(least, math.ceil(size + 2 * size ** (1 / 3)))


@dataclass(frozen=True)
class Modes:
    """A body's waves in a fixed sequence: the propagating orders, then those of each evanescent node."""

    radius: float  # m
    propagating_order: int
    evanescent_order: int
    nodes: int

    @property
    def propagating_count(self) -> int:
        """How many of the waves propagate."""
        return 2 * self.propagating_order + 1

    @property
    def orders(self) -> np.ndarray:
        """m of every wave."""
        far, near = self.propagating_order, self.evanescent_order
        return np.append(np.arange(-far, far + 1), np.tile(np.arange(-near, near + 1), self.nodes))

    def _of_every_wave(self, propagating: complex, evanescent: np.ndarray) -> np.ndarray:
        repeats = [self.propagating_count, *[2 * self.evanescent_order + 1] * self.nodes]
        return np.repeat(np.append(propagating, evanescent), repeats)

    def _kappa(self, k: float) -> np.ndarray:
        return self._of_every_wave(-1j * k, evanescent_nodes(self.nodes)[0])

    def _size(self, orders: np.ndarray, kappa: np.ndarray) -> np.ndarray:
        sizes = np.abs(special.kv(orders, kappa * _REFERENCE * self.radius))
        return np.where(np.isnan(sizes), np.inf, sizes)

    def sizes(self, k: float) -> Float[np.ndarray, " wave"]:
        """|K_m(κR)| of every wave; infinite where the order is far beyond any use."""
        return self._size(self.orders, self._kappa(k))

    def far_sizes(self, k: Float[np.ndarray, "omega 1"]) -> Float[np.ndarray, "omega order"]:
        """The same for the propagating waves alone, at many wavenumbers."""
        return self._size(self.orders[: self.propagating_count], -1j * k)

    def arriving(
        self, k: float, points: Float[np.ndarray, "point 3"], normals: Float[np.ndarray, "point 3"]
    ) -> tuple[Complex[np.ndarray, "point wave"], Complex[np.ndarray, "point wave"]]:
        """u at some points, and its derivative along their normals. Orders that cannot matter are 0."""
        needed = propagating_order(self.radius, k, self.evanescent_order)
        mu, weights = evanescent_nodes(self.nodes)
        scale = np.sqrt(self._of_every_wave(k / np.pi, weights / np.pi**2))
        scale *= np.where(np.abs(self.orders) <= needed, self.sizes(k), 0)

        z = points[:, 2:]
        norm = np.hypot(mu, k)
        profile = np.hstack([np.exp(k * z), (mu * np.cos(mu * z) + k * np.sin(mu * z)) / norm])
        slope = np.hstack([k * np.exp(k * z), mu * (k * np.cos(mu * z) - mu * np.sin(mu * z)) / norm])
        family = self._of_every_wave(0, np.arange(1, self.nodes + 1))

        below, level, above = self._horizontal(k, points[:, :1] + 1j * points[:, 1:2])
        normal = normals[:, :1] + 1j * normals[:, 1:2]
        sideways = self._kappa(k) / 2 * (below * normal + above * normal.conj())
        derivative = sideways * profile[:, family] + level * slope[:, family] * normals[:, 2:]
        return scale * level * profile[:, family], scale * derivative

    def _horizontal(self, k: float, plan: np.ndarray) -> list[np.ndarray]:
        """I_n(κr) exp(inθ) for n = m − 1, m and m + 1."""
        radii, which = np.unique(np.abs(plan[:, 0]).round(9), return_inverse=True)
        far = np.arange(-self.propagating_order - 1, self.propagating_order + 2)
        near = np.arange(-self.evanescent_order - 1, self.evanescent_order + 2)
        tables = [(far, (-1j) ** far * special.jv(far, k * radii[:, None]))]
        tables += [(near, special.iv(near, mu * radii[:, None])) for mu in evanescent_nodes(self.nodes)[0]]
        waves = [radial[which] * np.exp(1j * orders * np.angle(plan)) for orders, radial in tables]
        return [np.hstack([wave[:, part] for wave in waves]) for part in np.s_[:-2, 1:-1, 2:]]
