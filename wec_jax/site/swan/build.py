"""A site from the output of SWAN or SNL-SWAN. A failed or missing run is named, never averaged in."""

import logging
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from wec_jax.constants import HOURS_PER_YEAR
from wec_jax.errors import InputError, warn
from wec_jax.progress import Progress
from wec_jax.readers.bathymetry.survey import parse_crs
from wec_jax.readers.swan.log import find_log, log_fault
from wec_jax.readers.swan.run import Output, read_output, read_run
from wec_jax.site.coast import LOCAL_WAVES
from wec_jax.site.grid import place_points
from wec_jax.site.model import Site
from wec_jax.site.settings import substation_points
from wec_jax.site.swan.fields import LocalSea, local_sea
from wec_jax.site.swan.runs import Plan, deck_at, find_runs, match_states
from wec_jax.site.swan.settings import Paths, SwanKeywords, SwanSettings
from wec_jax.site.swan.stack import Stack
from wec_jax.waves.climate.load import load_climate

_log = logging.getLogger(__name__)

_MOST_NAMED = 200


def site_from_swan(
    runs: Paths, *, progress: Progress | None = None, **settings: Unpack[SwanKeywords]
) -> Site:
    """Make a site from stationary runs, one for each sea state.

    The folder that `write_swan_decks` wrote needs nothing else. Other runs (folders, decks or output files)
    need a `substation`, and their shares of the time as `weight` or as the sea states in `waves`.
    """
    paths, given = _as_paths(runs, "the folders of the SWAN runs"), SwanSettings(**settings)
    plan = _weighted(find_runs(paths), given)
    fields = {"title": paths[0].absolute().stem, "hours_per_year": HOURS_PER_YEAR, **plan.fields}
    stated_crs = fields.pop("crs", None)
    crs = stated_crs if given.crs is None else given.crs
    stack = Stack(len(plan.places), None if crs is None else parse_crs(crs, "--crs"))
    for index, place in enumerate(plan.places):
        try:
            output = _read(place, given.accept_unconverged)
            sea = local_sea(output, output.deck.gamma if output.deck else given.gamma, given.net_flux)
            _check_calm(output, sea)
        except (InputError, OSError) as error:
            stack.faults[index] = str(error)
        else:
            stack.add(index, output, sea, fields["state_weight"][index])
        if progress:
            progress(index + 1, len(plan.places))
    _settle_faults(stack.faults, fields, given.skip_failed)
    site_fields = stack.site_fields(fields)
    if given.substation is not None or "substations" not in fields:
        points = substation_points(given.substation)
        site_fields["substations"] = place_points(stack.onto.grid, stack.onto.own_crs, points, "--substation")
    source = f"{LOCAL_WAVES} from {len(stack.kept)} SWAN run(s): {stack.tell()}."
    site_fields["source"] = f"{fields.get('source', '')} {source}".strip()
    site_fields["title"] = fields["title"] if given.title is None else given.title
    gamma = stack.first.deck.gamma if stack.first.deck else given.gamma
    return Site(**site_fields, attrs={"gamma": gamma, **plan.attributes})


def _as_paths(paths: Paths, what: str) -> list[Path]:
    listed = [Path(path) for path in paths] if isinstance(paths, list | tuple) else [Path(str(paths))]
    if paths is None or not listed:
        raise InputError(f"Give {what}.")
    return listed


def _weighted(plan: Plan, given: SwanSettings) -> Plan:
    count, waves, weight = len(plan.places), given.waves, given.weight
    if waves is not None and weight is not None:
        raise InputError("--waves and --weight both say how often each sea occurs. Give one of them.")
    if waves is not None:
        if plan.fields:
            raise InputError("The folder lists its own sea states. Leave out --waves, or change --weight.")
        return match_states(plan, load_climate(_as_paths(waves, "--waves"), given).site_fields())
    if weight is not None:
        shares = np.asarray(weight, float)
        if shares.shape != (count,) or not (shares >= 0).all() or not 0 < shares.sum() < np.inf:
            raise InputError(
                f"--weight is {list(weight)}. Give {count} shares of time, none negative, not all 0."
            )
        plan.fields["state_weight"] = shares / shares.sum()
    elif not plan.fields:
        if count > 1:
            raise InputError(
                f"Nothing says how often each of the {count} runs occurs. Give --waves, a table of hs, tp, "
                "direction and weight, or --weight with one number for each run."
            )
        _log.info("One run stands for the whole year.")
        plan.fields["state_weight"] = np.ones(1)
    return plan


def _read(place: Path | str, accept_unconverged: bool) -> Output:
    if isinstance(place, str):
        raise InputError(f"There is no run for the sea state of {place}.")
    deck, named = deck_at(place), None
    if deck is None:
        named = read_output(place)
        if named.deck is None:
            return named
        deck = named.deck
    if (log := find_log(deck)) and (fault := log_fault(log, accept_unconverged)):
        raise InputError(f"{place}: {fault}")
    return read_run(deck, named)


def _check_calm(output: Output, sea: LocalSea) -> None:
    """No waves at all is right for a sea from the land, but only a clean log can vouch for that."""
    if np.nanmax(sea.hs) > 0:
        return
    message = f"{output.files[0]} has no waves at any node. Check the run's BOUNDSPEC."
    if output.deck is None or find_log(output.deck) is None:
        raise InputError(message)
    warn(message)


def _settle_faults(faults: dict[int, str], fields: dict[str, Any], skip_failed: bool) -> None:
    if not faults:
        return
    weight = fields["state_weight"]
    lost = weight[list(faults)].sum() / weight.sum()
    if len(weight) == 1:
        raise InputError(faults[0])
    listed = "".join(f"\n  {fault}" for fault in list(faults.values())[:_MOST_NAMED])
    listed += f"\n  and {len(faults) - _MOST_NAMED} more" if len(faults) > _MOST_NAMED else ""
    summary = f"{len(faults)} of {len(weight)} SWAN runs, for {lost:.1%} of the time, failed or are missing"
    if lost > 1 - 1e-9:
        raise InputError(f"{summary}:{listed}")
    if not skip_failed:
        raise InputError(f"{summary}. Run them again, or give --skip-failed to leave them out:{listed}")
    warn(f"{summary}. They are left out, and so are their hours of the year:{listed}")
    fields["hours_per_year"] *= 1 - lost
