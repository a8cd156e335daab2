import logging
from dataclasses import replace

import numpy as np
import pytest
from sample_sites import bay

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.problem.settings import ProblemSettings
from wec_jax.problem.shading.interaction import interaction_table, scattering_q

BARE = replace(bay(), state_weight=None, state_hs=None, state_tp=None, state_direction=None, hs=None, te=None)
SITE = replace(
    BARE, state_weight=[0.6, 0.4], state_hs=[1.5, 2.5], state_tp=[9.0, 12.0], state_direction=[300.0, 300.0]
)
GRID = 80.0 * np.array(list(np.ndindex(3, 3)))
COLUMNS = "distance,angle,q\n50,0,0.9\n50,90,1.04\n200,0,0.96\n200,90,1.0\n"


def along(bearing, distance):
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))


def users(tmp_path, text, site=SITE, **settings):
    path = tmp_path / "q.csv"
    path.write_text(text, encoding="utf-8")
    return interaction_table(site, ProblemSettings(q_table=path, **settings))


def test_a_pair_loses_most_in_line_with_the_waves_and_nothing_far_apart():
    table = interaction_table(SITE, ProblemSettings())
    assert table.bearing[table.q[np.searchsorted(table.distance, 300)].argmin()] == 120
    assert table.pair(*along(120, 100)) < 0.99 < 1 < table.pair(*along(30, 100))
    assert np.abs(table.q[-1] - 1).max() < 0.002


def test_eq_a1_is_close_to_the_full_scattering():
    full = scattering_q(SITE, ProblemSettings(), GRID + 5e5)
    assert full < 0.97
    assert interaction_table(SITE, ProblemSettings()).park(GRID) == pytest.approx(full, abs=0.005)
    assert scattering_q(SITE, ProblemSettings(), GRID[:1]) == 1


def test_a_site_without_states_prefers_no_direction_and_says_so():
    table = interaction_table(BARE, ProblemSettings())
    assert np.ptp(table.q, axis=1).max() < 1e-9
    assert "assumed sea" in table.source


@pytest.mark.parametrize(
    ("positions", "reason"),
    [(GRID / 5, "16.0 m apart, and it needs 20 m"), (80.0 * np.array(list(np.ndindex(16, 16))), "too long")],
)
def test_the_full_q_is_left_out_with_its_reason(caplog, positions, reason):
    with caplog.at_level(logging.INFO, "wec_jax"):
        assert scattering_q(SITE, ProblemSettings(), positions) is None
    assert reason in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        COLUMNS,
        "\ufeffθ (deg);Distance (km);q_ij\r\n90;0,2;1\r\n0;0,2;0,96\r\n0;0,05;0,9\r\n90;0,05;1,04\r\n",
        "distance \\ angle,0,90\n50,0.9,1.04\n200,0.96,1\n",
        "angle \\ distance,50,200\n0,0.9,0.96\n90,1.04,1\n",
        "d,0,90,180,270,360\n50,0.8,1.04,1.1,1.04,0.8\n200,0.96,1,0.96,1,0.96\n",
        "distance,0°,90 deg\n50 m,0.9,1.04\n200 m,0.96,1\n",
        "angle,50,200\n0,0.9,0.96\n90,1.04,1\n",
        "distance (kilometres),0,90\n0.05,0.9,1.04\n0.2,0.96,1\n",
        "Distances in km\nd,0,90\n0.05,0.9,1.04\n0.2,0.96,1\n",
        "Buoys of 30 ft in waves from bearing 300\ndistance (m),0,90\n50,0.9,1.04\n200,0.96,1\n",
        "distance,bearing,q\n50,120,0.9\n50,30,1.04\n200,120,0.96\n200,30,1.0\n",
    ],
)
def test_a_users_table_counts_its_angles_from_the_waves(tmp_path, text):
    table = users(tmp_path, text)
    found = [
        table.pair(*along(*pair))
        for pair in [(300, 50), (30, 50), (120, 125), (75, 200), (165, 200), (0, 201)]
    ]
    np.testing.assert_allclose(found, [0.9, 1.04, 0.93, 0.98, 0.98, 1], atol=1e-9)


def test_a_users_angles_run_clockwise_and_a_changed_file_is_read_again(tmp_path):
    users(tmp_path, COLUMNS)
    table = users(tmp_path, "d,0,45,90,135\n50,1,0.8,1,1.2\n200,1,1,1,1\n")
    assert table.pair(*along(345, 50)) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Site 5 km offshore\nd,0,90\n50,0.9,1.04\n200,0.96,1\n", "'km' in its title"),
        (COLUMNS.replace("distance", "distance (D)"), "read as metres"),
    ],
)
def test_a_doubtful_unit_of_distance_is_named_and_not_used(tmp_path, text, words):
    with pytest.warns(WecJaxWarning, match=words):
        assert users(tmp_path, text).pair(*along(300, 50)) == pytest.approx(0.9)


def test_a_table_that_starts_beyond_the_spacing_is_noticed(tmp_path):
    with pytest.warns(WecJaxWarning, match="starts at 50 m"):
        users(tmp_path, COLUMNS, spacing=40)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (COLUMNS.replace("0.9\n", "90\n"), "q at 50 m and 0° is 90"),
        (COLUMNS.replace("200,90,1.0\n", ""), "200 m and 90° is missing"),
        (COLUMNS + "50,0,0.7\n", "line 2"),
        (COLUMNS.replace(",90,", ",1.57,"), "radians"),
        ("distance,angle,q\n2,0,0.9\n8,0,1\n", "not diameters"),
        ("name,value\nfoo,1\n", "not a table of q"),
        ("d,n/a,45,90\n50,0.9,1,1.04\n200,0.96,1,1\n", "column 2: the heading is 'n/a'.*distance"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        users(tmp_path, text)


def test_angles_from_the_waves_need_a_site_with_directions(tmp_path):
    with pytest.raises(InputError, match="the site has none"):
        users(tmp_path, COLUMNS, BARE)
