"""What could change the decision to build, each said once, with its remedy."""

from collections.abc import Iterator

import numpy as np

from wec_jax.economics.prices import PRICES, Costs
from wec_jax.problem.converter_file import is_generic
from wec_jax.problem.layouts.doubts import layout_doubts
from wec_jax.problem.layouts.layout import Layout
from wec_jax.site.doubts import doubts_for
from wec_jax.site.trust import site_trust
from wec_jax.study.design.project import Brief

_POOR_CAPACITY_FACTOR = 0.15


def design_doubts(design: Layout, brief: Brief) -> list[str]:
    """The money's first, then the machine's, then the sea's."""
    problem = design.problem
    doubts = [
        *_returns(design, brief),
        *_prices(design, brief),
        *_machine(design, brief),
        *layout_doubts(problem, design.positions, searched=True),
        *_waves(design),
        *_storm(design),
        *doubts_for(site_trust(problem.site)["doubts"], min(design["depth_m"])),
    ]
    return list(dict.fromkeys(doubts))


def _returns(design: Layout, brief: Brief) -> Iterator[str]:
    money, unit, poor = design["finance"], f"{design['currency']}/MWh", design["cases"]["p90_energy"]
    if brief.terms.tariff is None:
        yield (
            f"No tariff is given, so energy sells at its break-even price of {money['price']:,.0f} {unit}, "
            "where the NPV is 0 by definition. Set 'tariff'."
        )
    elif money["npv"] < 0:
        yield (
            f"At {money['price']:,.0f} {unit} the park does not pay: its owners need "
            f"{money['lcoe_constant']:,.0f} {unit} to earn {money['equity_return']:.1%}."
        )
    elif poor["npv"] < 0:
        yield (
            "The park pays at its P50 energy, but not at its P90, where it needs "
            f"{poor['lcoe_constant']:,.0f} {unit} and gets {money['price']:,.0f}."
        )


def _prices(design: Layout, brief: Brief) -> Iterator[str]:
    settings, stated = design.problem.settings, brief.given.costs.model_fields_set
    if settings.cost_model == "sam":
        yield (
            "The costs are NREL's estimates for its RM3 reference converter, scaled by rated power. They are "
            "not quotes for this machine or this coast. Put your own under [costs]."
        )
        return
    stated = stated | ({"opex"} if stated & {"opex_per_wec", "opex_per_farm"} else set())
    stated |= {"capex"} if design["rated_kw"] else set()  # of which the layout's doubts speak
    placeholders = (key for key in PRICES if Costs.model_fields[key].default and key not in stated)
    if unpriced := ["'opex_per_wec'" if key == "opex" else f"'{key}'" for key in placeholders]:
        yield (
            f"No price is given for {', '.join(unpriced)}, so placeholders from a research study stand in, "
            "which are low for a real park. Set them under [costs]."
        )


def _machine(design: Layout, brief: Brief) -> Iterator[str]:
    settings = design.problem.settings
    if is_generic(settings.power_matrix):
        yield "The power matrix is made up, and stands for no real machine. Give your own."
    elif not brief.has_converter:
        yield "No converter is given, so each WEC takes 1 m of wave front. Set 'converter'."
    if (factor := design["capacity_factor"]) and factor < _POOR_CAPACITY_FACTOR:
        yield (
            f"The WECs give {factor:.0%} of their rated power, so they are too large for this sea. A smaller "
            "machine, or a rougher coast, would cut the LCOE more than any layout."
        )
    missing = {
        "draft": "a WEC may be aground" * (settings.draft is None),
        "spacing": f"WECs may stand {settings.spacing:g} m apart, too close for most moorings",
        "availability": "no WEC is ever down",
    }
    for key, effect in missing.items():
        if effect and not brief.states(key):
            yield f"The converter has no '{key}', so {effect}. Set it."


def _storm(design: Layout) -> Iterator[str]:
    site, settings = design.problem.site, design.problem.settings
    if site.storm_hs is None:
        yield (
            "The site has no 50-year sea, so nothing shows that the WECs would survive here. Build it from "
            "a record of some years, or give 'storm_hs'."
        )
    elif settings.survival_hs is None:
        columns, rows = np.transpose(design["nodes"])
        yield (
            f"The 50-year Hs reaches {site.storm_hs[rows, columns].max():.1f} m at the WECs, and nothing "
            "says that they survive it. Set 'survival_hs'."
        )


def _waves(design: Layout) -> Iterator[str]:
    if (waves := design["uncertainty"]["inputs"]["waves"])["source"] == "assumed":
        yield (
            "No buoy has checked the modelled waves here, so the energy is taken to be uncertain by "
            f"{waves['deviation']:.0%} on that count alone. A year of measurements narrows it ('calibrate')."
        )
