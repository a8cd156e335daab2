"""What the commands print: results on stdout, everything else on stderr."""

import logging
import os
import shlex
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, NoReturn

import typer

from wec_jax.progress import Progress, silent


def tell(message: str) -> None:
    """Print a line on stderr, as plain text."""
    print(message, file=sys.stderr, flush=True)


def tell_results(folder: Path, page: str | bool) -> None:
    """The last words of a command that wrote a folder, with or without a page."""
    tell(f"Results are in {folder}." + f" Open {folder / str(page)}." * bool(page))


def report_failed(folder: Path, error: Exception) -> NoReturn:
    """Whatever went wrong in the drawing, the results were stored before it."""
    tell(f"Error: the report could not be drawn: {error}")
    tell(f"The results are safe in {folder}. Draw it again with: wecjax report {shlex.quote(str(folder))}")
    raise typer.Exit(1) from None


def print_json(value: Any) -> None:
    """Print one strict JSON object on stdout."""
    from wec_jax.files import to_json

    print(to_json(value))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table on stdout: the first column to the left, the others to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(Text(name), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress_bar(description: str, unit: str) -> Iterator[Progress]:
    """Yield `advance(done, total)`, which draws a bar with rate and time left, on a terminal only."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress as rp
    from rich.console import Console

    columns = (
        rp.TextColumn(description, markup=False),
        rp.BarColumn(),
        rp.TaskProgressColumn(),
        rp.TextColumn("{task.fields[rate]}"),
        rp.TimeRemainingColumn(),
    )
    with rp.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None, rate="")

        def advance(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            speed = bar.tasks[0].speed
            if speed:
                rate = f"{speed / 1e6:.1f} million" if speed > 1e6 else f"{speed:,.1f}"
                bar.update(task, rate=f"{rate} {unit}/s")

        yield advance


@contextmanager
def own_stdout() -> Iterator[None]:
    """Send what compiled libraries print (HiGHS does, now and then) to stderr, away from the results."""
    if sys.stdout is not sys.__stdout__ or sys.stdout is None or os.name != "posix":
        yield
        return
    import ctypes

    sys.stdout.flush()
    with os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace") as results:
        results.reconfigure(line_buffering=True)
        os.dup2(2, 1)
        try:
            with redirect_stdout(results):
                yield
        finally:
            ctypes.CDLL(None).fflush(None)
            os.dup2(results.fileno(), 1)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def library_messages() -> Iterator[None]:
    """Show the library's notices (its log at INFO) and its warnings as plain lines."""
    from wec_jax.errors import WecJaxWarning

    logger, handler, seen = logging.getLogger("wec_jax"), _Notices(), set()
    level, propagate, show_other = logger.level, logger.propagate, warnings.showwarning

    def show(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, WecJaxWarning):
            show_other(message, category, *where, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            tell(f"Warning: {message}")

    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", WecJaxWarning)
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagate
