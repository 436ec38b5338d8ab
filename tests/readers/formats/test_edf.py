"""EDF files."""

import datetime

import pytest
from numpy.testing import assert_allclose

from lusitropy import LusitropyError, read
from lusitropy.readers import list_channels, resampled_channel
from lusitropy.readers.formats import edf
from readers import lab_files
from readers.lab_files import FS, PRESSURE, ecg


def test_a_channel_of_another_rate_is_brought_to_the_pressure(tmp_path):
    lab_files.write_edf(tmp_path / "a.edf", PRESSURE, "mmHg", ecg_every=2)
    recording = read(tmp_path / "a.edf")
    assert recording.channel_fs == {"ECG": FS / 2}
    assert list_channels(tmp_path / "a.edf")["fs_hz"].tolist() == [FS / 2, FS]
    assert_allclose(resampled_channel(recording, "ECG")[::2], ecg()[::2], atol=1e-4)
    with pytest.raises(LusitropyError, match=r"no channel 'EKG'.*Did you mean 'ECG'"):
        resampled_channel(recording, "EKG")


def test_edf_with_decimal_commas_a_code_page_and_no_count(tmp_path, monkeypatch):
    lab_files.write_edf(path := tmp_path / "a.edf", PRESSURE + 0.5, "mmHg")
    content = bytearray(path.read_bytes().replace(b"occlusion", b"5 \xb5g/kg i"))
    content[256:1024] = content[256:1024].replace(b".", b",")
    content[88:184] = b" " * 80 + b"13.03.2408.00.00"
    content[236:244] = b"-1      "
    path.write_bytes(content)
    recording = read(path)
    assert_allclose(recording.pressure, PRESSURE + 0.5, atol=0.005)
    assert recording.events.to_numpy().tolist() == [[1, "5 µg/kg i"]]
    assert recording.start == datetime.datetime(2024, 3, 13, 8)
    monkeypatch.setattr(edf, "MAX_VALUES", 1000)
    with pytest.raises(LusitropyError, match="limit is 1,000"):
        read(path)
