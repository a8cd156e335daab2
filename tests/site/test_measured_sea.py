"""Sites built from records, against the solver run on each sea by itself, and against made-up buoys."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pyproj import Transformer
from sample_records import seas

import wec_jax
from wec_jax import InputError, SiteSettings, WavePhysics, build_site, solve_waves, validate_site
from wec_jax.errors import WecJaxWarning
from wec_jax.site.buoys.error import UNCHECKED_ERROR, energy_error
from wec_jax.site.coast import read_coast
from wec_jax.site.file import site_to_dataset
from wec_jax.site.trust import site_trust
from wec_jax.waves.spectra import jonswap, spreading

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.errors.WecJaxWarning")

# A shelf that faces west, with a cape in the south, on the central meridian of its zone.
X, Y = 496_800 + 200.0 * np.arange(33), 4_000_000 + 200.0 * np.arange(33)
ROW, COLUMN = np.indices((33, 33))
DEPTH = np.where((ROW < 14) & (ROW > 9) & (COLUMN > 12), -5, 250 * (1 - COLUMN / 30.5) * 0.93**COLUMN)
BED = xr.DataArray(DEPTH, {"y": Y, "x": X}, name="depth", attrs={"positive": "down"})
PLACE = {"substation": (X[-1], Y[20]), "crs": "EPSG:32629", "cell": 200}
LEE, OPEN = (17, 20), (0, 0)


def lonlat(node):
    return Transformer.from_crs(32629, 4326, always_xy=True).transform(X[node[1]], Y[node[0]])


def alone(site, hs, tp, direction):
    """Each of eight seas, solved by itself."""
    physics = WavePhysics(edges="refracted")
    return solve_waves(site.x, site.y, site.depth, hs, tp, direction, physics=physics)


KINDS = pd.DataFrame(
    {"hs": [0.6, 1.1, 1.6, 2.1] * 2, "tp": [6, 8, 10, 12, 9, 11, 13, 15], "direction": [300] * 4 + [220] * 4}
)
KIND = np.random.default_rng(0).integers(8, size=2 * 730)
OFFSHORE = KINDS.iloc[KIND].assign(time=pd.date_range("2018-01-01", periods=KIND.size, freq="12h"))


@pytest.fixture(scope="module")
def site():
    return build_site(BED, OFFSHORE, **PLACE, storm_hs=8, storm_tp=14, storm_direction=280)


@pytest.fixture(scope="module")
def buoy(site):
    """It sees waves 20 % higher than the model's from the south-west, and periods 10 % shorter always."""
    waves = alone(site, *KINDS.T.to_numpy())
    hs, te = waves.hs[:, *LEE] * np.repeat([1, 1.2], 4), 0.9 * waves.te[:, *LEE]
    return pd.DataFrame({"time": OFFSHORE.time.to_numpy(), "hs": hs[KIND], "te": te[KIND]})


def test_a_site_has_the_power_the_years_and_the_directions_of_its_hours(site, tmp_path):
    wec_jax.save_site(site, tmp_path / "site.nc")
    site, waves = wec_jax.load_site(tmp_path / "site.nc"), alone(site, *KINDS.T.to_numpy())
    np.testing.assert_allclose(site.wave_power, waves.mean_power(np.bincount(KIND)), rtol=0.01, atol=10)
    offshore = wec_jax.load_climate(OFFSHORE).summary()["mean_power_kw_per_m"]
    assert site.wave_power[OPEN] / 1e3 == pytest.approx(offshore, rel=0.01)
    order = np.lexsort((KINDS.tp, KINDS.hs))
    assert list(site.years) == [2018, 2019]
    np.testing.assert_allclose(site.year_weight[1], np.bincount(KIND[730:])[order] / 730)
    np.testing.assert_allclose(site.direction[:, *LEE], waves.direction[order, *LEE], atol=0.5)


def test_the_storm_is_carried_like_any_sea_and_breaks_in_the_shallows(site):
    np.testing.assert_allclose(site.storm_hs, alone(site, [8] * 8, 14, 280).hs[0], rtol=0.01, atol=0.01)
    assert site.storm_breaks[25][(DEPTH[25] > 0) & (DEPTH[25] < 8)].all()
    assert not site.storm_breaks[DEPTH > 25].any()


