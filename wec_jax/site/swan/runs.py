"""Which SWAN runs make a site, and the sea state and share of the year that each stands for."""

import json
import logging
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from wec_jax.errors import InputError, check_format, refuse_unknown
from wec_jax.readers.source import read_text
from wec_jax.readers.swan.deck import decks_in, looks_like_deck, read_deck
from wec_jax.readers.swan.model import Deck
from wec_jax.site.swan.decks import RUN_LIST, SITE_FIELDS
from wec_jax.site.variables import STATE_COLUMNS
from wec_jax.waves.directions import mean_direction
from wec_jax.waves.spectra import tm01_over_tp

_log = logging.getLogger(__name__)

Sea = tuple[float, float, float]  # Hs, Tp, nautical direction
_SAME_SEA = np.array([0.03, 0.03, 5.0])  # in the logarithms of Hs and Tp, and in degrees


@dataclass
class Plan:
    """The runs in the order of their states, and the fields of the `Site` that are known before reading them.

    A place is a run's folder, deck or output file; text stands for a state that has no run.
    """

    places: list[Path | str]
    fields: dict[str, Any] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)


def find_runs(paths: list[Path]) -> Plan:
    """The runs that `swan-deck` listed in a folder, or else those in the given folders and files."""
    if len(paths) == 1 and (paths[0] / RUN_LIST).is_file():
        return _listed_runs(paths[0] / RUN_LIST)
    return Plan([place for path in paths for place in _places(path)])


def deck_at(place: Path) -> Deck | None:
    """The deck of a run's folder, the deck itself, or None for an output file."""
    if place.is_dir():
        decks = decks_in(place)
        if not decks:
            raise InputError(f"{place} holds no deck (INPUT or *.swn).")
        return read_deck(decks[0])
    if not place.exists():
        raise InputError(f"{place} is missing.")
    with place.open("rb") as stream:
        head = stream.read(200_000).decode("latin-1").replace("\0", "")
    return read_deck(place) if looks_like_deck(head) else None


def boundary_sea(deck: Deck | None) -> Sea | None:
    """The sea that a deck imposes; the mean if it varies along the boundary."""
    if deck is None or not deck.boundaries:
        return None
    hs, period, nautical = np.transpose(deck.boundaries)
    mean = np.nan_to_num(mean_direction(nautical, hs**2))
    tp = period.mean() / (1 if deck.peak_period else tm01_over_tp(deck.gamma))
    return float(hs.mean()), float(tp), round(float(mean), 6) % 360


def match_states(plan: Plan, states: dict[str, Any]) -> Plan:
    """Pair runs with states by the seas in their decks, or in order where a deck does not tell."""
    wanted = np.column_stack([states[f"state_{name}"] for name in ("hs", "tp", "direction")])
    seas = [_sea_at(place) for place in plan.places]
    if None in seas:
        if len(seas) != len(wanted):
            raise InputError(
                f"There are {len(seas)} runs for {len(wanted)} sea states, and "
                f"{plan.places[seas.index(None)]} does not state its sea, so they cannot be paired. Give one "
                "run for each state, in order."
            )
        _log.info("The runs are paired with the sea states in order, as not every deck states its sea.")
        return Plan(plan.places, states)
    found = np.array(seas)[:, None]
    turn = (found[..., 2] - wanted[None, :, 2] + 180) % 360 - 180
    ratios = np.log(np.maximum(found[..., :2], 1e-3) / np.maximum(wanted[None, :, :2], 1e-3))
    misfit = np.abs(np.dstack([ratios, np.nan_to_num(turn)]) / _SAME_SEA[None, None]).max(axis=-1)
    pairs = zip(*linear_sum_assignment(np.minimum(misfit, 2)), strict=True)
    run_of = {int(state): int(run) for run, state in pairs if misfit[run, state] <= 1}
    for run, place in enumerate(plan.places):
        if run not in run_of.values():
            raise InputError(
                f"{place} runs {_sea_text(found[run, 0])}, which is none of the sea states in --waves, or "
                "one that another run has. Give the states that the decks were made from, or give --weight."
            )
    places = [plan.places[run_of[i]] if i in run_of else _sea_text(sea) for i, sea in enumerate(wanted)]
    return Plan(places, states)


def _sea_text(sea: np.ndarray) -> str:
    return f"Hs {sea[0]:.2f} m, Tp {sea[1]:.1f} s from {sea[2]:.0f}°"


def _sea_at(place: Path | str) -> Sea | None:
    with suppress(InputError, OSError):
        place = Path(place)
        return boundary_sea(deck_at(place))
    return None


def _in_natural_order(paths: list[Path]) -> list[Path]:
    """run_2 before run_10."""
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name))


def _places(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    decks = decks_in(path)
    named = [deck for deck in decks if deck.suffix]
    if decks:  # `swanrun` leaves a copy of its last deck as INPUT
        return _in_natural_order(named) if len(named) > 1 else [path]
    folders = [folder for folder in path.iterdir() if folder.is_dir() and not folder.name.startswith(".")]
    if not any(decks_in(folder) for folder in folders):
        raise InputError(
            f"{path} holds no SWAN deck (INPUT or *.swn), and no folders that do. "
            "Give the folders of the runs, or their output files."
        )
    return [place for f in _in_natural_order(folders) for place in (_places(f) if decks_in(f) else [f])]


def _listed_runs(path: Path) -> Plan:
    try:
        listed = json.loads(read_text(path))
        check_format(listed["format"])
        fields = {k: np.array(v, float) if isinstance(v, list) else v for k, v in listed["site"].items()}
        refuse_unknown(fields, SITE_FIELDS, "it has the unknown key")
        fields["hours_per_year"] = float(fields["hours_per_year"])
        places: list[Path | str] = [path.parent / name for name in listed["runs"]]
        if any(len(fields[name]) != len(places) for name in STATE_COLUMNS):
            raise InputError("its runs and its states differ in number")
        return Plan(places, fields, dict(listed["attributes"]))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a list of runs as `wecjax site swan-deck` writes it ({error}). Restore it, "
            "or remove it and give --waves and --substation."
        ) from None
