from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import circulation
import loop_reference
import lusitropy as lu
from lusitropy import base
from lusitropy.errors import muted

SLOPES = ["ees", "prsw_mmhg", "dpdt_edv_slope", "edpvr_slope", "edpvr_beta"]


def closed_loop(seed=0, **heart):
    pressure, volume = circulation.recorded(seed, **heart)
    return lu.analyze(pressure, circulation.FS, volume=volume, methods=[]), volume


def dog():
    recording = lu.simulate("dog", occlusion=True, volume=True)
    return lu.analyze(recording, volume="volume", methods=[])


def public(data, name):
    with np.load(data / "recordings" / f"{name}.npz") as file, muted():
        volume = file["volume"].astype(float)
        return lu.analyze(file["pressure"], float(file["fs"]), volume=volume), volume


def over(result, first, last, **options):
    span = result.beats["time_s"][[first, last]]
    return lu.pressure_volume(result, between_s=tuple(span), **options)


def assert_as_scipy(result, volume, found, names=None):
    row, beats = found.relations.iloc[0], found.points.query("used")["beat"].tolist()
    stated = row["stated_esp_mmhg"], row["stated_edp_mmhg"]
    expected = pd.Series(loop_reference.relations(result, volume, beats, *stated))
    expected = expected[names] if names else expected
    pd.testing.assert_series_equal(
        row[expected.index].astype(float), expected, rtol=1e-3, check_names=False
    )


@pytest.mark.slow
def test_every_figure_equals_scipys():
    result, volume = closed_loop()
    assert_as_scipy(result, volume, lu.pressure_volume(result, quadratic=True))
    assert not lu.pressure_volume(result).relations.filter(like="quadratic").size


@pytest.mark.slow
@pytest.mark.parametrize(("ees", "beta"), [(2.5, 0.025), (1.2, 0.018), (5, 0.035)])
def test_a_closed_loop_gives_back_its_heart_through_noise_and_an_ectopic_beat(ees, beta):
    found = [lu.pressure_volume(closed_loop(seed, ees=ees, beta=beta)[0]) for seed in range(8)]
    rows = pd.concat(one.relations for one in found)
    assert len(rows) == 8
    assert rows["ees"].mean(skipna=False) == pytest.approx(ees, rel=0.03)
    assert rows["edpvr_beta"].mean(skipna=False) == pytest.approx(beta, rel=0.1)
    assert rows["v0"].mean() == pytest.approx(circulation.V0, abs=1)
    assert set(rows["v0_status"]) == {"extrapolated"}
    points = found[0].points
    assert {"premature", "after_premature"} <= set(points["reason"])
    assert points["used"].eq(points["reason"] == "").all()


@pytest.mark.slow
@pytest.mark.parametrize("species", ["mouse", "rabbit", "human"])
def test_the_simulators_planted_relations_come_back(species):
    animal = lu.simulate(species, occlusion=True, volume=True, noise_mmhg=0.02, offset_mmhg=3)
    row = lu.pressure_volume(lu.analyze(animal, volume="volume", methods=[])).relations.iloc[0]
    for name in ("ees", "v0", "edpvr_beta"):
        assert row[name] == pytest.approx(animal.truth[name][0], rel=0.05)
    assert row["edpvr_offset_mmhg"] == pytest.approx(animal.truth["edpvr_offset_mmhg"][0], abs=0.3)


def test_the_spread_is_that_of_other_choices_of_beats():
    result = lu.analyze(
        lu.simulate("dog", occlusion=True, volume=True), volume="volume", methods=[]
    )
    # A fifth of these ten beats is two, and a third is three.
    others = [result.beats.loc[a:b] for a in range(16, 21) for b in range(24, 28)]
    row = over(result, 18, 27).relations.iloc[0]
    for name, y in {"prsw_mmhg": "stroke_work", "edpvr_slope": "edp_mmhg"}.items():
        slopes = [np.polyfit(beats["edv"], beats[y], 1)[0] for beats in others]
        assert row[f"{name}_spread"] == pytest.approx(np.std(slopes, ddof=1))


def test_gain_and_offset_of_the_volume_move_only_what_they_must():
    result, volume = closed_loop()
    scaled = lu.analyze(result.recording, volume=1000 * volume + 5e4, methods=[])
    one, other = (lu.pressure_volume(it).relations.iloc[0] for it in (result, scaled))
    powers = {"ees": -1, "edpvr_beta": -1, "prsw_mmhg": 0, "ees_over_ea": 0, "efficiency": 0}
    for name, power in powers.items():
        assert other[name] == pytest.approx(one[name] * 1000.0**power, rel=1e-4)