@pytest.mark.parametrize("form", ["partitions", "spectra"])
def test_a_sheltered_swell_does_not_hide_an_exposed_wind_sea(site, form):
    scale, time = 1 + np.arange(8) / 4, pd.date_range("2020-01-01", periods=8, freq="h")
    swell, wind = (0.8 * scale, 15, 200), (0.6 * scale, 6, 300)
    if form == "partitions":
        parts = {"swell": swell, "wind sea": wind}
        names = ("hs", "tp", "direction")
        record = pd.DataFrame(
            {f"{part} {q}": v for part, sea in parts.items() for q, v in zip(names, sea, strict=True)}
        ).assign(time=time)
    else:
        frequency, compass = np.geomspace(0.035, 0.8, 80), np.arange(5.0, 360, 10)
        density = sum(
            np.einsum("t,f,d->tfd", hs**2, jonswap(frequency, 1, tp), spreading(compass, way, 25) / 10)
            for hs, tp, way in (swell, wind)
        )
        axes = {"time": time, "frequency": frequency}
        axes["direction"] = ("direction", compass, {"standard_name": "sea_surface_wave_from_direction"})
        record = xr.Dataset({"efth": (tuple(axes), density, {"units": "m2 s degree-1"})}, axes)
    built = build_site(BED, record, **PLACE)
    swell, wind = (alone(site, *sea) for sea in (swell, wind))
    energy = np.array([part.hs[:, *LEE] ** 2 for part in (swell, wind)])
    te = np.average([part.te[:, *LEE] for part in (swell, wind)], axis=0, weights=energy)
    rtol = 0.01 if form == "partitions" else 0.05  # two harmonics stand for each band's directions
    np.testing.assert_allclose([built.hs[:, *LEE], built.te[:, *LEE]], [energy.sum(axis=0) ** 0.5, te], rtol)
    assert (te < 0.8 * built.te[:, *OPEN]).all()


def test_validation_finds_the_errors_that_were_put_in(site, buoy):
    found = validate_site(site, OFFSHORE, buoy.iloc[100:], at=lonlat(LEE)).to_dict()
    measured = buoy.hs[100:]
    error = measured / np.where(KIND[100:] < 4, 1, 1.2) - measured
    assert found["hours"] == KIND.size - 100
    assert found["bias"]["hs"] == pytest.approx(error.mean() / measured.mean(), abs=0.005)
    assert found["scatter"]["hs"] == pytest.approx(error.std() / measured.mean(), abs=0.005)
    assert found["bias"]["te"] == pytest.approx(1 / 0.9 - 1, abs=0.005)


def test_calibration_holds_in_another_year_fades_offshore_and_keeps_its_errors(site, buoy):
    steps, settings = [], SiteSettings(bathymetry=BED, waves=OFFSHORE, **PLACE)
    fitted = build_site(
        settings=settings,
        calibrate=buoy[:730],
        calibrate_at=lonlat(LEE),
        progress=lambda *done: steps.append(done),
    )
    assert steps[-1][0] == steps[-1][1] > 0
    check = validate_site(fitted, OFFSHORE, buoy[729:], at=lonlat(LEE))
    assert np.abs(list(check.summary["bias"].values())).max() < 0.015
    assert fitted.state_weight @ fitted.te[:, *LEE] == pytest.approx(buoy.te.mean(), rel=0.01)
    assert fitted.wave_power[OPEN] == pytest.approx(site.wave_power[OPEN], rel=0.005)
    report = site_trust(fitted)["calibration"]
    assert report["error"]["te"] < 0.01 < 0.1 < report["before"]["bias"]["te"]
    assert energy_error(site, X[LEE[1]], Y[LEE[0]]) is None
    near, far = (energy_error(check.attach_to(fitted), X[column], Y[row]) for row, column in (LEE, OPEN))
    assert near < 0.05 and far >= 0.99 * UNCHECKED_ERROR
    with pytest.warns(WecJaxWarning, match="flatter"), pytest.raises(InputError, match="other years"):
        validate_site(fitted, OFFSHORE, buoy, at=lonlat(LEE)).attach_to(fitted)


def test_the_stated_error_of_a_calibration_is_on_hours_that_it_has_not_seen(buoy):
    """A buoy that drifts by a half cannot be foretold, although a fit to all its hours has no bias."""
    drifting = buoy.assign(hs=buoy.hs * np.linspace(1, 1.5, len(buoy)))
    fitted = build_site(BED, OFFSHORE, **PLACE, calibrate=drifting, calibrate_at=lonlat(LEE))
    spread = np.linspace(1, 1.5, 9)[1::2].std() / 1.25
    assert site_trust(fitted)["calibration"]["error"]["hs"] == pytest.approx(4 / 3 * spread, rel=0.15)


