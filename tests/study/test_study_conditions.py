"""From one long file per animal to a table by animal and condition."""

import io
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lusitropy as lu
from lab import write_experiment
from lusitropy.cli import main

CONDITIONS = ["rest", "dobutamine"]
MEASURES = ["tau_logistic_ms", "edp_mmhg", "dpdt_max_mmhg_s"]


@pytest.fixture(scope="module")
def mice(tmp_path_factory):
    """Six files, and what was planted in each animal and condition."""
    folder, planted = tmp_path_factory.mktemp("mice"), {}
    for i in range(6):
        phases = {"rest": {"tau_ms": 6 + i / 5}, "dobutamine": {"tau_ms": 4.5 + i / 10}}
        name = f"{'ko' if i % 2 else 'wt'}_m{i}.txt"
        parts = write_experiment(folder / name, phases, offset_mmhg=i, noise_mmhg=0, seed=i)
        for condition, part in parts.items():
            steepest = np.nanmax(np.diff(part.pressure)) * part.fs
            planted[f"m{i}", condition] = [*part.truth[["tau_ms", "edp_mmhg"]].median(), steepest]
    return folder, pd.DataFrame(planted).T.set_axis(MEASURES, axis=1)


@pytest.fixture(scope="module")
def study(mice):
    return lu.analyze_study(mice[0], pattern="{group}_{animal}").with_conditions(
        "events", skip_s=0.5
    )


def assert_planted(table, planted):
    assert sorted(table.index) == sorted(planted.index)
    found = table.loc[list(planted.index), MEASURES]
    np.testing.assert_allclose(found[MEASURES[::2]], planted[MEASURES[::2]], rtol=0.04)
    np.testing.assert_allclose(found["edp_mmhg"], planted["edp_mmhg"], atol=0.7)


@pytest.mark.slow
def test_six_mice_give_their_planted_values_in_prisms_layout_and_a_figure(study, mice):
    table = study.aggregate(["animal", "condition"])
    assert_planted(table, mice[1])
    assert list(table["edp_mmhg"].unstack().columns) == CONDITIONS
    assert study.events["text"].tolist() == CONDITIONS * 6
    (ax,) = study.plot("condition", measure="edp_mmhg").axes
    (points,) = (line for line in ax.lines if len(line.get_ydata()) == 12)
    assert sorted(points.get_ydata()) == sorted(table["edp_mmhg"])
    assert ax.get_ylabel() == "End-diastolic pressure (mmHg)"


@pytest.mark.slow
def test_one_command_gives_the_same_and_a_workbook_that_opens_on_it(mice, tmp_path, capsys):
    words = ["analyze", str(mice[0]), "--pattern", "{group}_{animal}", "--conditions", "events"]
    words += [
        "--by",
        "animal",
        "condition",
        "-o",
        f"{tmp_path}/a.xlsx",
        "--plot",
        f"{tmp_path}/a.png",
    ]
    assert main(words) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), sep=r"\s+", index_col=[0, 1])
    assert_planted(printed, mice[1])
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active.title == "table"
    sheets = pd.read_excel(tmp_path / "a.xlsx", None, engine="openpyxl")
    assert_planted(sheets["summary"].set_index(["animal", "condition"]), mice[1])
    wide = sheets["by condition"].set_index(["measure", "animal"])[CONDITIONS]
    assert_planted(wide.T.unstack().unstack("measure"), mice[1])


@pytest.mark.slow
def test_a_group_is_the_mean_of_its_recordings_and_never_of_their_beats(study):
    times = study.beats.query("recording == 'ko_m1.txt' and time_s < 2.5")["time_s"]
    fewer = pd.DataFrame({"recording": "ko_m1", "time_s": times, "decision": "excluded"})
    study = study.with_decisions(fewer)
    rest = study.beats.query("accepted and condition == 'rest' and group == 'ko'")
    row = study.aggregate(["group", "condition"]).loc["ko", "rest"]
    assert row["edp_mmhg"] == pytest.approx(rest.groupby("animal")["edp_mmhg"].median().mean())
    assert (row["n_recordings"], row["n_accepted"]) == (3, len(rest))
    assert study.recordings["n_accepted"].sum() == study.beats["accepted"].sum()
    assert study.summary("condition").xs("logistic", level="method")["n"].tolist() == [6, 6]


@pytest.mark.slow
def test_a_condition_without_beats_keeps_its_row_only_where_it_was_given(study):
    spans = [("wt_m0.txt", "a", 0, 3), ("wt_m0.txt", "b", 4, 4), ("ko_m1.txt", "a", 0, 3)]
    table = pd.DataFrame(spans, columns=["recording", "condition", "start_s", "stop_s"])
    with pytest.warns(lu.LusitropyWarning, match="4 of 6 recordings .* has no span"):
        other = study.with_conditions(table)
    counts = other.aggregate(["animal", "condition"])["n_accepted"]
    assert (counts > 0).to_dict() == {("m0", "a"): 1, ("m0", "b"): 0, ("m1", "a"): 1}
    assert other.summary("condition").loc["b", "n"].tolist() == [0] * 7
    with pytest.raises(lu.LusitropyError, match=r"spans for 'm9\.txt'"):
        study.with_conditions(table.replace("ko_m1.txt", "m9.txt"))
    with pytest.raises(lu.LusitropyError, match=r"ko_m1\.txt: the span 'late' .* is outside"):
        study.with_conditions({"late": (60, 70)})


