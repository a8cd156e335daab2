"""Wave files of any format in, one clean series for each out."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from wec_jax.constants import MAX_WAVE_RECORDS
from wec_jax.errors import InputError, warn
from wec_jax.files import PathLike
from wec_jax.readers.formats import NETCDF
from wec_jax.readers.records.diagram import read_scatter_diagram
from wec_jax.readers.records.meaning import refuse_unknown_names
from wec_jax.readers.records.merge import elsewhere, merge
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.points import FAR, Point, describe, kilometres
from wec_jax.readers.records.raw import NoMeasurements, NoWaves, RawSeries, no_heights, too_many_records
from wec_jax.readers.records.series import Series, clean
from wec_jax.readers.records.table import EXPECTED, read_record_table
from wec_jax.readers.records.values import PERIOD_COLUMNS
from wec_jax.readers.source import Source, sources
from wec_jax.readers.spectra.tables import with_frequencies_on_top
from wec_jax.readers.tables.frames import frame_source, is_instance, json_source
from wec_jax.readers.tables.matrix import NotAMatrix
from wec_jax.readers.tables.rows import count_lines
from wec_jax.readers.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Record: TypeAlias = "PathLike | pd.DataFrame | xr.Dataset"
RecordInput: TypeAlias = "Record | Sequence[Record]"
_GRIDDED = dict.fromkeys(NETCDF, "NetCDF") | {b"GRIB": "GRIB"}

log = logging.getLogger(__name__)


def read_series(paths: RecordInput, options: RecordOptions, near: Point | None = None) -> Iterator[Series]:
    """The waves of each file, folder entry, archive member, sheet, DataFrame and Dataset.

    One that holds many places is read at `options.station` or `options.at`, or else at `near`. One that holds
    no wave heights adds its variables to those that do.
    """
    is_one = isinstance(paths, str | Mapping) or not isinstance(paths, Iterable) or hasattr(paths, "to_dict")
    groups = [_contents(each) for each in ([paths] if is_one else paths)]  # type: ignore[union-attr]
    if not groups:
        raise InputError("No wave file was given. Name at least one.")
    _refuse_too_many([source for group in groups for source in group if isinstance(source, Source)])
    options = options.model_copy(update={"at": options.at or near})
    reading = _Reading(options, MAX_WAVE_RECORDS)
    for number, group in enumerate(groups):
        for source in group:
            reading.add(number, source)
    for series in reading.series():
        _check_distance(series, options.at)
        yield series
    reading.account()


@dataclass
class _Reading:
    """All the files of a record, each under the number of the argument that it came in."""

    options: RecordOptions
    room: int  # rows, up to the limit
    found: dict[RawSeries | Series, int] = field(default_factory=dict)
    faults: list[tuple[int, NoWaves]] = field(default_factory=list)
    names: list[Sequence[str]] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    @np.errstate(over="ignore", invalid="ignore")  # an absurd value becomes infinite, and is refused
    def add(self, number: int, source: Any) -> None:
        if isinstance(source, Source) and source.head(4) not in _GRIDDED:
            return self._keep(number, _read_text, source)
        from wec_jax.readers.datasets import opened
        from wec_jax.readers.records.dataset import read_dataset

        if not isinstance(source, Source):
            return self._keep(number, read_dataset, "The Dataset", source)
        with opened(source, _GRIDDED[source.head(4)]) as datasets:
            for dataset in datasets:
                self._keep(number, read_dataset, source.label, dataset)

    def _keep(self, number: int, read: Callable[..., RawSeries | Series], *arguments: Any) -> None:
        try:
            waves = read(*arguments, self.options, self.room, self.names)
        except NoWaves as fault:
            self.faults.append((number, fault))
            return
        self.found[waves] = number
        if isinstance(waves, RawSeries) and waves.has_heights:
            self.room -= len(waves)

    def series(self) -> Iterator[Series]:
        """Each file that has wave heights, cleaned. Its raw columns are let go as it is."""
        label = next((waves.label for waves in self.found), "The record")
        if self.names:
            refuse_unknown_names(label, self.names, self.options)
        self._merge()
        while self.found:
            number = self.found.pop(waves := next(iter(self.found)))
            try:
                with np.errstate(over="ignore", invalid="ignore"):
                    waves = clean(waves, self.options) if isinstance(waves, RawSeries) else waves
            except NoWaves as fault:
                self.faults.append((number, fault))
                continue
            self.used |= {number, -1}
            yield waves

    def _merge(self) -> None:
        """Keep the files with wave heights at the station and the place, completed by the others."""
        raws = [waves for waves in self.found if isinstance(waves, RawSeries)]
        self._check_station(raws)
        hosts, unused = merge(raws)
        self.faults += [(self.found[raw], _left_over(raw, has_hosts=bool(hosts))) for raw in unused]
        wanted = [raw for raw in hosts if self._is_wanted(raw.station)]
        far = elsewhere([raw for raw in wanted if raw.position], self.options.at)
        guests = set(raws) - {*hosts, *unused}
        self.used |= {self.found[raw] for raw in (*guests, *far)}
        for raw in set(raws) - set(wanted) | set(far):
            del self.found[raw]

    def _is_wanted(self, station: str | None) -> bool:
        wanted = self.options.station
        return wanted is None or station is None or station.casefold() == wanted.casefold()

    def _check_station(self, raws: Sequence[RawSeries]) -> None:
        """A --station that no file has must not pass as if it had chosen one."""
        stations = {raw.station: raw for raw in raws if raw.station}
        if self.options.station is not None and raws and not any(map(self._is_wanted, stations)):
            known = (
                f"Choose from: {', '.join(stations)}."
                if stations
                else "Name them with --column station=NAME."
            )
            raise InputError(f"{raws[0].label}: it has no station '{self.options.station}'. {known}")

    def account(self) -> None:
        """Refuse an argument that gave nothing, and name the files that were passed over."""
        self.faults.sort(key=lambda entry: not isinstance(entry[1], NoMeasurements))
        measured = {number for number, fault in self.faults if isinstance(fault, NoMeasurements)}
        for number, fault in self.faults:
            if number not in self.used | measured:
                raise fault
        if -1 not in self.used:
            raise self.faults[0][1]
        for _, fault in self.faults:
            tell = warn if isinstance(fault, NoMeasurements) else log.info
            tell(f"Passed over {str(fault).split('. ')[0]}.")


def _read_text(
    source: Source, options: RecordOptions, limit: int, seen: list[Sequence[str]]
) -> RawSeries | Series:
    """A table of waves, or else a scatter diagram."""
    source = with_frequencies_on_top(source)
    try:
        source = json_source(source)
        table = Table(source, EXPECTED)
    except InputError as fault:
        with suppress(InputError):
            return read_scatter_diagram(source, options)
        raise NoWaves(str(fault)) from None
    has_seas = table.has("hs") and table.has(*PERIOD_COLUMNS)
    if not (has_seas or options.column or table.has("year", "time", "date", "direction", "weight")):
        with suppress(NotAMatrix):
            return read_scatter_diagram(source, options)
    return read_record_table(table, options, limit, seen)


def _left_over(raw: RawSeries, has_hosts: bool) -> NoWaves:
    if has_hosts:
        return NoWaves(
            f"{raw.label}: it holds no wave heights, and adds nothing at the times and the place of those "
            "that the other files hold. Leave it out."
        )
    if any(each.frequency is not None for each in raw.fields.values()):
        return NoWaves(f"{raw.label}: it holds the directions of spectra. Add the file of their densities.")
    return no_heights(raw.label, raw.listing)


def _check_distance(series: Series, target: Point | None) -> None:
    if target and series.position and (away := kilometres(*series.position, target)) > FAR:
        warn(
            f"{series.label}: its waves are from {describe(series.position)}, "
            f"{away:,.0f} km from {describe(target)}."
        )


def _contents(given: Any) -> list[Any]:
    if is_instance(given, "pandas", "DataFrame"):
        return [frame_source(given, "The DataFrame")]
    if is_instance(given, "xarray", "Dataset"):
        return [given]
    if is_instance(given, "xarray", "DataArray"):
        return [given.to_dataset(name=given.name or "unnamed")]
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"A wave record cannot be a {type(given).__name__}. Give a path, a DataFrame or a Dataset."
        )
    path = Path(given)
    if not path.is_dir():
        return sources(path)
    files = sorted(
        file for file in path.iterdir() if file.is_file() and not file.name.startswith((".", "~$"))
    )
    if not files:
        raise InputError(f"{path}: the folder holds no files. Name the wave record itself.")
    return [source for file in files for source in sources(file)]


def _refuse_too_many(everything: Sequence[Source]) -> None:
    """Counting lines is far quicker than parsing them, and holds nothing in memory."""
    texts = [source for source in everything if source.head(4) not in _GRIDDED and source.is_text()]
    if sum(count_lines(source, 1, MAX_WAVE_RECORDS) for source in texts) <= MAX_WAVE_RECORDS:
        return
    room = MAX_WAVE_RECORDS
    for source in texts:  # once more, without the headers
        room -= count_lines(source, Table(source, EXPECTED).head.first_line, room)
        if room < 0:
            raise too_many_records(source.label)
