"""The formats in which figures are saved. They are checked before matplotlib is needed."""

from collections.abc import Iterable

from wec_jax.constants import FIGURE_FORMATS
from wec_jax.errors import refuse_unknown


def figure_formats(formats: Iterable[str]) -> tuple[str, ...]:
    """The formats asked for, once each and in lower case."""
    words = [formats] if isinstance(formats, str) else formats
    chosen = tuple(dict.fromkeys(word.strip().lower().lstrip(".") for word in words))
    refuse_unknown(chosen, FIGURE_FORMATS, "Figures cannot be saved as")
    return chosen
