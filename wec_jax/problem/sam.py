"""The costs of NREL's System Advisor Model for the RM3 converter (PySAM 7.1.1), in USD."""

from collections.abc import Iterator

from wec_jax.economics.prices import PRICES
from wec_jax.errors import InputError
from wec_jax.problem.costs import CostItem, flat_items
from wec_jax.problem.settings import ProblemSettings, on_a_string

_RISER = 1.5  # times the depth
_SLACK = 1.1  # SAM buys a tenth more cable than the distance
_ADDED = {"contingency": 0.08, "insurance": 0.01, "reserves": 0.03}  # of all other capital cost
# A price that the user sets takes the place of SAM's items of the same name, and of these.
_WEC_ITSELF = {"structure": "capex", "power_take_off": "capex"}


def sam_items(settings: ProblemSettings, rated_kw: float | None) -> list[CostItem]:
    """SAM's items before contingency, but for those that `[costs]` prices."""
    if not rated_kw:
        raise InputError(
            "--cost-model sam prices a park by its rated power. Give --power-matrix or --converter."
        )
    given = {"mooring" if key == "mooring_lines" else key for key in settings.costs.given} & PRICES.keys()
    own, table = {PRICES[key].name for key in given}, _table(settings, rated_kw / 1e3)
    kept = [item for item in table if _WEC_ITSELF.get(item.name, item.name) not in own]
    return [*kept, *flat_items(settings.costs, given)]


def added_items(items: list[CostItem]) -> Iterator[CostItem]:
    """Contingency, insurance and reserves."""
    for name, share in _ADDED.items():
        for item in (item for item in items if not item.yearly):
            yield item.times(share, name=name, label="", asset_class="pre_operating")


def _table(settings: ProblemSettings, wec_mw: float) -> Iterator[CostItem]:
    wecs = settings.wecs
    mw = wecs * wec_mw

    def cable(carried_mw: float) -> float:
        return _SLACK * (162.81 + 4.40 * carried_mw)

    yield CostItem("structure", 8_174_919 * mw + 3_135_478, "park")
    yield CostItem("power_take_off", 2_481_879 * mw**0.91, "park", label="Power take-off")
    yield CostItem("mooring", 2_189_982 * mw + 35_386, "park", label="Moorings", asset_class="civil_works")
    yield CostItem("park_cables", cable(on_a_string(settings) * wec_mw), "park_cable")  # all of one size
    yield CostItem("park_cables", _RISER * cable(wec_mw), "depth")
    yield CostItem("export_cable", cable(mw), "export_cable")
    yield CostItem("export_cable", cable(mw) / wecs, "depth")  # down to the seabed, at the mean depth
    yield CostItem("onshore_cable", cable(mw), "onshore_cable", label="Cable ashore")
    yield CostItem("onshore_substation", 75_000 * mw, "park")
    yield CostItem("offshore_substation", 100_000 * mw, "park")
    yield CostItem("other_electrical", 47_966.16 * mw + 665_841, "park")
    before_operation = {
        "installation": 2_564_748 * mw**0.67,
        "development": 2_957_847 * mw**0.51,
        "engineering": 78_127 * mw + 2_325_517,
        "commissioning": 56_103 * mw,
        "port": 75_462 * mw,
    }
    for name, amount in before_operation.items():
        yield CostItem(name, amount, "park", asset_class="pre_operating")
    yield CostItem("opex", 148_053 * mw + 1_197_001, "park", yearly=True, label="Operation")
