"""Paths as people type and paste them, above all on Windows."""

import os

import pytest

import lusitropy as lu
from lab import write_csv


@pytest.fixture
def file(tmp_path):
    return write_csv(tmp_path / "my data" / "dog.csv")


@pytest.mark.slow
@pytest.mark.parametrize("pasted", ['"{}"', ' "{}"\n', '{}"', "\u202a{}"])
def test_the_quotes_of_a_copied_path_are_dropped(file, pasted):
    assert lu.read(pasted.format(file)).fs == 500
    study = lu.analyze_study(pasted.format(file.parent))
    assert list(study) == ["dog.csv"]
    target = file.with_name("tau.csv")
    assert study.save(pasted.format(target)) == target
    assert list(lu.load(pasted.format(target))) == ["dog.csv"]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no quote in a name")
def test_a_folder_whose_name_ends_in_a_quote_is_found(file):
    assert list(lu.analyze_study(file.parent.rename(f'{file.parent} 5"'))) == ["dog.csv"]


@pytest.mark.parametrize("call", [lu.read, lu.analyze, lu.analyze_study, lu.load])
@pytest.mark.parametrize("typed", ["C:\new\test.csv", "D:\2024\01.csv", "data\0.csv"])
def test_a_backslash_that_python_took_for_an_escape_is_explained(call, typed):
    with pytest.raises(lu.LusitropyError, match=r'backslash.*r"C:\\new\\test\.csv"'):
        call(typed)


@pytest.mark.skipif(os.name != "nt", reason="other systems allow these names")
@pytest.mark.parametrize("name", ["tau 12:30.csv", "tau?.xlsx"])
def test_a_name_that_windows_forbids_is_explained(file, name):
    with pytest.raises(OSError, match="Windows allows no"):
        lu.analyze(file).save(file.with_name(name))
    assert list(file.parent.iterdir()) == [file]
