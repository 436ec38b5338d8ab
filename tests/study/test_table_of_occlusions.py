"""What a study's table and report take from the occlusions, and what they say of them."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lab import write_loops
from lusitropy.cli import main
from lusitropy.display import study_methods_text
from lusitropy.display.methods_text import methods_text
from occluded_heart import Heart, recorded

# The simulated load begins to fall at 5 s.
STEADY = {"steady": (0, 4.5)}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dogs")
    for seed, name in enumerate(["a_1", "a_2", "b_1"]):
        write_loops(folder / f"{name}.csv", seed, premature=0, occlusion=0.4 * (name != "a_2"))
    return lu.analyze_study(folder, pattern="{animal}_{}", volume="LVV", methods="weiss")


@pytest.fixture
def report(tmp_path, blank_figures):
    """Return the text of a result's report, without drawing its figures."""

    def text_of(result):
        page = result.report(tmp_path / "report.html").read_text("utf-8")
        return " ".join(re.sub("<[^>]*>", " ", page).split())

    return text_of


@pytest.mark.slow
def test_a_run_has_the_condition_and_the_dose_of_most_of_its_beats(study):
    late_s = study.occlusions()["start_s"].max() + 1.2
    spans = {"condition": ["rest", "VCO"], "start_s": [0, late_s], "stop_s": [late_s, 20]}
    marked = study.with_conditions(pd.DataFrame(spans | {"dose": [0, 5]}))
    for by in ("condition", "dose"):
        assert marked.table(by, measures="ees").groups["n"].tolist() == [0, 2]


@pytest.mark.slow
def test_a_chosen_run_with_a_reflex_is_warned_of(tmp_path, report):
    dog = lu.simulate("dog", fs=250, volume=True, duration_s=20, occlusion=0.4)
    time_s = np.arange(len(dog.pressure)) / 250
    faster_s = np.maximum(time_s, 12 + 1.2 * (time_s - 12))
    signals = {"LVP (mmHg)": dog.pressure, "LVV (mL)": dog.channels["volume"]}
    columns = {name: np.interp(faster_s, time_s, signal) for name, signal in signals.items()}
    pd.DataFrame(columns)[faster_s < 19.9].to_csv(tmp_path / "a.csv", index=False)
    one = lu.analyze_study(tmp_path / "a.csv", fs=250, volume="LVV", methods="weiss")
    chosen, warning = one.with_occlusions([(5, 15.5)]), "The heart rate changes by over 10%"
    with pytest.warns(lu.LusitropyWarning, match=warning):
        assert warning in chosen.table(measures="ees")._repr_html_()
    assert [report(result).count(warning) for result in (chosen, chosen["a"])] == [1, 1]
    assert repr(one).startswith("<Study: 1 recording, ")


@pytest.mark.slow
def test_v0_counts_as_extrapolated_and_a_stated_pressure_is_in_the_title(study):
    table = study.table(measures=["v0", "esv_at_esp"])
    with pytest.warns(lu.LusitropyWarning, match="No occlusion"):
        relations = lu.pressure_volume(study).relations
    np.testing.assert_allclose(table.animals["v0"], relations["v0"])
    assert "Occlusions: 2, in 2 of 3 recordings." in repr(table)
    assert "extrapolation beyond the loops: V0." in repr(table)
    assert table.text().index[1] == f"ESV at {relations['stated_esp_mmhg'][0]:g} mmHg (mL)"


@pytest.mark.slow
def test_beats_in_occlusions_are_warned_of_until_the_advice_is_taken(study):
    with pytest.warns(lu.LusitropyWarning, match="In 2 of 3 recordings, up to 6.% of the beats"):
        table = study.table(measures="p_max_mmhg")
    for text in (repr(table), study_methods_text(study, table)[0]):
        assert "Beats in occlusions count too" in text
    steady = study.with_conditions(STEADY).table("condition", measures="p_max_mmhg")
    assert steady.groups["sd"][0] < 1 < table.groups["sd"][0]
    with pytest.warns(lu.LusitropyWarning, match="lie in occlusions"):
        study.with_conditions({"drug": (0, 20)}).table("condition", measures="edv")


@pytest.mark.slow
def test_a_table_that_is_meant_to_be_of_the_occlusions_is_silent(study):
    with pytest.warns(lu.LusitropyWarning, match="no run of falling load"):
        found = study.with_conditions("occlusions")
    named = study.with_conditions(STEADY | {"IVC occlusion": (4.5, 20)})
    drawn = study.with_conditions({"low": (6, 16)})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tables = [one.table("condition", measures="edv") for one in (found, named, drawn)]
        tables.append(study.table(measures="ees"))
    assert not caught
    assert not any("in occlusions" in repr(table) for table in tables)


@pytest.mark.slow
def test_the_methods_say_where_end_systole_was_taken(study, tmp_path):
    analysis = study["b_1"]
    assert "moved iteratively" in methods_text(analysis)[0]
    loaded = methods_text(lu.load(analysis.save(tmp_path / "b.csv")))[0]
    assert "with end-systole at each loop's corner;" in loaded
    assert "moved iteratively" not in loaded
    moved = study.with_decisions(study.decisions)
    moved.recordings.loc[0, "file"] = str(tmp_path / "gone.csv")
    assert "left at the corner in 1 of 2 runs" in study_methods_text(moved)[0]


@pytest.mark.slow
def test_a_report_says_who_ruled_out_the_occlusions_and_gives_one_value_per_measure(study, report):
    text = report(study.with_occlusions([]))
    assert "The analyst ruled out any occlusion" in text
    assert "No occlusion was found" not in text
    medians = study.beats.groupby(["animal", "recording"])["stroke_work"].median()
    shown = re.findall(r"Stroke work \(mmHg·mL\) ([\d,]+)", text)
    assert [int(x.replace(",", "")) for x in shown] == [
        round(medians.groupby("animal").mean().mean())
    ] * 2


def test_the_mean_beat_by_dose_leaves_out_the_beats_outside_the_spans(study):
    spans = pd.DataFrame({"condition": ["a"], "start_s": 0, "stop_s": 4, "dose": 5})
    key = study.with_conditions(spans).plot_average("dose").axes[-1].get_legend()
    assert [text.get_text() for text in key.get_texts()] == ["5 (2 animals)"]


@pytest.mark.slow
def test_a_table_says_what_it_does_with_a_rising_load(tmp_path, capsys):
    heart = Heart(manoeuvre="aortic")
    signals = pd.DataFrame(np.column_stack(recorded(heart)), columns=["LVP (mmHg)", "LVV (mL)"])
    signals.iloc[: heart.release_beat * 200].to_csv(file := tmp_path / "a.csv", index=False)
    aortic = lu.analyze_study(file, fs=heart.fs, volume="LVV", methods="weiss")
    with pytest.warns(lu.LusitropyWarning, match="of the beats lie in occlusions"):
        aortic.table(measures="p_max_mmhg")
    assert "No occlusion with a falling load" in repr(aortic.table(measures="ees"))
    chosen = aortic.with_occlusions(aortic.occlusions(direction="rising"))
    assert "The load rises in 1 of 1 occlusions" in repr(chosen.table(measures="ees"))
    options = f"--fs {heart.fs} --volume LVV --direction rising --table-rows ees".split()
    assert main(["analyze", str(file), *options]) == 0
    assert "--direction holds only for the list of relations" in capsys.readouterr().err
