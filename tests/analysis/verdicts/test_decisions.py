"""What was excluded or restored by hand holds when the recording is analysed again."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from waves import rejected

WHOLE = lu.simulate("mouse")
PEAK = lu.analyze(WHOLE).beats["dpdt_min_index"][20]
GAPPED = replace(
    WHOLE, pressure=np.where(np.arange(len(WHOLE.pressure)) == PEAK, np.nan, WHOLE.pressure)
)
OTHER = lu.Settings(end_diastole="gopinath", cutoff_hz=150)


@pytest.fixture
def reviewed():
    result = lu.analyze(GAPPED)
    assert rejected(result) == {20: "gap"}
    result.beats.loc[7, ["accepted", "reason"]] = False, "cough"
    return result.exclude(12).restore(20)


def test_decisions_find_their_beats_though_end_diastole_and_the_numbers_move(reviewed):
    assert reviewed.decisions["decision"].tolist() == ["excluded", "excluded", "restored"]
    assert reviewed.decisions["time_s"].tolist() == reviewed.beats["time_s"][[7, 12, 20]].tolist()
    typed = pd.read_csv(io.StringIO(reviewed.decisions.to_csv(float_format="%.3f")))
    later = lu.analyze(GAPPED, settings=OTHER, between_s=(reviewed.beats["time_s"][4] + 0.01, 99))
    again = later.with_decisions(typed)
    assert rejected(again) == {2: "cough", 7: "excluded"}
    assert again.decisions["reason"].tolist() == ["cough", "", "gap"]
    assert rejected(later) == {15: "gap"}


def test_a_decision_lasts_where_the_rules_agree_with_it(reviewed):
    excluded = lu.analyze(GAPPED).exclude(20)
    assert rejected(lu.analyze(WHOLE).with_decisions(excluded.decisions)) == {20: "excluded"}
    between = lu.analyze(WHOLE).with_decisions(reviewed.decisions)
    assert 20 not in rejected(lu.analyze(GAPPED).with_decisions(between.decisions))


def test_an_undone_decision_is_none_unless_it_came_from_elsewhere(reviewed):
    assert lu.analyze(WHOLE).exclude(3).restore(3).decisions.empty
    undone = lu.analyze(GAPPED).with_decisions(reviewed.decisions).restore(12)
    assert rejected(reviewed.with_decisions(undone.decisions)) == {7: "cough"}


def test_a_decision_without_its_beat_is_a_warning_and_is_kept(reviewed):
    with pytest.warns(lu.LusitropyWarning, match="1 of 3 decisions found no beat"):
        short = lu.analyze(GAPPED, between_s=(0, 1.6)).with_decisions(reviewed.decisions)
    assert len(short.warnings) == 1
    assert rejected(lu.analyze(GAPPED).with_decisions(short.decisions)) == rejected(reviewed)


def test_the_decisions_of_another_recording_are_not_applied(reviewed):
    with pytest.warns(lu.LusitropyWarning, match="None of the decisions is for b.txt"):
        other = lu.analyze(replace(WHOLE, name="b.txt")).with_decisions(reviewed.decisions)
    assert rejected(other) == {}


def test_a_typed_table_needs_only_the_time_and_the_word():
    result = lu.analyze(WHOLE)
    table = pd.DataFrame(
        {"time_s": result.beats["time_s"][[5, 6]].round(2), "decision": "excluded"}
    )
    assert list(rejected(result.with_decisions(table))) == [5, 6]
    with pytest.raises(lu.LusitropyError, match="Did you mean 'excluded'"):
        result.with_decisions(table.assign(decision="exclude"))


def test_an_exclusion_that_meets_no_beat_is_a_warning():
    result = lu.analyze(lu.simulate("dog", duration_s=4))
    with pytest.warns(lu.LusitropyWarning, match="No beat begins from 120 to 125 s"):
        assert len(result.exclude(between_s=[(0, 1), (120, 125)]).warnings) == 1
