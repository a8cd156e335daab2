"""Quality flags in wave records."""

import numpy as np
import pytest
from sample_records import BAD, SEAS, as_dataset, assert_is_the_sample, read, saved, write

from wec_jax.errors import WecJaxWarning

pytestmark = pytest.mark.filterwarnings("error::wec_jax.errors.WecJaxWarning")
FLAGS = {
    "one variable's, on the usual scale": ({"hs_qc": np.where(BAD, 4, 1)}, "", {}),
    "ERDDAP's": ({"hs_qc_agg": np.where(BAD, 3, 2), "hs_qc_tests": 2211, "sst_qc": 4}, "", {}),
    "in words": ({"Quality": np.where(BAD, "Not good", "Good")}, "", {}),
    "with a legend": ({"flag": np.where(BAD, 1, 0)}, "# flag: 0 = passed, 1 = failed\n", {}),
    "with letters": ({"QC": np.where(BAD, "B", "G")}, "# Quality codes: G = good; B = bad\n", {}),
    "in the heading": ({"QC (1=bad 0=good)": np.where(BAD, 1, 0)}, "", {}),
    "by the user's word": ({"flag": np.where(BAD, 7, 5)}, "", {"good_flag": 5}),
    "under any name": ({"ok": np.where(BAD, 0, 1)}, "", {"good_flag": "1,2", "column": "flag=ok"}),
}


@pytest.mark.parametrize("kind", FLAGS)
def test_flags_in_tables(tmp_path, kind):
    columns, legend, options = FLAGS[kind]
    path = write(tmp_path, legend + SEAS.assign(**columns).to_csv(index=False))
    series = read(path, **options)
    np.testing.assert_allclose(series.hs, SEAS.hs[~BAD])
    assert series.dropped == {"a bad quality flag": 3}
    assert_is_the_sample(read(path, column={"flag": "none"}))


def test_a_flag_judges_only_its_own_variable(tmp_path):
    rows = [
        f"{r.time},{r.hs},good,{r.tp},good,{r.direction},{'bad' if BAD[r.Index] else 'good'}"
        for r in SEAS.itertuples()
    ]
    series = read(write(tmp_path, "\n".join(["time,hs,flag,tp,flag,dir,flag", *rows])))
    np.testing.assert_array_equal(series.direction, SEAS.direction.mask(BAD))


@pytest.mark.parametrize(
    "meanings",
    [
        {"flag_values": [0, 1], "flag_meanings": "no_error sensor_error"},
        {"flag_values": "0b, 1b", "flag_meanings": "probably_good bad_data_that_are_potentially_correctable"},
        {"flag_masks": [1, 2], "flag_meanings": "spike interpolated"},
    ],
)
def test_a_files_own_flag_meanings(tmp_path, meanings):
    data = as_dataset().assign(check=("time", BAD.astype("i1"), meanings))
    data.tp.attrs["ancillary_variables"] = "check"
    np.testing.assert_allclose(read(saved(tmp_path, data)).hs, SEAS.hs[~BAD])


@pytest.mark.parametrize("name", ["flag", "hs_qc"])
def test_a_flag_that_is_not_understood_is_named_and_not_obeyed(tmp_path, name):
    with pytest.warns(WecJaxWarning, match=f"'{name}' is 0 in 45 rows, 1 in 3 rows.*--good-flag"):
        assert_is_the_sample(read(write(tmp_path, SEAS.assign(**{name: BAD.astype(int)}))))


def test_a_variable_that_is_tied_to_the_waves_without_a_meaning_is_named(tmp_path):
    data = as_dataset().assign(
        check=("time", np.where(BAD, 4, 1).astype("i1")),
        passed=("time", np.zeros(48, "i1")),
        sigma=("time", SEAS.hs / 10),
        n=("time", np.arange(48), {"standard_name": "number_of_observations"}),
    )
    data.tp.attrs["ancillary_variables"] = "check passed sigma n absent"
    path = saved(tmp_path, data)
    with pytest.warns(WecJaxWarning, match="'check' is 1 in 45 rows, 4 in 3 rows.*flag=check") as caught:
        np.testing.assert_allclose(read(path).hs, SEAS.hs)
    assert len(caught) == 1
    np.testing.assert_allclose(read(path, column="flag=check", good_flag=1).hs, SEAS.hs[~BAD])
    np.testing.assert_allclose(read(path, column="flag=none").hs, SEAS.hs)
