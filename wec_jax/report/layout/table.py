"""One priced layout, for a person: on the terminal, on a page and in a notebook."""

from collections.abc import Sequence
from string import ascii_uppercase

from wec_jax.economics.prices import Costs
from wec_jax.problem.costs import flat_items
from wec_jax.report.frame.tables import Table, notebook_html
from wec_jax.report.frame.text import Result, number


def cost_labels(layout: Result) -> dict[str, str]:
    """The label of each of its costs. A layout that was stored without them has the usual ones."""
    stored = {name: item["label"] for name, item in layout.get("cost_items", {}).items()}
    return stored or {item.name: item.label for item in flat_items(Costs()) if item.name in layout["costs"]}


def depth_text(layout: Result, digits: int = 0) -> str:
    """The range of its depths, in metres."""
    depths = [depth for depth in layout["depth_m"] if depth is not None and depth > 0]
    return " to ".join(dict.fromkeys(number(end(depths), digits) for end in (min, max))) if depths else "land"


def place_names(others: Sequence[Result]) -> dict[str, Result]:
    """Each other place by its name; the recommended one is A."""
    return {f"Place {letter}": layout for letter, layout in zip(ascii_uppercase[1:], others, strict=False)}


def layout_table(layout: Result) -> Table:
    """Its figures, under the title of its site."""
    money, yearly = layout["currency"], layout["cost_items"]
    in_shadow = layout["shading"] == "shadow"
    figures = [
        (f"LCOE, {money}/MWh", layout["lcoe"], ",.2f"),
        (f"No layout is below, {money}/MWh", layout.get("lower_bound"), ",.2f"),
        ("Gap", layout.get("gap"), ".3%"),
        ("Energy, MWh a year" + ", with shadows" * in_shadow, layout["aep_mwh"], ",.1f"),
        (f"  lost to shading ({layout['shading']})", layout["shading_loss"] or None, ".1%"),
        ("  lost in the cables", layout["cable_loss"] or None, ".2%"),
        ("  with shadows, it would be", None if in_shadow else layout["aep_with_shadows_mwh"], ",.1f"),
        ("Capacity factor", layout["capacity_factor"], ".1%"),
        ("Time outside the power matrix", layout["time_outside_matrix"], ".1%"),
        ("Depth, m", depth_text(layout, 1), "s"),
        ("Park cables, m", layout["park_cables_m"], ",.0f"),
        ("Export cable, m", layout["export_cable_m"], ",.0f"),
        ("Interaction factor, by pairs", layout.get("q_pairwise"), ".3f"),
        ("Interaction factor, full scattering", layout.get("q_scattering"), ".3f"),
        *(
            (f"{label}{', present value' * yearly[name]['yearly']}, {money}", layout["costs"][name], ",.0f")
            for name, label in cost_labels(layout).items()
        ),
        ("Feasible", "yes" if layout["feasible"] else "NO", "s"),
    ]
    rows = [(label, format(value, style)) for label, value, style in figures if value is not None]
    return Table(layout["site"]["title"], [f"{len(layout['x'])} WECs", layout["scenario"]], rows)


def layout_remarks(layout: Result) -> list[str]:
    """What stands under the table."""
    return list(filter(None, [*layout.get("violations", ()), layout.get("reason"), layout["site"]["notice"]]))


def layout_html(layout: Result) -> str:
    """Both, for a notebook."""
    return notebook_html(layout_table(layout), layout_remarks(layout))
