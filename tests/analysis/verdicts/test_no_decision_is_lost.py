"""An edit of the table is a decision, whatever its words, in an analysis and in a study."""

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lab import write_loops
from lusitropy.display.methods_text import methods_text, study_methods_text

OPTIONS = {"volume": "LVV", "methods": ["logistic"]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dogs")
    write_loops(folder / "wt_a.csv", premature=0)
    write_loops(folder / "ko_b.csv")
    return folder


@pytest.fixture
def result(folder):
    return lu.analyze(folder / "wt_a.csv", **OPTIONS)


@pytest.fixture
def study(folder):
    return lu.analyze_study(folder, pattern="{group}_{animal}", **OPTIONS)


def n_loops(result):
    return result.aggregate()["n_loops"].item()


@pytest.mark.slow
def test_an_exclusion_in_the_rules_own_words_is_a_decision(result):
    before = n_loops(result)
    result.beats.loc[2:11, ["accepted", "reason"]] = False, "artefact"
    assert (
        result.decisions[["decision", "reason"]].to_numpy().tolist()
        == [["excluded", "artefact"]] * 10
    )
    assert "excluded 10 beats by hand" in methods_text(result)[0]
    assert n_loops(result) == before - 10


@pytest.mark.slow
def test_a_restoration_in_a_studys_table_outlasts_other_decisions(study):
    row = study.beats.query("reason == 'premature'").iloc[0]
    study.beats.loc[row.name, "accepted"] = True
    later = study.with_decisions(study["wt_a.csv"].exclude(3).decisions)
    assert later.beats.loc[row.name, ["accepted", "reason"]].tolist() == [True, ""]
    assert later["ko_b.csv"].beats["accepted"][row["beat"]]
    assert later.decisions["reason"].tolist() == ["premature", ""]


def test_to_restore_and_exclude_a_rejected_beat_holds_under_other_settings(folder):
    result = lu.analyze(folder / "ko_b.csv")
    beat = result.beats.query("reason == 'premature'").index[0]
    lenient = lu.analyze(folder / "ko_b.csv", settings=lu.Settings(accept=["premature"]))
    assert lenient.beats["accepted"][beat]
    decisions = result.restore(beat).exclude(beat).decisions
    assert lenient.with_decisions(decisions).beats["reason"][beat] == "excluded"


@pytest.mark.slow
def test_rows_that_are_taken_out_are_exclusions_everywhere(result, study):
    whole = result.beats
    result.beats = whole.query("not 5 <= beat < 24")
    study.beats = study.beats.query("not (animal == 'a' and 5 <= beat < 24)")
    assert "excluded 19 beats by hand" in methods_text(result)[0]
    assert "excluded 19 and restored 0" in study_methods_text(study)[0]
    assert list(study["wt_a.csv"].beats.query("reason == 'excluded'").index) == list(range(5, 24))
    result.beats = whole
    assert result.decisions.empty


def test_a_beat_whose_row_is_gone_cannot_be_restored_in_silence(result):
    restoration = pd.DataFrame({"time_s": result.beats["time_s"][[4]], "decision": "restored"})
    result.beats = result.beats.drop(index=4)
    with pytest.warns(lu.LusitropyWarning, match="their rows have been taken out"):
        assert result.with_decisions(restoration).decisions["decision"].tolist() == ["excluded"]


@pytest.mark.slow
def test_a_restoration_overrules_the_manifest_in_the_next_run(folder):
    manifest = pd.DataFrame({"file": [folder / "wt_a.csv"], "exclude_beats": "4"})
    study = lu.analyze_study(manifest=manifest)
    study.beats.loc[4, "accepted"] = True
    assert lu.analyze_study(manifest=manifest).with_decisions(study.decisions).beats["accepted"][4]


@pytest.mark.slow
def test_a_corrected_label_reaches_every_table(study):
    study.beats.loc[study.beats["animal"] == "b", "group"] = "het"
    assert lu.pressure_volume(study).relations["group"].tolist() == ["het", "wt"]
    assert lu.load_dependence(study)["group"].tolist() == ["het", "wt"]
    assert study.with_conditions({"all": (0, None)}).recordings["group"].tolist() == ["het", "wt"]
    study.beats.loc[3, "group"] = "ko"
    with pytest.warns(lu.LusitropyWarning, match=r"'ko_b\.csv' in beats differ"):
        lu.load_dependence(study)


def test_a_table_shares_no_memory_with_the_core_or_a_copy(result):
    times, copy = result.beats["time_s"].to_numpy().copy(), result.exclude(3)
    result.beats.loc[:, "time_s"] -= 5
    np.testing.assert_array_equal(copy.beats["time_s"], times)
    assert copy.decisions["time_s"].tolist() == [times[3]]
    assert result.exclude(between_s=(times[6], times[6])).decisions["time_s"].tolist() == [times[6]]


def test_loop_measures_go_by_the_loops_verdict_and_taus_by_the_beats(folder):
    result = lu.analyze(folder / "ko_b.csv", **OPTIONS)
    beats = result.beats
    assert (beats["accepted"] & ~beats["loop_accepted"] & beats["edv"].notna()).any()
    row = result.aggregate(statistic="mean").iloc[0]
    assert row["edv"] == pytest.approx(beats["edv"][beats["loop_accepted"]].mean())
    assert row["edv"] != pytest.approx(beats["edv"][beats["accepted"]].mean())
    assert row["edp_mmhg"] == pytest.approx(beats["edp_mmhg"][beats["accepted"]].mean())


def test_a_loop_can_be_overruled_without_its_beat(result):
    before = n_loops(result)
    result.beats.loc[5, ["loop_accepted", "loop_reason"]] = False, "wall contact"
    again = lu.analyze(result.recording, **OPTIONS).with_decisions(result.decisions)
    assert again.beats.loc[5, ["accepted", "loop_reason"]].tolist() == [True, "wall contact"]
    assert n_loops(again.exclude(5).restore(5)) == before - 1


def test_a_renamed_recording_in_the_table_is_not_taken_for_an_exclusion(study):
    study.beats["recording"] = study.beats["recording"].str.replace("wt_a.csv", "Rex")
    with pytest.warns(lu.LusitropyWarning, match="rows of 'Rex'"):
        assert study.decisions.empty


@pytest.mark.slow
def test_decisions_go_to_no_namesake_in_another_folder(tmp_path):
    first, second = (write_loops(tmp_path / f"rat{i}" / "lvp.csv", i, premature=0) for i in (1, 2))
    decisions = lu.analyze(first).exclude(3).decisions
    with pytest.warns(lu.LusitropyWarning, match=r"None of the decisions is for .*rat2"):
        assert lu.analyze(second).with_decisions(decisions).decisions.empty
    assert lu.analyze_study(tmp_path).with_decisions(decisions).decisions["recording"].tolist() == [
        "rat1/lvp.csv"
    ]
    with pytest.warns(lu.LusitropyWarning, match=r"rat1.lvp\.csv is not in the study"):
        other = lu.analyze_study(second).with_decisions(decisions)
    assert "excluded" not in set(lu.load(other.save(tmp_path / "s.csv")).beats["reason"])
    pd.testing.assert_frame_equal(lu.load(tmp_path / "s.csv").decisions, decisions)


def test_decisions_follow_a_recording_that_is_exported_again_or_renamed(tmp_path):
    file = write_loops(tmp_path / "a.csv", premature=0)
    decisions = lu.analyze(file).exclude(3).decisions
    renamed = file.rename(tmp_path / "b.csv")
    assert lu.analyze(renamed).with_decisions(decisions).beats["reason"][3] == "excluded"
    pd.read_csv(renamed).round({"LVP (mmHg)": 1}).to_csv(file, index=False)
    with pytest.warns(lu.LusitropyWarning, match="made on other samples"):
        assert lu.analyze(file).with_decisions(decisions).beats["reason"][3] == "excluded"


@pytest.mark.slow
def test_a_decision_goes_to_the_recording_that_a_person_writes_in(result, study):
    decisions = result.exclude(0).decisions.assign(recording="ko_b.csv")
    assert study.with_decisions(decisions).decisions["recording"].tolist() == ["ko_b.csv"]


@pytest.mark.slow
def test_loops_of_excluded_beats_do_not_count_under_a_new_name(study):
    before = n_loops(study)
    study.beats["recording"] = study.beats["recording"].str.removesuffix(".csv")
    study.beats.loc[(study.beats["animal"] == "a") & (study.beats["beat"] < 10), "accepted"] = False
    assert n_loops(study) == before - 10


def test_a_studys_rows_are_traced_by_their_times_if_need_be(study):
    study.beats = study.beats[["recording", "time_s", "accepted", "reason"]].copy()
    study.beats.loc[0, "accepted"] = False
    assert study.decisions["time_s"].tolist() == [study.beats["time_s"][0]]


@pytest.mark.slow
def test_spans_on_edited_times_and_a_wholly_excluded_recording_give_warnings(study, folder):
    study.beats = study.beats.query("group == 'wt'").eval("time_s = time_s - 5")
    with pytest.warns(lu.LusitropyWarning, match="time_s has been edited"):
        study.with_conditions({"drug": (0, 3)})
    with pytest.warns(lu.LusitropyWarning, match=r"ko_b\.csv: The decisions exclude every beat"):
        lu.analyze_study(folder).with_decisions(study.decisions)


@pytest.mark.slow
def test_a_note_beside_an_accepted_beat_and_a_corrected_label_are_saved(study, tmp_path):
    study.beats.loc[0, "reason"] = "check this"
    study.beats["group"] = "het"
    loaded = lu.load(study.save(tmp_path / "study.csv"))
    pd.testing.assert_frame_equal(loaded.beats, study.beats)
    assert loaded.recordings["group"].tolist() == ["het", "het"]
