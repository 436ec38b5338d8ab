"""Manifests, in text files and workbooks."""

import pytest
from numpy.testing import assert_array_equal

from lusitropy import LusitropyError
from lusitropy.readers import read_manifest
from readers.lab_files import write_workbook

MANIFEST = [["File", "animal", "note"], ["a.csv", "007", "Zoë; 2, 3"], ["b.csv", "8", ""]]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ('File,animal,note\na.csv,007,"Zoë; 2, 3"\nb.csv,8\n', "utf-8-sig"),
        (
            'sep=;\r\nStudy 1\r\n;;\r\nFile;animal;note;\r\na.csv;007;"Zoë; 2, 3";\r\nb.csv;8;;',
            "cp1252",
        ),
        ("File \tanimal\tnote\r\r a.csv\t007\tZoë; 2, 3\rb.csv\t8\t\r", "utf-16"),
    ],
)
def test_a_text_manifest_is_read_as_strings(saved, content, encoding):
    frame = read_manifest(saved(content, encoding=encoding))
    assert [list(frame.columns), *frame.to_numpy().tolist()] == MANIFEST


def test_a_workbook_manifest_is_read_as_strings(tmp_path):
    notes = [["Dog", 329938], ["Weight", 24.5], ["Site", "BV"]]
    lines = [["Study 1"], [], *MANIFEST[:2], ["b.csv", 8]]
    frame = read_manifest(write_workbook(tmp_path / "a.xlsx", notes=notes, files=lines))
    assert [list(frame.columns), *frame.to_numpy().tolist()] == MANIFEST


@pytest.mark.parametrize(
    ("content", "message"),
    [("file,a\n", "no rows"), ("file,a,a\nx,1,2", "two columns"), ("file,a\nx,1,2", "more cells")],
)
def test_a_faulty_manifest_is_refused(saved, content, message):
    with pytest.raises(LusitropyError, match=message):
        read_manifest(saved(content))


def test_a_merged_cell_of_a_manifest_counts_for_each_of_its_rows(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [["Study"], ["file", "group"], ["a", "sham"], ["b"], ["c", "banded"], ["d"]]:
        book.active.append(row)
    for area in ("A1:B1", "B3:B4"):
        book.active.merge_cells(area)
    book.save(tmp_path / "m.xlsx")
    assert_array_equal(read_manifest(tmp_path / "m.xlsx")["group"], ["sham", "sham", "banded", ""])


def test_the_sheets_of_a_manifest_are_joined_but_no_file_is_doubled(tmp_path):
    first, second = [["file", "dose"], ["a", 1]], [["Dose", "File"], [2, "b"]]
    legend = [["file", "its name"], ["dose", "in mg"]]
    path = write_workbook(tmp_path / "m.xlsx", one=first, two=second, legend=legend)
    assert read_manifest(path).to_numpy().tolist() == [["a", "1"], ["b", "2"]]
    with pytest.raises(LusitropyError, match="'one' and 'copy' both list a"):
        read_manifest(write_workbook(path, one=first, copy=first))
