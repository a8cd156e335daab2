"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[int, int], None]  # (done, total)


def silent(*_: object) -> None:
    """The progress that nobody follows."""
