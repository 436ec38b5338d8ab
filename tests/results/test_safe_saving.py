"""Saving destroys no data, and whatever saves loads again."""

import os
import shutil
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lusitropy as lu
from lab import table, write_csv, write_workbook
from lusitropy.results import excel_file

SUFFIXES = [".csv", ".xlsx", ".parquet"]


@pytest.fixture
def result():
    return lu.analyze(lu.simulate("dog", duration_s=4), methods="weiss")


@pytest.mark.parametrize("name", ["rat 7 [baseline].csv", "a [b] [c].CSV"])
def test_a_source_is_kept_whatever_its_name_and_however_short(tmp_path, name):
    table()[:40].to_csv(file := tmp_path / name, index=False)
    with pytest.warns(lu.LusitropyWarning):
        result = lu.analyze(file)
    with pytest.raises(lu.LusitropyError, match="the recording itself"):
        result.save(file)


@pytest.mark.slow
def test_no_recording_or_manifest_is_replaced_but_other_files_are(result, tmp_path):
    listing = pd.DataFrame({"File": ["a.csv"], "animal": ["m1"]})
    listing.to_csv(tmp_path / "list.csv", index=False)
    table().iloc[:, 1].to_csv(tmp_path / "bare.csv", index=False, header=False)
    files = [write_csv(tmp_path / "a.csv"), tmp_path / "bare.csv", tmp_path / "list.csv"]
    files += [
        write_workbook(tmp_path / f"{i}.xlsx", {"x": x}) for i, x in enumerate([listing, table()])
    ]
    files.append(tmp_path / "reviewed.csv")
    result.exclude(2).decisions.to_csv(files[-1])
    study = lu.analyze_study(manifest=tmp_path / "list.csv")
    for file in files:
        before = file.read_bytes()
        for saved in (result, study):
            with pytest.raises(lu.LusitropyError, match=r"recording|manifest|decisions"):
                saved.save(file)
        assert file.read_bytes() == before
    result.summary().to_csv(tmp_path / "out.csv")
    assert lu.load(result.save(study.save(tmp_path / "out.csv"))).beats.equals(result.beats)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_columns_that_pandas_makes_come_back(result, tmp_path, suffix):
    times = result.beats["time_s"]
    clock = pd.Timestamp("2024-03-31 01:59:59") + pd.to_timedelta(times.where(times > 1), "s")
    result.beats = result.beats.assign(
        half=pd.cut(times, 2),
        early=pd.cut(times, [0, 1, 2], right=False),
        third=pd.qcut(times, 3, labels=["a", "b", "c"]),
        truth=(times > 2).astype("boolean").where(times > 1),
        whole=times.round().astype("Int8").where(times > 1),
        real=times.astype("Float32").where(times > 1),
        text=times.astype("string").where(times > 1),
        clock=clock,
        zoned=clock.dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin"),
        delay=clock - clock.min(),
        month=clock.dt.to_period("M"),
        large=times.where(times > 1, np.inf) * 1e17,
    )
    assert_frame_equal(lu.load(result.save(tmp_path / f"a{suffix}")).beats, result.beats)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_other_objects_come_back_as_text_and_verdicts_as_verdicts(result, tmp_path, suffix):
    count = len(result.beats)
    objects = {
        "lists": [[1, 2]] * count,
        "money": [Decimal("1.5")] * count,
        "pairs": pd.Categorical([1, "1"] * count)[:count],
    }
    sparse = pd.arrays.SparseArray(np.ones(count))
    beats = result.beats.assign(**objects, sparse=sparse).astype({"accepted": object})
    result.beats = beats.reset_index(drop=True)
    loaded = lu.load(result.save(tmp_path / f"a{suffix}"))
    assert loaded.beats.loc[0, [*objects, "sparse"]].tolist() == ["[1, 2]", "1.5", "1", 1.0]
    assert_frame_equal(loaded.summary(), result.summary())


@pytest.mark.parametrize("name", ["", "two\nlines", "Lusitropy", 3])
def test_a_column_that_could_not_be_found_again_is_refused(result, tmp_path, name):
    result.beats[name] = 1.0
    with pytest.raises(lu.LusitropyError, match="rename"):
        result.save(tmp_path / "a.csv")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_part_comes_back_with_its_conditions_and_decisions(tmp_path, suffix):
    result = lu.analyze(lu.simulate("dog"), between_s=(2, 9), methods="glantz").exclude(3)
    result = result.with_conditions({"=rest": (2, 5), "007": (5, 9), "none": (15, 16)})
    loaded = lu.load(lu.load(result.save(tmp_path / f"a{suffix}")).save(tmp_path / f"b{suffix}"))
    for name in ("beats", "conditions", "decisions"):
        assert_frame_equal(getattr(loaded, name), getattr(result, name))
    assert_frame_equal(loaded.aggregate("condition"), result.aggregate("condition"))
    assert loaded.between_s == (2, 9)


def test_fits_too_long_for_excel_are_left_out_with_a_warning(tmp_path, monkeypatch):
    result = lu.analyze(lu.simulate("dog", duration_s=4))
    monkeypatch.setattr(excel_file, "MAX_ROWS", len(result.beats))
    monkeypatch.setattr(excel_file, "_CHUNK_ROWS", 3)
    with pytest.warns(lu.LusitropyWarning, match="but no fits"):
        loaded = lu.load(result.save(tmp_path / "a.xlsx"))
    assert loaded.fits is None
    assert loaded.beats.equals(result.beats)


def test_a_file_that_is_open_elsewhere_is_named_and_a_refused_chmod_is_not(
    result, tmp_path, monkeypatch
):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(shutil, "copymode", refuse)
    path = result.save(result.save(tmp_path / "a.xlsx"))
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(PermissionError, match=r"open in another program.*a\.xlsx"):
        result.save(path)
    assert os.listdir(tmp_path) == ["a.xlsx"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="the limit on a file's size is POSIX's")
def test_a_refused_workbook_is_one_line_and_leaves_nothing(tmp_path):
    write_csv(tmp_path / "a.csv")
    program = (
        "import resource, sys; from lusitropy.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024)); "
        "sys.exit(main('analyze a.csv -o x.xlsx'.split()))"
    )
    how = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path)}, "text": True}
    done = subprocess.run([sys.executable, "-Bc", program], capture_output=True, check=False, **how)
    assert done.returncode == 1
    assert done.stderr.strip().splitlines()[-1] == "lusitropy: error: x.xlsx: File too large"
    assert os.listdir(tmp_path) == ["a.csv"]
