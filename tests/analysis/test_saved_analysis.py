"""Whatever needs no samples works on a loaded analysis as it does on the original."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lusitropy as lu

EVENTS = pd.DataFrame({"time_s": [0.0, 9.0], "text": ["rest", "occluded"]})
DOG = lu.simulate("dog", occlusion=0.4, volume=True, tau_ms_per_mmhg=0.1, noise_mmhg=0.05)
DOG = replace(DOG, events=EVENTS)
SUFFIXES = ["csv", "xlsx", "parquet"]


@pytest.fixture(scope="module")
def result():
    return lu.analyze(DOG, volume="volume", methods=["logistic", "kinematic"])


@pytest.fixture(scope="module", params=SUFFIXES)
def saved(result, tmp_path_factory, request):
    return lu.load(result.save(tmp_path_factory.mktemp("saved") / f"dog.{request.param}"))


@pytest.mark.slow
@pytest.mark.parametrize("spans", ["events", "occlusions", {"late": (10, None)}], ids=str)
def test_conditions_and_decisions_give_the_same_tables(result, saved, spans):
    first, second = (r.exclude([2, 3]).restore(3).with_conditions(spans) for r in (result, saved))
    for name in ("beats", "conditions", "decisions"):
        assert_frame_equal(getattr(first, name), getattr(second, name))
    assert_frame_equal(saved.with_decisions(first.decisions).beats, result.exclude(2).beats)


def test_regressions_need_samples_only_for_a_method_that_was_not_run(result, saved):
    assert lu.load_dependence(saved).slope == pytest.approx(0.1, abs=0.02)
    with pytest.raises(lu.LusitropyError, match=r"'glantz' was not run.*no samples"):
        lu.load_dependence(saved, "glantz")
    assert lu.conductance_alpha(saved, 10) == lu.conductance_alpha(result, 10)


@pytest.mark.slow
def test_it_has_a_card_a_plot_and_a_report(result, tmp_path):
    saved = lu.load(result.exclude(4).save(tmp_path / "dog.csv"))
    assert "39 of 40 accepted" in saved._repr_html_()
    (ax,) = saved.plot(methods="logistic").axes
    assert ax.lines[0].get_ydata()[5] == result.beats["tau_logistic_ms"][5]
    page = saved.report(tmp_path / "dog.html").read_text("utf-8")
    assert "excluded 1 beat by hand (no. 4)" in page


def test_an_edit_of_the_saved_file_is_a_decision(result, tmp_path):
    path = result.save(tmp_path / "dog.csv")
    table = pd.read_csv(path, dtype=str)
    table.loc[30, ["accepted", "reason"]] = "FALSE", "ringing"
    table.drop(index=31).to_csv(path, index=False)
    with pytest.warns(lu.LusitropyWarning, match="changed after it was saved"):
        decisions = lu.load(path).decisions
    assert decisions["time_s"].tolist() == result.beats["time_s"][[30, 31]].tolist()
    assert decisions["reason"].tolist() == ["ringing", ""]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", ["analysis", "study"])
def test_a_file_of_format_2_keeps_its_decisions_also_when_saved_again(kind, suffix, tmp_path):
    # Never write these samples again. Beat 0 was excluded, and the premature beat 1 restored. Beat
    # 3 was excluded by an edit, which left loop_accepted true in the file. Beat 7 is premature.
    old = lu.load(Path(__file__).parents[1] / "results" / "version_2" / f"{kind}.{suffix}")
    for loaded in (old, lu.load(old.save(tmp_path / f"again.{suffix}"))):
        assert loaded.decisions[["time_s", "decision", "reason"]].to_numpy().tolist() == [
            [0.14, "excluded", ""],
            [0.508, "restored", "premature"],
            [1.78, "excluded", "cough"],
        ]
        assert loaded.aggregate()[["n_accepted", "n_loops"]].iloc[0].tolist() == [7, 3]
        assert loaded.conditions["condition"].tolist() == ["rest"]
        assert len(loaded.with_conditions({"late": (3, None)}).aggregate("condition")) == 1


@pytest.mark.slow
def test_it_can_be_built_from_its_public_fields(result, tmp_path):
    saved = lu.load(result.exclude(3).save(tmp_path / "dog.csv"))
    names = ["beats", "fits", "methods", "settings", "warnings", "name", "channel", "fs"]
    fields = {name: getattr(saved, name) for name in names}
    for built in (
        lu.SavedAnalysis(**fields),
        lu.SavedAnalysis(*fields.values(), "0.1", None, "mL"),
    ):
        assert built.decisions["time_s"].tolist() == [result.beats["time_s"][3]]
        assert built.restore(3).beats.loc[3, "reason"] == ""
        assert built.with_conditions({"all": (0, None)}).beats["condition"].notna().all()
        assert_frame_equal(lu.load(built.save(tmp_path / "built.csv")).beats, saved.beats)
    assert (built.version, built.volume_unit) == ("0.1", "mL")


@pytest.mark.slow
def test_a_new_name_reaches_its_decisions_conditions_and_occlusions(saved):
    marked = saved.exclude(3).with_conditions({"rest": (0, 4)}).with_occlusions([(6, 12)])
    renamed = replace(marked, name="z")
    assert renamed.decisions["recording"].tolist() == ["z"]
    assert_frame_equal(renamed.occlusions(), marked.occlusions())
    assert_frame_equal(renamed.conditions, marked.conditions)
    assert marked.decisions["recording"].tolist() == [saved.name]
