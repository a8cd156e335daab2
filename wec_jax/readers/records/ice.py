"""Sea ice. A wave model leaves those hours empty, and to skip them would give them the open sea's power."""

import numpy as np

from wec_jax.errors import warn
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.raw import RawSeries

_NEAREST_ICE = (-50.0, 37.0)  # degrees north: the Southern Ocean, and the Bohai Sea
_POLAR = 60.0  # degrees, beyond which ice may last through the summer
_OPEN_MONTHS = (7, 8, 9, 10)  # north of the equator


def frozen_rows(raw: RawSeries, hs: np.ndarray, options: RecordOptions) -> np.ndarray:
    """The indices of the rows that have no waves because the sea is frozen."""
    ice, empty = raw.fields.get("ice"), np.flatnonzero(np.isnan(hs))
    if raw.seconds is None or options.leaves_out("ice"):
        return empty[:0]
    empty = empty[np.isfinite(raw.seconds[empty])]
    if ice is not None and np.any(ice.values > 0):
        frozen, evidence = empty[ice.values[empty] > 0], f"'{ice.name}' shows ice"
    elif raw.is_model and raw.position and not _NEAREST_ICE[0] < raw.position[1] < _NEAREST_ICE[1]:
        latitude = raw.position[1]
        months = raw.seconds[empty].astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
        is_summer = np.isin((months.view(np.int64) + 6 * (latitude < 0)) % 12 + 1, _OPEN_MONTHS)
        frozen, evidence = empty[~is_summer | (abs(latitude) > _POLAR)], "a wave model marks sea ice so"
    else:
        return empty[:0]
    if frozen.size:
        warn(
            f"{raw.label}: {frozen.size:,} of its {hs.size:,} rows have no waves, and {evidence}. They count "
            "as calm, and yield nothing. If they are only gaps, give --column ice=none."
        )
    return frozen
