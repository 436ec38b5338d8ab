"""What is said of a file without choosing a recording in it."""

from lusitropy.readers import is_recording
from readers.lab_files import PRESSURE, table, text


def test_a_recording_is_told_from_other_files(saved, tmp_path):
    assert is_recording(saved(text(table())))
    assert is_recording(saved(text([str(p)] for p in PRESSURE)))
    assert not is_recording(saved("file,animal\na.csv,1\n"))
    assert not is_recording(tmp_path / "absent.csv")
