"""Results as the dictionaries that commands store, and which of a study's layouts it recommends."""

import json
from collections.abc import Mapping
from typing import Any

LAYOUT_NAMES = ("optimum", "best", "star")  # of equals, the first is recommended


def is_study(result: Any) -> bool:
    """Whether it is what `run_study` returns."""
    return "summary" in getattr(result, "attrs", ())


def document_of(result: Any) -> Any:
    """What the command would have stored for a function's result."""
    if is_study(result):
        return json.loads(result.attrs["summary"])
    return result.to_dict() if hasattr(result, "to_dict") else result


def main_scenario(summary: Mapping[str, Any]) -> str:
    """The study's scenario that counts the most costs, which is also the last in the alphabet."""
    return max(summary["scenarios"])


def recommended(scenario: Mapping[str, Any]) -> str:
    """The name of the cheapest layout in one scenario of a study's summary."""
    lcoe = {name: scenario[name]["lcoe"] for name in LAYOUT_NAMES if scenario.get(name)}
    return next(name for name in lcoe if lcoe[name] <= min(lcoe.values()) * (1 + 1e-12))