@pytest.mark.slow
def test_what_the_beats_do_not_fix_is_nan_with_a_status():
    result, _ = closed_loop()
    for (first, last), status in {(1, 10): "steady_load", (13, 16): "too_few_beats"}.items():
        summary = over(result, first, last).summary()
        assert set(summary["status"]) == {status}
        assert summary[["value", "spread"]].isna().all(axis=None)
    row = lu.pressure_volume(result, esp_mmhg=300, edp_mmhg=-30).relations.iloc[0]
    assert (row["esv_at_esp_status"], row["edv_at_edp_status"]) == ("extrapolated", "not_reached")
    result.beats["edp_mmhg"] = 0.1 * result.beats["edv"] + 0.05 * (-1) ** result.beats.index
    result.beats["dpdt_max_mmhg_s"] *= -1
    row = lu.pressure_volume(result).relations.iloc[0]
    assert (row["edpvr_beta_status"], row["dpdt_edv_slope_status"]) == ("not_curved", "no_slope")
    assert row["edpvr_slope"] == pytest.approx(0.1, rel=0.02)


def test_a_reflex_ends_a_found_occlusion_and_is_a_warning_in_a_given_one():
    result = lu.analyze(
        lu.simulate("dog", occlusion=True, volume=True), volume="volume", methods=[]
    )
    result.beats.loc[28:, "heart_rate_bpm"] *= 1.15
    found = lu.pressure_volume(result)
    assert found.relations["last_beat"].item() == 27
    assert set(found.points.query("beat >= 28")["reason"]) == {"rate_changed"}
    with pytest.warns(lu.LusitropyWarning, match="from beat 28 on"):
        assert over(result, 12, 33).relations["last_beat"].item() == 33


@pytest.mark.slow
def test_each_occlusion_of_a_long_file_has_its_row_and_its_condition():
    pressure, volume = np.tile(circulation.recorded(seconds=28), 3)
    result = lu.analyze(pressure, circulation.FS, volume=volume, methods=[])
    result = result.with_conditions({"before": (0, 28), "drug": (29, None)}).exclude(20)
    result.beats = result.beats.sort_values("edv")
    found = lu.pressure_volume(result)
    assert found.relations["condition"].tolist() == ["before", "drug", "drug"]
    np.testing.assert_allclose(found.relations["ees"], 2.5, rtol=0.05)
    assert found.points.query("beat == 20")["reason"].item() == "excluded"


def test_no_occlusion_gives_an_empty_table_and_a_warning():
    result = lu.analyze(lu.simulate("dog", volume=True), volume="volume", methods=[])
    with pytest.warns(lu.LusitropyWarning, match="No occlusion"):
        found = lu.pressure_volume(result)
    assert found.relations.empty
    assert found.points.empty
    assert {"first_beat", "ees", "ees_spread", "ees_status"} <= set(found.relations)
    assert found.summary().empty


def test_wrong_arguments_are_named():
    result, volume = closed_loop()
    for source, options, words in [
        (lu.analyze(result.recording), {}, "no volume"),
        (result.beats, {}, "got a DataFrame"),
        (result, {"between_s": (50, 60)}, "no beat begins"),
        (result, {"between_s": (9, 3)}, "between_s"),
        (result, {"esp_mmhg": "high"}, "esp_mmhg"),
    ]:
        with pytest.raises(lu.LusitropyError, match=words):
            lu.pressure_volume(source, **options)
    volume += 1
    with pytest.raises(lu.LusitropyError, match="volume was changed"):
        lu.pressure_volume(result)


def test_the_public_pig(data):
    result, volume = public(data, "pig_occlusion_1")
    found = lu.pressure_volume(result, quadratic=True)
    row = found.relations.iloc[0]
    assert (row["first_beat"], row["last_beat"]) == (11, 29)
    assert_as_scipy(result, volume, found, ["ees", "v0", "prsw_mmhg", "edpvr_beta", "quadratic_v0"])
    assert row["dpdt_edv_slope_status"] == "no_slope"
    # SciPy gives 8% over first beats from 7 to 15, and last beats from 23 to 29.
    assert row["ees_spread"] / row["ees"] == pytest.approx(0.08, abs=0.01)


def test_the_public_rodents(data):
    result, volume = public(data, "loops/sham_3")
    found = lu.pressure_volume(result)
    assert_as_scipy(result, volume, found, ["ees", "prsw_mmhg"])
    assert found.relations["edpvr_beta_status"].item() == "not_curved"
    withdrawal, _ = public(data, "rat_1")
    assert withdrawal.occlusions().empty
    assert over(withdrawal, 67, 137).relations[SLOPES].isna().all(axis=None)


def test_the_manual_lists_every_column_and_code_as_declared():
    docs = Path(__file__).parents[2] / "docs"
    rules, task = (
        (docs / name).read_text("utf-8") for name in ("loop-rules.md", "pressure-volume.md")
    )
    declared = (*base.LOOP_MEASURES.values(), *base.FIGURES.values(), *base.LOOP_REASONS.items())
    rows = [f"| `{name}` | {' | '.join(words)} |" for name, *words in declared if name]
    assert [row for row in rows if row not in rules] == []
    for page in (rules, task):
        assert [name for name in base.FIGURE_STATUSES if f"| `{name}` |" not in page] == []
