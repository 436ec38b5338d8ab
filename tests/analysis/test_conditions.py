"""Spans of time become conditions, and every measure is given for each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lusitropy.analysis import trace_of


def drug(taus_ms=(20, 10, 15), comments=("baseline", "dobutamine", "washout")):
    """Return a dog whose tau changes at each comment, and the times of those."""
    parts = [lu.simulate("dog", tau_ms=tau, seed=i).pressure for i, tau in enumerate(taus_ms)]
    times = np.cumsum([0, *map(len, parts[:-1])]) / 1000
    events = pd.DataFrame({"time_s": times, "text": comments})
    return lu.Recording(np.concatenate(parts), 1000, events=events, name="dog.txt"), times


DOG, STARTS_S = drug()


@pytest.fixture(scope="module")
def result():
    return lu.analyze(DOG)


def test_each_comment_starts_a_condition_with_its_planted_tau(result):
    labelled = result.with_conditions("events")
    table = labelled.aggregate("condition")
    assert list(table.index) == ["baseline", "dobutamine", "washout"]
    assert table["tau_logistic_ms"].tolist() == pytest.approx([20, 10, 15], rel=0.02)
    assert table["n_beats"].sum() == len(result.beats)
    summary = labelled.summary("condition").xs("logistic", level="method")
    assert summary["median_ms"].tolist() == pytest.approx(table["tau_logistic_ms"].tolist())
    assert "condition" not in result.beats


def test_a_comment_that_comes_again_is_the_same_condition():
    labelled = lu.analyze(drug(comments=("off", "drug", "off"))[0]).with_conditions("events")
    assert list(labelled.beats["condition"].cat.categories) == ["off", "drug"]
    assert list(labelled.conditions["condition"]) == ["off", "drug", "off"]


def test_spans_hold_both_ends_and_a_shared_end_goes_to_the_later(result):
    times = result.beats["time_s"]
    spans = {"z": (times[2], times[4]), "a": (times[4], times[5])}
    found = result.with_conditions(spans).beats["condition"].dropna()
    assert found.to_dict() == {2: "z", 3: "z", 4: "a", 5: "a"}


def test_spans_are_shortened_at_their_start(result):
    spans = pd.DataFrame({"condition": ["a", "b"], "start_s": [0, 20], "stop_s": [8, 40]})
    short = result.with_conditions(spans, skip_s=5, last_s=10)
    assert short.conditions.to_numpy().tolist() == [["a", 5, 8], ["b", 30, 40]]
    times = short.beats["time_s"]
    assert short.beats["condition"].notna().equals(times.between(5, 8) | times.between(30, 40))


def test_a_condition_without_beats_keeps_its_row(result):
    spans = {"rejected": (1, 9), "skipped": (10, 10.5), "kept": (11, None)}
    labelled = result.exclude(between_s=(0, 9)).with_conditions(spans, skip_s=1)
    table = labelled.aggregate("condition")
    assert (table["n_accepted"] > 0).to_dict() == {"rejected": 0, "skipped": 0, "kept": 1}
    assert (table["n_beats"] > 0).tolist() == [True, False, True]
    assert table["edp_mmhg"].isna().tolist() == [True, True, False]
    assert labelled.summary("condition").loc["skipped", "n"].tolist() == [0] * 7


@pytest.mark.parametrize(
    ("spans", "cause"),
    [
        ({"a": (0, 10), "b": (9, 20)}, "'a' .* and 'b' .* overlap"),
        ({"a": (10, 5)}, "'a' is reversed"),
        ({"a": (500, 600)}, "'a' .* is outside the recording"),
        ({"a": 5}, r"'a' must be \(start_s, stop_s\)"),
        ({"a": ("x", 5)}, "start of 'a' must be a finite number"),
        (pd.DataFrame({"condition": ["a"], "start_s": [0], "end_s": [5]}), "no column stop_s"),
        ("comments", "'events', 'occlusions'"),
        ([(0, 5)], "got a list"),
    ],
)
def test_bad_spans_are_refused_with_their_names(result, spans, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        result.with_conditions(spans)


def test_missing_comments_are_an_error_and_an_overhang_is_a_warning(result):
    with pytest.raises(lu.LusitropyError, match="no comments"):
        lu.analyze(DOG.pressure, 1000).with_conditions("events")
    with pytest.warns(lu.LusitropyWarning, match="'a' .* reaches outside"):
        assert result.with_conditions({"a": (50, 600)}).warnings


@pytest.mark.parametrize("statistic", ["median", "mean", "std"])
def test_every_measure_is_taken_over_the_accepted_rows_of_an_edited_table(result, statistic):
    edited = result.exclude(between_s=(0, 30))
    edited.beats = edited.beats.assign(mine=edited.beats["p_max_mmhg"] ** 2)[::-2]
    (row,) = edited.aggregate(statistic=statistic).to_dict("records")
    accepted = edited.beats[edited.beats["accepted"]]
    assert (row.pop("n_beats"), row.pop("n_accepted")) == (len(edited.beats), len(accepted))
    assert row == pytest.approx(accepted[list(row)].agg(statistic).to_dict(), nan_ok=True)
    assert {"mine", "edp_mmhg", "tau_weiss_ms"} <= set(row)
    assert not {"time_s", "peak_index", "accepted"} & set(row)


def test_scheduled_telemetry_gives_an_hourly_table_with_its_clock():
    burst = np.append(lu.simulate("rat", duration_s=5).pressure, np.full(50, np.nan))
    fs, start = lu.simulate("rat").fs, pd.Timestamp("2024-03-01 22:00")
    pauses = {len(burst): 3600 - len(burst) / fs, 2 * len(burst): 7200 - len(burst) / fs}
    result = lu.analyze(lu.Recording(np.tile(burst, 3), fs, start=start, pauses=pauses))
    table = result.aggregate(every_s=3600)
    count = len(lu.analyze(burst, fs).beats)
    assert table["n_beats"].to_dict() == {0: count, 3600: count, 7200: 0, 10800: count}
    assert list(table["clock_time"].dt.round("ms")) == list(pd.date_range(start, None, 4, "h"))
    elapsed = (result.beats["clock_time"] - start).dt.total_seconds()
    assert elapsed.tolist() == pytest.approx(result.beats["time_s"].tolist(), abs=1e-6)


def test_a_part_has_the_times_and_indices_of_the_whole(result):
    part = lu.analyze(DOG, between_s=(30, 40), settings=result.settings, methods="logistic")
    same = result.beats[result.beats["time_s"].between(30, 40)].reset_index(drop=True)
    pd.testing.assert_frame_equal(part.beats.reset_index(drop=True), same[part.beats.columns])
    assert len(part.uncertainty()) == len(trace_of(part).fits("weiss")) == len(same)
    with pytest.raises(lu.LusitropyError, match="outside the recording"):
        lu.analyze(DOG, between_s=(300, 400))


def test_a_part_is_not_judged_by_the_rest():
    mouse = lu.simulate("mouse", fs=1000, duration_s=10)
    joined = replace(DOG, pressure=np.append(DOG.pressure, mouse.pressure))
    start_s = len(DOG.pressure) / 1000
    part = lu.analyze(joined, between_s=(start_s + 3, start_s + 8))
    planted = mouse.truth["tau_ms"].median()
    assert part.aggregate()["tau_logistic_ms"].item() == pytest.approx(planted, rel=0.02)


def test_a_unit_applies_to_an_array_and_overrules_a_label():
    kpa = DOG.pressure[:9000] / 7.50062
    peak = lu.analyze(DOG.pressure[:9000], 1000).beats["p_max_mmhg"].median()
    assert lu.analyze(kpa, 1000, unit="kPa").beats["p_max_mmhg"].median() == pytest.approx(peak)
    with pytest.warns(lu.LusitropyWarning, match="labelled cmH2O"):
        found = lu.analyze(pd.DataFrame({"LVP (cmH2O)": kpa}), 1000, unit="kPa")
    assert found.beats["p_max_mmhg"].median() == pytest.approx(peak)
    with pytest.raises(lu.LusitropyError, match="only a file has blocks"):
        lu.analyze(kpa, 1000, block=1)


def test_a_span_may_be_open_at_either_end_as_in_a_manifest():
    result = lu.analyze(lu.simulate("dog", duration_s=4))
    spans = result.with_conditions({"a": (None, 1), "b": (2, None)}).conditions
    assert spans[["start_s", "stop_s"]].to_numpy().tolist() == [[0, 1], [2, 4]]
