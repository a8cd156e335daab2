"""The fields of many SWAN runs, gathered on one grid, and what is doubtful about them."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from wec_jax.errors import warn
from wec_jax.readers.swan.log import absorbed_power, find_log, tells_convergence
from wec_jax.readers.swan.run import Output
from wec_jax.site.swan.fields import LocalSea
from wec_jax.site.swan.grid import Regridding, regridding
from wec_jax.site.swan.runs import Sea, boundary_sea
from wec_jax.site.variables import STATE_COLUMNS

_log = logging.getLogger(__name__)


class Stack:
    """The runs read so far, on the grid of the first."""

    first: Output
    onto: Regridding

    def __init__(self, count: int, crs: CRS | None) -> None:
        self.count, self.crs = count, crs
        self.faults: dict[int, str] = {}
        self.kept: list[int] = []
        self.seas: list[Sea | None] = []
        self.methods: dict[str, None] = {}
        self.unchecked: list[Path] = []
        self.unmeasured: list[Path] = []  # logs that say nothing of convergence
        self.undirected = 0  # runs without a usable DIR

    def add(self, index: int, output: Output, sea: LocalSea, weight: float) -> None:
        """Take in a run, unless its grid is another."""
        if not self.kept:
            self.first, self.onto = output, regridding(output, self.crs)
            shape = self.onto.source.shape
            self.hs, self.te, self.direction = (np.empty((self.count, *shape), np.float32) for _ in range(3))
            self.depth, self.power = np.zeros(shape), np.zeros(shape)
        elif not _same_nodes(output, self.first):
            self.faults[index] = f"{output.files[0]} is on another grid than {self.first.files[0]}."
            return
        self.hs[len(self.kept)], self.te[len(self.kept)] = self.onto(sea.hs), self.onto(sea.te)
        if sea.direction is None:
            self.undirected += 1
        else:
            self.direction[len(self.kept)] = (self.onto(sea.direction) + self.onto.turn) % 360
        self.depth += weight * self.onto(sea.depth)  # a node that is dry in any run becomes land
        self.power += weight * self.onto(sea.power)
        self.kept.append(index)
        self.seas.append(boundary_sea(output.deck))
        self.methods[sea.method] = None
        if output.deck is None or (log := find_log(output.deck)) is None:
            self.unchecked.append(output.files[0])
        elif not tells_convergence(log):
            self.unmeasured.append(log)

    def site_fields(self, planned: dict[str, Any]) -> dict[str, Any]:
        """The planned fields of the site, cut down to the runs that were kept, and those that they give."""
        grid, count = self.onto.grid, len(self.kept)
        states = {name: planned[name][self.kept] for name in STATE_COLUMNS if planned.get(name) is not None}
        if "state_hs" not in states and None not in self.seas:
            hs, tp, direction = np.transpose(np.array(self.seas))
            north = self.first.deck.north if self.first.deck else 90
            lean = grid.lean - self.onto.turn + north - 90
            states |= {"state_hs": hs, "state_tp": tp, "state_direction": (direction - lean) % 360}
        elif "state_hs" in states:
            self._warn_of_other_seas(states["state_hs"], states["state_tp"])
        total = states["state_weight"].sum()
        local = {"hs": self.hs[:count], "te": self.te[:count]}
        local |= {} if self.undirected else {"direction": self.direction[:count]}
        for values in local.values():
            values[:, np.isnan(self.depth)] = np.nan
        return {
            **planned,
            **states,
            "state_weight": states["state_weight"] / total,
            "x": grid.x,
            "y": grid.y,
            "crs": grid.crs_text,
            "depth": self.depth / total,
            "wave_power": self.power / total,
            **local,
        }

    def _warn_of_other_seas(self, hs: np.ndarray, tp: np.ndarray) -> None:
        for index, sea, *listed in zip(self.kept, self.seas, hs, tp, strict=True):
            if sea is not None and not np.allclose(sea[:2], listed, rtol=0.05, atol=1e-3):
                warn(
                    f"The deck of run {index + 1} has Hs {sea[0]:.2f} m and Tp {sea[1]:.1f} s, but its sea "
                    f"state has {listed[0]:.2f} m and {listed[1]:.1f} s. Check that no run was moved or "
                    "overwritten."
                )

    def tell(self) -> str:
        """Log what was understood, warn of what is doubtful, and return the method."""
        method, deck = "; or ".join(self.methods), self.first.deck
        _log.info(
            f"Read {len(self.kept)} SWAN run(s), such as {', '.join(map(str, self.first.files))}: {method}."
        )
        if deck and deck.boundaries:
            _log.info(
                "The decks' directions are "
                f"{'nautical' if deck.nautical else 'Cartesian, and are converted'}."
            )
        if self.unchecked:
            warn(
                f"{len(self.unchecked)} run(s), such as {self.unchecked[0]}, have no PRINT file beside their "
                "deck, so errors and convergence cannot be checked. Keep that file with each run."
            )
        if self.unmeasured:
            warn(
                f"Convergence is unknown for {len(self.unmeasured)} run(s): {self.unmeasured[0]} reports no "
                "accuracy, as after a single iteration. Allow more with NUMERIC's [mxitst]."
            )
        if self.undirected:
            _log.info(
                f"{self.undirected} run(s) have no whole field of DIR, so the site has no local directions."
            )
        if deck and deck.obstacles:
            watts = absorbed_power(deck)
            absorbing = "" if watts is None else f", which absorb {watts / 1e3:,.1f} kW"
            warn(
                f"{deck.path} has {deck.obstacles} obstacle(s){absorbing}, so the site holds their shadows. "
                "If they are WECs, run SWAN without them before placing a park."
            )
        return method


def _same_nodes(one: Output, other: Output) -> bool:
    slack = 0.05 * np.nanmedian(np.hypot(np.diff(other.x), np.diff(other.y)))
    return one.x.shape == other.x.shape and all(
        np.allclose(a, b, rtol=0, atol=slack, equal_nan=True) for a, b in ((one.x, other.x), (one.y, other.y))
    )
