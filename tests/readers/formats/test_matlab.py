"""MAT files as labs have them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from lusitropy import LusitropyError, LusitropyWarning, read
from lusitropy.readers import resampled_channel
from lusitropy.readers.formats.matlab import variables as mat_variables
from readers import lab_files
from readers.lab_files import COUNT, FS, PRESSURE, TIME, ecg

KPA = PRESSURE * 0.1333224
ITEMS = [
    {"name": "ECG", "data": ecg(), "fs": 2.0 * FS, "units": "mV"},
    {"name": "LVP", "data": KPA, "fs": 1.0 * FS, "units": "kPa"},
]
VARIABLES = {
    "a rate by name": {"LVP": PRESSURE, "fs_LVP": FS, "flow": ecg()[::2], "fs": FS / 2},
    "a rate per struct": {"LVP": {"x": PRESSURE, "fs": FS}, "ECG": {"x": ecg(), "fs": 2 * FS}},
    "a struct of settings": {"LVP": PRESSURE, "info": {"fs": FS, "gains": [1, 2]}},
    "a unit in the struct": {"LVP": {"data": KPA, "t": TIME, "units": "kPa"}},
    "a unit by name": {"LVP": KPA, "LVP_unit": "kPa", "ECG": ecg(), "fs": FS},
    "an image": {"LVP": PRESSURE, "fs": FS, "image": np.zeros((1001, 2500), np.uint8)},
    "a cell of structs": {"channels": np.array(ITEMS, object)},
    "a struct array": {
        "channels": np.array([tuple(x.values()) for x in ITEMS], [(k, "O") for k in ITEMS[0]])
    },
    "excerpts": {"LVP": PRESSURE, "fs": FS, "beats": np.array([{"lvp": KPA[:99]}] * 2, object)},
}


@pytest.fixture
def mat(tmp_path):
    def save(variables):
        savemat(tmp_path / "a.mat", variables, do_compression=True)
        return tmp_path / "a.mat"

    return save


@pytest.mark.parametrize("kind", VARIABLES)
def test_a_vector_has_its_own_rate_and_unit(mat, kind):
    recording = read(mat(VARIABLES[kind]))
    assert recording.fs == FS
    assert_allclose(recording.pressure, PRESSURE, rtol=1e-5)


def test_a_rate_or_a_unit_that_may_be_anothers_is_never_taken_in_silence(mat):
    with pytest.raises(LusitropyError, match="fs="):
        read(mat({"LVP": PRESSURE, "echo": {"fs": 30, "frames": np.ones(20)}}))
    for other in ({"echo": {"fs": 30}}, {"fs": 30, "flow": ecg()[::2]}):
        with pytest.warns(LusitropyWarning, match="may not be the pressure's sample rate"):
            read(mat({"LVP": PRESSURE, **other}))
    with pytest.warns(LusitropyWarning, match="mentions kPa"):
        read(mat({"LVP": KPA, "fs": FS, "info": {"note": "in kPa"}}))


@pytest.mark.slow
@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_matlabs_objects_and_cells(tmp_path, version):
    matio = pytest.importorskip("matio")
    string, day = np.array([["kPa"]], np.dtypes.StringDType()), np.array([["2024-03-13"]], "M8[ms]")
    for variables in (
        {"LVP": KPA, "fs": np.array([[500.0]]), "units": string, "day": day},
        {"T": pd.DataFrame({"Time": TIME, "LVP": PRESSURE})},
        {"T": pd.DataFrame({"LVP": PRESSURE}, pd.date_range("2024", periods=COUNT, freq="2ms"))},
        {"c": np.array([[{"LVP": PRESSURE, "fs": np.array([[500.0]])}, "note"]], object)},
    ):
        matio.save_to_mat(tmp_path / "a.mat", variables, version=version)
        recording = read(tmp_path / "a.mat")
        assert recording.fs == FS
        assert_allclose(recording.pressure, PRESSURE, rtol=1e-5)


def test_labcharts_simple_export_has_comments(mat):
    variables = {"data": PRESSURE, "ticktimes": TIME, "titles": "LVP", "comtext": "on"}
    path = mat({f"{k}_block1": v for k, v in (variables | {"comtick": FS}).items()})
    assert read(path).events.to_numpy().tolist() == [[1, "on"]]


@pytest.mark.parametrize(("limit", "what"), [("MAX_VALUES", "values"), ("MAX_BYTES", "bytes in")])
def test_the_limits_hold_inside_a_struct(mat, monkeypatch, limit, what):
    monkeypatch.setattr(mat_variables, limit, 1000)
    with pytest.raises(LusitropyError, match=f"{what}.*limit is 1,000"):
        read(mat({"rat": {"LVP": PRESSURE}}))


@pytest.mark.parametrize(
    "variables",
    [
        {"LVP": PRESSURE, "fs": FS, "weight": 3.1, "marks": [1, 5, 9], "note": "rat"},
        {"t": TIME[:, None], "pressure": PRESSURE[:, None]},
        {"rat": {"lvp": PRESSURE, "dt": 1 / FS}},
    ],
)
def test_plain_matlab_vectors(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    recording = read(tmp_path / "a.mat")
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.fs == FS


def test_a_matlab_matrix_is_a_headerless_table(tmp_path):
    savemat(tmp_path / "a.mat", {"m": np.c_[TIME, ecg(), PRESSURE]})
    with pytest.warns(LusitropyWarning, match="took 'm"):
        recording = read(tmp_path / "a.mat")
    assert (recording.channel, recording.fs) == ("m(:,3)", FS)


def test_labchart_16_bit_samples_are_scaled(tmp_path):
    variables = lab_files.labchart_variables(np.round(PRESSURE * 100) - 500, "mmHg")
    variables["data"] = variables["data"].astype(np.int16)
    variables |= {"scaleunits": np.full((2, 1), 0.01), "scaleoffset": np.full((2, 1), 500.0)}
    savemat(tmp_path / "a.mat", variables)
    assert_allclose(read(tmp_path / "a.mat").pressure, PRESSURE)


def test_spike2_channels_and_marks_are_timed_from_the_pressure(tmp_path):
    variables = {
        "LVP": {"values": PRESSURE, "interval": 1 / FS, "start": 10.0},
        "ECG": {"values": ecg()[5:], "interval": 1 / FS, "start": 10.01},
        "Ch31": {"title": "Keyboard", "times": [11.5]},
    }
    savemat(tmp_path / "a.mat", variables)
    recording = read(tmp_path / "a.mat")
    assert_array_equal(resampled_channel(recording, "ECG"), np.r_[[np.nan] * 5, ecg()[5:]])
    assert recording.events.to_numpy().tolist() == [[1.5, "Keyboard"]]
