"""What a layout costs, item by item."""

from wec_jax.problem.model import Problem
from wec_jax.report.frame.page import Page
from wec_jax.report.frame.tables import Table
from wec_jax.report.frame.text import Result, number, percent, rate_text
from wec_jax.report.layout.table import cost_labels


def lcoe_parts(layout: Result) -> dict[str, float]:
    """The LCOE split among the items that cost anything."""
    total = sum(layout["costs"].values())
    return {name: layout["lcoe"] * cost / total for name, cost in layout["costs"].items() if cost}


def add_cost_table(page: Page, problem: Problem, layout: Result) -> None:
    """Each item's basis and amount, the dearest first."""
    parts, costs, labels, money = lcoe_parts(layout), layout["costs"], cost_labels(layout), problem.currency
    total = sum(costs.values())

    def row(label: str, basis: str, cost: float) -> list[str]:
        share = cost / total if total else 0
        return [label, basis, number(cost), number(share * layout["lcoe"], 1), percent(share)]

    rows = [
        row(labels[name], cost_basis(problem, layout, name), costs[name])
        for name in sorted(parts, key=lambda name: -parts[name])
    ]
    header = ["Item", "Basis", f"Present value ({money})", f"{money}/MWh", "Share"]
    rate = rate_text(problem.costs.discount_rate)
    caption = f"The recommended layout's costs. Future costs and energy are discounted at {rate} a year."
    page.table(Table(caption, header, [*rows, row("Total", "", total)]), highlight=[len(rows)])


def cost_basis(problem: Problem, layout: Result, name: str) -> str:
    """What an item is paid for, and at which price."""
    items = [item for item in problem.items if item.name == name]
    if len(items) > 2:
        return "A share of the other capital"
    if len(items) == 1 and items[0].per == "park" and not items[0].yearly:
        return ""
    ashore = layout.get("cables", {}).get("onshore_m", 0)
    quantities = {
        "park": "",
        "wec": f"{len(layout['x'])} × ",
        "depth": f"{number(sum(layout['depth_m']))} m of depth × ",
        "park_cable": f"{number(layout['park_cables_m'])} m × ",
        "export_cable": f"{number(layout['export_cable_m'] - ashore)} m × ",
        "onshore_cable": f"{number(ashore)} m × ",
    }
    terms = []
    for item in items:
        price = "by place" if item.by_node else number(item.amount, int(item.amount < 1e3))
        terms.append(quantities[item.per] + price + " a year" * item.yearly)
    return " + ".join(terms)
