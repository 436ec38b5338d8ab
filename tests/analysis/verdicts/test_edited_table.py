"""Ordinary pandas habits on `Analysis.beats` change what they should, and nothing else."""

import pickle

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lusitropy.display.methods_text import methods_text
from waves import rejected

OCCLUSION = lu.simulate("dog", occlusion=True, tau_ms_per_mmhg=0.1)
REORDERINGS = {
    "sorted": lambda beats: beats.sort_values("esp_mmhg"),
    "renumbered": lambda beats: beats.sort_values("esp_mmhg", ignore_index=True),
    "index as a column": lambda beats: beats[::-1].reset_index(),
    "indexed by time": lambda beats: beats[::-1].set_index("time_s"),
    "without landmarks": lambda beats: beats[::-1].drop(columns=beats.filter(like="_index")),
}


@pytest.fixture
def result():
    return lu.analyze(OCCLUSION)


def test_a_mask_goes_by_its_index(result):
    low = result.beats.index[result.beats["esp_mmhg"] < 25]
    assert 0 < len(low) < 20
    for table in (result.beats.sort_values("esp_mmhg"), result.beats[10:]):
        assert list(rejected(result.exclude(table["esp_mmhg"] < 25))) == list(low)


def test_a_mask_of_another_table_is_refused(result):
    with pytest.raises(lu.LusitropyError, match="mask's index"):
        result.exclude(result.beats.set_index("time_s")["esp_mmhg"] < 25)


@pytest.mark.slow
@pytest.mark.parametrize("reorder", REORDERINGS.values(), ids=REORDERINGS)
def test_the_order_of_the_rows_changes_nothing(result, reorder):
    early = result.beats.query("2 <= time_s <= 5")["edp_mmhg"]
    glantz = lu.load_dependence(result, "glantz").slope
    kinematic = lu.load_independent_index(result).slope
    card = result._repr_html_()
    result.beats = reorder(result.beats)
    assert lu.load_dependence(result).slope == pytest.approx(0.1, abs=0.01)
    assert lu.load_dependence(result, "glantz").slope == glantz
    assert lu.load_independent_index(result).slope == kinematic
    assert set(result.exclude(between_s=(2, 5)).beats.query("~accepted")["edp_mmhg"]) == set(early)
    assert result._repr_html_() == card


def test_a_number_is_refused_once_the_index_means_something_else(result):
    result.beats = result.beats[5:].reset_index(drop=True)
    with pytest.raises(lu.LusitropyError, match="no longer holds the beats' numbers"):
        result.exclude(7)
    result.beats = result.beats.drop(columns="peak_index")
    with pytest.raises(lu.LusitropyError, match="cannot be traced"):
        result.exclude(between_s=(0, 5))


def test_edits_and_added_columns_outlast_an_exclusion(result):
    result.beats["drug"] = "none"
    result.beats.loc[3, "accepted"] = False
    result.beats.loc[4, ["accepted", "reason"]] = False, "cough"
    fewer = result.exclude([4, 5])
    assert rejected(fewer) == {3: "excluded", 4: "cough", 5: "excluded"}
    assert set(fewer.beats["drug"]) == {"none"}
    assert "excluded 3 beats by hand (no. 3, 4, 5)" in methods_text(fewer)[0]
    fewer.beats.loc[5, "accepted"] = True
    assert rejected(fewer.restore(4)) == {3: "excluded"}


def test_a_copy_shares_nothing_that_can_be_edited(result):
    other, tau = result.exclude(0), result.beats.loc[3, "tau_glantz_ms"]
    result.beats.loc[3, "tau_glantz_ms"] = np.nan
    assert other.beats.loc[3, "tau_glantz_ms"] == tau
    assert other.fits.query("beat == 3 and method == 'glantz'")["tau_ms"].item() == tau
    assert 3 not in lu.load_dependence(result, "glantz").points.index


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_filtered_table_is_what_is_shown_and_saved(result, tmp_path):
    result.beats = result.beats[result.beats["esp_mmhg"] < 40].sort_values("esp_mmhg")
    count, last = len(result.beats), result.beats.index.max()
    assert f"{count} of {count} accepted" in result._repr_html_()
    assert f"{count} of {count} accepted" in result.report(tmp_path / "r.html").read_text("utf-8")
    assert result.plot_beat(last).texts[0].get_text().startswith(f"Beat {last} at")
    pd.testing.assert_frame_equal(lu.load(result.save(tmp_path / "r.csv")).beats, result.beats)
    with pytest.raises(lu.LusitropyError, match="no beat 0: its row was taken out"):
        result.exclude(0)


def test_a_result_pickles_under_its_public_name(result):
    stored = pickle.dumps(result.exclude(2))
    assert rejected(pickle.loads(stored)) == {2: "excluded"}
    assert repr(type(result)) == "<class 'lusitropy.Analysis'>"
