"""The interaction factor q of heaving cylinders that stand diameters apart, in a spread climate.

This is the multiple scattering of `scattering.py` without its evanescent waves, which have died at such
distances. What is left is so small that NumPy solves it sooner than JAX could compile it.
"""

import math
from collections.abc import Sequence

import numpy as np
from jaxtyping import Complex, Float
from scipy import special
from scipy.spatial.distance import pdist

from wec_jax.constants import GRAVITY, SEAWATER_DENSITY
from wec_jax.errors import InputError
from wec_jax.hydro.builtin import cylinder
from wec_jax.hydro.hull import DOFS
from wec_jax.hydro.mechanics import best_damper, floating
from wec_jax.hydro.shapes import Cylinder
from wec_jax.waves.dispersion import wavenumber
from wec_jax.waves.spectra import jonswap, spreading
from wec_jax.waves.states import SeaStates

_HEAVE = DOFS.index("heave")
_TAIL = 0.002  # of a lone WEC's power, left out at each end of the spectrum
_LEAST_FREQUENCIES = 48
_SECTORS = 72  # in which the seas are spread; more directions are interpolated
BEARINGS = np.arange(_SECTORS // 2) * 360 / _SECTORS  # of a pair, degrees from north
_MOST_WORK = 1.2e10  # floating-point operations: a fraction of a second
_ELEMENTS = 1_000_000  # of the matrices that are solved together


class HeavingPark:
    """The built-in cylinder at another `diameter` (m), heaving on the damper that yields most in `seas`.

    Deep water has no length of its own, so Froude's law scales the solved cylinder exactly. All the work
    is done at that cylinder's size. A sea whose direction is NaN is spread evenly round the compass.
    """

    def __init__(self, seas: SeaStates, diameter: float) -> None:
        self._body, self._scale = cylinder(), diameter / (2 * Cylinder().radius)
        self._seas = seas
        self._omega = omega = np.linspace(self._body.omega[0], self._body.omega[-1], 296)
        variance = self._spectra(omega).sum(axis=0)
        if not variance.max() > 0:
            raise InputError(
                f"A WEC {diameter:g} m wide is out of all scale with the site's waves. "
                "Give --diameter in metres."
            )
        self._damper = best_damper(omega, variance, *self._heave(omega, 0.0))[0]
        share = np.cumsum(variance * self._lone_power(omega))
        first, last = np.searchsorted(share / share[-1], [_TAIL, 1 - _TAIL])
        self._band = wavenumber(omega[[max(first - 1, 0), min(last + 1, omega.size - 1)]])
        self._order = min(math.ceil(self._band[1] * self._body.radius + 0.7), 6)

    def _spectra(self, omega: np.ndarray) -> Float[np.ndarray, "state omega"]:
        weight, hs, tp = (part[:, None] for part in (self._seas.weight, self._seas.hs, self._seas.tp))
        return weight * jonswap(omega[None, :] / (2 * np.pi), hs, tp / math.sqrt(self._scale))

    def _heave(self, omega: np.ndarray, damper: float) -> tuple[np.ndarray, np.ndarray]:
        """A lone WEC's excitation and dynamic stiffness."""
        own = floating(self._body, ["heave"], take_off={"heave": damper}).dynamic_stiffness(omega)
        stiffness = own - omega[:, None, None] ** 2 * self._body.lone_added_mass(omega)
        return self._body.lone_excitation(omega)[:, _HEAVE], stiffness[:, _HEAVE, _HEAVE]

    def _lone_power(self, omega: np.ndarray) -> np.ndarray:
        """Up to a constant factor."""
        force, stiffness = self._heave(omega, self._damper)
        return np.abs(omega * force / stiffness) ** 2

    @property
    def capture_widths(self) -> Float[np.ndarray, " state"]:
        """Metres of wave front whose power a lone WEC absorbs."""
        omega = self._omega
        spectra, flux = self._spectra(omega), SEAWATER_DENSITY * GRAVITY**2 / (2 * omega)
        return self._scale * self._damper * (spectra @ self._lone_power(omega)) / (spectra @ flux)

    def _resolution(self, extent: float) -> tuple[int, int]:
        """Frequencies and directions enough for the phase k × extent, there and back, not to alias."""
        frequencies = _LEAST_FREQUENCIES + math.ceil(np.ptp(self._band) * extent / math.pi)
        return frequencies, _SECTORS * math.ceil((self._band[1] * extent + 24) / _SECTORS)

    def _quadrature(self, extent: float) -> tuple[np.ndarray, np.ndarray, Float[np.ndarray, "k direction"]]:
        """Wavenumbers, the waves' headings from east (rad), and their shares of a lone WEC's energy."""
        frequencies, directions = self._resolution(extent)
        k = np.linspace(self._band[0], self._band[1], frequencies)
        omega = np.sqrt(GRAVITY * k)
        mean = self._seas.direction
        sectors = spreading(270 - np.arange(_SECTORS) * 360 / _SECTORS, np.nan_to_num(mean))
        sectors[np.isnan(mean)] = 1 / _SECTORS
        coarse = (self._spectra(omega) * (self._lone_power(omega) / omega)[None, :]).T @ sectors
        shares = np.fft.irfft(np.fft.rfft(coarse), directions)
        return k, 2 * np.pi * np.arange(directions) / directions, shares / shares.sum()

    def _operators(self, k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A WEC's transfer matrix, its own heave included, and the waves that it radiates."""
        omega, body = np.sqrt(GRAVITY * k), self._body
        middle = body.modes.propagating_order
        kept = slice(middle - self._order, middle + self._order + 1)
        weights, sizes = body.interpolation(omega), body.modes.far_sizes(k[:, None])[:, kept]
        radiation = weights @ body.radiation[:, kept, _HEAVE] / sizes
        transfer = np.tensordot(weights, body.transfer[:, kept, kept], 1) / sizes[:, :, None] / sizes[:, None]
        yielding = SEAWATER_DENSITY * omega**2 / self._heave(omega, self._damper)[1]
        return transfer + np.einsum("w,wm,wn->wmn", yielding, radiation, radiation), radiation

    def _power_ratios(
        self, places: Complex[np.ndarray, " wec"], k: np.ndarray, headings: np.ndarray, operators: Sequence
    ) -> Float[np.ndarray, "k direction"]:
        """The WECs' mean power over a lone one's, in regular waves."""
        transfer, radiation = operators
        count, orders = places.size, np.arange(-self._order, self._order + 1)
        size = count * orders.size
        carried = _carried(k, places[:, None] - places[None, :], orders)
        scattered = transfer[:, None] @ carried.reshape(k.size, count, -1, size)
        system = np.eye(size) - scattered.reshape(-1, size, size)
        sources = np.einsum("ij,wm->wimj", np.eye(count), radiation / radiation[:, self._order, None])
        leaving = np.linalg.solve(system, sources.reshape(k.size, size, count))
        phases = np.exp(1j * k[:, None, None] * np.outer(places, np.exp(-1j * headings)).real)
        incident = phases[:, :, None] * np.exp(1j * np.outer(orders, np.pi - headings))
        return (np.abs(leaving.mT @ incident.reshape(k.size, size, -1)) ** 2).mean(axis=1)

    def pair_table(self, distances: np.ndarray) -> Float[np.ndarray, "distance bearing"]:
        """q of two WECs by their distance (m) and their `BEARINGS`."""
        table = np.empty((len(distances), BEARINGS.size))
        for group in np.array_split(np.arange(len(distances)), 4):  # near pairs need fewer waves
            k, headings, shares = self._quadrature(distances[group].max() / self._scale)
            operators = self._operators(k)
            # A pair at the bearing b is one along x, in seas that are turned by b − 90°.
            turns = np.rint((BEARINGS - 90) / 360 * headings.size).astype(int)
            turned = np.stack([np.roll(shares, turn, axis=1).ravel() for turn in turns])
            for at in group:
                pair = np.array([0, distances[at] / self._scale], complex)
                table[at] = turned @ self._power_ratios(pair, k, headings, operators).ravel()
        return table

    def obstacle(self, positions: Float[np.ndarray, "wec 2"]) -> str | None:
        """Why `q` cannot serve this layout, if it cannot."""
        distances = pdist(positions)
        needed = 2 * Cylinder().radius * self._scale
        if distances.min() < needed:
            return f"two WECs are {distances.min():.1f} m apart, and it needs {needed:g} m, their diameter"
        frequencies, directions = self._resolution(distances.max() / self._scale)
        size = len(positions) * (2 * self._order + 1)
        if frequencies * size * (3 * size**2 + directions * (8 * len(positions) + 100)) > _MOST_WORK:
            return f"{len(positions)} WECs across {distances.max():,.0f} m would take too long"
        return None

    def q(self, positions: Float[np.ndarray, "wec 2"]) -> float:
        """The energy of two or more WECs, so many metres east and north, over that of as many lone ones."""
        centred = (positions - positions.mean(axis=0, keepdims=True)) / self._scale
        places = centred[:, 0] + 1j * centred[:, 1]
        k, headings, shares = self._quadrature(pdist(centred).max())
        operators, size = self._operators(k), places.size * (2 * self._order + 1)
        step = max(_ELEMENTS // (size * (size + headings.size)), 1)
        ratios = [
            self._power_ratios(places, k[at], headings, [part[at] for part in operators])
            for at in (slice(start, start + step) for start in range(0, k.size, step))
        ]
        return float((shares * np.concatenate(ratios)).sum())


def _carried(
    k: np.ndarray, offsets: Complex[np.ndarray, "wec wec"], orders: np.ndarray
) -> Complex[np.ndarray, "k wec order wec order"]:
    """Graf's factors (−1)ⁿ K_{m+n}(−ikL) exp(−i(m + n)α), with K_p(−ix) = (π/2) iᵖ⁺¹ H_p(x)."""
    apart = offsets != 0
    x = k[:, None] * np.abs(offsets[apart])[None, :]
    hankel = [special.j0(x) + 1j * special.y0(x), special.j1(x) + 1j * special.y1(x)]
    top = 2 * orders[-1]
    for order in range(1, top):
        hankel.append(2 * order / x * hankel[-1] - hankel[-2])
    sums = np.arange(-top, top + 1)
    angular = np.pi / 2 * 1j ** (np.abs(sums) + 1) * np.exp(-1j * np.angle(offsets[apart])[:, None] * sums)
    factors = np.zeros((k.size, *offsets.shape, sums.size), complex)
    factors[:, apart] = np.stack(hankel, axis=-1)[..., np.abs(sums)] * angular
    return (factors[..., orders[:, None] + orders[None, :] + top] * (-1.0) ** orders[:, None]).swapaxes(2, 3)
