"""Places that users give in their bathymetry's own coordinates."""

import numpy as np
import pytest
from pyproj import CRS, Transformer
from sample_seabeds import STATES, write_netcdf, written, xyz_text

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.site.coast import read_coast
from wec_jax.site.grid import site_crs
from wec_jax.site.seas import grid_of
from wec_jax.site.settings import SiteSettings

EAST, NORTH = np.arange(11.0), np.arange(9.0)  # km
DEPTH = 50 - 4 * EAST + 0 * NORTH[:, None]
STATE_PLANE = Transformer.from_crs(4326, 2230, always_xy=True)  # southern California, in US feet


@pytest.fixture
def states(tmp_path):
    return written(tmp_path / "states.csv", STATES)


def read(bathymetry, waves, substation, **options):
    return read_coast(SiteSettings(bathymetry=bathymetry, waves=waves, substation=substation, **options))


def table(folder, header, x=EAST, y=NORTH):
    rows = xyz_text(*(axis.ravel() for axis in np.meshgrid(x, y)), DEPTH.ravel(), separator=",")
    return written(folder / "bed.csv", f"{header}\n{rows}")


def grid_file(folder, unit, x=EAST, y=NORTH, name="depth", **attrs):
    axes = {"x": ("x", ("x", x, {"units": unit})), "y": ("y", ("y", y, {"units": unit}))}
    write_netcdf(folder / "bed.nc", DEPTH, name, **axes, **attrs)
    return folder / "bed.nc"


@pytest.mark.parametrize("kind", ["table", "netcdf"])
def test_places_are_in_km_if_the_file_is(tmp_path, states, kind):
    bed = table(tmp_path, "x (km),y (km),depth") if kind == "table" else grid_file(tmp_path, "km")
    coast = read(bed, states, (10, 4), obstacle=(3, 2, 3, 5, 0.5), bbox=(1, 1, 9, 7), cell=500)
    np.testing.assert_allclose(coast.base.x[[0, -1]], [1000, 9000])
    np.testing.assert_allclose(coast.base.depth[0], 50 - 4e-3 * coast.base.x, atol=1e-4)
    np.testing.assert_allclose(coast.base.substations, [[10_000, 4000]])
    np.testing.assert_allclose(coast.obstacles[0].y, [2000, 5000])
    with pytest.raises(InputError, match="centre is 5 4"):
        read(bed, states, (10_000, 4000), cell=500)


@pytest.mark.parametrize("kind", ["table", "netcdf"])
def test_feet_in_a_crs_of_feet_are_not_converted_twice(tmp_path, states, kind):
    west, south = STATE_PLANE.transform(-117.3, 32.8)
    x, y = west + 3000 * EAST, south + 3000 * NORTH
    bed = table(tmp_path, "E (ft),N (ft),depth", x, y) if kind == "table" else grid_file(tmp_path, "ft", x, y)
    coast = read(bed, states, (west, south), crs="EPSG:2230", cell=500)
    corner = Transformer.from_crs(4326, coast.base.crs, always_xy=True).transform(-117.3, 32.8)
    np.testing.assert_allclose(coast.base.substations, [corner], atol=0.1)
    assert grid_of(coast.base).distance(*corner) < 500


def test_a_substation_in_degrees_beside_a_projected_file(tmp_path, states):
    bed = grid_file(tmp_path, "m", 150e3 + 1e3 * EAST, 50e3 + 1e3 * NORTH)
    with pytest.warns(WecJaxWarning, match="only as longitude and latitude"):
        coast = read(bed, states, (-5.4, 50.3), crs="EPSG:27700", cell=500)
    expected = Transformer.from_crs(4326, 27700, always_xy=True).transform(-5.4, 50.3)
    np.testing.assert_allclose(coast.base.substations, [expected])


def test_an_obstacle_may_count_west_as_its_file_does(tmp_path, states):
    bed = table(tmp_path, "longitude (°W),latitude,depth", 9.3 - EAST / 100, 53.1 + NORTH / 100)
    as_written, signed = (
        read(bed, states, (9.2, 53.14), obstacle=(lon, 53.12, lon, 53.16, 0.5), cell=500).obstacles
        for lon in (9.25, -9.25)
    )
    assert as_written == signed


def test_a_projection_with_south_at_the_top_gives_way_to_utm():
    assert site_crs(CRS.from_epsg(2048), (65e3, 3764e3), None).to_epsg() == 32734


def test_a_seabed_without_a_known_name(tmp_path, states):
    described = grid_file(tmp_path, "km", name="var1", long_name="Bathymetry below MSL")
    assert read(described, states, (10, 4), cell=500).base.depth.max() == 50
    with pytest.warns(WecJaxWarning, match="'value' is the only one"):
        assert read(table(tmp_path, "x_km,y_km,value"), states, (10, 4), cell=500).base.depth.max() == 50
    with pytest.raises(InputError, match="no column of depth"):
        read(table(tmp_path, "x_km,y_km,hs"), states, (10, 4), cell=500)
