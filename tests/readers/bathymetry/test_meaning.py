"""Files that state their unit, sign, land or hemisphere somewhere, and formats that are only named."""

import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import rasterio.shutil
import xarray as xr
from affine import Affine
from sample_seabeds import DEPTH, LAT, LON, dataset, write_geotiff, written

import wec_jax
from wec_jax import InputError, WecJaxWarning
from wec_jax.readers.bathymetry.read import read_bathymetry
from wec_jax.readers.bathymetry.survey import BathymetryOptions
from wec_jax.site.grid import GridOptions
from wec_jax.site.seabed.layers import read_seabed

pytestmark = pytest.mark.filterwarnings("error::wec_jax.WecJaxWarning")

CASES = Path(__file__).parents[2] / "cases/seabed"
UTM = Affine(100, 0, 400_000, 0, -100, 4_940_000)
WAVES = np.array([270.0, 310, 200]), np.array([0.5, 0.3, 0.2]), ("west", "south", "east", "north")


def read(source, **options):
    return read_bathymetry(
        CASES / source if isinstance(source, str) else source, BathymetryOptions(**options)
    )


def depths(source, substation, waves=WAVES, **options):
    seabed = read_seabed([(source, BathymetryOptions(**options))], GridOptions(cell=100))
    return seabed.depths(seabed.place(np.array([substation]), "--substation"), *waves)[0]


@pytest.mark.parametrize("name", ["vertcs_feet.asc", "axes_cx_cy.nc", "emodnet.emo", "surfer6.grd"])
def test_the_same_slope_in_other_forms(name):
    depth = read(name).depth
    np.testing.assert_allclose([depth[0, 0], depth[-1, 0], depth[0, 19]], [60, 69.5, 3], atol=0.02)


@pytest.mark.parametrize(
    ("name", "crs"), [("stateplane_ft_plain.tif", None), ("stateplane_feet.xyz", "EPSG:2270")]
)
def test_a_crs_in_feet_with_no_unit_of_depth(recwarn, name, crs):
    with pytest.warns(WecJaxWarning, match="coordinates are in feet.*--depth-unit ft"):
        read(name, bathymetry_crs=crs)
    for options in ({"depth_unit": "ft", "bathymetry_crs": crs}, {"bathymetry_crs": "EPSG:2270+6360"}):
        assert np.nanmax(read(name, **options).depth) == pytest.approx(69.5, abs=0.02)


def test_the_axis_of_a_vertical_crs_gives_the_sign(tmp_path):
    depth = read("utm_compound_depth.tif").depth
    assert (depth[:, 0] > 0).all() and depth.max() == 39.5
    elevations = write_geotiff(tmp_path / "a.tif", -1 - DEPTH.clip(0), UTM, "EPSG:32610+5715")
    with pytest.warns(WecJaxWarning, match="although the axis of its vertical CRS points down"):
        assert read(elevations).depth.min() == 1


def test_a_roms_mask_is_land():
    with xr.open_dataset(CASES / "roms_grid_mask.nc") as grid:
        np.testing.assert_array_equal(read("roms_grid_mask.nc").depth > 0, grid.mask_rho == 1)
    assert (depths(CASES / "roms_grid_mask.nc", (-9.25, 53.11)) > 0).mean() == pytest.approx(0.92, abs=0.03)
    assert read("roms_grid_mask.nc", land_mask="none").depth.min() == 5


@pytest.mark.parametrize(
    ("name", "land", "attrs"),
    [
        ("mask_rho", 0, {"option_0": "land", "option_1": "water"}),
        ("m", 1, {"standard_name": "land_binary_mask"}),
        ("mask", 0, {"long_name": "Land-sea mask: 1 = sea ; 0 = land"}),
        ("flag", 1, {"flag_values": "0, 1", "flag_meanings": "sea land"}),
        ("LANDMASK", 1, {}),
        ("tmask", 0, {}),
    ],
)
def test_masks_of_other_models(recwarn, name, land, attrs):
    grid, flags = dataset(DEPTH.clip(2), "h"), np.where(DEPTH > 2, 1 - land, land)
    grid[name] = ("level", "lon", "lat"), np.stack([flags.T, 0 * flags.T + land]), attrs
    np.testing.assert_array_equal(read(grid).depth > 0, DEPTH > 2)
    assert len(recwarn) == (not attrs)


@pytest.mark.parametrize(
    ("heading", "sign"),
    [("Longitude (°W)", -1), ("lon [deg W]", -1), ("longitude (degrees_west)", -1), ("lon (W negative)", 1)],
)
def test_hemispheres_in_headings(heading, sign):
    table = pd.read_csv(CASES / "bathy_deg_west.csv").rename(columns={"Longitude (°W)": heading})
    assert read(table).x.mean() == pytest.approx(9.277 * sign)


def test_a_substation_may_count_west_as_its_seabed_does():
    seabed = read_seabed([(CASES / "bathy_deg_west.csv", BathymetryOptions())], GridOptions())
    west, signed = seabed.place(np.array([[9.25, 53.11], [-9.25, 53.11]]), "--substation")
    assert (seabed.grid.crs_text, west.tolist()) == ("EPSG:32629", signed.tolist())