@pytest.mark.slow
def test_a_manifest_has_a_row_for_each_condition_with_labels_of_its_own(mice, tmp_path):
    shutil.copy(mice[0] / "wt_m0.txt", tmp_path)
    shutil.copy(mice[0] / "ko_m1.txt", tmp_path)
    (tmp_path / "list.csv").write_text(
        "file;animal;Condition;Start s;stop_s;dose;exclude_beats\n"
        "wt_m0;m0;rest;0;2,9;0;3.0\nwt_m0.txt;;dobutamine;3,1;;2,5;40\nko_m1;m1;;;;10;\n"
    )
    study = lu.analyze_study(manifest=tmp_path / "list.csv")
    table = study.aggregate(["animal", "condition"])
    assert_planted(table[:2], mice[1][:2])
    assert table.loc[("m1", "0 to the end"), "n_beats"] == study.recordings["n_beats"][1]
    assert list(study.aggregate("dose").index) == [0, 2.5, 10]
    assert study.beats.query("reason == 'excluded'")["beat"].tolist() == [3, 40]


def test_a_manifests_bad_spans_are_errors_and_near_names_are_warnings(mice):
    file = mice[0] / "wt_m0.txt"
    rows = pd.DataFrame(
        {"file": file, "condition": CONDITIONS, "start_s": [0, 2], "stop_s": [3, 6]}
    )
    with pytest.raises(lu.LusitropyError, match=r"wt_m0.txt: the spans 'rest' .* overlap"):
        lu.analyze_study(manifest=rows)
    for heading in ("end_s", "between_s"):
        with pytest.warns(lu.LusitropyWarning, match=f"'{heading}' is only a label.* stop_s"):
            study = lu.analyze_study(manifest=rows[:1].filter(["file"]).assign(**{heading: 3}))
        assert study.recordings[heading].item() == 3


@pytest.mark.slow
def test_a_file_without_comments_is_named_and_occlusions_are_conditions(tmp_path):
    write_experiment(tmp_path / "a.txt", {"rest": {}}, "dog", 20)
    write_experiment(tmp_path / "b.txt", {"": {"occlusion": 0.4}}, "dog", 20)
    study = lu.analyze_study(tmp_path)
    with pytest.warns(lu.LusitropyWarning, match=r"b\.txt: it has no comments"):
        study.with_conditions("events")
    (run,) = study.occlusions().itertuples()
    with pytest.warns(lu.LusitropyWarning, match=r"a\.txt: it has no run"):
        beats = study.with_conditions("occlusions").beats.dropna(subset="condition")
    assert set(beats["recording"]) == {run.recording} == {"b.txt"}
    assert beats["beat"].tolist() == list(range(run.first_beat, run.last_beat + 1))


