"""The sea-state catalogue: the bins of Santiago-Ojeda et al. (2026), with the rare ones pooled."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError
from wec_jax.waves.climate.options import WaveOptions
from wec_jax.waves.climate.record import MAX_STATES, WaveRecord
from wec_jax.waves.directions import direction_of, direction_sums
from wec_jax.waves.spectra import te_over_tp
from wec_jax.waves.states import SeaStates

_POOLS = 12
_SECTORS = 72
_LEAST_ANGLE = np.radians(45)  # between the mean directions of two swells
_LEAST_SHARE = 0.1  # of the bin, for each swell
# What is summed over the rows in a bin and sector.
_WEIGHT, _HS, _TP, _TE, _HS2, _HS2_TE, _EAST, _NORTH = range(8)


class Members(NamedTuple):
    """Which rows a state stands for. The rows of a bin that have no direction are shared by its states."""

    state: np.ndarray  # of each row; -1 if it is shared or left out
    bin: np.ndarray  # of each row; the number of bins if it is left out
    state_bin: np.ndarray  # of each state


@dataclass(frozen=True, eq=False)
class Catalogue(SeaStates):
    """The seas that stand for a record. Their weights sum to 1 (Eq. 10)."""

    coverage: float  # the share of the year that they stand for
    energy_dropped: float  # the share of the record's energy in the bins left out
    bins: int  # before any was split by direction; a pool counts as one
    pooled: float  # the share of the year in pools of rare bins
    members: Members

    @property
    def hours_per_year(self) -> float:
        """H_y of Eq. 9."""
        return round(HOURS_PER_YEAR * self.coverage, 6)

    def shares(self, weight: np.ndarray, rows: slice) -> np.ndarray:
        """The weights of some of the record's rows, summed by state."""
        state, bins, state_bin = self.members.state[rows], self.members.bin[rows], self.members.state_bin
        own = np.bincount(state + 1, weight[rows], len(self) + 1)[1:]
        shared = np.bincount(bins, weight[rows] * (state < 0), self.bins + 1)
        return own + shared[state_bin] * self.weight / np.bincount(state_bin, self.weight)[state_bin]


def bin_index(values: np.ndarray, width: float) -> np.ndarray:
    """Bins start at 0 and hold their lower edge, even where rounding puts a value a hair below it."""
    return (values / width + 1e-6).astype(np.int32)


def catalogue(record: WaveRecord, power: np.ndarray, options: WaveOptions) -> Catalogue:
    """The sea that stands for each bin of height and period. `power` is the wave power of each row."""
    bins = _bins(record, options)
    threshold = options.threshold / 100 * (record.is_binned or record.kind == "diagram")
    share, energy = np.bincount(bins, record.weight), np.bincount(bins, record.weight * power)
    common = (share >= threshold * (1 - 1e-9)) & (energy > 0)  # a flat calm needs no wave model
    rare = (energy > 0) & ~common & (not options.drop_rare)
    _check_count(int(common.sum() + rare.any()), share, energy, threshold)
    label = np.where(common, np.cumsum(common) - 1, -1)
    if rare.any():
        hs, te = (
            np.bincount(bins, record.weight * values)[rare] / share[rare] for values in (record.hs, record.te)
        )
        label[rare] = common.sum() + _pools(np.log([hs, te]).T, energy[rare])
    count, kept = int(label.max()) + 1, label >= 0
    bins = np.where(kept, label, count).astype(np.int32)[bins]
    split = options.split_directions and record.is_binned
    sums, members = _split(record, bins, count, split, 0 if options.drop_rare else threshold)
    return Catalogue(
        **vars(_mean_seas(sums, record, options)),
        coverage=min(round(float(share[kept].sum()), 12), 1.0),
        energy_dropped=float(energy[~kept].sum() / energy.sum()),
        bins=count,
        pooled=float(share[rare].sum()),
        members=members,
    )


def _bins(record: WaveRecord, options: WaveOptions) -> np.ndarray:
    """Power and yield go by Te, so a row is placed by the Tp of the JONSWAP sea that has its Te."""
    if not record.is_binned:
        return np.arange(len(record))
    period = record.tp if options.drop_rare else record.jonswap_tp
    column = bin_index(period, options.tp_bin)
    return bin_index(record.hs, options.hs_bin) * (column.max() + 1) + column