def test_unnamed_columns_could_be_latitude_first():
    with pytest.warns(WecJaxWarning, match=r"If latitude comes first \(53.1° N, 9.3° W\)"):
        read("erddap.csv0")
    assert read("erddap.csv0", xyz_columns=(2, 1, 3)).y[0] == 53.1


def test_spikes_are_warned_of():
    with pytest.warns(WecJaxWarning, match="1 spike.*7,500 m among depths of 5"):
        read("spike.tif")
    assert np.nanmax(read("spike.tif", nodata=-7500).depth) == 69.5
    x, y = np.random.default_rng(0).uniform(0, 5000, (2, 2000))
    soundings = pd.DataFrame({"x": x, "y": y, "depth": 20 + x / 100 + 300 * (y > 4000)})  # with a cliff
    read(soundings)
    soundings.loc[[5, 900], "depth"] = 2000
    with pytest.warns(WecJaxWarning, match="2 spike"):
        read(soundings)


@pytest.mark.parametrize("driver", ["BAG", "GSAG", "GSBG", "GS7BG"])
def test_gdal_reads_bag_and_surfer(tmp_path, driver):
    values = np.where(DEPTH > 65, -9999, -DEPTH).astype("f4")
    original = write_geotiff(tmp_path / "a.tif", values, UTM, "EPSG:32610", nodata=-9999)
    profile = {"width": 25, "height": 17, "dtype": "float32", "crs": "EPSG:32610", "transform": UTM}
    with rasterio.Env(GDAL_PAM_ENABLED="NO"):
        if driver == "BAG":
            with rasterio.open(tmp_path / "seabed", "w", driver, count=2, nodata=1e6, **profile) as bag:
                bag.write(np.where(values < -99, 1e6, values), 1)
        else:
            rasterio.shutil.copy(original, tmp_path / "seabed", driver=driver)
    found, expected = read(tmp_path / "seabed"), read(original)
    for name in ("x", "y", "depth"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-4)
    assert found.crs == (expected.crs if driver == "BAG" else None)
    whole = (tmp_path / "seabed").read_bytes()
    with pytest.raises(InputError):
        read(written(tmp_path / "short", whole[: len(whole) // 2]))


@pytest.mark.parametrize(
    ("name", "kind"),
    [("mike.mesh", "a MIKE mesh"), ("delft3d.dep", "Delft3D"), ("survey.bag", "a BAG"), ("lease.kmz", "KML")],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, kind):
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        archive.write(CASES / name, name)
    for source in (name, tmp_path / "packed.zip"):
        with pytest.raises(InputError, match=kind):
            read(source)


def test_axes_of_any_name_can_be_named():
    grid = dataset(x=("across", LON), y=("along", LAT))
    with pytest.raises(InputError, match="--xy-variables"):
        read(grid)
    np.testing.assert_allclose(read(grid, xy_variables=("across", "along")).depth, DEPTH, atol=1e-5)


@pytest.mark.parametrize(("shore", "outcome"), [(0, pytest.warns), (25, pytest.raises)])
def test_a_guessed_sign_is_weighed_against_the_substation_and_the_waves(tmp_path, recwarn, shore, outcome):
    depth = (DEPTH - 25 - shore / 2 + 5 * (shore == 0)).astype("f4")  # sea in the west, under or over half
    file, ashore = write_geotiff(tmp_path / "a.tif", depth, UTM, "EPSG:32610"), (402_400, 4_939_000)
    right = depths(file, ashore, depth_sign="down")
    with outcome(InputError if shore else WecJaxWarning, match="substation at sea.*--depth-sign down"):
        np.testing.assert_array_equal(depths(file, ashore), right)
    assert (depths(file, ashore, depth_sign="up")[:, -1] > 0).all()


def test_an_offshore_substation_alone_changes_nothing(tmp_path):
    file = write_geotiff(tmp_path / "a.tif", -DEPTH, UTM, "EPSG:32610")
    assert (depths(file, (400_500, 4_939_000))[:, 0] > 0).all()


def test_objects_are_read_as_their_files_are():
    grid = dataset()
    marked = grid.elevation.where(DEPTH < 65, -32000).assign_attrs(_FillValue=-32000)
    for source in (grid, grid.elevation.T[::-1].rename(None), grid.to_dataframe(), marked):
        np.testing.assert_allclose(read(source).depth[:9], DEPTH[:9], atol=1e-4)
    assert np.isnan(read(marked).depth[-1, 0]) and marked[-1, 0] == -32000
    with pytest.raises(InputError, match="cannot be a ndarray"):
        read(DEPTH)


def test_a_site_is_built_from_objects():
    warnings.filterwarnings("ignore", ".*rest on depths")
    site = wec_jax.build_site(
        dataset().elevation, CASES / "states.csv", (-117.2, 32.84), cell=500, crs=pyproj.CRS(32611)
    )
    assert site.crs == "EPSG:32611" and "DataArray" in site.source and np.nanmax(site.wave_power) > 1e4
