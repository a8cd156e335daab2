"""How the LCOE, and the best layout, answer to the study's assumptions.

The tables with fixed layouts are Appendices A and B of Santiago-Ojeda et al. (2026). The tornado
varies one input at a time for the recommended layout, and then optimises that layout again.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from wec_jax.economics.prices import PRICES
from wec_jax.files import plain
from wec_jax.problem.model import Problem
from wec_jax.problem.places import Nodes
from wec_jax.problem.scenario import SCENARIOS
from wec_jax.progress import Progress
from wec_jax.study.analysis.reoptimise import optimise_again
from wec_jax.study.settings import SensitivitySettings
from wec_jax.summaries import recommended

SENSITIVITY_FORMAT = 1
EFFICIENCIES = (0.2, 0.3, 0.4)  # of the power in the capture width
MATRIX_EFFICIENCIES = (0.8, 0.9, 1.0)  # a power matrix already holds the WEC's own efficiency
INTERACTION_FACTORS = (0.9, 0.95, 1.0, 1.05, 1.1)
DISCOUNT_RATES = (0.03, 0.05, 0.07, 0.1)

Layout = Mapping[str, Any]
Row = dict[str, Any]
Reoptimiser = Callable[[Problem, Nodes, list[Problem]], list[Row]]

_KEYS = {price.name: key for key, price in reversed(PRICES.items())}  # the price that stands for each item
_LABELS = {"capex": "WEC capex", "opex": "WEC opex", "mooring": "Mooring"}


def analyse_sensitivity(
    problem: Problem,
    summary: Mapping[str, Any],
    options: SensitivitySettings | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Every table for a study's summary; the tornado is for the scenario of `problem`."""
    options = options or SensitivitySettings()
    change, search = options.change, partial(optimise_again, time_limit=options.time_limit, progress=progress)
    scenarios = summary["scenarios"]
    sets = {
        "recommended": {name: found[recommended(found)] for name, found in scenarios.items()},
        "star": {name: found["star"] for name, found in scenarios.items()},
    }

    def table(rows: Callable[[Mapping[str, Layout]], Iterator[Row]]) -> list[Row]:
        return [{"layout": name, **row} for name, layouts in sets.items() for row in rows(layouts)]

    nodes = np.array(sets["recommended"][problem.scenario.name]["nodes"])
    return plain(
        {
            "format": SENSITIVITY_FORMAT,
            "site": summary["site"],
            "currency": problem.currency,
            "scenario": problem.scenario.name,
            "recommended": recommended(scenarios[problem.scenario.name]),
            "lcoe": problem.lcoe(nodes),
            "change": change,
            "efficiency": table(lambda layouts: _efficiency_rows(problem, layouts)),
            "mooring": table(lambda layouts: _mooring_rows(problem, layouts, change)),
            "discount": table(lambda layouts: _discount_rows(problem, layouts)),
            **tornado(problem, nodes, change, search if options.reoptimise else None),
        }
    )


def _efficiency_rows(problem: Problem, layouts: Mapping[str, Layout]) -> Iterator[Row]:
    """Tables A1 to A3: LCOE / (η q), once the study's own η and q are taken out."""
    settings = problem.settings
    efficiencies = {*(MATRIX_EFFICIENCIES if problem.wec.rated_kw else EFFICIENCIES), settings.efficiency}
    for scenario, layout in layouts.items():
        counted_q = 1 - layout.get("shading_loss", 1 - layout["aep_mwh"] / sum(layout["wec_aep_mwh"]))
        ideal = layout["lcoe"] * settings.efficiency * counted_q
        own = [(layout["q_pairwise"], True)] if layout.get("q_pairwise") else []
        for q, is_own in sorted([(q, False) for q in INTERACTION_FACTORS] + own):
            for efficiency in sorted(efficiencies):
                place = {"scenario": scenario, "q": q, "own_q": is_own, "efficiency": efficiency}
                yield place | {"lcoe": ideal / (efficiency * q)}


def _priced(problem: Problem, layouts: Mapping[str, Layout]) -> Row:
    """Each scenario's layout at these prices, and what each further cost adds to the one before."""
    lcoe = {
        name: float(problem.in_scenario(name).lcoe(np.array(layout["nodes"])))
        for name, layout in layouts.items()
    }
    bare, cables, full = (lcoe.get(scenario.name) for scenario in SCENARIOS)
    return {
        "lcoe": lcoe,
        "cables_add": cables / bare - 1 if bare and cables else None,
        "moorings_add": full / cables - 1 if cables and full else None,
    }