def _pools(points: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Label the points with a few pools, by halving again and again the pool that is most spread out."""
    label = np.zeros(len(points), int)
    for new in range(1, _POOLS):
        centres = np.stack(
            [np.bincount(label, weight * axis) / np.bincount(label, weight) for axis in points.T], 1
        )
        offsets = points - centres[label]
        spread = np.stack([np.bincount(label, weight * axis**2) for axis in offsets.T], 1)
        pool, axis = np.unravel_index(spread.argmax(), spread.shape)
        upper = (label == pool) & (offsets[:, axis] > 1e-9)
        if not upper.any():
            break
        label[upper] = new
    return label


def _mean_seas(sums: np.ndarray, record: WaveRecord, options: WaveOptions) -> SeaStates:
    """The root mean square of Hs and the energy's mean Te keep the power. --drop-rare takes plain means."""
    hs, tp, te = sums[[_HS, _TP, _TE]] / sums[_WEIGHT][None]
    if not options.drop_rare:
        hs, te = np.sqrt(sums[_HS2] / sums[_WEIGHT]), sums[_HS2_TE] / sums[_HS2]
        tp = te / te_over_tp(options.gamma) if record.is_binned else tp
    return SeaStates(hs, tp, _directions(sums), sums[_WEIGHT] / sums[_WEIGHT].sum(), te, options.gamma)


def _check_count(count: int, share: np.ndarray, energy: np.ndarray, threshold: float) -> None:
    if count == 0:
        raise InputError(
            f"No bin holds {100 * threshold:g} % of the time; the fullest holds "
            f"{100 * share[energy > 0].max(initial=0):.3g} %. "
            "Lower --threshold, or widen --hs-bin and --tp-bin."
        )
    if count > MAX_STATES:
        raise InputError(
            f"{count:,} bins would be kept, more than the limit of {MAX_STATES:,}. "
            "Raise --threshold, or widen --hs-bin and --tp-bin."
        )


def _split(
    record: WaveRecord, bins: np.ndarray, count: int, split: bool, rare: float
) -> tuple[np.ndarray, Members]:
    """The sums (quantity, state) of the states that the bins become. No swell under `rare` is split off."""
    sector = np.nan_to_num(record.direction % 360 * (_SECTORS / 360), nan=_SECTORS, copy=False)
    group = bins * (_SECTORS + 1) + sector.astype(np.int32)  # a last sector for rows without a direction
    del sector
    state_of = np.full((count + 1, _SECTORS + 1), -1, np.int32)
    states: list[np.ndarray] = []
    state_bin = []
    for index, sums in enumerate(_sums(record, group, count)):
        used = np.flatnonzero(sums[:-1, _WEIGHT] > 0)
        directed = sums[used, _WEIGHT].sum()
        swells = _swells(sums, used, max(_LEAST_SHARE * directed, rare)) if split and used.size else [used]
        if not all(sums[sectors, _HS2].any() for sectors in swells):
            swells = [used]
        for sectors in swells:
            own = sums[sectors].sum(axis=0)
            state_of[index, sectors] = len(states)
            states.append(own + sums[-1] * (own[_WEIGHT] / directed if len(swells) > 1 else 1))
            state_bin.append(index)
    return np.transpose(states), Members(state_of.ravel()[group], bins, np.array(state_bin))


def _sums(record: WaveRecord, group: np.ndarray, count: int) -> np.ndarray:
    """Weighted sums (bin, sector, quantity)."""
    size, energy = (count + 1) * (_SECTORS + 1), record.weight * record.hs**2
    sums = [
        np.bincount(group, record.weight * values, size) for values in (1.0, record.hs, record.tp, record.te)
    ]
    sums += [np.bincount(group, energy * values, size) for values in (1.0, record.te)]
    sums += list(direction_sums(record.direction, record.weight, group, size))
    return np.stack(sums, axis=-1).reshape(count + 1, _SECTORS + 1, -1)[:count]


def _swells(sums: np.ndarray, sectors: np.ndarray, least_weight: float) -> list[np.ndarray]:
    """Cut the compass in the two places that leave the tightest swells, while they are far apart."""
    running = np.concatenate([np.zeros((1, sums.shape[1])), np.cumsum(sums[sectors], axis=0)])
    start, stop = np.triu_indices(len(sectors), 1)
    inside = running[stop] - running[start]
    outside = running[-1:] - inside
    first, second = (part[:, _NORTH] + 1j * part[:, _EAST] for part in (inside, outside))
    large = np.minimum(inside[:, _WEIGHT], outside[:, _WEIGHT]) >= least_weight * (1 - 1e-9)
    if not large.any():
        return [sectors]
    best = np.argmax(np.where(large, np.abs(first) + np.abs(second), -1))
    if abs(np.angle(first[best] * np.conj(second[best]))) < _LEAST_ANGLE:
        return [sectors]
    arc = slice(start[best], stop[best])
    return _swells(sums, sectors[arc], least_weight) + _swells(sums, np.delete(sectors, arc), least_weight)


def _directions(states: np.ndarray) -> np.ndarray:
    """Each state's vector mean. A state with none takes that of the state nearest in period."""
    direction = direction_of(states[_EAST], states[_NORTH])
    known = np.flatnonzero(np.isfinite(direction))
    tp = states[_TP] / states[_WEIGHT]
    for state in np.flatnonzero(np.isnan(direction)) if known.size else ():
        direction[state] = direction[known[np.argmin(np.abs(tp[known] - tp[state]))]]
    return direction
