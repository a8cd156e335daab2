"""Spectra and partitions, against closed forms and against wavespectra (Guedes et al.)."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sample_records import SEAS, read, write

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.readers.spectra.partitions import split_part

pytestmark = pytest.mark.filterwarnings("error::wec_jax.errors.WecJaxWarning")
TIMES = pd.date_range("2020-01-13", periods=3, freq="h")
HEIGHTS = np.array([1.0, 2.0, 3.0])
BANDS = np.arange(0.03, 0.8, 0.005).round(3)
POWER = 8  # of cos(half the angle): then r1 = s / (s + 1) and r2 = s (s - 1) / ((s + 1) (s + 2)), with s = 4


def densities(frequency=BANDS):
    """Pierson and Moskowitz's spectrum with Tp 10 s, whose Te is 0.8572 Tp."""
    return np.outer(HEIGHTS**2, 5 / 16 * 0.1**4 * frequency**-5.0 * np.exp(-1.25 * (0.1 / frequency) ** 4))


def lobe(degrees):
    """Per radian, about 250°."""
    shape = np.cos(np.radians(degrees - 250) / 2) ** POWER
    return shape / shape.sum() * degrees.size / (2 * np.pi)


def assert_is_the_sea(series, directional=True):
    np.testing.assert_allclose(series.hs, HEIGHTS, 3e-3)
    np.testing.assert_allclose([series.periods["te"], series.periods["tp"]], [[8.572] * 3, [10] * 3], 0.02)
    np.testing.assert_array_equal(series.time, TIMES.to_numpy("datetime64[s]"))
    peak = series.spectra.density[0].argmax()
    if directional:
        first = series.spectra.harmonics[:, peak, 0]
        np.testing.assert_allclose([series.direction, np.angle(first, deg=True) % 360], 250, 1e-5)
        np.testing.assert_allclose(np.sqrt(2 * (1 - np.abs(first))), np.sqrt(2 * 0.2), 1e-5)
        np.testing.assert_allclose(
            series.spectra.harmonics[:, peak, 1], 0.4 * np.exp(2j * np.radians(250)), 1e-5
        )
    else:
        assert np.isnan(series.direction).all() and np.isnan(series.spectra.harmonics[..., 0]).all()


def ndbc(values, real_time=""):
    values = np.broadcast_to(values, (3, BANDS.size))
    cell = "{:.5f} ({:.3f})" if real_time else "{:.5f}"
    top = (
        f"< {real_time}_1 (freq_1) {real_time}_2 (freq_2) ... >"
        if real_time
        else " ".join(f"{f:.4f}"[1:] for f in BANDS)
    )
    rows = (
        f"{time:%Y %m %d %H %M} " + " ".join(map(cell.format, row, BANDS))
        for time, row in zip(TIMES, values, strict=True)
    )
    return "\n".join([f"#YY  MM DD hh mm {top}", *rows, ""])


def test_ndbcs_five_files_in_any_order_and_beside_another_stations(tmp_path):
    for letter, values in zip("kjidw", (40, 80, 70, 250, densities()), strict=True):
        write(tmp_path, ndbc(values), f"41010{letter}2020.txt")
    assert_is_the_sea(read(tmp_path))
    write(tmp_path, ndbc(densities()), "46042w2020.txt")
    assert_is_the_sea(read(tmp_path, station=46042), directional=False)
    with pytest.raises(InputError, match="Add the file of their densities"):
        read(tmp_path / "41010d2020.txt")
    with pytest.raises(InputError, match="no spectral densities"):
        read(write(tmp_path, ndbc(250), "renamed.txt"))


def test_ndbcs_real_time_files_say_what_they_hold(tmp_path):
    kinds = {"spec": densities(), "alpha1": 250, "alpha2": 250, "r1": 0.8, "r2": 0.4}
    assert_is_the_sea(
        read([write(tmp_path, ndbc(v, kind), f"{n}") for n, (kind, v) in enumerate(kinds.items())])
    )


def test_a_table_of_spectra_and_rows_that_are_missing():
    table = pd.DataFrame(densities(), TIMES, BANDS)
    assert_is_the_sea(read(table), directional=False)
    table.iloc[0], table.iloc[1, 14] = 999, np.nan
    series = read(table)
    assert (series.dropped, series.spectra.density.shape) == ({"no wave height": 2}, (1, BANDS.size))
    alone = read(table, wave_period="tp")
    assert (list(alone.periods), alone.spectra) == (["tp"], None)


def model(unit="m2 s rad-1", name="sea_surface_wave_to_direction"):
    degrees = np.arange(90.0, -270, -15) % 360
    values = (
        densities()[..., None]
        * lobe(degrees + 180 * ("_to_" in name))
        * (np.pi / 180 if "deg" in unit else 1)
    )
    axes = {"time": TIMES, "frequency": BANDS, "direction": ("direction", degrees, {"standard_name": name})}
    return xr.Dataset({"efth": (tuple(axes), values, {"units": unit}), "dpt": ("time", [80.0] * 3)}, axes)


def test_a_models_spectra_in_either_unit_convention_and_order():
    assert_is_the_sea(series := read(model()))
    assert series.depth == 80
    assert_is_the_sea(read(model("m2/Hz/deg", "sea_surface_wave_from_direction").transpose(..., "time")))
    with pytest.raises(InputError, match=r"per degree or per radian.*--direction-unit"):
        read(model("m2 s"))
    assert_is_the_sea(read(model("m2 s"), direction_unit="rad"))
    with pytest.warns(WecJaxWarning, match="come from there or go there"):
        assert_is_the_sea(read(model(name="")))


