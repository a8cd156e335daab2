"""The sensitivity results as tables of text, for the page and for the terminal."""

from itertools import product

from wec_jax.problem.scenario import Scenario, find_scenario
from wec_jax.report.frame.tables import Table, by_row
from wec_jax.report.frame.text import Result, input_text, length_text, number, percent, rate_text

Shaded = tuple[Table, list[int]]  # with the rows that stand out on a page

_STEPS = {"cables_add": "Cables add", "moorings_add": "Moorings add"}


def moves(result: Result) -> list[tuple[Result, Result]]:
    """The bars and their ends at which another layout is cheaper, the greatest saving first."""
    ends = [(bar, bar[side]) for bar in result["tornado"] for side in ("low", "high")]
    moved = [(bar, end) for bar, end in ends if end["reoptimised"] and end["reoptimised"]["moved"]]
    return sorted(moved, key=lambda pair: -pair[1]["reoptimised"]["saving"])


def verdict(result: Result) -> str:
    """Whether the best layout moves, in a sentence or two."""
    again, moved = result["reoptimised"], [end["reoptimised"] for _, end in moves(result)]
    if again is None:
        return "The layouts were not optimised again."
    ends = (bar[side]["reoptimised"] for bar in result["tornado"] for side in ("low", "high"))
    searches = [search for search in ends if search]
    tried, cut = len(searches), sum(search["cut_short"] for search in searches)
    text = f"Optimised again, the best layout stays where it is in all {tried} cases."
    if moved:
        text = (
            f"Optimised again, the best layout changes in {len(moved)} of {tried} cases. Its centre moves by "
            f"at most {length_text(max(each['shift_m'] for each in moved))}, and keeping the layout as it is "
            f"forgoes a saving of at most {percent(moved[0]['saving'], 2)}."
        )
    if again["moved"]:
        text += (
            " At the study's own prices, that quick search already finds a layout "
            f"{percent(again['saving'], 2)} cheaper than the recommended one ({number(again['lcoe'], 1)} "
            f"{result['currency']}/MWh); moves count from there."
        )
    if cut:
        text += f" Time cut {cut} of the searches short; “wecjax sensitivity --time-limit” gives them longer."
    return text


def tornado_table(result: Result) -> Table:
    """Each end of each bar, fixed and optimised again."""
    rows, money = [], result["currency"]
    for bar, side in product(result["tornado"], ("low", "high")):
        end, again = bar[side], bar[side]["reoptimised"] or {}
        change = end["lcoe"] / result["lcoe"] - 1 if result["lcoe"] else None
        row = {
            "Input": bar["label"] if side == "low" else "",
            "Value": input_text(bar, end["value"]),
            f"Fixed layout ({money}/MWh)": number(end["lcoe"], 2),
            "Change": percent(change, signed=True),
            f"Optimised again ({money}/MWh)": number(again.get("lcoe"), 2),
            "WECs moved": number(again.get("wecs_moved")),
            "Centre moves (m)": number(again.get("shift_m")),
        }
        rows.append(row)
    caption = (
        f"One input at a time, counting {find_scenario(result['scenario']).label}. The layout is optimised "
        "again by a quick search, without a proof. A change in every WEC's yield cannot move it."
    )
    return by_row(caption, rows)


def efficiency_table(result: Result, scenario: Scenario) -> Shaded:
    """Tables A1 to A3 of Santiago-Ojeda et al."""
    lines: dict[tuple[str, float, bool], dict[str, str]] = {}
    for row in result["efficiency"]:
        if row["scenario"] == scenario.name:
            start = {
                "Layout": row["layout"],
                "Interaction factor q": number(row["q"], 4 if row["own_q"] else 2),
            }
            cells = lines.setdefault((row["layout"], row["q"], row["own_q"]), start)
            cells[f"η = {row['efficiency']:g}"] = number(row["lcoe"])
    shaded = [index for index, (*_, own) in enumerate(lines) if own]
    caption = (
        f"LCOE by efficiency and interaction, counting {scenario.label}. In {result['currency']}/MWh; "
        "it falls as 1 / (η q)."
    )
    if shaded:
        caption += " The rows with four decimals take each layout's own pairwise q."
    return _by_layout(caption, list(lines.values())), shaded


def mooring_table(result: Result) -> Shaded:
    """Table A4 of Santiago-Ojeda et al."""
    money, rows = result["currency"], result["mooring"]
    part = f"Moorings' part ({money}/MWh)"
    cells = [
        {**_prices(row, f"Mooring ({money}/m)", f"{row['rate']:,g}"), part: number(row["mooring_lcoe"], 2)}
        for row in rows
    ]
    caption = f"LCOE by mooring rate. In {money}/MWh; the rate is for each line and metre of depth."
    return _by_layout(caption, cells), [index for index, row in enumerate(rows) if row["base"]]


def discount_table(result: Result) -> Shaded:
    """The table that their Appendix B leaves out."""
    rows = result["discount"]
    cells = [_prices(row, "Discount rate", rate_text(row["rate"])) for row in rows]
    caption = (
        f"LCOE by discount rate. In {result['currency']}/MWh. A higher rate weighs on what is paid at the "
        "start and not on yearly costs, so it raises the share of cables and moorings."
    )
    return _by_layout(caption, cells), [index for index, row in enumerate(rows) if row["base"]]


def _prices(row: Result, label: str, rate: str) -> dict[str, str]:
    """A layout's LCOE at one rate in each scenario, and the steps between them."""
    prices = {find_scenario(name).label: number(lcoe, 2) for name, lcoe in row["lcoe"].items()}
    steps = {step: percent(row[key], signed=True) for key, step in _STEPS.items() if row[key] is not None}
    return {"Layout": row["layout"], label: rate, **prices, **steps}


def _by_layout(caption: str, rows: list[dict[str, str]]) -> Table:
    """Each layout is named in its first row only."""
    above = None
    for row in rows:
        name = row["Layout"]
        row["Layout"], above = "" if name == above else name.capitalize(), name
    return by_row(caption, rows)
