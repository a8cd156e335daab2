"""Whatever the file, the answer is right or the error is clear."""

import numpy as np
import pytest
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_seabeds import DEPTH, LAT, LON, dataset, esri_text, write_geotiff, written, xyz_text
from sample_swan import write_run

from wec_jax import InputError
from wec_jax.readers.bathymetry.read import read_bathymetry
from wec_jax.site.grid import GridOptions, choose_grid
from wec_jax.site.seabed.depths import grid_depths
from wec_jax.site.swan.build import site_from_swan

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")

PIECES = [
    b"",
    b"\n",
    b" ",
    b",",
    b"-",
    b"0",
    b"9999",
    b"1e99",
    b"nan",
    b"*",
    b"'",
    b"&",
    b"\x00",
    b"\xff",
    b".",
]
damage = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 40, 10**6]), st.sampled_from(PIECES)), max_size=3
)


def damaged(content, edits):
    for place, length, piece in edits:
        start = int(place**2 * len(content))  # headers get more than their share
        content = content[:start] + piece + content[start + length :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("seabeds")


@given(
    shape=st.tuples(st.integers(3, 9), st.integers(3, 9)),
    corner=st.sampled_from([(-117.3, 32.8), (179.98, -17.0), (-0.02, 50.0), (359.98, -60.0), (5e5, 6.6e6)]),
    sign=st.sampled_from([1, -1]),
    form=st.sampled_from(["netcdf", "geotiff", "esri", "xyz"]),
    seed=st.integers(0, 99),
)
def test_any_grid_comes_back_as_it_was_written(folder, shape, corner, sign, form, seed):
    random = np.random.default_rng(seed)
    depth = random.uniform(1, 90, shape).round(2)
    depth[1, 1] = np.nan
    step = 0.01 if corner[0] < 400 else 25.0
    x, y = corner[0] + step * np.arange(shape[1]), corner[1] + step * np.arange(shape[0])
    stored = (x + 180) % 360 - 180 if step < 1 else x
    path = folder / f"bed.{form}"
    if form == "netcdf":
        grid = dataset(sign * depth, "z", ("x", stored), ("y", y)).isel(
            y=slice(None, None, random.choice([1, -1]))
        )
        grid.transpose(*random.permutation(["x", "y"])).to_netcdf(path)
    elif form == "geotiff":
        transform = Affine(step, 0, x[0] - step / 2, 0, -step, y[-1] + step / 2)
        write_geotiff(path, sign * depth[::-1], transform, None)
    elif form == "esri":
        written(path, esri_text(sign * depth, *corner, step, step))
    else:
        order = random.permutation(depth.size)
        written(
            path, xyz_text(*(values.ravel()[order] for values in (*np.meshgrid(stored, y), sign * depth)))
        )
    found = read_bathymetry(path)
    np.testing.assert_allclose(found.depth, depth, atol=1e-3)
    np.testing.assert_allclose((found.x - x + 180) % 360, 180, atol=1e-6)
    assert found.in_degrees == (step < 1)


@pytest.fixture(scope="module")
def samples(folder):
    write_geotiff(folder / "whole.tif", np.float32(-DEPTH), Affine(0.004, 0, -117.3, 0, 0.005, 32.8))
    points = np.random.default_rng(0).uniform([5e5, 6e6, 5], [5.01e5, 6.001e6, 50], (40, 3))
    texts = [
        esri_text(),
        xyz_text(*np.meshgrid(LON, LAT), DEPTH, "lon,lat,depth\n", ","),
        xyz_text(*points.T),
    ]
    return [text.encode() for text in texts] + [(folder / "whole.tif").read_bytes()]


@settings(max_examples=150)
@given(sample=st.integers(0, 3), edits=damage)
def test_a_damaged_bathymetry_gives_depths_or_a_clear_error(folder, samples, sample, edits):
    path = written(folder / "damaged", damaged(samples[sample], edits))
    try:
        layer = read_bathymetry(path)
        grid = choose_grid(layer, GridOptions())
        coarse = choose_grid(layer, GridOptions(cell=4 * grid.cell))
        depth, _ = grid_depths([layer], coarse, GridOptions())
    except InputError as error:
        assert len(str(error)) > 40 and edits
    else:
        assert 0 < np.nanmin(depth) <= np.nanmax(depth) <= np.nanmax(layer.depth) * 1.001


@settings(max_examples=150)
@given(
    kind=st.sampled_from(["mat", "block", "table", "headed block", "headed table"]),
    victim=st.sampled_from(["INPUT", "INPUT", "bottom.bot", "output", "output", "PRINT"]),
    edits=damage,
)
def test_a_damaged_swan_run_gives_a_site_or_a_clear_error(folder, kind, victim, edits):
    output = write_run(folder / kind, kind)
    path = output if victim == "output" else output.with_name(victim)
    written(path, damaged(path.read_bytes(), edits))
    try:
        site = site_from_swan(output.parent, substation=(412_000, 4_939_000))
    except InputError as error:
        assert len(str(error)) > 40 and edits
    else:
        assert np.isfinite(site.wave_power[site.wet]).all()
