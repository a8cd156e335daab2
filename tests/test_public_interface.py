"""A program written against a release keeps working. Never edit a snapshot: add one for a new release."""

import json
from pathlib import Path

import pytest
from public_interface import commands, describe, flags
from sample_sites import bay

import wec_jax

RELEASED = json.loads((Path(__file__).parent / "stored/interface-0.1.json").read_text())


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_name_keeps_its_parameters_and_members(name):
    then, now = RELEASED["names"][name], describe(name)
    assert set(then.get("members", ())) <= set(now.get("members", ()))
    if "named" in then:
        assert now["positional"][: len(then["positional"])] == then["positional"]
        assert set(now["required"]) <= set(then["required"])
        assert set(then["named"]) <= set(now["named"])


@pytest.mark.parametrize("words", RELEASED["commands"])
def test_a_released_command_keeps_its_flags(words):
    now = flags(dict(commands())[tuple(words.split())])
    for spelling, (values, repeats) in RELEASED["commands"][words].items():
        assert now[spelling][0] == values and now[spelling][1] >= repeats, spelling


@pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
@pytest.mark.parametrize("limit", [None, 500])
def test_an_optimum_keeps_the_released_members_of_its_problem(limit):
    costs = {"capex": 1000, "opex": 10, "discount_rate": 0, "lifetime": 20}
    problem = wec_jax.optimise(bay(), wecs=2, costs=costs, max_depth=limit).problem
    assert problem.costs.per_wec == pytest.approx(1200)
    assert problem.settings.restricts_area == bool(limit)


@pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
def test_a_farm_gives_its_lines_without_an_argument():
    best = wec_jax.search_farm(bay(), wecs=4, lines=2, facing=270).best
    assert sum(line["energy_mwh"] for line in best.line_rows()) == pytest.approx(best.energy)
