"""Whatever `save` writes, `load` reads. What a kind of file cannot hold is refused beforehand."""

import csv
import datetime
import os
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lusitropy as lu
from lusitropy.readers.formats import workbook
from lusitropy.results import csv_file, excel_file, is_saved, parquet_file


@pytest.fixture(params=[".csv", ".xlsx", ".parquet"])
def path(request, tmp_path):
    if request.param == ".parquet":
        pytest.importorskip("pyarrow")
    return tmp_path / f"results{request.param}"


@pytest.fixture
def result():
    return lu.analyze(lu.simulate("mouse", duration_s=3))


def assert_comes_back(result, path):
    loaded = lu.load(result.save(path))
    assert_frame_equal(loaded.beats, result.beats, check_exact=True)
    assert is_saved(path)
    return loaded


def assert_refused(result, path, message):
    path.write_bytes(b"old")
    with pytest.raises(lu.LusitropyError, match=message):
        result.save(path)
    assert path.read_bytes() == b"old"
    assert os.listdir(path.parent) == [path.name]


def edit_beats(path, cells):
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book["beats"][address] = value
    book.save(path)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "value"), [("MAX_CELLS", 100), ("MAX_BYTES", 30_000)])
def test_a_workbook_too_large_for_a_recording_loads(result, tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(workbook, limit, value)
    loaded = assert_comes_back(result, tmp_path / "a.xlsx")
    assert_frame_equal(loaded.fits, result.fits, check_exact=True)
    with pytest.raises(lu.LusitropyError, match=f"limit is {value:,}"):
        lu.read(tmp_path / "a.xlsx", block="beats")


@pytest.mark.slow
def test_a_stray_far_cell_is_refused(result, tmp_path):
    path = edit_beats(result.save(tmp_path / "a.xlsx"), {"XFD1048576": 1})
    with pytest.raises(lu.LusitropyError, match=r"sheet 'beats' reaches far.*delete the stray"):
        lu.load(path)


def test_a_workbooks_numbers_are_read_as_arrays(result, tmp_path):
    _, tables = excel_file.read(result.save(tmp_path / "a.xlsx"))
    numeric = result.beats.select_dtypes("number").columns
    assert set(tables["beats"][numeric].dtypes) == {np.dtype(float)}


@pytest.mark.slow
def test_times_and_notes_typed_into_a_workbook_load_as_text(result, tmp_path):
    times = {"CA2": datetime.time(6, 30), "CA3": datetime.time(6, 45)}
    cells = {"CA1": "seen", **times, "CA4": 7, "CA5": "flush"}
    result.beats = result.beats.round(6)  # openpyxl drops the 17th digit.
    saved = replace(lu.load(result.save(tmp_path / "a.xlsx")), fits=None)
    beats = lu.load(edit_beats(saved.save(tmp_path / "a.xlsx"), cells)).beats
    assert beats["seen"].tolist()[:5] == ["06:30:00", "06:45:00", "7", "flush", ""]


@pytest.mark.slow
@pytest.mark.parametrize(("cell", "message"), [(1.5, "whole number"), (None, "empty in row 2")])
def test_a_beats_number_is_never_rounded_or_made_up(result, tmp_path, cell, message):
    with pytest.raises(lu.LusitropyError, match=message):
        lu.load(edit_beats(result.save(tmp_path / "a.xlsx"), {"A3": cell}))


@pytest.mark.slow
def test_a_sheet_that_long_texts_take_past_the_size_of_a_zip_entry(result, tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 500_000)
    result.beats["note"] = "&" * 30_000
    assert_comes_back(result, tmp_path / "a.xlsx")


@pytest.mark.slow
def test_a_text_past_the_limit_of_the_csv_module(result, path):
    limit = csv.field_size_limit()
    result.beats["note"] = ["a,\n" * limit] + [""] * (len(result.beats) - 1)
    if path.suffix == ".xlsx":
        assert_refused(result, path, "characters, and a cell in Excel holds 32,767")
    else:
        assert_comes_back(result, path)
    assert csv.field_size_limit() == limit


@pytest.mark.slow
def test_a_line_of_headings_of_any_length(result, path):
    names = [f"{i} {'x' * 1000}" for i in range(csv_file._HEAD_BYTES // 1000 + 1)]
    result.beats = pd.DataFrame(0.5, result.beats.index, names).join(result.beats)
    assert_comes_back(result, path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["accepted; by eye", "accepted|2", "<r>a</r>", "_x0041_", "a\x07", " a ", "'a", "1"]
)
def test_an_awkward_heading(result, path, name):
    result.beats.insert(0, name, 0.5)
    assert_comes_back(result, path)


def test_a_heading_that_is_not_unicode_is_refused(result, path):
    result.beats = result.beats.set_axis(
        pd.Index([*result.beats.columns[:-1], "a\udc80"], dtype=object), axis="columns"
    )
    assert_refused(result, path, "rename")


@pytest.mark.slow
def test_a_header_with_more_pieces_than_there_are_beats(result, path):
    saved = replace(lu.load(result.save(path)), warnings=("so long " * 100_000,))
    assert assert_comes_back(saved, path).warnings == saved.warnings


def test_our_limit_on_parquets_metadata_replaces_that_of_pyarrow(result, tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    # The header is there twice, and base 64 makes one copy a third longer.
    assert parquet_file._MAX_HEADER_BYTES * 7 / 3 < parquet_file._MAX_THRIFT_SIZE
    path = result.save(tmp_path / "a.parquet")
    monkeypatch.setattr(parquet_file, "_MAX_THRIFT_SIZE", 1000)
    assert not is_saved(path)
    with pytest.raises(lu.LusitropyError, match="size limit"):
        lu.load(path)


def test_a_header_too_large_for_parquet_is_refused(result, tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    monkeypatch.setattr(parquet_file, "_MAX_HEADER_BYTES", 100)
    assert_refused(result, tmp_path / "a.parquet", r"room for 100; save to \.csv")


@pytest.mark.slow
def test_a_sheet_may_have_as_many_columns_as_excel_and_no_more(result, tmp_path, monkeypatch):
    result.beats = result.beats.join(pd.DataFrame(0.5, result.beats.index, [*"abcdefghijklmn"]))
    width = len(result.beats.reset_index().columns)
    monkeypatch.setattr(excel_file, "_MAX_COLUMNS", width)
    assert_comes_back(result, tmp_path / "a.xlsx")
    result.beats["one more"] = 0.5
    assert_refused(result, tmp_path / "a.xlsx", f"'beats' would have {width + 1} columns")


@pytest.mark.slow
def test_any_table_too_long_for_excel_is_refused(result, tmp_path, monkeypatch):
    saved = lu.load(result.save(tmp_path / "a.xlsx"))
    saved = replace(saved, fits=None, warnings=("so long " * 100_000,))
    monkeypatch.setattr(excel_file, "MAX_ROWS", len(saved.beats))
    assert_refused(saved, tmp_path / "a.xlsx", r"'lusitropy' would have \d+ rows")


def test_a_heading_too_long_for_excel_is_refused(result, tmp_path):
    result.beats["x" * 32_768] = 0.5
    assert_refused(result, tmp_path / "a.xlsx", "32,768 characters")
