import numpy as np
import pytest
from pyproj import CRS, Geod
from sample_seabeds import DEPTH, LAT, LON, plane

from wec_jax import InputError, WecJaxWarning, load_site
from wec_jax.readers.bathymetry.survey import Bathymetry, BathymetryOptions
from wec_jax.site.grid import GridOptions, choose_grid, convert, site_crs
from wec_jax.site.seabed.depths import grid_depths, read_layers

pytestmark = pytest.mark.filterwarnings("error::wec_jax.WecJaxWarning")

DEGREES = CRS.from_epsg(4326)
SLOPE = Bathymetry(label="slope", x=LON, y=LAT, depth=DEPTH, crs=DEGREES)
AXIS = np.linspace(0, 4000, 41)
EAST, NORTH = np.meshgrid(AXIS, AXIS)


def gridded(*layers, **options):
    grid = choose_grid(layers[0], GridOptions(**options))
    return grid, grid_depths(layers, grid, GridOptions(**options))[0]


def local(depth, x=AXIS, y=AXIS):
    return Bathymetry(label="bed", x=x, y=y, depth=depth)


@pytest.mark.parametrize(
    ("centre", "code"),
    [((-116.8, 31.85), 32611), ((243.2, 31.85), 32611), ((115.6, -32.6), 32750), ((180.1, -17), 32701),
     ((-0.1, 60), 32630), ((0.1, 60), 32631), ((20, 86), 5041)],
)  # fmt: skip
def test_the_utm_zone(centre, code):
    assert site_crs(DEGREES, centre, None).to_epsg() == code


@pytest.mark.parametrize(("own", "code"), [(3857, 32611), (2230, 32611), (26911, 26911)])
def test_a_crs_is_kept_only_if_its_metres_are_true(own, code):
    centre = convert(-117.25, 32.85, DEGREES, CRS.from_epsg(own))
    assert site_crs(CRS.from_epsg(own), centre, None).to_epsg() == code


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cell": 100},
        {"cell": 900},
        {"crs": "EPSG:32610", "cell": 200},
        {"bbox": (242.71, 32.81, 242.79, 32.87)},
    ],
)
def test_a_plane_in_degrees_stays_that_plane(options):
    grid, depth = gridded(SLOPE, **options)
    expected = plane(*convert(*np.meshgrid(grid.x, grid.y), grid.crs, DEGREES))
    np.testing.assert_allclose(depth, np.where(expected > 0.05, expected, np.nan), atol=2e-3)
    assert grid.crs_text == options.get("crs", "EPSG:32611")
    assert grid.cell == options["cell"] if "cell" in options else 235 <= max(depth.shape) <= 257


def test_directions_are_turned_to_the_grids_north():
    grid = choose_grid(SLOPE, GridOptions(crs="EPSG:32610"))
    start = convert(grid.x.mean(), grid.y.mean(), grid.crs, DEGREES)
    east, north = convert(*Geod(ellps="WGS84").fwd(*start, 280, 100)[:2], DEGREES, grid.crs)
    bearing = np.degrees(np.arctan2(east - grid.x.mean(), north - grid.y.mean())) % 360
    assert bearing < 277.5
    assert grid.from_grid_north(np.array([280.0])) == pytest.approx(bearing, abs=0.01)


def test_ripples_finer_than_a_cell_are_averaged_not_sampled():
    axis = np.arange(0, 2001, 5.0)
    ripples = 30 + 3 * np.cos(2 * np.pi * axis / 25)[None] + 0 * axis[:, None]
    _, depth = gridded(local(ripples, axis, axis), cell=100)
    np.testing.assert_allclose(depth[:, 1:-1], 30, atol=0.2)


@pytest.mark.parametrize("pattern", ["scattered", "rotated", "tracks"])
def test_points_are_interpolated_linearly_and_leave_no_gaps(pattern):
    random = np.random.default_rng(1)
    points = {
        "scattered": random.uniform(0, 4000, 3000) + 1j * random.uniform(0, 4000, 3000),
        "rotated": (EAST + 1j * NORTH).ravel() * np.exp(0.05j),
        "tracks": (np.arange(0, 4001, 10)[None] + 500j * np.arange(9)[:, None]).ravel()
        + random.normal(0, 1, 3609),
    }[pattern]
    grid, depth = gridded(
        local(50 - points.real / 100 + points.imag / 400, points.real, points.imag), cell=80
    )
    expected = 50 - grid.x[None] / 100 + grid.y[:, None] / 400
    assert depth.size > 0.75 * 51**2
    np.testing.assert_allclose(depth[2:-2, 2:-2], expected[2:-2, 2:-2], atol=1e-6)
    np.testing.assert_allclose(depth, expected, atol=1)


