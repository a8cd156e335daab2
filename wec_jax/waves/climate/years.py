"""What the order of a record's rows tells: its whole years, and how long its calms last."""

from typing import Any

import numpy as np

from wec_jax.waves.climate.record import WaveRecord, month_of

_LEAST_COVER = 0.75  # of a year's time
_LEAST_MONTHS = 11
_LONGEST_SILENCE = 6 * 3600  # s between rows, beyond which a storm could pass unseen


def whole_years(record: WaveRecord) -> dict[int, slice]:
    """The rows of each calendar year that the record covers well enough to stand for it."""
    if record.time is None:
        return {}
    months = month_of(record.time)
    first, last = record.time[[0, -1]].astype("datetime64[Y]")
    years = np.arange(first, last + 2)
    starts = np.searchsorted(record.time, years.astype(record.time.dtype))
    spans = {year.item().year: slice(*starts[index : index + 2]) for index, year in enumerate(years[:-1])}
    return {
        year: rows
        for year, rows in spans.items()
        if record.weight[rows].sum() * record.years >= _LEAST_COVER
        and np.count_nonzero(np.bincount(months[rows])) >= _LEAST_MONTHS
    }


def weather_windows(record: WaveRecord, hs: float, hours: float) -> dict[str, Any] | None:
    """The share of all spans of so many hours in which Hs stays under a limit, for the year and by month.

    A span starts at every row. Those that reach into a gap are not counted.
    """
    if record.time is None:
        return None
    months, seconds = month_of(record.time), record.time.view(np.int64)
    end = np.searchsorted(seconds, seconds + round(3600 * hours))
    gaps = np.append(0, np.cumsum(np.diff(seconds, append=np.iinfo(np.int64).max // 2) > _LONGEST_SILENCE))
    rough = np.append(0, np.cumsum(record.hs >= hs))
    weight = record.weight * (gaps[end] == gaps[:-1])
    if not weight.any():
        return None
    seen, calm = (np.bincount(months, weight * counts, 12) for counts in (1, rough[end] == rough[:-1]))
    monthly = calm / np.where(seen > 0, seen, np.nan)
    return {"hs": hs, "hours": hours, "share": float(calm.sum() / seen.sum()), "monthly": monthly}
