"""What every reader must do, on files that the tests write."""

import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lusitropy import LusitropyError, LusitropyWarning
from lusitropy.readers import SUFFIXES, list_channels, read, resampled_channel
from readers.lab_files import COUNT, FS, PRESSURE, WRITERS, ecg

# The formats of 16 bits keep the pressure to about this.
STEP_MMHG = 0.005


@pytest.fixture(params=WRITERS)
def write(request, tmp_path):
    def write(pressure=PRESSURE, unit="mmHg"):
        path = tmp_path / request.param
        WRITERS[request.param](path, pressure, unit)
        return path

    return write


@pytest.mark.slow
def test_gives_the_pressure_its_rate_and_the_other_channels(write):
    path = write()
    recording = read(path)
    assert_allclose(recording.pressure, PRESSURE, atol=STEP_MMHG)
    assert (recording.fs, recording.channel, recording.name) == (FS, "LVP", path.name)
    assert list(recording.channels) == ["ECG", "LVP"]
    assert_allclose(resampled_channel(recording, "ecg"), ecg(), atol=1e-4)
    assert list(recording.events.columns) == ["time_s", "text"]
    assert recording.warnings == ()
    assert pickle.loads(pickle.dumps(recording)).fs == FS
    assert path.suffix in SUFFIXES
    listed = list_channels(path)[["channel", "unit", "fs_hz", "samples"]]
    assert listed.to_numpy().tolist() == [["ECG", "mV", FS, COUNT], ["LVP", "mmHg", FS, COUNT]]


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "per_mmhg"), [("kPa", 0.133322), ("cmH2O", 1.35951)])
def test_converts_to_mmhg(write, unit, per_mmhg):
    recording = read(write(PRESSURE * per_mmhg, unit))
    assert_allclose(recording.pressure, PRESSURE, atol=STEP_MMHG)


@pytest.mark.slow
def test_honours_the_arguments_and_keeps_each_warning(write):
    path = write(unit="mV")
    with pytest.warns(LusitropyWarning) as issued:
        recording = read(path, fs=2 * FS, block=0)
    assert recording.warnings == tuple(str(warning.message) for warning in issued)
    assert "own rate is 500 Hz" in recording.warnings[0]
    assert "look like mmHg" in recording.warnings[1]
    assert recording.fs == 2 * FS
    for channel in ("ECG", "ecg", 0):
        assert_allclose(read(path, channel=channel, fs=FS, unit="mmHg").pressure, ecg(), atol=1e-4)
    with pytest.raises(LusitropyError, match=r"no channel 'LVP2'.*0: 'ECG', 1: 'LVP'"):
        read(path, channel="LVP2")
    with pytest.raises(LusitropyError, match="no block 1"):
        read(path, block=1)


@pytest.mark.slow
def test_damage_is_an_error_that_names_the_file(write):
    path = write()
    whole = path.read_bytes()
    damaged = [b"", whole[:9], np.random.default_rng(0).bytes(5000)]
    if path.suffix not in (".csv", ".txt", ".hea"):
        damaged += [whole[: len(whole) // 2], b"Time,LVP\n" * (path.suffix != ".xls") * 9 + b"?"]
    for content in damaged:
        path.write_bytes(content)
        with pytest.raises(LusitropyError, match=re.escape(path.name)):
            read(path)
    path.unlink()
    with pytest.raises(FileNotFoundError):
        read(path)


@pytest.mark.parametrize("name", ["labchart.mat", "record.edf", "graph.acq"])
def test_comments_become_events(tmp_path, name):
    WRITERS[name](tmp_path / name, PRESSURE, "mmHg")
    assert read(tmp_path / name).events.to_numpy().tolist() == [[1.0, "occlusion"]]


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("labchart.mat", "scipy.io"),
        ("spike2.mat", "h5py"),
        ("record.hea", "wfdb"),
        ("record.edf", "edfio"),
        ("graph.acq", "bioread"),
    ],
)
def test_a_missing_extra_says_what_to_install(tmp_path, monkeypatch, name, module):
    WRITERS[name](tmp_path / name, PRESSURE, "mmHg")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(LusitropyError, match=rf"needs {module}.*lusitropy\[formats\]"):
        read(tmp_path / name)


@pytest.mark.slow
def test_importing_the_readers_loads_no_format_library():
    libraries = {"scipy", "h5py", "wfdb", "edfio", "bioread", "matio"}
    code = f"import sys, lusitropy.readers; assert not {libraries} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