def test_land_that_is_only_marked_keeps_its_breadth():
    depth = np.full((5, 5), 30.0)
    depth[:3, 2] = 0
    _, found = gridded(local(depth, AXIS[::10], AXIS[::10]), cell=100, water_level=2)
    assert np.flatnonzero(np.isnan(found[5])).tolist() == list(range(16, 25))


def survey_with_gaps():
    """Land, the deepest water and one patch are left out."""
    depth = 70 - EAST / 50
    patch = np.hypot(EAST - 1500, NORTH - 2000) < 350
    return depth, np.where((depth < 2) | (EAST < 400) | patch, np.nan, depth)


@pytest.mark.parametrize("as_points", [False, True])
def test_gaps_become_land_only_behind_a_shore_and_never_silently(as_points):
    truth, survey = survey_with_gaps()
    known = np.isfinite(survey)
    layer = (
        local(survey[known], EAST[known] + NORTH[known] / 1e3, NORTH[known]) if as_points else local(survey)
    )
    with pytest.warns(WecJaxWarning, match="become land.*border open water.*--gaps"):
        _, depth = gridded(layer, cell=100, bbox=(0, 0, 4000, 4000))
    assert np.isnan(depth[truth < 0]).all()
    np.testing.assert_allclose(depth[:, 4:34], truth[:, 4:34], atol=3)
    np.testing.assert_allclose(depth[:, :4], 62, atol=0.5)


def test_the_user_settles_the_gaps():
    _, survey = survey_with_gaps()
    np.testing.assert_allclose(gridded(local(survey), cell=100, gaps="land")[1], survey, atol=1e-4)
    assert np.isfinite(gridded(local(survey), cell=100, gaps="water")[1]).all()


def test_a_second_file_fills_the_gaps_without_a_step():
    fine = np.where(EAST <= 2000, 30.0, np.nan)
    coarse = local(np.full((5, 5), 50.0), AXIS[::10], AXIS[::10])
    _, depth = gridded(local(fine), coarse, cell=100, water_level=1.5)
    np.testing.assert_allclose(depth[7], np.interp(AXIS, [2000, 3000], [31.5, 51.5]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell": 0.001}, "limit of 4097"),
        ({"cell": 1e-300}, "limit of 4097"),
        ({"cell": 5000}, "smaller --cell"),
        ({"bbox": (32.8, -117.3, 32.9, -117.2)}, "lies outside slope, whose own box is -117.3 32.8"),
        ({"bbox": (-117.2, 32.8, -117.3, 32.9)}, "is empty"),
        ({"bbox": (-117.9, 32.8, -117.2, 32.88)}, "Only 1.% of --bbox"),
        ({"bbox": (-150, 20, -110, 40)}, "1,000 km"),
        ({"bbox": (-117.205, 32.80, -117.2, 32.805)}, "no sea"),
        ({"crs": "EPSG:99999"}, "no known CRS"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        gridded(SLOPE, **options)


def test_todos_santos_agrees_with_the_public_site(shared):
    options = GridOptions(bbox=(-116.85, 31.80, -116.75, 31.90), cell=100)
    paths = sorted((shared / "data/bathymetry/todos_santos").iterdir())
    layers = read_layers([(path, BathymetryOptions()) for path in paths], options)
    grid = choose_grid(layers[0], options)
    site = load_site(shared / "data/sites/todos_santos_public.nc")
    rows, columns = (
        np.abs(a[:, None] - b[None]).argmin(axis=1) for a, b in ((grid.y, site.y), (grid.x, site.x))
    )
    assert (
        np.nanmedian(np.abs(grid_depths(layers, grid, options)[0] / site.depth[np.ix_(rows, columns)] - 1))
        < 0.03
    )
