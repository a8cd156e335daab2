"""Which of a file's columns or variables holds which quantity. Every format is asked in this one way."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from wec_jax.errors import InputError, suggestion, warn
from wec_jax.readers import units
from wec_jax.readers.aliases import is_name, key_of, rank_of, words_of
from wec_jax.readers.attributes import attribute
from wec_jax.readers.records.flags import find_flags, honour_flags
from wec_jax.readers.records.options import NONE, RecordOptions
from wec_jax.readers.records.providers import Provider
from wec_jax.readers.records.raw import Field, Heading
from wec_jax.readers.records.stated import convention_in
from wec_jax.readers.records.values import PERIOD_COLUMNS, labelled_periods, plausible
from wec_jax.readers.spectra.partitions import split_part

WAVES = ("hs", *PERIOD_COLUMNS, "direction")
BESIDE = ("depth", "ice", "wind", "utc_offset")  # of use, but no reason to refuse a file
PLACE = ("lon", "lat", "station")
_UNIT_KINDS = {"hs": "length", "direction": "angle", "weight": "share"}
_UNIT_KINDS |= {key: "frequency" if key[0] == "f" else "time" for key in PERIOD_COLUMNS}
# Names that as often belong to the wind, the current, the air or the clock.
_VAGUE = {"direction", "dir", "theta", "θ", "direccion", "richtung", "direcao", "dp", "dm", "t", "per", "tm"}
_OTHER_THINGS = re.compile(
    r"max|min|std|dev|err|var|bias|anom|rms|wind|wnd|cur|swell|sea|qc|flag|spr|ig|limit|p?\d\d"
)


class Choice:
    """The columns to read, by their indices: the waves, their partitions and flags, and the `others`."""

    def __init__(
        self,
        label: str,
        headings: Sequence[Heading],
        provider: Provider,
        options: RecordOptions,
        others: Sequence[str] = (),
    ) -> None:
        self.label, self.headings, self.provider, self.options = label, headings, provider, options
        self.names = [heading.name for heading in headings]
        named = named_columns(self.names, options)
        flags = find_flags(headings, named.get("flag"))
        # The columns that may yet be chosen, with their names in words that we know.
        self._free = {
            index: provider.meanings.get(key_of(name), name)
            for index, name in enumerate(self.names)
            if index not in flags and index not in named.values()
        }
        parts = self._take_parts()
        # For each quantity the best, then any that may stand in if it is empty.
        self.columns: dict[str, list[int]] = {}
        for key in (*WAVES, *BESIDE, *others):
            found = [named[key]] if key in named else self._candidates(key)
            if found and not options.leaves_out(key):
                self.columns[key] = found
        self._add_qualified()
        self._drop_needless(named)
        self.columns |= parts
        # Each quality flag with the column that it judges; None for the whole row.
        judged = () if options.leaves_out("flag") else (None, *chain(*self.columns.values()))
        self.flags = {flag: owner for flag, owner in flags.items() if owner in judged}

    @property
    def waves(self) -> list[int]:
        """The best column of each quantity of the sea or of its partitions."""
        return [found[0] for key, found in self.columns.items() if key in (*WAVES, "ice") or ":" in key]

    def first(self, quantity: str) -> int | None:
        """The best column of a quantity, or None."""
        return next(iter(self.columns.get(quantity, ())), None)

    def gather(
        self, values: Mapping[int, Any], more: Mapping[str, Field], legend: str = ""
    ) -> tuple[dict[str, Field], np.ndarray | None]:
        """These columns and `more` as fields, less what flags reject; and the rows that lost a value."""
        taken = {
            key: _fullest(key, indices, values) for key, indices in self.columns.items() if key not in PLACE
        }
        fields = {key: self._field(index, values[index]) for key, index in taken.items()} | dict(more)
        judges = [
            (self.headings[flag], values[flag], next((k for k, i in taken.items() if i == owner), None))
            for flag, owner in self.flags.items()
            if owner is None or owner in taken.values()
        ]
        return fields, honour_flags(self.label, fields, judges, self.provider, self.options, legend)

    def _field(self, index: int, values: np.ndarray) -> Field:
        heading = self.headings[index]
        is_to = bool(heading.name and re.fullmatch(self.provider.going_to, key_of(heading.name)))
        remarks = (attribute(heading, key) for key in ("convention", "comment", "description"))
        note = " ".join([heading.standard, heading.note, *map(convention_in, remarks)])
        note = re.sub(r"\bfrom\b", "", note) if "_to_direction" in heading.standard else note
        return Field(
            heading.name or f"column {index + 1}", values, heading.unit, note, "to" if is_to else None
        )

    def _take_parts(self) -> dict[str, list[int]]:
        """Set swells and wind seas aside, so that none is mistaken for the whole sea."""
        parts: dict[str, list[int]] = {}
        for index, name in list(self._free.items()):
            heading = self.headings[index]
            key = split_part(name) or split_part(heading.standard) or split_part(heading.note)
            if key and not is_name(name, *WAVES):
                parts.setdefault(key, [index])
                del self._free[index]
        return parts

    def _candidates(self, quantity: str) -> list[int]:
        headings = self.headings
        ranks = {
            index: rank
            for index, name in self._free.items()
            if (rank := _rank(headings[index], name, quantity)) is not None
            and (headings[index].is_numeric or quantity in ("hs", "direction", "station", "variable", "unit"))
        }
        fitting = {index for index in ranks if _has_fitting_unit(headings[index], quantity)}
        found = sorted(ranks, key=lambda index: (index not in fitting, ranks[index]))
        if len(found) > 1 and quantity in (*WAVES, "weight"):
            first, second = (headings[index] for index in found[:2])
            if ranks[found[0]] == ranks[found[1]] and not first.standard and first.unit == second.unit:
                raise self._two_of_a_kind(found, quantity)
        stand_ins = [index for index in found[1:3] if index in fitting and not _is_vague(headings[index])]
        return found[:1] + (stand_ins if quantity in WAVES else [])

    def _two_of_a_kind(self, found: Sequence[int], quantity: str) -> InputError:
        first, second = (f"{index + 1} ('{self.names[index]}')" for index in found[:2])
        return InputError(
            f"{self.label}: columns {first} and {second} both stand for {quantity}. "
            f"Choose one, as in --column {quantity}={found[0] + 1}."
        )

    def _add_qualified(self) -> None:
        """Names such as Hs_Buoy, and then Tp_Buoy and Dir_Buoy, which share its word."""
        columns, given = self.columns, self.options.column
        if "hs" not in columns and "hs" not in given:
            found = [index for index, name in self._free.items() if _qualifier(name, "hs")]
            if len(found) > 1:
                raise self._two_of_a_kind(found, "hs")
            columns |= {"hs": found} if found else {}
        height = self.names[columns["hs"][0]] if "hs" in columns else ""
        second = re.sub(r"_0$", "_1", height)  # the WPTO hindcast numbers its locations
        if "hs" not in given and second != height and second in self.names:
            warn(
                f"{self.label}: of its locations, only the first is read. "
                f"For another, give --column hs={second}."
            )
        word = _qualifier(height, "hs")
        for key in WAVES[1:] if word else ():
            same = [index for index, name in self._free.items() if _qualifier(name, key) == word]
            if same and key not in given:
                columns[key] = same[:1]

    def _drop_needless(self, named: Mapping[str, int]) -> None:
        columns = self.columns
        periods = [key for key in PERIOD_COLUMNS if key in columns]
        for key in [key for key in (*WAVES[1:], "weight") if key in columns and key not in named]:
            heading = self.headings[columns[key][0]]
            if _has_fitting_unit(heading, key):
                is_doubtful = "hs" not in columns and _is_vague(heading) and len(self.headings) > 2
            else:  # such as ERA5's total precipitation, tp
                is_doubtful = "hs" not in columns or key == "weight" or (len(periods) > 1 and key in periods)
            if is_doubtful:
                del columns[key]
        labelled = labelled_periods(columns)
        if labelled and self.options.wave_period in (None, *labelled):
            columns.pop("period", None)


def named_columns(names: Sequence[str], options: RecordOptions) -> dict[str, int]:
    """The columns that --column names, where this file has them: others may be in the next file."""
    found = {}
    for quantity, wanted in options.column.items():
        matches = (
            i
            for spell in (str, key_of, _bare_key)
            for i, name in enumerate(names)
            if spell(name) == spell(wanted) != ""
        )
        index = next(matches, int(wanted) - 1 if wanted.isdecimal() else -1)
        if 0 <= index < len(names):
            found[quantity] = index
    return found


def refuse_unknown_names(label: str, files: Sequence[Sequence[str]], options: RecordOptions) -> None:
    """A --column that fits no file is a slip, and another column must not be read in its place."""
    found = {quantity for names in files for quantity in named_columns(names, options)}
    known = [name for names in files for name in names if name]
    for quantity, wanted in options.column.items():
        if quantity not in found and wanted != NONE:
            count = f"Give a number from 1 to {max(map(len, files))}."
            remedy = suggestion(wanted, known) if known and not wanted.isdecimal() else count
            raise InputError(f"{label}: --column {quantity}={wanted} names none of its columns. {remedy}")


def _bare_key(name: str) -> str:
    return key_of(re.sub(r"[(\[].*", "", name))


def _rank(heading: Heading, name: str, quantity: str) -> tuple[int, int, int] | None:
    """A CF standard name counts first, then the name, then the description."""
    ranks = [rank_of(text, quantity) if text else None for text in (heading.standard, name, heading.note)]
    by_name = 10_000 if ranks[1] is None else ranks[1]
    return next(((level, rank, by_name) for level, rank in enumerate(ranks) if rank is not None), None)


def _has_fitting_unit(heading: Heading, quantity: str) -> bool:
    return quantity not in _UNIT_KINDS or units.kind_of(heading.unit) in (None, _UNIT_KINDS[quantity])


def _is_vague(heading: Heading) -> bool:
    return _bare_key(heading.name) in _VAGUE and "wave" not in f"{heading.standard} {heading.note}".lower()


def _qualifier(name: str, quantity: str) -> str | None:
    words = words_of(name)
    if len(words) < 2 or is_name(name, quantity):
        return None
    place, _, rest = name.rpartition(":")  # MIKE writes "Point 1: Peak Wave Period"
    for known, word in ((words[:-1], words[-1]), (words[1:], words[0]), ([rest], key_of(place))):
        if word and is_name("_".join(known), quantity) and not _OTHER_THINGS.match(word):
            return word
    return None


def _fullest(quantity: str, indices: Sequence[int], values: Mapping[int, Any]) -> int:
    """The best named of several columns, unless another is clearly fuller."""
    if len(indices) == 1:
        return indices[0]
    counts = [np.count_nonzero(plausible(quantity, values[index])) for index in indices]
    return next(index for index, count in zip(indices, counts, strict=True) if count >= 0.9 * max(counts))
