"""TOML files, as editors really save them."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wec_jax.errors import InputError, check_format
from wec_jax.files import PathLike


def read_keys(path: PathLike, depth: int = 1) -> dict[str, Any]:
    """A TOML file of format 1, whose keys may be spelt like flags."""
    document = underscored(read_toml(path), depth)
    check_format(document.pop("format", 1), path)
    return document


def underscored(table: Mapping[str, Any], depth: int = 1) -> dict[str, Any]:
    """With _ for - in the keys, down to a depth. Deeper ones are users' own names, and stay."""
    return {
        key.replace("-", "_"): underscored(value, depth - 1)
        if isinstance(value, dict) and depth > 1
        else value
        for key, value in table.items()
    }


def read_toml(path: PathLike) -> dict[str, Any]:
    """Parse a TOML file in UTF-8 or UTF-16, with or without a byte-order mark."""
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    try:
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if wide else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8 text. Save the file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Write one `key = value` a line, with a decimal point in "
            "numbers, text in quotes, and Windows paths in single quotes."
        ) from None