def test_a_study_contains_the_names_that_it_can_be_asked_for(study):
    assert [name in study for name in ("ko_m3.txt", "ko_m3", "m3", 3)] == [True, True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_one_files_review_holds_in_a_later_run_with_other_settings(study, mice, tmp_path, suffix):
    one = study["ko_m3.txt"]
    assert_frame_equal(
        one.aggregate("condition"), study.aggregate(["animal", "condition"]).loc["m3"].iloc[:, 1:]
    )
    cut = one.beats.index[~one.beats["accepted"]][-1]
    reviewed = study.with_decisions(one.exclude([7, 8]).restore(cut).decisions)
    reviewed = reviewed.with_decisions(reviewed["ko_m3.txt"].restore(8).decisions)
    saved = lu.load(reviewed.save(tmp_path / f"study{suffix}"))
    for name in ("beats", "recordings", "decisions", "conditions", "events"):
        assert_frame_equal(getattr(saved, name), getattr(reviewed, name))
    assert saved["ko_m3"].beats["accepted"][[7, 8, cut]].tolist() == [False, True, True]

    later = lu.analyze_study(mice[0], settings=lu.Settings(end_diastole="gopinath"))
    changed = later.with_decisions(saved.decisions).beats.compare(later.beats).index
    assert later.beats.loc[changed, ["recording", "beat"]].to_numpy().tolist() == [
        ["ko_m3.txt", cut],
        ["ko_m3.txt", 7],
    ]


@pytest.mark.slow
def test_a_manifest_restores_and_the_command_takes_earlier_decisions(study, mice, tmp_path):
    file = mice[0] / "wt_m0.txt"
    cut = study.beats.query("animal == 'm0' and not accepted")["beat"].iloc[-1]
    restored = lu.analyze_study(manifest=pd.DataFrame({"file": [file], "restore_beats": cut}))
    assert restored.decisions["decision"].tolist() == ["restored"]
    restored.beats.loc[5, "accepted"] = False
    result = str(restored.save(tmp_path / "a.csv"))
    assert main(["analyze", str(mice[0]), "--decisions", result, "-o", result]) == 0
    assert lu.load(result)["wt_m0.txt"].beats["accepted"][[5, cut]].tolist() == [False, True]


@pytest.mark.slow
def test_decisions_go_to_no_other_file_of_the_same_name(tmp_path):
    for animal in "ab":
        write_experiment(tmp_path / animal / "rest.txt", {"": {}})
    study = lu.analyze_study(tmp_path)
    alone = lu.analyze(tmp_path / "a/rest.txt").exclude(3).decisions
    assert study.with_decisions(alone).decisions["recording"].tolist() == ["a/rest.txt"]
    with pytest.raises(lu.LusitropyError, match=r"could be for a/rest\.txt or b/rest\.txt"):
        study.with_decisions(alone.drop(columns="file"))
    decisions = study["a/rest.txt"].exclude(3).decisions
    assert len(lu.analyze_study(tmp_path / "a").with_decisions(decisions).decisions) == 1
    with pytest.warns(lu.LusitropyWarning, match="not in the study"):
        other = lu.analyze_study(tmp_path / "b").with_decisions(decisions)
    assert "excluded" not in set(other.beats["reason"])
    write_experiment(tmp_path / "b/rest.txt", {"": {"heart_rate_bpm": 400}})
    with pytest.warns(lu.LusitropyWarning, match="no longer gives the study's beats"):
        study["b/rest.txt"]
    with pytest.raises(KeyError, match="no recording 'c'"):
        study["c"]


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_reports_give_the_conditions_and_say_when_methods_disagree(study, tmp_path):
    page = study.report(tmp_path / "study.html").read_text("utf-8")
    edp = study.aggregate("condition")["edp_mmhg"]["dobutamine"]
    assert f">{edp:.1f} ± " in page
    assert f">{edp:.2f}<" in study._repr_html_()
    assert "disagree" not in page
    # Raised above zero, a quicker fall seems slower to a method whose asymptote is zero.
    quicker = {"tau_ms": 12, "offset_mmhg": 25}
    write_experiment(tmp_path / "dog.txt", {"rest": {"tau_ms": 15}, "<drug>": quicker}, "dog", 8)
    with pytest.warns(lu.LusitropyWarning, match="minimum pressure"):
        one = lu.analyze(tmp_path / "dog.txt", methods=["weiss", "logistic"])
    page = one.with_conditions("events").report(tmp_path / "dog.html").read_text("utf-8")
    assert "disagree in direction" in page
    assert "shorter: Logistic; longer: Weiss" in page
    assert "<drug>" not in page
    assert "by hand" not in page


@pytest.mark.slow
def test_a_block_is_named_by_its_comment_and_still_found_by_its_number(tmp_path):
    file, blocks = tmp_path / "m.txt", []
    for comment in ("rest", "drug 5 mg/kg", "again", "again"):
        write_experiment(file, {comment: {}}, seconds=2)
        blocks.append(file.read_text())
    file.write_text("".join(blocks))
    study = lu.analyze_study(file).with_decisions(lu.analyze(file, block=1).exclude(2).decisions)
    assert study.recordings["block"].tolist() == ["rest", "drug 5 mg/kg", "2", "3"]
    assert study["m.txt [drug 5 mg/kg]"].beats["reason"][2] == "excluded"
    listed = lu.analyze_study(manifest=pd.DataFrame({"file": file, "block": [2, 3, "rest"]}))
    assert list(listed) == ["m.txt [block 2]", "m.txt [block 3]", "m.txt [rest]"]


@pytest.mark.slow
def test_the_labels_of_spans_are_kept_or_lost_aloud(mice, tmp_path, capsys):
    spans = {"condition": CONDITIONS, "start_s": [0, 3], "stop_s": [3, 6], "Dose": [10, 2.5]}
    spans, file = pd.DataFrame(spans), mice[0] / "wt_m0.txt"
    study = lu.analyze_study(manifest=spans.assign(file=file))
    beats = study.with_conditions(study.conditions, skip_s=1).beats
    times = beats["time_s"]
    doses = np.select([times.between(1, 3), times >= 4], [10, 2.5], np.nan)
    np.testing.assert_array_equal(beats["Dose"], doses)
    with pytest.warns(lu.LusitropyWarning, match="'Dose'.* are gone"):
        assert "Dose" not in study.with_conditions("events").beats
    with pytest.warns(lu.LusitropyWarning, match="'Dose'.* were not used"):
        study["wt_m0"].with_conditions(spans)
    with pytest.raises(lu.LusitropyError, match="a column 'file', and so has the study"):
        study.with_conditions(spans.assign(file=file))

    spans.to_csv(listed := tmp_path / "spans.csv", index=False)
    assert main(["analyze", str(file), "--conditions", str(listed), "--by", "Dose"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out), sep=r"\s+")["Dose"].tolist() == [
        2.5,
        10,
    ]
