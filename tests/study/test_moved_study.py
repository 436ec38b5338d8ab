"""A saved study finds its recordings in another folder, and on another system."""

import shutil
import unicodedata
from pathlib import Path

import pandas as pd
import pytest

import lusitropy as lu
from lab import write_loops

NAMES = ["Mäuse/a.csv", "rats/a.csv"]


@pytest.fixture
def study(tmp_path):
    for seed, name in enumerate(NAMES):
        write_loops(tmp_path / "lab" / "data" / name, seed, premature=0)
    (tmp_path / "lab" / "results").mkdir()
    study = lu.analyze_study(tmp_path / "lab" / "data", volume="LVV", methods=["weiss"])
    return study.with_decisions(study[NAMES[0]].exclude(3).decisions)


def assert_whole(loaded, relations):
    assert loaded[NAMES[0]].beats["reason"][3] == "excluded"
    pd.testing.assert_frame_equal(lu.pressure_volume(loaded).relations, relations)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_the_recordings_are_found_relative_to_the_saved_file(study, tmp_path, suffix):
    relations = lu.pressure_volume(study).relations
    study.save(tmp_path / "lab" / "results" / f"study.{suffix}")
    moved = (tmp_path / "lab").rename(tmp_path / "colleague")
    loaded = lu.load(moved / "results" / f"study.{suffix}")
    assert_whole(loaded, relations)
    assert_whole(lu.load(loaded.save(tmp_path / f"again.{suffix}")), relations)


@pytest.mark.slow
def test_a_copy_of_a_project_uses_its_own_recordings(study, tmp_path):
    study.save(tmp_path / "lab" / "study.csv")
    copy = shutil.copytree(tmp_path / "lab", tmp_path / "copy")
    files = lu.load(copy / "study.csv").recordings["file"]
    assert [Path(file).relative_to(copy / "data").as_posix() for file in files] == NAMES


@pytest.mark.slow
def test_root_finds_names_that_another_system_spelled(study, tmp_path):
    relations = lu.pressure_volume(study).relations
    study.recordings["file"] = ["D:\\Lab\\" + name.replace("/", "\\") for name in NAMES]
    path, root = study.save(tmp_path / "study.csv"), tmp_path / "lab" / "data"
    (root / "Mäuse").rename(root / unicodedata.normalize("NFD", "Mäuse"))
    loaded = lu.load(path, root=root)
    assert_whole(loaded, relations)
    assert unicodedata.normalize("NFD", "Mäuse\\a.csv") in loaded


@pytest.mark.slow
def test_what_is_missing_is_named_with_what_to_do(study, tmp_path):
    path = study.save(tmp_path / "study.csv")
    root = (tmp_path / "lab" / "data").rename(tmp_path / "elsewhere")
    with pytest.raises(FileNotFoundError, match=r"'rats/a\.csv' is missing.*root="):
        lu.load(path)["rats/a.csv"]
    with pytest.warns(lu.LusitropyWarning, match="is missing.*root="):
        lu.pressure_volume(lu.load(path))
    (root / "rats" / "a.csv").rename(root / "a.csv")  # A namesake of both must not stand in.
    with pytest.warns(
        lu.LusitropyWarning, match=r"1 of 2 recordings are not under .*: rats/a\.csv"
    ):
        lu.load(path, root=root)
    with pytest.raises(lu.LusitropyError, match="root must be the folder"):
        lu.load(path, root=root / "a.csv")


def test_a_study_of_format_2_takes_a_root(tmp_path):
    write_loops(tmp_path / "dog.csv", occlusion=False, premature=0.15, duration_s=6)
    old = Path(__file__).parents[1] / "results" / "version_2" / "study.csv"
    reasons = lu.load(old, root=tmp_path)["dog.csv"].beats["reason"]
    assert reasons[[0, 1, 3]].tolist() == ["excluded", "", "cough"]


@pytest.mark.slow
def test_a_recording_without_spans_is_named_until_it_has_some(study):
    spans = pd.DataFrame({"recording": ["rats\\a"], "condition": "rest", "start_s": 0, "stop_s": 5})
    with pytest.warns(lu.LusitropyWarning, match=r"Mäuse/a\.csv: it has no span"):
        partly = study.with_conditions(spans)
    assert not partly.with_conditions({"rest": (0, 5)}).warnings


@pytest.mark.slow
def test_a_namesake_beside_the_saved_file_does_not_displace_the_recording(study, tmp_path):
    path = study.save(tmp_path / "lab" / "study.csv")
    write_loops(tmp_path / "other" / "data" / NAMES[1], duration_s=10)
    loaded = lu.load(shutil.copy(path, tmp_path / "other"))
    assert loaded.recordings["file"].tolist() == study.recordings["file"].tolist()
    with pytest.warns(lu.LusitropyWarning, match="2 of 2 recordings are not under"):
        lu.load(path, root=tmp_path / "lab" / "results")
