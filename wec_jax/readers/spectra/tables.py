"""Spectra in tables, with a column for each frequency: NDBC's five files, archived or in real time."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers.records.raw import Field
from wec_jax.readers.source import Source
from wec_jax.readers.tables.head import frequency_of
from wec_jax.readers.tables.table import Table

_KINDS = {"w": "density", "d": "alpha1", "i": "alpha2", "j": "r1", "k": "r2"}
_WORDS = {"swden": "w", "spec": "w", "swdir2": "i", "swdir": "d", "swr1": "j", "swr2": "k"}
_WORDS |= {kind: letter for letter, kind in _KINDS.items()}
_ARCHIVED = re.compile(r"(?<![a-z0-9])([a-z0-9]{4}\d)([wdijk])(?:19|20)\d\d")
_REAL_TIME = re.compile(r"#?YY.* mm\b(.*?)(?:<\s*)?\b(spec|alpha1|alpha2|r1|r2)_1\s*\(freq_1\)")
_IN_BRACKETS = re.compile(r"\s*\(([\d.]+)\)")


def with_frequencies_on_top(source: Source) -> Source:
    """A real-time file, which has each frequency beside its value, in the form of an archived one."""
    header = _REAL_TIME.match(source.peek(200).strip())
    if header is None:
        return source
    lines = source.peek().split("\n")
    axes = {
        number: _IN_BRACKETS.findall(line)
        for number, line in enumerate(lines, 1)
        if line.strip()[:1].isdigit()
    }
    bands = next(iter(axes.values()), [])
    for number in (number for number, axis in axes.items() if axis != bands[: len(axis)]):
        raise InputError(
            f"{source.label}, line {number}: the frequencies change here. Split the file in two."
        )
    names = [
        "YY MM DD hh mm",
        *header[1].replace("<", "").split(),
        *(f"{header[2]}({band})" for band in bands),
    ]
    rows = [_IN_BRACKETS.sub("", line) if number in axes else "" for number, line in enumerate(lines, 1)]
    return Source.of_text(source.label, "\n".join([" ".join(names), *rows[1:]]), source.is_sheet)


def band_columns(names: Sequence[str]) -> dict[int, float]:
    """The columns that are headed by a frequency, if the table is one of spectra."""
    bands = {index: hertz for index, name in enumerate(names) if (hertz := frequency_of(name))}
    return bands if len(bands) > 2 else {}


def band_field(table: Table, bands: Mapping[int, float], columns: dict[int, np.ndarray]) -> dict[str, Field]:
    """What the table gives for each band. Its columns are taken out of `columns`."""
    values = np.column_stack([columns.pop(index) for index in bands])
    name = PurePath(table.label).name.rpartition(":")[2].lower()
    word = re.search("|".join(_WORDS), f"{table.names[next(iter(bands))]} {name.replace('spec', '')}".lower())
    archived = _ARCHIVED.search(name)
    kind = _KINDS[_WORDS[word[0]] if word else archived[2] if archived else "w"]
    if kind == "density":
        _check_densities(table.label, values)
    unit = "degrees" if kind.startswith("alpha") else ""
    return {kind: Field(kind, values, unit, frequency=np.array(list(bands.values())))}


def _check_densities(label: str, values: np.ndarray) -> None:
    """The five kinds have one header, but only a density falls off towards the ends."""
    whole = values[np.all(values < 999, axis=1)]
    mean = whole.mean(axis=0) if whole.size else np.zeros(1)
    if min(mean[0], mean[-1]) > 0.15 * mean.max():
        raise InputError(
            f"{label}: it has a column for each frequency, but its values are no spectral densities. If they "
            "are NDBC's directions or spreads, keep its name for the file, such as 41010d2019.txt."
        )


def ndbc_station(label: str) -> str | None:
    """The station in the name of one of NDBC's files, which do not state it."""
    name = PurePath(label).name.rpartition(":")[2].lower()
    found = _ARCHIVED.search(name) or re.match(r"([a-z0-9]{4}\d)\.(data_spec|sw)", name)
    return found[1] if found else None
