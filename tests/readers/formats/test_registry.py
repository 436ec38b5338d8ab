"""How a file's format is told, and which files are refused."""

import pytest
from numpy.testing import assert_array_equal

from lusitropy import LusitropyError
from lusitropy.readers import read
from lusitropy.readers.formats import registry
from readers.lab_files import PRESSURE, table, text


def test_a_file_past_the_size_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(registry, "MAX_BYTES", 1000)
    with pytest.raises(LusitropyError, match="bytes, and the limit is 1,000"):
        read(saved(text(table())))


@pytest.mark.parametrize("name", ["a.xls", "a.dat", "a", "A.CSV"])
def test_text_is_read_under_the_names_that_instruments_give_it(saved, name):
    assert_array_equal(read(saved(text(table(), "\t"), name)).pressure, PRESSURE)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b"PK\x03\x04" + bytes(50), "seems to be an Excel workbook"),
        ("a.xlsx", b"Time,LVP\n0,1\n", "seems to be a text table"),
        ("a.csv", b"%PDF-1.4", "PDF"),
        ("a.csv", b"Time,LVP\n", "no samples"),
        ("a.txt", b"Dear colleague,\nthe 2 rats are well.\n", "no samples"),
        ("a.adicht", b"anything", "export it from LabChart"),
    ],
)
def test_a_wrong_file_is_told_apart(saved, name, content, message):
    with pytest.raises(LusitropyError, match=f"{name}: .*{message}"):
        read(saved(content, name))


def test_a_path_must_be_a_file(tmp_path):
    with pytest.raises(LusitropyError, match="folder"):
        read(tmp_path)
    with pytest.raises(LusitropyError, match="path must be"):
        read(PRESSURE)