def _mooring_rows(problem: Problem, layouts: Mapping[str, Layout], change: float) -> Iterator[Row]:
    """Table A4. `mooring_lcoe` is the moorings' own part of the last scenario's LCOE."""
    full = SCENARIOS[-1].name
    for factor in (
        (1 - change, 1.0, 1 + change) if full in layouts and problem.settings.cost_model == "flat" else ()
    ):
        rate = problem.costs.mooring * factor
        row = _priced(problem.with_costs(mooring=rate), layouts)
        unmoored = _priced(problem.with_costs(mooring=0), layouts)["lcoe"][full]
        yield {"rate": rate, "base": factor == 1, **row, "mooring_lcoe": row["lcoe"][full] - unmoored}


def _discount_rows(problem: Problem, layouts: Mapping[str, Layout]) -> Iterator[Row]:
    """The table that Appendix B omits. Opex escapes the rate, so the scenarios do not scale alike."""
    own = problem.costs.discount_rate
    for rate in sorted({*DISCOUNT_RATES, own}):
        yield {"rate": rate, "base": rate == own, **_priced(problem.with_costs(discount_rate=rate), layouts)}


def _inputs(problem: Problem, change: float) -> Iterator[tuple[Row, list[tuple[float, Problem]]]]:
    """Each cost item, the discount rate and the life: a bar, and the value and problem at its ends."""
    costs, factors = problem.costs, (1 - change, 1 + change)
    names, left_out = Counter(item.name for item in problem.items), problem.scenario.left_out
    for name, label in {item.name: item.label for item in problem.items if item.name not in left_out}.items():
        bar: Row = {"name": name, "label": label, "unit": "", "base": 1.0, "relative": True}
        base = getattr(costs, key) if (key := _KEYS.get(name)) else None
        if key and base is not None and names[name] == 1 and problem.settings.cost_model == "flat":
            unit = (
                problem.currency
                + "/m" * (PRICES[key].per not in ("park", "wec"))
                + " a year" * PRICES[key].yearly
            )
            bar = {"name": key, "label": _LABELS.get(name, label), "unit": unit, "base": base}
        yield bar, [(bar["base"] * factor, problem.with_factor(name, factor)) for factor in factors]
    rates = [min(costs.discount_rate * factor, max(costs.discount_rate, 0.99)) for factor in factors]
    lives = [min(max(round(costs.lifetime * factor), 1), 200) for factor in factors]
    for name, label, unit, ends in (
        ("discount_rate", "Discount rate", "", rates),
        ("lifetime", "Life", "years", lives),
    ):
        bar = {"name": name, "label": label, "unit": unit, "base": getattr(costs, name)}
        yield bar, [(value, problem.with_costs(**{name: value})) for value in ends]


def tornado(problem: Problem, nodes: Nodes, change: float, search: Reoptimiser | None = None) -> Row:
    """A bar for each input, the widest first."""
    bars, ends, cases = [], [], []
    for bar, sides in _inputs(problem, change):
        for side, (value, case) in zip(("low", "high"), sides, strict=True):
            bar[side] = {"value": value, "lcoe": float(case.lcoe(nodes)), "reoptimised": None}
            ends.append(bar[side])
            cases.append(case)
        bars.append(bar)
    again, *moves = search(problem, nodes, cases) if search else [None] * (1 + len(cases))
    for end, move in zip(ends, moves, strict=True):
        end["reoptimised"] = move
    lcoe = float(problem.lcoe(nodes))
    bars.append(scaling_bar("energy", "Energy yield", change, lambda factor: lcoe / factor))
    return {"reoptimised": again, "tornado": widest_first(bars)}


def scaling_bar(name: str, label: str, change: float, lcoe: Callable[[float], float]) -> Row:
    """For an input whose factor gives the LCOE at once, and for which no layout is searched again."""
    ends = {"low": 1 - change, "high": 1 + change}
    sides = {side: {"value": by, "lcoe": lcoe(by), "reoptimised": None} for side, by in ends.items()}
    return {"name": name, "label": label, "unit": "", "base": 1.0, "relative": True, **sides}


def widest_first(bars: list[Row]) -> list[Row]:
    return sorted(bars, key=lambda bar: -abs(bar["high"]["lcoe"] - bar["low"]["lcoe"]))
