"""However a file is damaged, a reader gives a sound answer or an InputError, never a traceback."""

import gzip
import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_records import seas, write

from wec_jax.errors import InputError, WecJaxWarning
from wec_jax.files import to_json
from wec_jax.readers.power_matrix import read_power_matrix
from wec_jax.waves.climate.load import load_climate

RECORDS = [
    seas(5).to_csv(index=False),
    "Boya 7\nDate;Time;Hs (m);Te "
    "(s);Dir;lon;lat\n13/01/2020;00:00;1,5;9,5;WNW;3;40\n14/01/2020;03:00;2;8;N;3;40\n",
    "#YY MM DD hh mm WVHT DPD APD MWD\n#yr mo dy hr mn m sec sec degT\n"
    "2019 04 02 13 20 1.5 12 7 261\n2019 04 02 12 20 MM 11 7 999\n2019 04 02 11 20 2.5 10 6 99\n",
    "YEAR M D H    Depth   Hs   Tp\n2020 1 2 3           1.5  9.0\n2020 1 2 4           1.6  9.5\n",
    "stn,date,time,hs,hs_qc,tp\na,20200113,0630,1.5,1,9\na,20200113,0700,1.6,4,9\na,20200113,0730,2,1,9\n",
    "time,variable,value\n2020-01-13,hs,1.5\n2020-01-13,tp,9\n2020-01-14,hs,2\n2020-01-14,tp,8\n",
    '{"time": ["2020-01-13", "2020-01-14"], "hs": [1.5, 2], "tp": [9, 8]}',
    "time,hs,fp\n2020011300,1.5,0.1\n2020011303,2,0.09\n",
    'hs,tp,direction,weight\n1.5,9,270,0.6\n"2.5",12,180,0.4\n',
    "Hs/Te,6,8,10\n0.5,10,20,5\n1.5,15,30,20\n",
]
MATRICES = [
    "Power (kW)\nHs/Te,6,8,10\n1,10,20,15\n2,40,80,60\n",
    "hs tp power\n1 6 9\n1 8 9\n2 6 30\n2 8 40\n",
]
SCRAPS = [
    *',;\t |\n\r"#-.:e0/(\0\x1f\xa0é²',
    "",
    "99",
    "1e308",
    "1e-320",
    "NaN",
    "inf",
    "True",
    "hs",
    "2020-01-01",
]


@st.composite
def damaged(draw, originals):
    text = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        length = draw(st.sampled_from([0, 0, 1, 1, 2, 4, 12, 999]))
        text = text[:start] + draw(st.sampled_from(SCRAPS)) + text[start + length :]
    packed = gzip.compress(text.encode())
    return draw(st.sampled_from([text.encode()] * 6 + [text.encode("utf-16")[:-1], packed[:-9]]))


def outcome(reader, folder, content):
    """What was read, or None after an error that names the file. Only our own warnings may be raised."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", WecJaxWarning)
        try:
            return reader(write(folder, content, "damaged.csv"))
        except InputError as error:
            assert "damaged.csv" in str(error)
            return None


def check_record(folder, content):
    if climate := outcome(load_climate, folder, content):
        record = climate.record
        assert np.all((record.hs >= 0) & (record.hs <= 30) & (record.te > 0) & (record.tp < 60))
        assert not np.any((record.direction < 0) | (record.direction >= 360))
        assert np.isclose(climate.states.weight.sum(), 1)
        assert 0 < climate.states.coverage <= 1
        assert to_json(climate.summary())


def check_matrix(folder, content):
    if matrix := outcome(read_power_matrix, folder, content):
        power = matrix(np.linspace(0, 5, 11)[:, None], np.linspace(0, 15, 7)[None])
        assert np.all((power >= 0) & (power <= matrix.rated_power * (1 + 1e-12)))


@settings(max_examples=300)
@given(content=damaged(RECORDS) | st.binary(max_size=60))
def test_damaged_records(tmp_path_factory, content):
    check_record(tmp_path_factory.getbasetemp(), content)


@settings(max_examples=200)
@given(content=damaged(MATRICES))
def test_damaged_power_matrices(tmp_path_factory, content):
    check_matrix(tmp_path_factory.getbasetemp(), content)
