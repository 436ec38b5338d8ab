"""WFDB records."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from lusitropy import LusitropyError, LusitropyWarning, read
from lusitropy.readers import without_parts
from lusitropy.readers.formats import wfdb as wfdb_reader
from readers import lab_files
from readers.lab_files import COUNT, FS, PRESSURE


def test_a_wfdb_record_has_annotations_and_needs_its_signal_file(tmp_path):
    import wfdb

    lab_files.write_wfdb(tmp_path / "a.hea", PRESSURE, "mmHg")
    wfdb.wrann("a", "atr", np.array([FS]), ["V"], write_dir=tmp_path)
    assert read(tmp_path / "a.dat").events.to_numpy().tolist() == [[1.0, "V"]]
    (tmp_path / "a.dat").write_bytes(bytes(1000))
    with pytest.raises(LusitropyError, match=r"a.hea: it is truncated"):
        read(tmp_path / "a.hea")
    (tmp_path / "a.dat").unlink()
    with pytest.raises(LusitropyError, match=r"cannot open.*a.dat"):
        read(tmp_path / "a.hea")


def test_counts_in_a_mat_file_are_scaled_by_the_header_beside_it(tmp_path):
    counts = np.round(PRESSURE * 100).astype(np.int16)
    savemat(path := tmp_path / "a.mat", {"val": counts[None]}, format="4")
    with pytest.warns(LusitropyWarning, match="by its shape"), pytest.warns(match="counts"):
        read(path, fs=FS)
    header = tmp_path / "a.hea"
    header.write_text(f"a 1 {FS} {COUNT} 8:00:00 13/03/2024\na.mat 16+24 100/mmHg 16 0 0 0 0 LVP\n")
    assert_allclose(read(path).pressure, PRESSURE)
    assert read(path).start == datetime.datetime(2024, 3, 13, 8)
    assert without_parts([header, path]) == [header]


def test_wfdb_without_a_gain_warns_and_segments_are_parts(saved):
    signal = saved(np.round(PRESSURE * 100).astype("<i2").tobytes(), "a.dat")
    part = saved(f"a 1 {FS} {COUNT}\na.dat 16 0/mmHg 16 0 0 0 0 LVP\n", "a.hea")
    whole = saved(f"all/2 1 {FS} {2 * COUNT}\na {COUNT}\na {COUNT}\n", "all.hea")
    for path in (part, whole):
        with pytest.warns(LusitropyWarning, match="'LVP' is not calibrated"):
            read(path)
    assert without_parts([signal, part, whole]) == [whole]


@pytest.mark.parametrize("header", ["a 1 500 500\na.dat 16x4", "a 1 500\na.dat 16"])
def test_the_limit_counts_every_value_of_a_wfdb_record(saved, monkeypatch, header):
    monkeypatch.setattr(wfdb_reader, "MAX_VALUES", 1000)
    saved(bytes(4000), "a.dat")
    with pytest.raises(LusitropyError, match="2,000 values"):
        read(saved(header, "a.hea"))
