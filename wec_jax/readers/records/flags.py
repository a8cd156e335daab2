"""Quality flags: which columns they are, what each judges, and what its values mean."""

import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wec_jax.errors import warn
from wec_jax.readers.aliases import is_name, key_of, words_of
from wec_jax.readers.attributes import flag_meanings, listed
from wec_jax.readers.records.options import RecordOptions
from wec_jax.readers.records.providers import EVERYTHING, IGOSS, Provider, Scale
from wec_jax.readers.records.raw import Field, Heading
from wec_jax.readers.tables import cells

_USUAL_SCALE = {"qc", "qf", "qv", "qflag", "qcflag", "qartod", "control"}  # words of those who use IGOSS's
_FLAG_WORDS = _USUAL_SCALE - {"control"} | {"qa", "qaqc", "flag", "flags", "flg", "quality", "qual"}
_FLAG_WORDS |= {"qualite", "calidad", "qualitat", "qualidade", "qualita", "kvalitet", "kwaliteit"}
_VERDICTS = {"q", "status", "valid", "validity", "error", "errorcode"}  # flags alone, or beside a wave's name
_FILLERS = {"control", "code", "agg", "aggregate", "primary", "indicator", "index", "level", "is"}
_FILLERS |= {"result", "results", "summary", "rollup", "seadatanet", "argo", "odv"}
_WHOLE_ROW = {"", "wave", "waves", "data", "wavedata", "record", "overall", "value", "row"}
_BAD = re.compile(
    r"bad|fail|erron|error|suspect|suspicious|doubt|question|missing|invalid|reject|spike|wrong|poor"
    r"|unreliable|out.of.range|not.(good|ok|valid|usable)"
)
_GOOD = re.compile(r"good|pass|\bok\b|valid|accept|correct|no.(error|qc)|not.(eval|check)|unchecked|unknown")
_LEGEND = re.compile(
    r"(?<![\w.])(\d|[A-Z])\s*[=:–-]\s*([^\W\d][^\d,;=\n]*?)(?=\s*(?:$|[\d,;\n)]|\b[A-Z]\s*=))"
)

log = logging.getLogger(__name__)


def find_flags(headings: Sequence[Heading], named: int | None) -> dict[int, int | None]:
    """Each flag with the column that it judges: None for the whole row, and -1 for one that is not here."""
    names = [heading.name for heading in headings]
    flags: dict[int, int | None] = {}
    for index, heading in enumerate(headings):
        words = words_of(heading.name)
        subject = "".join(word for word in words if word not in _FLAG_WORDS | _VERDICTS | _FILLERS)
        is_named = _FLAG_WORDS & set(words) or _is_verdict(heading, subject)
        if not is_named and re.search("(status|quality)_flag", heading.standard):
            is_owned = any(heading.name in listed(other, "ancillary_variables") for other in headings)
            flags[index] = -1 if is_owned or " " in heading.standard else None
        elif is_named:
            # A flag after each variable, all under one name, judges the column before it.
            before = index - 1 if names.count(heading.name) > 1 else None
            flags[index] = before if subject in _WHOLE_ROW else _subject(names, subject)
    for owner, heading in enumerate(headings):
        for name in listed(heading, "ancillary_variables"):
            index = names.index(name) if name in names else -1
            if (
                flags.get(index, -1) == -1
                and index >= 0
                and (index in flags or "flag_meanings" in headings[index].attrs)
            ):
                flags[index] = owner if _is_wave(heading) else -1
    return flags | ({} if named is None else {named: None})


def _is_verdict(heading: Heading, subject: str) -> bool:
    """Such as "status" or "Q_hs"; but "Q" alone is a discharge, and "hs_error" a length."""
    words = _VERDICTS & set(words_of(heading.name))
    if heading.unit or not words:
        return False
    return words != {"q"} if not subject else "error" not in words and _is_wave(Heading(subject))


def _is_wave(heading: Heading) -> bool:
    return "wave" in heading.standard or is_name(heading.name, "hs", "tp", "te")


def _subject(names: Sequence[str], subject: str) -> int:
    for index, name in enumerate(names):
        if subject in (key_of(name), "".join(words_of(name))):
            return index
    for quantity in ("hs", "te", "tp", "tz", "tm", "period", "direction"):
        if is_name(subject, quantity):
            return next((i for i, name in enumerate(names) if is_name(name, quantity)), -1)
    return -1


