"""Only the comments that are named start conditions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lab import write_experiment
from lusitropy.errors import muted

DOG = lu.simulate("dog", duration_s=20)


def with_comments(comments):
    events = pd.DataFrame({"time_s": list(map(float, comments)), "text": list(comments.values())})
    return lu.analyze(replace(DOG, events=events), methods="weiss")


def test_notes_change_nothing_and_adjacent_spans_are_one():
    result = with_comments({1: "Baseline ", 4: "DRUG", 7: "blood gas", 9: "drug", 15: "baseline"})
    found = result.with_conditions("events", names=["drug", "baseline"], last_s=8)
    assert found.conditions.to_numpy().tolist() == [
        ["baseline", 1, 4],
        ["drug", 7, 15],
        ["baseline", 15, 20],
    ]
    assert list(found.aggregate("condition").index) == ["drug", "baseline"]
    again = found.with_conditions(found.conditions, skip_s=1)
    assert list(again.aggregate("condition").index) == ["drug", "baseline"]


def test_a_dict_renames_comments_and_none_ends_a_condition():
    result = with_comments({0: "stop", 1: "basline", 3: "base", 5: "stop", 6: "stop", 9: "base"})
    names = {"base": "rest", "basline": "rest", "stop": None}
    spans = result.with_conditions("events", names=names).conditions
    assert spans.to_numpy().tolist() == [["rest", 1, 5], ["rest", 9, 20]]


@pytest.mark.slow
@pytest.mark.parametrize("written", ["dobutamin", "dobu", "Dobutamine 5 µg", "dobtuamine"])
def test_a_note_that_may_be_a_missing_name_is_a_warning(written):
    result = with_comments({0: "rest", 10: written})
    with pytest.warns(lu.LusitropyWarning) as caught:
        result.with_conditions("events", names=["rest", "dobutamine"])
    absent, misspelt = (str(warning.message) for warning in caught)
    assert "No comment starts the conditions ['dobutamine']" in absent
    assert f"{written!r} at 10.0 s was taken for a note" in misspelt
    result.with_conditions("events", names={"rest": "rest", written: "dobutamine"})


def test_a_misspelt_return_to_an_earlier_condition_is_a_warning():
    names = ["baseline", "dobutamine"]
    comments = {0: "baseline", 2: "basline", 4: "dobutamine ready", 6: "dobutamine"}
    with_comments(comments).with_conditions("events", names=names)
    with pytest.warns(lu.LusitropyWarning, match=r"'basline' at 12\.0 s was taken for a note"):
        with_comments(comments | {12: "basline"}).with_conditions("events", names=names)


@pytest.mark.slow
def test_better_names_withdraw_the_warnings_and_shorter_spans_do_not(tmp_path):
    for name, comments in {"a": ["rest", "drug"], "b": ["rest", "drugg"], "c": ["other"]}.items():
        write_experiment(tmp_path / f"{name}.txt", {text: {} for text in comments}, seconds=1)
    better = {"rest": "rest", "other": "rest", "drug": "drug", "drugg": "drug"}
    for clean in (lu.analyze_study(tmp_path), with_comments({0: "rest", 5: "drugg"})):
        with pytest.warns(lu.LusitropyWarning):
            first = clean.with_conditions("events", names=["rest", "drug"])
        with pytest.warns(lu.LusitropyWarning):
            again = first.with_conditions("events", names=["rest", "drug"])
        with muted():
            shorter = first.with_conditions(first.conditions, skip_s=0.1)
        assert first.with_conditions("events", names=better).warnings == clean.warnings
        assert all("drugg" in str(each.warnings) for each in (first, again, shorter))


@pytest.mark.parametrize(
    ("spans", "names", "cause"),
    [
        ("events", ["sleep"], "no comment is among names; the comments are 'rest'"),
        ("events", ["rest", "REST"], "twice"),
        ("events", {"rest": None}, "no condition"),
        ("events", [1], "names must be comments"),
        ({"a": (0, 1)}, ["a"], 'give it with "events"'),
    ],
)
def test_wrong_names_are_refused(spans, names, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        with_comments({0: "rest"}).with_conditions(spans, names=names)


@pytest.mark.slow
def test_a_studys_order_is_saved_and_a_recording_without_any_name_is_a_warning(tmp_path):
    write_experiment(tmp_path / "a.txt", {"drug": {}, "rest": {}}, seconds=1)
    write_experiment(tmp_path / "b.txt", {"other": {}}, seconds=1)
    with pytest.warns(lu.LusitropyWarning, match=r"b\.txt: None of its comments"):
        study = lu.analyze_study(tmp_path).with_conditions("events", names=["rest", "drug"])
    saved = lu.load(study.save(tmp_path / "study.csv"))
    for result in (study, saved, saved["a.txt"]):
        assert list(result.aggregate("condition").index) == ["rest", "drug"]
    assert np.all(study.beats.query("recording == 'b.txt'")["condition"].isna())


def test_a_recording_that_lacks_the_usual_condition_has_its_notes_listed(tmp_path):
    files = {"a": ["rest", "drug"], "b": ["rest", "gas", "sham"], "c": ["BL", "drug"]}
    for name, comments in (files | {"d": ["rest", "gas", "sham"]}).items():
        write_experiment(tmp_path / f"{name}.txt", {text: {} for text in comments}, seconds=1)
    names = {name: name for name in ("rest", "drug", "sham")}
    with pytest.warns(lu.LusitropyWarning, match="1 of 4 .* c.txt: It lacks .*'rest'.*'BL'"):
        study = lu.analyze_study(tmp_path, methods="weiss").with_conditions("events", names=names)
    assert not study.with_conditions("events", names=names | {"BL": "rest"}).warnings