def test_era5s_logarithms_on_numbered_axes():
    values = densities(0.03453 * 1.1 ** np.arange(30))[..., None] * lobe(187.5 + 15 * np.arange(24))
    dims = ("valid_time", "frequencyNumber", "directionNumber")
    data = xr.Dataset({"d2fd": (dims, np.log10(np.where(values > 1e-12, values, np.nan)))}, {dims[0]: TIMES})
    assert_is_the_sea(read(data))


def test_spectra_that_contradict_the_files_heights_are_not_used():
    data = model().assign(hs=("time", HEIGHTS), tp=("time", [10.0] * 3))
    assert_is_the_sea(read(data))
    with pytest.warns(WecJaxWarning, match="0.50 times its Hs"):
        assert read(data.assign(hs=2 * data.hs)).spectra is None


# Mean Hs, mean Te and the first direction, as wavespectra 4.9.0 gives them (without its tail).
@pytest.mark.parametrize(
    ("pattern", "options", "theirs"),
    [
        ("ww3file.nc", {"station": 2}, [0.752889, 10.657349, 210.6714]),
        ("era5file.nc", {"at": (-36, 36)}, [3.615515, 8.722353, 212.0225]),
        ("41010?2019part.txt.gz", {}, [1.306469, 7.865100, 27.32884]),
        ("41010.data_spec", {}, [1.272908, 6.257741, np.nan]),
    ],
)
def test_real_spectra_agree_with_wavespectra(shared, pattern, options, theirs):
    ours = read(sorted(shared.glob(f"data/spectra/{pattern}")), **options)
    found = [ours.hs.mean(), ours.periods["te"].mean(), ours.direction[ours.time.argmin()]]
    np.testing.assert_allclose(found, theirs, 1e-5)


def test_a_year_of_measured_spectra(shared):
    series = read(shared / "data/spectra/46042w1996.txt.gz")
    power = 1025 * 9.81**2 / (4 * np.pi) * series.spectra.moment(-1).mean()
    assert (series.hs.size, power) == (8600, pytest.approx(26510, abs=5))


PARTS = {
    "ERA5": ("shww mpww mdww shts mpts mdts", "te"),
    "ERA5's swells": ("shww mpww mdww p140121 p140123 p140122", "te"),
    "Copernicus": ("VHM0_WW VTM01_WW VMDR_WW VHM0_SW1 VTM01_SW1 VMDR_SW1", "tm"),
    "WAVEWATCH III": ("phs0 ptp0 pdir0 phs1 ptp1 pdir1", "tp"),
    "suffixes": ("hs_sea tp_sea dir_sea Hm0Swell Tp_Swell Dir_Swell", "tp"),
    "words": (
        "wind_wave_height wind_wave_peak_period wind_wave_direction "
        "swell_wave_height swell_wave_peak_period swell_wave_direction",
        "tp",
    ),
}


@pytest.mark.parametrize("provider", PARTS)
def test_partitions(provider):
    names, kind = PARTS[provider]
    table = SEAS.assign(
        **dict(zip(names.split(), (0.6 * SEAS.hs, 5.0, 300, 0.8 * SEAS.hs, 14.0, 200), strict=True))
    )
    parts = read(table.set_index("time").to_xarray()).parts
    np.testing.assert_allclose(parts.hs, np.outer(SEAS.hs, [0.6, 0.8]))
    assert (parts.periods[kind][0].tolist(), parts.direction[0].tolist()) == ([5, 14], [300, 200])
    alone = read(table.drop(columns=["hs", "tp", "direction"]))
    np.testing.assert_allclose(alone.hs, SEAS.hs)
    assert alone.periods[kind][0] == pytest.approx(
        {"te": 0.36 * 5 + 0.64 * 14, "tp": 14, "tm": 1 / (0.36 / 5 + 0.64 / 14)}[kind]
    )


def test_ndbcs_summary_is_scaled_to_its_whole_sea_where_it_adds_up(tmp_path):
    text = """#YY  MM DD hh mm WVHT  SwH  SwP  WWH  WWP SwD WWD  STEEPNESS  APD MWD
#yr  mo dy hr mn    m    m  sec    m  sec  -  degT     -      sec degT
2021 07 14 23 40  2.1  1.6 11.1  1.2  5.0  NW   S    AVERAGE  6.5 316
2021 07 14 22 40  1.0  0.0   MM  1.0  5.0  MM SSE      STEEP  4.5 160
2021 07 14 21 40  2.5   MM   MM  0.5  4.0 N/A   S        N/A  7.5 316
"""
    parts = read(write(tmp_path, text)).parts
    np.testing.assert_allclose(parts.hs, [[1.26, 1.68], [1, 0], [0, 0]])
    assert (parts.names, parts.direction[0].tolist()) == (("wind sea", "swell"), [180, 315])


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("sea_surface_wind_wave_significant_height", "wind sea:hs"),
        ("sea_surface_secondary_swell_wave_from_direction", "swell 2:direction"),
        ("Significant height of total swell", "swell:hs"),
        ("Swell height (m)", "swell:hs"),
        ("Significant height of combined wind waves and swell", None),
        ("sea_surface_wave_significant_height", None),
        ("wind_direction", None),
        ("sea_water_temperature", None),
    ],
)
def test_names_of_partitions(name, meaning):
    assert split_part(name) == meaning
