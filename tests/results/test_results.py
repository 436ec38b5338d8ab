import csv
import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lusitropy as lu
from lab import write_csv
from lusitropy.results import csv_file, excel_file

SUFFIXES = [".csv", ".xlsx", ".parquet"]
TEXTS = ["007", "NA", "", "=1+1", "+4", "-dP", "@x", "'", "'a", " b ", 'c,";\r\nd', "µ犬", "1e3"]
TEXTS += ["TRUE", "_x000D_", "\t=2", "\x07", "http://example.org", None]


@pytest.fixture(params=SUFFIXES)
def path(request, tmp_path):
    if request.param == ".parquet":
        pytest.importorskip("pyarrow")
    return tmp_path / f"results{request.param}"


@pytest.fixture(scope="module")
def analysis():
    recording = lu.simulate("dog", occlusion=True, premature=0.1)
    return lu.analyze(recording, methods="all", settings=lu.Settings.gopinath2011()).exclude([2])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    files = [write_csv(folder / f"={i}.csv", seconds=2.5, seed=i) for i in range(len(TEXTS))]
    count = np.arange(len(files))
    manifest = pd.DataFrame({"file": files, "=note": TEXTS, "tag": 2**60 + count}).assign(
        dose=np.where(count % 2, count / 7, np.nan),
        litter=pd.array([None, *count[1:]], "Int64"),
        phase=pd.Categorical(np.where(count % 2, "before", "after"), ["before", "after"], True),
        day=pd.Timestamp("2024-02-01"),
        exclude_between_s="50-60",
    )
    (folder / "bad.csv").touch()
    with pytest.warns(lu.LusitropyWarning):
        return lu.analyze_study(folder, manifest=manifest)


def assert_same(loaded, saved, path):
    for name in ("beats", "fits", "recordings", "failures"):
        if name == "fits" and path.suffix == ".csv":
            assert loaded.fits is None
        elif hasattr(saved, name):
            assert_frame_equal(getattr(loaded, name), getattr(saved, name), check_exact=True)
    for name in ("settings", "warnings", "methods"):
        assert getattr(loaded, name) == getattr(saved, name)
    assert_frame_equal(loaded.summary(), saved.summary())
    assert loaded.version == lu.__version__


@pytest.mark.slow
def test_an_analysis_comes_back_exactly(analysis, path):
    assert analysis.save(path) == path
    assert_same(lu.load(path), analysis, path)
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.slow
def test_a_study_comes_back_exactly_with_awkward_text_and_types(study, path):
    assert len(study.failures) == 1
    assert study.warnings
    assert_same(lu.load(study.save(path)), study, path)
    assert_same(lu.load(lu.load(path).save(path)), study, path)


@pytest.mark.slow
def test_results_without_beats_come_back(path):
    (path.parent / "empty.txt").touch()
    with pytest.warns(lu.LusitropyWarning):
        results = lu.analyze(np.zeros(999), 1000), lu.analyze_study(path.parent, pattern="{dog}")
    for result in results:
        assert_same(lu.load(result.save(path)), result, path)


@pytest.mark.slow
def test_a_study_whose_beats_the_user_edited_comes_back(study, path):
    edited = lu.load(study.save(path.with_suffix(".xlsx")))
    edited.beats = edited.beats[::-3].reset_index(drop=True).assign(ratio=1 / 3)
    assert_same(lu.load(edited.save(path)), edited, path)


@pytest.mark.slow
def test_pandas_reads_the_beats_without_arguments(analysis, path):
    read_excel = partial(pd.read_excel, engine="openpyxl")
    read = {".csv": pd.read_csv, ".xlsx": read_excel, ".parquet": pd.read_parquet}[path.suffix]
    table = read(analysis.save(path)).set_index("beat")
    assert table["accepted"].equals(analysis.beats["accepted"])
    np.testing.assert_allclose(table["tau_weiss_ms"], analysis.beats["tau_weiss_ms"], rtol=1e-14)


@pytest.mark.slow
def test_no_text_can_run_as_a_formula(study, tmp_path):
    with study.save(tmp_path / "s.csv").open(newline="", encoding="utf-8-sig") as file:
        cells = {cell for row in csv.reader(file) for cell in row[:2]}
    assert {"'=note", "'=1+1", "'@x"} <= cells
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    book = openpyxl.load_workbook(study.save(tmp_path / "s.xlsx"))
    found = [cell for sheet in book for row in sheet for cell in row]
    assert "=1+1" in {cell.value for cell in found}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in found)


@pytest.mark.slow
def test_a_failed_write_leaves_the_old_file(analysis, path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=f"No space.*{path.name}"):
        analysis.save(path)
    assert path.read_bytes() == b"old"
    assert os.listdir(path.parent) == [path.name]


def test_results_never_replace_their_recording(tmp_path):
    file = write_csv(tmp_path / "dog.csv")
    for result in (lu.analyze(file), lu.analyze_study(file)):
        with pytest.raises(lu.LusitropyError, match="the recording itself"):
            result.save(file)


