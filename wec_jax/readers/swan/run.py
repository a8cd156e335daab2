"""One SWAN run: finding its deck and its output, and putting their fields on one grid."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wec_jax.errors import InputError
from wec_jax.readers.swan.bottom import node_coordinates
from wec_jax.readers.swan.deck import decks_near
from wec_jax.readers.swan.model import COMPUTATIONAL_GRID, Deck, Request
from wec_jax.readers.swan.output import Fields, not_stationary, read_fields, several_computations
from wec_jax.readers.swan.quantities import MEAN_PERIODS, PERIODS, QUANTITIES

_WAVE_BAND = (0.04, 0.4)  # Hz: a band this wide holds all of a sea that matters to a WEC


@dataclass(frozen=True)
class Output:
    """Fields of one run, with the coordinates of their nodes; all are (rows, columns)."""

    x: np.ndarray
    y: np.ndarray
    fields: Fields
    files: list[Path]
    deck: Deck | None = None
    grid: str = ""  # the name of the output grid in the deck

    @classmethod
    def on_grid(cls, deck: Deck, grid: str, fields: Fields, files: list[Path]) -> "Output":
        """Fields on one of a deck's grids."""
        return cls(*node_coordinates(deck, deck.grids[grid]), fields, files, deck, grid)


def read_output(path: Path) -> Output:
    """One output file, read with the help of the deck that writes it if that is near."""
    decks = decks_near(path)
    for deck in decks:
        for request in _on_grids(deck):
            if deck.names(request.name, path):
                return Output.on_grid(deck, request.grid, _requested(path, deck, request), [path])
    fields = read_fields(path)
    if not fields:
        raise InputError(
            f"{path} holds none of SWAN's HSIGN, DEPTH or BOTLEV. Check that it is the right file."
        )
    shape = next(iter(fields.values())).shape
    for deck in decks:  # a renamed file: the deck's grid fits it, but its sea and other output may not
        grid = deck.grids.get(COMPUTATIONAL_GRID)
        if deck.path.parent == path.parent and grid and (grid.rows, grid.columns) == shape:
            return Output.on_grid(replace(deck, sides={}, requests=[]), COMPUTATIONAL_GRID, fields, [path])
    if min(shape) < 2 or not all(name in fields and np.isfinite(fields[name]).all() for name in "xy"):
        raise InputError(
            f"{path} holds no readable grid of XP and YP, and no deck beside it writes it, so its nodes "
            "cannot be placed. Put the deck (INPUT or *.swn) beside it."
        )
    return Output(fields["x"], fields["y"], fields, [path])


def read_run(deck: Deck, first: Output | None = None) -> Output:
    """All that a deck writes on the grid of its wave heights, each field from the most exact file."""
    _check_run(deck)
    requests = sorted(_on_grids(deck), key=_coarseness)
    grid = first.grid if first else _grid_of_heights(deck, requests)
    fields, files = (dict(first.fields), list(first.files)) if first else ({}, [])
    for request in requests:
        wanted = set(request.fields) - {"", "x", "y", *fields}
        if request.grid == grid and wanted and (path := deck.locate(request.name)):
            fields = _requested(path, deck, request) | fields
            files.append(path)
    return Output.on_grid(deck, grid, _as_meant(fields, deck), files)


def _check_run(deck: Deck) -> None:
    """Refuse a deck whose output is not, or may not be, one stationary sea."""
    if deck.unread:
        raise InputError(deck.unread[0])
    if not deck.stationary:
        raise not_stationary(deck.path)
    if deck.computations > 1:
        raise several_computations(deck.path)


def _requested(path: Path, deck: Deck, request: Request) -> Fields:
    if sum(other.name == request.name for other in deck.requests) > 1:
        raise InputError(
            f"{deck.path}: two BLOCK or TABLE commands write the one file '{request.name}', and SWAN keeps "
            "only one. Ask for all quantities in one command, or give each its own file, and run SWAN again."
        )
    return read_fields(path, deck, request)


def _as_meant(fields: Fields, deck: Deck) -> Fields:
    """Fields of the whole spectrum, with PER under the name of the period that it is."""
    lowest, highest = max(deck.frequencies[0], _WAVE_BAND[0]), min(deck.frequencies[1], _WAVE_BAND[1])
    partial = [
        name
        for name, (low, high) in deck.bands.items()
        if name in fields and (low > lowest or high < highest)
    ]
    whole = {name: values for name, values in fields.items() if name not in partial}
    for name, meanings in MEAN_PERIODS.items():
        if name in whole and deck.period_power in (0, 1):
            whole.setdefault(meanings[int(deck.period_power)], whole.pop(name))
    for name in partial:
        if name == "hs" or (name in (*PERIODS, *MEAN_PERIODS) and not set(PERIODS) & set(whole)):
            low, high = deck.bands[name]
            raise InputError(
                f"{deck.path}: QUANTITY confines {QUANTITIES[name].keyword} to the band from {low:g} to "
                f"{high:g} Hz, which is only part of the sea. Run SWAN without [fmin] and [fmax]."
            )
    return whole


def _on_grids(deck: Deck) -> list[Request]:
    return [
        request for request in deck.requests if request.name and request.fields and request.grid in deck.grids
    ]


def _coarseness(request: Request) -> int:
    """.mat keeps 7 digits, a headed TABLE 5 or more, NetCDF and bare text 4, a headed BLOCK 3 or none."""
    if request.name.lower().endswith(".mat"):
        return 0
    return (1 if request.kind == "TABLE" else 3) if request.header else 2


def _grid_of_heights(deck: Deck, requests: list[Request]) -> str:
    heights = [request for request in requests if "hs" in request.fields]
    if not heights and deck.unstructured:
        raise InputError(f"{deck.path}: the run is on an unstructured mesh. Ask SWAN for output on a FRAME.")
    if not heights:
        raise InputError(
            f"{deck.path} asks for no HSIGN on a grid. Add "
            "BLOCK 'COMPGRID' NOHEADER 'out.mat' LAYOUT 3 XP YP DEPTH HSIGN TMM10, and run SWAN again."
        )
    written = [request.grid for request in heights if deck.locate(request.name)]
    if not written:
        raise InputError(f"{deck.path}: its output '{heights[0].name}' is missing. Run SWAN there.")
    return COMPUTATIONAL_GRID if COMPUTATIONAL_GRID in written else written[0]
