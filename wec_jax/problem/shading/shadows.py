"""Wave shadows: the power that a WEC absorbs is missing behind it, along each ray.

A WEC is a disc, and a ray that crosses it keeps 1 − capture width / diameter of its energy. So energy is
conserved. docs/methods/real-park.md has the equations.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Float

from wec_jax.problem.converter import Converter
from wec_jax.problem.places import Nodes, Places
from wec_jax.problem.shading.models import Shading
from wec_jax.routing.sight import ranges
from wec_jax.site.model import Site
from wec_jax.waves.spectra import spreading

_SECTORS = 720  # of the compass; a disc's overlap is integrated exactly over each
_FINER = 16  # steps in a sector, to which a sea's mean direction is rounded
_WIDENING = 1.25  # discs that must be wider than the hull come in these steps, so that states share rays
_AT_ONCE = 2**22  # rays × states
_ROSE = np.arange(72) * 5.0  # degrees: the directions of `Shadows.rose`

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Shadows(Shading):
    """Each WEC's power in each sea state, at the wave height that the others leave it."""

    wec: Converter
    name = "shadow"

    def shares(self, at: Places) -> np.ndarray:
        shares = np.ones(at.x.shape)
        for layout in np.ndindex(at.x.shape[:-1]):
            lone, shaded = (self.wec.shares @ power for power in self.powers(at[layout]))
            np.divide(shaded, lone, out=shares[layout], where=lone > 0)
        return shares

    def powers(self, at: Places) -> tuple[Float[np.ndarray, "state wec"], Float[np.ndarray, "state wec"]]:
        """Watts of one layout's WECs alone, and in each other's shade.

        Shade is never counted as a gain, though it may bring a storm back under a matrix's cut-out.
        """
        lone = self.wec.power(at)
        return lone, np.minimum(self.wec.power(at, self.reaching(at)), lone)

    def reaching(self, at: Places) -> Float[np.ndarray, "state wec"]:
        """The share of the waves' energy that reaches each WEC of one layout."""
        capture, direction = self.wec.capture_width(at), self._directions(at)
        hull, widest = self.wec.settings.diameter, capture.max(1)
        steps = np.ceil(np.log(np.maximum(widest / hull, 1)) / np.log(_WIDENING))
        widths = np.minimum(hull * _WIDENING**steps, max(widest.max(), hull))
        reaching = np.ones(capture.shape)
        for width in np.unique(widths):
            states = widths == width
            for wecs in _groups(at, width, states.sum()):
                lost = self._lost(at, wecs, width, capture[states].T / width, direction[states].T)
                reaching[np.ix_(states, wecs)] -= lost.T
        return reaching.clip(0, 1)

    def _lost(
        self, at: Places, wecs: np.ndarray, width: float, taken: np.ndarray, direction: np.ndarray
    ) -> Float[np.ndarray, "wec state"]:
        receiver, other, sector, overlap = _rays(at, wecs, width)
        lost = np.zeros((len(at.x), taken.shape[1]))
        if receiver.size:
            starts = np.flatnonzero(np.diff(receiver * _SECTORS + sector, prepend=-1))
            passed = np.multiply.reduceat(1 - overlap[:, None] * taken[other], starts)
            receiver, sector = receiver[starts], sector[starts]
            mean = np.rint(np.nan_to_num(direction) / 360 * _SECTORS * _FINER).astype(int)
            off_mean = ((sector * _FINER + _FINER // 2)[:, None] - mean[receiver]) % (_SECTORS * _FINER)
            weight = np.where(np.isnan(direction)[receiver], 1 / _SECTORS, self._spreading[off_mean])
            firsts = np.flatnonzero(np.diff(receiver, prepend=-1))
            lost[receiver[firsts]] = np.add.reduceat(weight * (1 - passed), firsts)
        return lost[wecs]

    @cached_property
    def _spreading(self) -> np.ndarray:
        """A sector's share of a sea's energy, by its angle from the mean direction."""
        angles = np.arange(_SECTORS * _FINER) * 360 / (_SECTORS * _FINER)
        return _FINER * spreading(angles, 0.0, self.wec.settings.spread)

    def _directions(self, at: Places) -> Float[np.ndarray, "state ..."]:
        """Local ones where the site has them, else those offshore; NaN stands for all directions alike."""
        site, count = self.wec.site, self.wec.shares.size
        known = site.state_direction is not None and site.state_direction.size == count
        offshore = np.multiply.outer(
            np.array(site.state_direction) if known else np.full(count, np.nan), np.ones(at.x.shape)
        )
        if site.direction is None or len(site.direction) != count:
            return offshore
        local = at.value(site.direction)
        return np.where(np.isnan(local), offshore, local)

    def rose(self, at: Places) -> Float[np.ndarray, "... direction"]:
        """To first order, a WEC loses rose(b) / d of its energy to a like one d metres off at the bearing b.

        In metres, at the bearings `_ROSE`. It holds far off; nearer, the other's width blurs the bearing.
        """
        wec, lone = self.wec, self.wec.power(at)
        slope = (lone - np.minimum(wec.power(at, 0.9), lone)) / 0.1
        total = np.tensordot(wec.shares, lone, 1)
        weight = np.einsum("s,s...->s...", wec.shares, slope * wec.capture_width(at)) / np.where(
            total > 0, total, 1
        )
        weight, direction = weight.reshape(len(weight), -1), self._directions(at).reshape(len(weight), -1)
        below, part = np.divmod(np.nan_to_num(direction) / _ROSE[1], 1)
        rose, place = np.zeros((weight.shape[1], _ROSE.size)), np.indices(weight.shape)[1]
        rose += (weight * np.isnan(direction)).sum(0)[:, None] / _ROSE.size
        for step, share in ((0, 1 - part), (1, part)):
            index = place * _ROSE.size + (below.astype(int) + step) % _ROSE.size
            sums = np.bincount(index.ravel(), (weight * share * ~np.isnan(direction)).ravel(), rose.size)
            rose += sums.reshape(rose.shape)
        spread = spreading(_ROSE, _ROSE, max(wec.settings.spread, _ROSE[1] / 2))
        return (rose @ spread / np.radians(_ROSE[1])).reshape(*at.x.shape, _ROSE.size)

    def pair_change(self, site: Site, node: Nodes, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        """From the rose's harmonics, each damped by the other's width as seen from that far.

        With several nodes, they lie along the first axis of the result.
        """
        harmonics = np.fft.rfft(self.rose(Places.of(site, node.reshape(-1, 2)))) / _ROSE.size
        harmonics = harmonics.T.reshape(-1, *node.shape[:-1], *[1] * east.ndim)
        diameter = self.wec.settings.diameter
        distance, bearing = np.maximum(np.hypot(east, north), diameter), np.arctan2(east, north)
        half = np.arcsin(diameter / distance)
        seen = 2 * half - 2 * distance / diameter * (1 - np.cos(half))  # the overlap, summed over angles
        lost = harmonics[0].real
        for order in range(2, _ROSE.size // 2, 2):  # odd ones cancel between the two WECs
            if (abs(harmonics[order]) > 1e-3 * abs(harmonics[0])).any():
                blur = np.sinc(order * seen / (2 * np.pi)) ** 2
                lost = lost + 2 * blur * (harmonics[order] * np.exp(1j * order * bearing)).real
        return -np.maximum(lost, 0) * seen / diameter


def say_if_undirected(site: Site) -> None:
    if site.direction is None and (site.state_direction is None or np.isnan(site.state_direction).all()):
        _log.info("The site has no wave directions, so shadows are cast in all directions alike.")


def _groups(at: Places, width: float, states: int) -> Iterator[np.ndarray]:
    """The WECs, so many at a time that their rays fit in memory."""
    count = len(at.x)
    nearest = np.hypot(at.x[:, None] - at.x[None], at.y[:, None] - at.y[None]).clip(min=width)
    rays = (2 + _SECTORS / 2 * width / nearest).sum()
    yield from np.array_split(np.arange(count), min(count, int(rays * states // _AT_ONCE) + 1))


def _rays(at: Places, wecs: np.ndarray, width: float) -> tuple[np.ndarray, ...]:
    """Each sector in which one of `wecs` sees another: the two, the sector, and their mean overlap in it."""
    receiver, other = np.nonzero(wecs[:, None] != np.arange(len(at.x))[None])
    receiver = wecs[receiver]
    east, north = at.x[other] - at.x[receiver], at.y[other] - at.y[receiver]
    widths_off, bearing = np.hypot(east, north) / width, np.arctan2(east, north)
    half, step = np.arcsin(1 / np.maximum(widths_off, 1)), 2 * np.pi / _SECTORS
    first = np.floor((bearing - half) / step).astype(int)
    pair, sector = ranges(first, np.floor((bearing + half) / step).astype(int) + 1)

    def integral(edge: np.ndarray) -> np.ndarray:
        """Of the overlap, 1 − widths_off × |sin|, from the bearing to a sector's edge."""
        angle = (edge * step - bearing[pair]).clip(-half[pair], half[pair])
        return angle - np.sign(angle) * widths_off[pair] * (1 - np.cos(angle))

    overlap, sector = (integral(sector + 1) - integral(sector)) / step, sector % _SECTORS
    order = np.argsort(receiver[pair] * _SECTORS + sector, kind="stable")
    return receiver[pair][order], other[pair][order], sector[order], overlap[order]