@pytest.mark.slow
def test_too_many_rows_for_excel_is_an_error(analysis, tmp_path):
    saved = lu.load(analysis.save(tmp_path / "a.csv"))
    saved.beats = pd.DataFrame({"accepted": np.ones(excel_file.MAX_ROWS + 1, bool)})
    with pytest.raises(lu.LusitropyError, match=r"1,048,576 rows.*parquet"):
        saved.save(tmp_path / "a.xlsx")
    assert os.listdir(tmp_path) == ["a.csv"]


def test_parquet_without_pyarrow_says_what_to_install(analysis, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(lu.LusitropyError, match=r"lusitropy\[parquet\]"):
        analysis.save(tmp_path / "a.parquet")


@pytest.mark.slow
def test_a_wrong_name_or_a_damaged_file_is_an_error_that_names_it(analysis, path):
    with pytest.raises(FileNotFoundError):
        lu.load(path)
    with pytest.raises(FileNotFoundError):
        analysis.save(path.parent / "no" / path.name)
    with pytest.raises(lu.LusitropyError, match=r"ends in \.csv"):
        analysis.save(path.with_suffix(".xls"))
    whole = analysis.save(path).read_bytes()
    for content in (b"", whole[:2500], bytes(range(256)), b"time,LVP\n0,1\n"):
        path.write_bytes(content)
        with pytest.raises(lu.LusitropyError, match=path.name):
            lu.load(path)


def resaved(result, path, change, encoding="utf-8", **dialect):
    with result.save(path).open(newline="", encoding="utf-8-sig") as file:
        rows = change(list(csv.reader(file)))
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_csv_saved_again_in_german_loads_the_same(analysis, tmp_path, encoding):
    def german(rows):
        words = {"TRUE": "WAHR", "FALSE": "FALSCH"}
        beats = [[words.get(x, x.replace(".", ",")) for x in row[:-1]] + row[-1:] for row in rows]
        return [["Hund 1"], [], *beats, [""] * 5]

    path = resaved(analysis, tmp_path / "a.csv", german, encoding, delimiter=";")
    assert_same(lu.load(path), analysis, path)


def test_columns_may_be_moved_and_added(analysis, tmp_path):
    def moved(rows):
        return [[*row[::-1], "seen" if i else "Remarks"] for i, row in enumerate(rows)]

    beats = lu.load(resaved(analysis, tmp_path / "a.csv", moved)).beats
    assert_frame_equal(beats, analysis.beats.assign(Remarks="seen"), check_like=True)


@pytest.mark.slow
def test_a_rounded_sorted_or_shortened_table_loads_with_a_warning(study, analysis, tmp_path):
    def rounded(rows):
        return rows[:1] + [[row[0], f"{float(row[1]):.2f}", *row[2:]] for row in rows[1:]]

    path = tmp_path / "a.csv"
    with pytest.warns(lu.LusitropyWarning, match="another order in time_s\\."):
        lu.load(resaved(analysis, path, rounded))
    with pytest.warns(lu.LusitropyWarning, match="have 5 rows, and had"):
        lu.load(resaved(analysis, path, lambda rows: rows[:6]))
    with pytest.warns(lu.LusitropyWarning, match="another order"):
        loaded = lu.load(resaved(study, path, lambda rows: rows[:1] + rows[:0:-1]))
    assert loaded.settings == study.settings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [row[:-1] for row in rows], "column 'lusitropy' has been deleted"),
        (lambda rows: rows[:1] + rows[2:], "settings are incomplete"),
        (lambda rows: [row[1:] for row in rows], "'beat' of the beats is gone"),
        (lambda rows: [*rows[:2], ["1", "oops", *rows[2][2:]]], "'time_s'.*'oops' in row 2"),
        (lambda rows: [*rows[:2], ["1", "3-Feb-24", *rows[2][2:]]], "'time_s'.*in row 2"),
        (
            lambda rows: [
                [x.replace('{"format_version": 3, "l', '{"format_version": 4, "l') for x in row]
                for row in rows
            ],
            "upgrade",
        ),
    ],
)
def test_a_csv_that_cannot_be_loaded_says_why(analysis, tmp_path, change, message):
    with pytest.raises(lu.LusitropyError, match=message):
        lu.load(resaved(analysis, tmp_path / "a.csv", change))


@pytest.mark.slow
def test_a_table_longer_than_a_chunk_comes_back(study, tmp_path, monkeypatch):
    monkeypatch.setattr(csv_file, "_CHUNK", 7)
    assert lu.load(study.save(tmp_path / "s.csv")).beats.equals(study.beats)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["analysis", "study"])
def test_files_of_format_version_1_still_load(kind, path):
    # Never write these samples again. Each column's checksum is in them, and a change would warn.
    loaded = lu.load(Path(__file__).parent / "version_1" / f"{kind}{path.suffix}")
    assert loaded.version == "0.1.0"
    assert loaded.summary()["median_ms"]["logistic"] == pytest.approx(14, rel=0.05)
    assert (loaded.fits is None) == (path.suffix == ".csv")
    if kind == "study":
        assert loaded.recordings["animal"].tolist() == ["007", "NA"]
        assert loaded.failures["recording"].tolist() == ["=3_BV90_SS.csv"]
        assert loaded.settings["007_BV90_SS.csv"].cutoff_hz == 60
    else:
        assert loaded.settings.cutoff_hz == 60
        assert loaded.beats["reason"][1] == "excluded"