def honour_flags(
    label: str,
    fields: Mapping[str, Field],
    flags: Sequence[tuple[Heading, Any, str | None]],
    provider: Provider,
    options: RecordOptions,
    legend: str,
) -> np.ndarray | None:
    """Blank what the flags reject. Each comes with its values and its quantity, or None for the whole row."""
    failed = None
    for heading, values, quantity in flags:
        codes, marks, seen = _tally(values)
        scale = _scale(heading, seen, provider, options, legend)
        remedy = "Name the values that pass with --good-flag."
        _tell_unknown(f"{label}: the quality flag '{heading.name}'", seen, scale, remedy)
        for code, mark in enumerate(marks):
            rejected = scale.get(mark, ())
            whole = EVERYTHING if "hs" in fields or "density" in fields else tuple(fields)
            keys = ((quantity,) if quantity else whole) if rejected == EVERYTHING else rejected
            for key in set(keys) & set(fields):
                fields[key].values[codes == code] = np.nan
                failed = (codes == code) if failed is None else failed | (codes == code)
            if rejected:
                what = f"'{fields[quantity].name}'" if quantity else " and ".join(keys) * (keys != whole)
                log.info(
                    f"{label}: '{heading.name}' is {mark} in {np.count_nonzero(codes == code):,} rows, "
                    f"and rejects {what or 'them'}."
                )
    return failed


def mention_possible_flag(label: str, name: str, values: np.ndarray) -> None:
    """Warn of a variable that may be a flag. It is not obeyed, since it may as well be a count."""
    if values.dtype.kind != "f" or not np.any(values % 1 > 0):
        remedy = f"If it is a quality flag, give --column flag={name} and --good-flag."
        _tell_unknown(f"{label}: the waves' ancillary variable '{name}'", _tally(values)[2], {}, remedy)


def _tally(values: Any) -> tuple[np.ndarray, list[str], Counter[str]]:
    """Each row's index among the distinct values, or -1; those values; and the rows that have each."""
    import pandas as pd

    codes, distinct = pd.factorize(values)
    marks, seen = list(map(_mark, distinct)), Counter[str]()
    for mark, count in zip(marks, np.bincount(codes[codes >= 0], minlength=len(marks)), strict=True):
        seen[mark] += int(count)
    del seen[""]
    return codes, marks, seen


def _mark(value: Any) -> str:
    """A flag's value in one spelling: 4, 4.0 and " 4" are "4", and an empty cell is ""."""
    text = cells.clean(value.decode(errors="replace") if isinstance(value, bytes) else str(value))
    number = cells.to_number(text.replace(",", "."))
    return f"{number:.10g}" if number is not None else "" if cells.is_missing(text) else text.casefold()


def _scale(
    heading: Heading, seen: Mapping[str, int], provider: Provider, options: RecordOptions, legend: str
) -> Scale:
    """By the user's word, the file's, the provider's, or the flags' own."""
    if options.good_flag:
        good = {_mark(value) for value in options.good_flag}
        return {mark: () if mark in good else EVERYTHING for mark in seen}
    meanings = _stated_meanings(heading, seen, legend)
    if any((stated := _judged(meanings)).values()):
        return dict.fromkeys(meanings, ()) | stated
    if provider.flags:
        return provider.flags
    # With 0 and 1 alone, either may be the good one.
    is_igoss = set(seen) <= set(IGOSS) - {"0"} and max(seen, key=seen.__getitem__, default="") in ("1", "2")
    if is_igoss and _USUAL_SCALE & set(words_of(heading.name)):
        return IGOSS
    return _judged({mark: mark for mark in seen})


def _stated_meanings(heading: Heading, seen: Mapping[str, int], legend: str) -> dict[str, str]:
    if meanings := flag_meanings(heading):
        return {_mark(value): meaning for value, meaning in meanings.items()}
    if bits := flag_meanings(heading, "flag_masks"):
        return {m: " ".join(bits[b] for b in bits if int(m) & int(b)) for m in seen if m.isdecimal()}
    text = "\n".join([heading.name, heading.note, *(str(v) for v in heading.attrs.values()), legend])
    return {_mark(mark): meaning for mark, meaning in _LEGEND.findall(text)}


def _judged(meanings: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    texts = {mark: meaning.casefold().replace("_", " ") for mark, meaning in meanings.items()}
    return {
        mark: EVERYTHING if _BAD.search(re.sub(r"\bno \w+", "", text)) else ()
        for mark, text in texts.items()
        if _BAD.search(text) or _GOOD.search(text)
    }


def _tell_unknown(flag: str, seen: Mapping[str, int], scale: Scale, remedy: str) -> None:
    unknown = [mark for mark in seen if mark not in scale]
    if unknown and set(seen) not in ({"0"}, {"1"}):
        counts = ", ".join(f"{mark[:20]} in {seen[mark]:,} rows" for mark in sorted(unknown)[:6])
        warn(f"{flag} is {counts}, and the file does not say what that means. These rows are kept. {remedy}")
