"""The solver against closed forms and plain integrations. Tests share grid shapes, as each one compiles."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from wec_jax.waves.dispersion import group_velocity, wavenumber
from wec_jax.waves.solver import solve as solver
from wec_jax.waves.solver.physics import Obstacle, WavePhysics
from wec_jax.waves.solver.solve import solve_waves
from wec_jax.waves.spectra import jonswap, spreading, te_over_tp, tm01_over_tp, wave_power

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

AXIS = np.arange(65) * 40.0
EAST, NORTH = np.meshgrid(AXIS, AXIS)
FLAT = np.full(EAST.shape, 30.0)
REEF = 30 - 27 * np.exp(-((EAST - 900) ** 2 + (NORTH - 1300) ** 2) / (2 * 250**2))
LONG_SHORE = np.arange(65) * 400.0  # so long that its ends cannot be felt in the middle
LOSSLESS = WavePhysics(friction=0, breaking=False)
FREQUENCIES = np.geomspace(0.04, 1, 150)[:, None]
OMEGA = 2 * np.pi * FREQUENCIES


def variances(hs, tp):
    """The variance at each of FREQUENCIES."""
    return jonswap(FREQUENCIES, hs, tp) * np.gradient(FREQUENCIES, axis=0)


def snell(depth, offshore_depth, incidence, spread, tp):
    """Hs, Te and power on a straight beach for waves of 1 m: sin θ / c and E cg cos θ are constant."""
    angles = np.arange(-89.75, 90, 0.5)
    offshore = variances(1, tp) * spreading(angles + 360, incidence, spread)[None]
    sine = np.sin(np.radians(angles)) * wavenumber(OMEGA, offshore_depth) / wavenumber(OMEGA, depth)
    flux = (
        offshore * group_velocity(OMEGA, offshore_depth) * np.cos(np.radians(angles)) / np.sqrt(1 - sine**2)
    )
    energy = flux / group_velocity(OMEGA, depth)
    return 4 * np.sqrt(energy.sum()), (energy / FREQUENCIES).sum() / energy.sum(), 1025 * 9.81 * flux.sum()


def test_a_flat_bed_carries_waves_from_any_side_unchanged():
    hs, tp = np.linspace(0, 3, 12), np.linspace(3, 22, 12)
    waves = solve_waves(AXIS, AXIS, FLAT, hs, tp, np.arange(12) * 31.0, physics=LOSSLESS)
    te = tp * te_over_tp()
    for field, offshore in ((waves.hs, hs), (waves.te, te), (waves.power, wave_power(hs, te, 30))):
        np.testing.assert_allclose(field, np.broadcast_to(offshore[:, None, None], field.shape), rtol=4e-3)
    weights = np.arange(12)
    np.testing.assert_allclose(waves.mean_power(weights), weights @ wave_power(hs, te, 30) / 66, rtol=4e-3)


@pytest.mark.parametrize(("incidence", "spread"), [(0, 6), (30, 6), (-55, 6), (25, 20)])
def test_snells_law_and_conservation_of_flux_on_a_straight_beach(incidence, spread):
    depth = np.linspace(40, 3, 65)
    physics = LOSSLESS.replace(spread=spread)
    waves = solve_waves(AXIS, LONG_SHORE, np.tile(depth, (65, 1)), 1, 11, 270 + incidence, physics=physics)
    expected = np.array([snell(h, 40, incidence, spread, 11) for h in depth[::8]]).T
    np.testing.assert_allclose([waves.hs[0, 32, ::8], waves.te[0, 32, ::8]], expected[:2], rtol=0.005)
    np.testing.assert_allclose(waves.power[0, 32, ::8], expected[2], rtol=0.01)


@pytest.mark.parametrize("turns", range(4))
def test_refracted_edges_make_a_short_beach_behave_like_an_endless_one(turns):
    depth, edge = np.linspace(40, 3, 65), [0, 32, 64]
    bed, physics = np.rot90(np.tile(depth, (65, 1)), -turns), LOSSLESS.replace(spread=12)
    expected = np.array([snell(h, 40, -40, 12, 11)[2] for h in depth[::8]])

    def solved(edges):
        waves = solve_waves(AXIS, AXIS, bed, 1, 11, 230 - 90 * turns, physics=physics.replace(edges=edges))
        power, direction = (np.rot90(field[0], turns)[edge, ::8] for field in (waves.power, waves.direction))
        return power / expected[None] - 1, (direction + 90 * turns) % 360

    error, direction = solved("refracted")
    assert np.abs(error).max() < 0.03 < 0.2 < np.abs(solved("constant")[0]).max()
    slowing = wavenumber(2 * np.pi / 9.5, 40) / wavenumber(2 * np.pi / 9.5, depth[::8])
    np.testing.assert_allclose(
        direction[1], 270 - np.degrees(np.arcsin(np.sin(np.radians(40)) * slowing)), atol=1.5
    )


@pytest.mark.parametrize("incidence", [0, 15])
def test_snells_law_on_a_beach_that_lies_across_the_grid(incidence):
    """Here the waves turn towards the very direction at which two sectors meet."""
    depth = 18 - 12 * np.tanh((EAST + NORTH - 3000) / 400)
    waves = solve_waves(AXIS, AXIS, depth, 1, 11, 225 + incidence, physics=LOSSLESS.replace(spread=10))
    for node in (35, 38, 41, 44, 47):
        assert waves.hs[0, node, node] == pytest.approx(
            snell(depth[node, node], 30, incidence, 10, 11)[0], rel=0.01
        )


def test_focusing_behind_a_shoal_agrees_with_rays_traced_backwards():
    def seabed(x, y):
        return 30 - 15 * np.exp(-((x - 1000) ** 2 + (y - 1280) ** 2) / (2 * 300**2))

    frequency = np.geomspace(0.06, 0.2, 13)[:, None, None]
    omega = 2 * np.pi * frequency

    def backwards(ray):
        x, y, heading = ray
        sine, cosine = np.sin(heading), np.cos(heading)
        left, right = (np.log(wavenumber(omega, seabed(x - s * sine, y + s * cosine))) for s in (1, -1))
        return -np.stack([cosine, sine, (left - right) / 2])

    columns, rows = np.array([25, 35, 45, 45, 45, 60]), np.array([32, 31, 30, 20, 42, 28])
    headings = np.radians(np.arange(-90, 90, 2.0))
    ray = np.stack(np.broadcast_arrays(AXIS[columns, None], AXIS[rows, None], headings, omega)[:3])
    for _ in range(30):
        ray = ray + 100 * backwards(ray + 50 * backwards(ray))
    fine = np.arange(-180, 180, 0.1)
    shares = 20 * np.interp(np.degrees(ray[2]), fine, spreading(fine, -10))
    local = seabed(AXIS[columns, None], AXIS[rows, None])
    gain = (
        wavenumber(omega, local)
        / group_velocity(omega, local)
        * group_velocity(omega, 30)
        / wavenumber(omega, 30)
    )
    spectrum = jonswap(frequency, 1, 12) * frequency
    traced = np.sqrt((spectrum * gain * shares).sum(axis=(0, 2)) / spectrum.sum())

    waves = solve_waves(AXIS, AXIS, seabed(EAST, NORTH), 1, 12, 280, physics=LOSSLESS)
    assert np.ptp(traced) > 0.25
    np.testing.assert_allclose(waves.hs[0, rows, columns], traced, atol=0.02)


def test_friction_takes_energy_at_the_jonswap_rate():
    physics = WavePhysics(friction=0.2, breaking=False, spread=6)
    waves = solve_waves(AXIS, AXIS, FLAT / 5, 0.5, 10, 270, physics=physics)
    rate = 0.2 * (OMEGA / 9.81 / np.sinh(6 * wavenumber(OMEGA, 6))) ** 2
    left = variances(0.5, 10) * np.exp(-rate * AXIS[None] / group_velocity(OMEGA, 6))
    assert waves.hs[0, 32, -1] < 0.35
    np.testing.assert_allclose(waves.hs[0, 32], 4 * np.sqrt(left.sum(axis=0)), rtol=0.01)


def test_breaking_follows_battjes_and_janssen():
    depth = np.linspace(14, 1.2, 65)
    spectrum = variances(3, 10)[:, 0]

    def loss(x, flux):
        h = np.interp(x, AXIS, depth)
        energy = flux / group_velocity(OMEGA[:, 0], h)
        level = min(8 * energy.sum() / (0.73 * h) ** 2, 0.999)
        breakers = brentq(lambda q: (1 - q) / np.log(q) + level, 1e-100, 1 - 1e-6)
        return -2 / (10 * tm01_over_tp()) * breakers / level * energy

    flux = solve_ivp(
        loss, AXIS[[0, -1]], spectrum * group_velocity(OMEGA[:, 0], 14), t_eval=AXIS, rtol=1e-4
    ).y
    expected = 4 * np.sqrt((flux / group_velocity(OMEGA, depth[None])).sum(axis=0))
    physics = WavePhysics(friction=0, spread=6)
    waves = solve_waves(AXIS, LONG_SHORE, np.tile(depth, (65, 1)), 3, 10, 270, physics=physics)
    assert expected[-1] < 1
    np.testing.assert_allclose(waves.hs[0, 32], expected, atol=0.05)


def test_the_sea_closes_in_again_behind_a_reef_that_breaks_it():
    broken, unbroken = (
        solve_waves(AXIS, AXIS, REEF, 4, 10, 270, physics=WavePhysics(breaking=on)).hs[0]
        for on in (True, False)
    )
    kept = (broken / unbroken)[32]
    assert kept[10] == pytest.approx(1, abs=2e-3)
    assert kept[24] < 0.5 < 0.85 < kept[-1] < 1
    assert (broken <= np.sqrt(2) * 0.73 * REEF * 1.0001).all()


@pytest.mark.parametrize("transmission", [0.0, 0.6, "land"])
def test_the_shadow_of_a_wall_is_the_directions_that_it_hides(transmission):
    depth, obstacles = FLAT.copy(), []
    if transmission == "land":
        depth[22:43, 10], transmission = np.nan, 0
    else:
        obstacles = [Obstacle(x=[410, 410], y=[860, 1700], transmission=transmission)]
    waves = solve_waves(AXIS, AXIS, depth, 1, 10, 270, obstacles=obstacles, physics=LOSSLESS)
    angles = np.arange(-90, 90, 0.1)
    crossing = AXIS[:, None] - (1600 - 400) * np.tan(np.radians(angles))[None]
    hidden = ((crossing > 860) & (crossing < 1700)) @ spreading(angles, 0)
    np.testing.assert_allclose(waves.hs[0, :, 40], np.sqrt(1 - hidden * (1 - transmission**2)), atol=0.015)
    assert waves.hs[0, 32, 11] == pytest.approx(transmission, abs=0.01)
    assert np.isnan(waves.hs[0]).sum() == np.isnan(waves.te[0]).sum() == np.isnan(depth).sum()


@pytest.mark.parametrize("direction", [225, 270, 100])
def test_nothing_leaks_through_a_thin_diagonal_wall_or_a_line_through_nodes(direction):
    distance = abs(EAST - 1280) + abs(NORTH - 1280)
    ring = Obstacle(x=[480, 1280, 2080, 1280, 480], y=[1280, 480, 1280, 2080, 1280], transmission=0)
    for depth, obstacles in ((np.where(distance == 800, -1, FLAT), []), (FLAT, [ring])):
        waves = solve_waves(AXIS, AXIS, depth, 2, 10, direction, obstacles=obstacles)
        assert (waves.hs[0, distance < 800] == 0).all()
        np.testing.assert_allclose(waves.te[0, distance < 800], 10 * te_over_tp(), rtol=1e-5)


def test_a_closed_side_lets_nothing_in():
    physics = LOSSLESS.replace(open_sides=["west", "south", "north"], spread=10)
    from_east, from_south = (
        solve_waves(AXIS, AXIS, FLAT, 1, 10, d, physics=physics).hs[0] for d in (90, 180)
    )
    assert from_east[32, -5] < 0.01
    assert from_south[32, -1] == pytest.approx(np.sqrt(0.5), abs=0.01)


@pytest.mark.parametrize(("turns", "mirrored"), [(1, False), (2, False), (3, False), (0, True), (1, True)])
def test_a_rotated_or_mirrored_coast_gives_the_rotated_or_mirrored_field(turns, mirrored):
    def solve(x, y, depth, direction, line):
        obstacles = [Obstacle(x=line.real, y=line.imag, transmission=0.4)]
        waves = solve_waves(x, y, depth, 3, 12, direction, obstacles=obstacles)
        return np.stack([waves.hs[0], waves.te[0], waves.power[0]])

    def moved(field):
        return np.rot90(field[..., ::-1] if mirrored else field, -turns, axes=(-2, -1))

    x, y = np.arange(-16, 17) * 60.0, np.arange(-20, 21) * 45.0
    east, north = np.meshgrid(x, y)
    depth = 18 - east / 45 + north / 150 - 30 * np.exp(-((east + 200) ** 2 + (north - 300) ** 2) / 200**2)
    line = np.array([-431 - 617j, -109 - 283j, 77 - 391j])
    original = moved(solve(x, y, depth, 235, line))
    direction = (-235 if mirrored else 235) - 90 * turns
    line = (-line.conj() if mirrored else line) * 1j**turns
    turned = solve(*((y, x) if turns % 2 else (x, y)), moved(depth), direction % 360, line)
    for ours, expected in zip(turned, original, strict=True):
        np.testing.assert_allclose(ours, expected, atol=1e-4 * np.nanmax(expected))


def test_a_state_is_the_same_in_a_catalogue_as_alone_and_on_any_number_of_cores(monkeypatch):
    random = np.random.default_rng(1)
    states = random.uniform([0.2, 8, 220], [4, 15, 300], (24, 3)).T
    calls = []
    monkeypatch.setattr(solver, "usable_cores", lambda: 3)
    together = solve_waves(AXIS, AXIS, REEF, *states, progress=lambda *call: calls.append(call))
    for state in (0, 11, 23):
        alone = solve_waves(AXIS, AXIS, REEF, *states[:, state])
        difference = (together.hs[state] - alone.hs[0]) / states[0, state]
        assert difference.std() < 0.002 and abs(difference).max() < 0.02
    done, total = np.array(calls).T
    assert done[0] == 0 and (np.diff(done) >= 0).all() and (total == done[-1]).all()
    assert total[0] < 5 * 24  # alone, each state is ten solutions

    monkeypatch.setattr(solver, "usable_cores", lambda: 1)
    np.testing.assert_array_equal(solve_waves(AXIS, AXIS, REEF, *states[:, 23]).hs, alone.hs)


@pytest.mark.filterwarnings("ignore::wec_jax.errors.WecJaxWarning")
def test_a_wildly_rough_seabed_gives_bounded_waves():
    random = np.random.default_rng(0)
    depth = np.where(random.random(FLAT.shape) < 0.05, 0, random.lognormal(2.5, 1.5, FLAT.shape))
    waves = solve_waves(AXIS, AXIS, depth, 1, 14, 100)
    assert np.isfinite([waves.hs[0, depth > 0], waves.te[0, depth > 0], waves.power[0, depth > 0]]).all()
    assert np.nanmin(waves.power) >= 0 and np.nanmax(waves.hs) < 4
