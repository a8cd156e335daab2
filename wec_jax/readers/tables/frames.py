"""DataFrames and JSON as the text of a table, so that they are read and checked as any file is."""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from wec_jax.errors import InputError
from wec_jax.readers.aliases import find_name, has_name, is_name
from wec_jax.readers.source import Source

_HANDED_DOWN = ("lon", "lat", "station", "depth", "utc_offset")  # from a JSON object to the table within it
_JSON = re.compile(r'\s*(\[\s*)*\{\s*"|\s*\[\s*\[')


def is_instance(thing: object, module: str, kind: str) -> bool:
    """`isinstance` for a library that is slow to import, and must be loaded already if the answer is yes."""
    return module in sys.modules and isinstance(thing, getattr(sys.modules[module], kind))


def frame_source(frame: Any, label: str) -> Source:
    """A pandas DataFrame. Its index is a column unless it only counts the rows."""
    import pandas as pd

    frame = frame.copy(deep=False)
    for place, kind in enumerate(frame.dtypes):
        if kind.kind == "m":
            frame.isetitem(place, frame.iloc[:, place].dt.total_seconds())
    axes = [str(name) for name in (*frame.index.names, frame.columns.name) if name is not None]
    is_grid = all(isinstance(name, int | float) for name in frame.columns.tolist())
    has_header = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    if isinstance(frame.columns, pd.MultiIndex):
        frame.columns = [" ".join(map(str, names)) for names in frame.columns]
    if isinstance(frame.index, pd.DatetimeIndex):
        frame.index = frame.index.rename("time")
    elif is_grid and has_header and frame.index.nlevels == 1:
        frame.index = frame.index.rename(" / ".join(axes) or "-")
    has_index = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    text = frame.to_csv(sep="\t", index=has_index, header=has_header, lineterminator="\n")
    return Source.of_text(label, text, is_sheet=True)


def json_source(source: Source) -> Source:
    """The longest table in a JSON file, of waves if there is one. Any other file is returned as it is."""
    if not _JSON.match(source.peek(200)):
        return source
    text = source.peek()
    try:
        frame = _best(_tables(_parse(text)))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(
            f"{source.label}: the JSON is damaged or cut short ({error}). Download it again."
        ) from None
    if frame is None:
        raise InputError(
            f"{source.label}: this is JSON, but it holds no table. It starts with {text[:100]!r}."
        )
    return frame_source(frame, source.label)


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.splitlines() if line.strip()]  # one record a line


def _has_waves(frame: Any) -> bool:
    return has_name(frame.columns, "hs", "variable")


def _best(frames: Iterator[Any]) -> Any:
    return max(frames, key=lambda frame: (_has_waves(frame), len(frame)), default=None)


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, list | dict)


def _tables(node: Any) -> Iterator[Any]:
    """Every part of a JSON value that can be read as a table."""
    import pandas as pd

    if isinstance(node, list) and node and all(isinstance(row, dict) for row in node):
        inner = _best(_tables(node[0]))
        if inner is not None and _has_waves(inner):  # a table for each place
            frames = (_best(_tables(row)) for row in node)
            yield pd.concat([frame for frame in frames if frame is not None], ignore_index=True)
        else:
            yield _from_records(node)
    elif isinstance(node, list) and len(node) > 1 and all(isinstance(row, list) for row in node):
        has_header = all(isinstance(cell, str) for cell in node[0])
        yield pd.DataFrame(node[has_header:], columns=node[0] if has_header else None)
    elif isinstance(node, dict):
        facts = {key: value for key, value in node.items() if _is_scalar(value)}
        for frame in _tables_within(node):
            for quantity in _HANDED_DOWN:
                index = find_name(facts, quantity)
                if index is not None and not has_name(frame.columns, quantity):
                    frame[list(facts)[index]] = list(facts.values())[index]
            yield frame


def _tables_within(node: dict[str, Any]) -> Iterator[Any]:
    import pandas as pd

    lists = {key: value for key, value in node.items() if isinstance(value, list) and value}
    flat = {key: value for key, value in lists.items() if all(map(_is_scalar, value))}
    names = next(
        (v for key, v in flat.items() if re.fullmatch("col(umn)?s|columnnames|fields", key.lower())), None
    )
    rows = next((value for value in lists.values() if isinstance(value[0], list)), None)
    if names and rows:
        units = next((v for key, v in flat.items() if "unit" in key.lower()), [None] * len(names))
        frame = _with_units(pd.DataFrame(rows, columns=names), dict(zip(names, units, strict=False)))
        yield frame.assign(time=flat["index"]) if "index" in flat and not has_name(names, "time") else frame
    elif len(flat) > 1:
        length = Counter(map(len, flat.values())).most_common(1)[0][0]
        yield pd.DataFrame({key: value for key, value in flat.items() if len(value) == length})
    keyed = {k: v for k, v in node.items() if isinstance(v, dict) and v and all(map(_is_scalar, v.values()))}
    if len(keyed) == len(node) > 1:  # by column and then by time, or the reverse
        frame = pd.DataFrame(keyed)
        frame = frame if _has_waves(frame) else frame.T
        yield frame.reset_index(drop=has_name(frame.columns, "time"), names="time")
    for key, child in node.items():
        stated = node.get(f"{key}_units", node.get("units"))
        for frame in _tables(child) if not (names and child is rows) else ():
            yield _with_units(frame, stated) if isinstance(stated, dict) else frame


def _from_records(records: list[dict[str, Any]]) -> Any:
    """A nested value goes by the last of its keys that we know, and a GeoJSON point gives the position."""
    import pandas as pd

    frame = pd.json_normalize(records, sep="\0")
    if (points := frame.get("geometry\0coordinates")) is not None:
        frame[["lon", "lat"]] = [point[:2] if isinstance(point, list) else [None] * 2 for point in points]
    known = ("hs", "te", "tp", "tz", "tm", "period", "direction", "time", "variable", *_HANDED_DOWN)
    names = []
    for keys in (str(name).split("\0") for name in frame.columns):
        own = [key for key in keys if is_name(key, *known)]
        is_plain = keys[-1] == "value" or (
            len(own) == 1 and not re.search("wind|swell|curr", keys[0].lower())
        )
        name = own[0] if own and is_plain else keys[-1] if keys[0] == "properties" else " ".join(keys)
        names.append(name if name not in names else " ".join(keys))
    return frame.set_axis(names, axis=1)


def _with_units(frame: Any, units: dict[str, Any]) -> Any:
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in units.items() if unit})
