import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lusitropy.base import LOOP_MEASURES
from lusitropy.cli import main

RABBIT = lu.simulate("rabbit", fs=500, occlusion=True, volume=True)
EES = RABBIT.truth["ees"][0]


def write(folder, **units):
    """The same recording under each name, with its volume in that unit."""
    for name, (unit, per_ml) in units.items():
        columns = {"Time (s)": np.arange(len(RABBIT.pressure)) / 500, "LVP (mmHg)": RABBIT.pressure}
        columns[f"LVV ({unit})"] = per_ml * RABBIT.channels["volume"]
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.fixture
def study(tmp_path):
    write(tmp_path, a=("mL", 1), b=("uL", 1000))
    return lu.analyze_study(tmp_path, pattern="{animal}", volume="LVV", methods=["logistic"])


@pytest.mark.slow
def test_millilitres_and_microlitres_are_pooled(study):
    assert (study.volume_unit, study["b.csv"].volume_unit) == ("mL", "µL")
    medians = study.aggregate("animal")[[*LOOP_MEASURES]]
    np.testing.assert_allclose(medians.loc["a"], medians.loc["b"], rtol=1e-6)
    rows = lu.pressure_volume(study).relations
    assert rows[["animal", "end_systole"]].to_numpy().tolist() == [
        ["a", "tangent"],
        ["b", "tangent"],
    ]
    np.testing.assert_allclose(rows["ees"], EES, rtol=0.01)
    assert study.plot(measure="ea").axes[0].get_ylabel() == "Arterial elastance (mmHg/mL)"


@pytest.mark.slow
def test_another_unit_is_not_pooled_and_keeps_its_tau(tmp_path):
    write(tmp_path, a=("mL", 1), b=("RVU", 7), c=("RVU", 7))
    with pytest.warns(lu.LusitropyWarning, match="cannot be pooled"):
        study = lu.analyze_study(tmp_path, volume="LVV", methods=["logistic"])
    table = study.aggregate("recording")
    assert table["edv"].isna().tolist() == [False, True, True]
    assert table["tau_logistic_ms"].nunique() == 1
    assert lu.pressure_volume(study).relations["recording"].tolist() == ["a.csv"]
    assert study["b.csv"].beats["loop_accepted"].any()


@pytest.mark.slow
def test_a_manifest_may_give_some_recordings_no_volume(tmp_path):
    write(tmp_path, a=("mL", 1), b=("mL", 1))
    manifest = pd.DataFrame({"file": ["a.csv", "b.csv"], "volume": ["LVV (mL)", None]})
    study = lu.analyze_study(tmp_path, manifest=manifest, methods=["logistic"])
    assert set(study.beats.query("recording == 'b.csv'")["loop_reason"]) == {"no_volume"}
    assert lu.pressure_volume(study).relations["recording"].tolist() == ["a.csv"]


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_a_saved_study_gives_the_same_relations_with_its_decisions(study, tmp_path, ending):
    study = study.with_decisions(study["b.csv"].exclude(20).decisions)
    loaded = lu.load(study.save(tmp_path / f"results.{ending}"))
    pd.testing.assert_frame_equal(loaded.beats, study.beats)
    found = lu.pressure_volume(loaded)
    pd.testing.assert_frame_equal(found.relations, lu.pressure_volume(study).relations)
    assert found.points.query("beat == 20")["reason"].tolist() == ["", "excluded"]


@pytest.mark.slow
def test_without_its_samples_a_result_keeps_the_corners(study, tmp_path):
    saved = lu.load(study["b.csv"].save(tmp_path / "b.parquet"))
    row = lu.pressure_volume(saved).relations.iloc[0]
    assert (saved.volume_unit, row["end_systole"]) == ("µL", "corner")
    assert row["ees"] == pytest.approx(EES / 1000, rel=0.03)
    (tmp_path / "a.csv").unlink()
    write(tmp_path, b=("uL", 900))
    with pytest.warns(lu.LusitropyWarning, match="stay at the corners"):
        found = lu.pressure_volume(study)
    assert found.relations["end_systole"].tolist() == ["corner", "corner"]
    assert len(found.plot().axes) == 4


@pytest.mark.slow
def test_the_command_prints_saves_and_reports_the_relations(tmp_path, capsys):
    file = write(tmp_path, **{"=a": ("mL", 1)}) / "=a.csv"
    table, page, whole = (tmp_path / name for name in ("pv.csv", "a.html", "study.html"))
    given = ["analyze", str(file), "--volume", "LVV", "--methods", "logistic", "--relations"]
    assert main([*given, str(table), "--report", str(page), "--study-report", str(whole)]) == 0
    row = pd.read_csv(table).iloc[0]
    assert (row["recording"], row["volume_unit"]) == ("'=a.csv", "mL")
    assert row["ees"] == pytest.approx(EES, rel=0.01)
    shown = f"{row['ees']:.1f} ±"
    assert shown in capsys.readouterr().out
    for text in (page.read_text("utf-8"), whole.read_text("utf-8")):
        assert shown in text
        assert "(V), in mL, was low-pass filtered at 36." in text
    assert main([*given, str(table)]) == 0
    assert main([*given, str(file)]) == 1
    assert "holds no relations" in capsys.readouterr().err


def with_volume(folder, **labels):
    dog = lu.simulate("dog", occlusion=0.4, volume=True, fs=250)
    channels = {"LVP": dog.pressure, "LVV (mL)": dog.channels["volume"]}
    pd.DataFrame(channels).to_csv(folder / "dog.csv", index=False)
    return pd.DataFrame({"file": [folder / "dog.csv"], "fs": 250, **labels})


@pytest.mark.slow
def test_a_label_and_a_measure_of_one_name_never_hide_each_other(tmp_path):
    with pytest.warns(lu.LusitropyWarning, match="a column named 'edv'; rename"):
        assert lu.analyze_study(manifest=with_volume(tmp_path, edv=3), volume="LVV").beats.empty
    study = lu.analyze_study(manifest=with_volume(tmp_path, occlusion="IVC"), volume="LVV")
    (row,) = lu.pressure_volume(study).relations.itertuples()
    assert (row.occlusion_label, row.occlusion) == ("IVC", 0)


@pytest.mark.slow
def test_a_manifests_options_are_heeded_or_called_labels(tmp_path):
    assert lu.analyze_study(manifest=with_volume(tmp_path, Volume="lvv")).volume_unit == "mL"
    assert lu.analyze_study(manifest=with_volume(tmp_path, volume="1")).volume_unit is None
    for label in ({"volume": "LV vol"}, {"offset_mmhg": 2}, {"Skip s": 5}):
        with pytest.warns(lu.LusitropyWarning, match="is only a label"):
            lu.analyze_study(manifest=with_volume(tmp_path, **label))