@pytest.mark.parametrize(
    ("change", "at", "message"),
    [
        (lambda buoy: buoy[:50], lonlat(LEE), "shares 50 hours"),
        (lambda buoy: buoy.assign(time=buoy.time + pd.Timedelta(days=999)), lonlat(LEE), "share no hour"),
        (lambda buoy: buoy.drop(columns="time"), lonlat(LEE), "has no dates"),
        (lambda buoy: buoy, lonlat((12, 25)), "on land"),
        (lambda buoy: buoy, lonlat(LEE)[::-1], "Longitude comes first"),
        (lambda buoy: buoy, None, "Give --calibrate-at LON LAT"),
    ],
)
def test_a_buoy_that_cannot_serve_is_refused_before_the_solver_starts(buoy, change, at, message):
    with pytest.raises(InputError, match=message):
        build_site(BED, OFFSHORE, **PLACE, calibrate=change(buoy), calibrate_at=at, progress=pytest.fail)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"at": (-10.5, 36.2)}, r"recorded 13\d km from the site"),
        ({"water_depth": 15}, "recorded in 15 m of water, but enter the site in up to 250 m"),
        ({"at": lonlat(LEE)}, "less wave power than was recorded there"),
    ],
)
def test_a_record_that_cannot_stand_for_the_boundary_is_doubted(record, message):
    with pytest.warns(WecJaxWarning, match=message) as caught:
        doubted = build_site(BED, OFFSHORE, **PLACE, **record)
    assert set(site_trust(doubted)["doubts"]) & {str(warning.message) for warning in caught}


def test_a_keyword_one_letter_from_another_is_refused():
    with pytest.raises(InputError, match=r"Unknown option 'directions'\. Did you mean 'direction'"):
        build_site(BED, OFFSHORE, **PLACE, directions=280)


def test_an_offshore_place_that_is_not_on_earth_names_its_flag(site, buoy):
    with pytest.raises(InputError, match="--waves-at 30 -117 is not on Earth"):
        validate_site(site, OFFSHORE, buoy, at=lonlat(LEE), waves_at=(30, -117))


def depths(bathymetry, **options):
    return read_coast(SiteSettings(bathymetry=bathymetry, waves=seas(), **PLACE, **options)).base.depth


def test_a_water_level_deepens_the_sea_and_floods_the_shore():
    depth = depths(BED, water_level=1.5)
    np.testing.assert_allclose(depth[25], DEPTH[25] + 1.5, atol=1e-3)


def test_a_doubtful_sign_gives_way_to_the_substation_and_the_waves():
    east, north = np.meshgrid(X, Y)
    table = pd.DataFrame({"x": east.ravel(), "y": north.ravel(), "z": 3.0 * (18.5 - COLUMN.ravel())})
    with pytest.warns(WecJaxWarning, match="read as positive down after all"):
        depth = depths(table)
    assert (depth[:, 0] > 40).all() and np.isnan(depth[:, -1]).all()
    with pytest.raises(InputError, match="If so, give --depth-sign down"):
        depths(table.assign(z=table.z - 12))


def test_the_command_takes_named_columns_and_a_station(site, buoy, tmp_path, wecjax, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path, out = tmp_path / "site.nc", tmp_path / "out"
    site_to_dataset(site).assign(mine=("x", X)).to_netcdf(path)
    stations = pd.concat([OFFSHORE.assign(station="A", hs=9.0), OFFSHORE.assign(station="B")])
    stations.rename(columns={"hs": "altura"}).to_csv(tmp_path / "offshore.csv", index=False)
    buoy.rename(columns={"hs": "altura"}).to_csv(tmp_path / "buoy.csv", index=False)
    words = [
        "site",
        "validate",
        path,
        "--waves",
        "offshore.csv",
        "--measured",
        "buoy.csv",
        "--at",
        *lonlat(LEE),
    ]
    words += ["--column", "hs=altura", "--station", "B", "--out", out, "--save", "--json"]
    done = wecjax(*words)
    assert done.exit_code == 0, done.stderr
    expected = validate_site(site, OFFSHORE, buoy, at=lonlat(LEE)).summary["bias"]
    assert json.loads(done.stdout)["bias"] == pytest.approx(expected, abs=1e-4)
    assert site_trust(wec_jax.load_site(path))["validation"][0]["bias"] == pytest.approx(expected, abs=1e-4)
    assert "mine" in xr.load_dataset(path)
    (out / "validation.html").unlink()
    assert wecjax("report", out).exit_code == 0
    assert "Hour by hour" in (out / "validation.html").read_text("utf-8")
