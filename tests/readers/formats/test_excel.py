"""Recordings in workbooks."""

import pytest
from numpy.testing import assert_array_equal

from lusitropy import LusitropyError
from lusitropy.readers import read
from readers.lab_files import FS, PRESSURE, cells, write_workbook

NOTES = [["Dog", 329938], ["Weight", 24.5], ["Site", "BV"]]


def test_notes_and_empty_sheets_do_not_count(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", notes=NOTES, data=cells(), empty=[])
    assert_array_equal(read(path).pressure, PRESSURE)


@pytest.mark.slow
def test_several_sheets_must_be_chosen_from(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", notes=NOTES, rest=cells(), VCO=cells(PRESSURE / 2))
    with pytest.raises(LusitropyError, match="1: 'rest', 2: 'VCO'"):
        read(path)
    for block in ("VCO", "vco", 2, "2"):
        assert_array_equal(read(path, block=block).pressure, PRESSURE / 2)
    for block in (-1, 1.5, True, "Sheet9"):
        with pytest.raises(LusitropyError, match="block"):
            read(path, block=block)


def test_a_sheet_as_people_keep_it_reads_like_a_clean_one(tmp_path):
    names, units, *body = cells()
    body[5][2] = str(body[5][2]).replace(".", ",")
    body[9] += [None, "Mean", 48.2]
    lines = [["Dog 3"], [], names, units, *body[:20], [], *body[20:], [], ["Max", 1.0, 114.0]]
    recording = read(write_workbook(tmp_path / "a.xlsx", data=[[None, *row] for row in lines]))
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.fs == FS


@pytest.mark.slow
def test_recordings_one_below_another_in_a_sheet_are_not_cut_to_the_first(tmp_path):
    with pytest.raises(LusitropyError, match="2 recordings"):
        read(write_workbook(tmp_path / "a.xlsx", data=cells() + cells()))


def test_a_stray_far_cell_is_refused_before_it_fills_memory(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ60000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(LusitropyError, match=r"42,120,000 cells.*limit"):
        read(tmp_path / "a.xlsx")
