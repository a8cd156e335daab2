"""A climate's time and energy, summed into a scatter diagram and a wave rose."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from wec_jax.waves.climate.catalogue import bin_index
from wec_jax.waves.climate.load import WaveClimate
from wec_jax.waves.spectra import te_over_tp

ROSE_SECTORS = 16
_CLASSES = 5  # of Hs, in the rose


@dataclass(frozen=True, eq=False)
class Scatter:
    """Shares of the year and of the energy, (Hs, period)."""

    hs_edges: np.ndarray
    period_edges: np.ndarray
    period: str  # "Tp" or "Te"
    time: np.ndarray
    energy: np.ndarray


@dataclass(frozen=True, eq=False)
class Rose:
    """Shares of the seas that have a direction, in sectors centred on north, NNE and so on."""

    hs_edges: np.ndarray  # the lower edge of each class of Hs; the last class has no upper one
    time: np.ndarray  # (sector, class)
    energy: np.ndarray  # (sector, class)


@dataclass(frozen=True, eq=False)
class Diagrams:
    """What a report shows of a record beyond its summary."""

    source: str
    scatter: Scatter
    coarse: Scatter  # small enough for a table
    rose: Rose | None

    def to_dict(self) -> dict[str, Any]:
        """For JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""

        def arrays(name: str) -> dict[str, Any]:
            return {key: np.array(v, float) if isinstance(v, list) else v for key, v in stored[name].items()}

        rose = stored["rose"] and Rose(**arrays("rose"))
        return cls(str(stored["source"]), Scatter(**arrays("scatter")), Scatter(**arrays("coarse")), rose)


def diagrams_of(climate: WaveClimate) -> Diagrams:
    """A climate's scatter diagrams and wave rose."""
    scatters = scatter_diagram(climate), scatter_diagram(climate, most=(16, 12))
    return Diagrams(climate.record.source, *scatters, wave_rose(climate))


def scatter_diagram(climate: WaveClimate, most: tuple[int, int] | None = None) -> Scatter:
    """The catalogue's bins, doubled until there are at `most` so many rows and columns.

    A record that came as a scatter diagram keeps its own period and steps. One whose Te is no fixed share
    of its Tp is shown by Te, which its states go by.
    """
    record, options = climate.record, climate.options
    axes, widths, name = [record.hs, record.tp], [options.hs_bin, options.tp_bin], "Tp"
    starts = [0.0, 0.0]
    if record.kind == "diagram":
        if np.allclose(record.te * 20, np.round(record.te * 20)):
            axes[1], name = record.te, "Te"
        widths = [max(float(np.diff(np.unique(axis)).min(initial=1.0)), 0.05) for axis in axes]
        starts = [(axis.min() - width / 2) % width for axis, width in zip(axes, widths, strict=True)]
    elif not options.drop_rare and not np.allclose(record.te, record.tp * te_over_tp(options.gamma), 1e-3):
        axes[1], name = record.te, "Te"
    edges, indices = [], []
    for axis, width, start, limit in zip(axes, widths, starts, most or (np.inf, np.inf), strict=True):
        while np.ptp(axis) / width + 1 > limit:
            width *= 2
        index = bin_index(axis - (start - width), width)
        edges.append(start + width * (np.arange(index.min(), index.max() + 2) - 1))
        indices.append(index - index.min())
    rows, columns = (edge.size - 1 for edge in edges)
    cell = indices[0] * columns + indices[1]
    time, energy = (
        np.bincount(cell, weight, rows * columns).reshape(rows, columns)
        for weight in (record.weight, record.weight * climate.power)
    )
    return Scatter(edges[0].round(6), edges[1].round(6), name, time, energy / energy.sum())


def wave_rose(climate: WaveClimate) -> Rose | None:
    """Where the seas come from, or None if the record does not say."""
    record = climate.record
    weight = np.where(np.isnan(record.direction), 0, record.weight)
    energy = weight * climate.power
    if not energy.any():
        return None
    step = next((step for step in (0.25, 0.5, 1.0) if _CLASSES * step >= 1.7 * record.mean(record.hs)), 2.0)
    sector = (np.nan_to_num(record.direction) * (ROSE_SECTORS / 360) + 0.5).astype(np.int32) % ROSE_SECTORS
    cell = sector * _CLASSES + np.minimum(bin_index(record.hs, step), _CLASSES - 1)
    time, energy = (
        np.bincount(cell, share, ROSE_SECTORS * _CLASSES).reshape(-1, _CLASSES) / share.sum()
        for share in (weight, energy)
    )
    return Rose(step * np.arange(_CLASSES), time, energy)
