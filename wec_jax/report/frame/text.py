"""Numbers as the reports print them."""

import math
import re
from collections.abc import Mapping
from typing import Any

Result = Mapping[str, Any]  # a layout, a design or a summary, or a part of one, as its JSON holds it

MISSING = "–"


def number(value: float | None, digits: int = 0, *, signed: bool = False) -> str:
    """A number as the reports print it; a dash where there is none.

    >>> number(-1234.5, 1), number(-0.01, 1, signed=True), number(None)
    ('−1,234.5', '0.0', '–')
    """
    if value is None or not math.isfinite(value):
        return MISSING
    sign = "+" if signed and round(value, digits) else ""
    return f"{value:{sign}z,.{digits}f}".replace("-", "−")


def percent(fraction: float | None, digits: int = 1, *, signed: bool = False) -> str:
    """A fraction as a percentage."""
    text = number(None if fraction is None else 100 * fraction, digits, signed=signed)
    return text if text == MISSING else f"{text}\u00a0%"


def millions(amount: float) -> str:
    """Money in millions."""
    return number(amount / 1e6, 2)


def rate_text(fraction: float) -> str:
    """A setting as a percentage, with only the digits that it has."""
    return f"{100 * fraction:.4g}\u00a0%"


def length_text(metres: float) -> str:
    """A distance in the unit that suits it.

    >>> length_text(84.4), length_text(5730), length_text(0.5)
    ('84 m', '5.73 km', '0.5 m')
    """
    if 999.5 <= metres < 9e5:
        return f"{metres / 1e3:.3g} km"
    return f"{metres:.1g} m" if 0.05 < metres < 1 else f"{metres:,.0f} m"


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "run"), counted(4800, "run"), counted(2, "family", "families")
    ('1 run', '4,800 runs', '2 families')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def input_text(bar: Result, value: float) -> str:
    """A value of one of a tornado's inputs, with its unit."""
    if bar.get("relative"):
        return percent(value - 1, 0, signed=True)
    return f"{value:,.10g} {bar['unit']}" if bar["unit"] else rate_text(value)


def without_notice(text: str) -> str:
    """A site's title or source, for a page that gives the site's notice once, by itself."""
    return re.sub(r"[,;] not survey data", "", text)
