"""How the library tells a user that something is wrong."""

import difflib
import importlib
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType


class InputError(ValueError):
    """A file, flag or argument cannot be used. The message names the cause and the remedy."""


class WecJaxWarning(UserWarning):
    """The work goes on, but its result deserves a second look."""


def warn(*messages: str) -> None:
    """Issue a `WecJaxWarning` for each; the command line prints them on stderr."""
    for message in messages:
        warnings.warn(message, WecJaxWarning, stacklevel=3)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the known word nearest to `word`, or lists them all."""
    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."


def refuse_unknown(words: Iterable[str], known: Collection[str], what: str = "Unknown setting") -> None:
    """Raise for the first word that is not known, with the nearest that is."""
    for word in words:
        if word not in known:
            raise InputError(f"{what} '{word}'. {suggestion(str(word), known)}")


def check_format(version: object, path: object = None) -> None:
    """Refuse a file of a later release. Every format is at version 1."""
    if str(version) != "1":
        with naming(path):
            raise InputError(f"its format is {version}, and this wecjax reads format 1. Upgrade wecjax.")


@contextmanager
def naming(source: object) -> Iterator[None]:
    """A block in which a refusal says which file it is about, if there is one."""
    try:
        yield
    except InputError as error:
        if source is None:
            raise
        raise InputError(f"{source}: {error}") from None


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package '{module}'. "
            f"Install the '{extra}' extra from the wecjax folder: pip install \".[{extra}]\""
        ) from error
