"""Which beats of a run count, in hearts whose right answers are known."""

from functools import cache

import numpy as np
import pytest

import lusitropy as lu
from lusitropy.errors import muted
from occluded_heart import BASELINE_BEATS, FAULTS, Heart, random_heart, recorded, truth


@cache
def analysed(heart):
    pressure, volume = recorded(heart)
    with muted():
        return lu.analyze(pressure, heart.fs, volume=volume, methods=[])


def only_row(found):
    (row,) = found.relations.itertuples()
    return row


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_spoilt_run_ends_where_it_goes_wrong(fault):
    heart = Heart(fault=fault)
    found, right = lu.pressure_volume(analysed(heart)), truth(heart)
    row = only_row(found)
    assert (row.ees_status, row.prsw_mmhg_status) == ("ok", "ok")
    assert row.ees == pytest.approx(right["ees"], rel=0.1)
    assert row.prsw_mmhg == pytest.approx(right["prsw_mmhg"], rel=0.1)
    assert set(found.points.query("beat > @row.last_beat")["reason"]) == {"left_line"}


@pytest.mark.slow
@pytest.mark.parametrize("bend", [0.01, 0.25])
def test_a_clean_run_is_kept_whole_however_curved(bend):
    found = lu.pressure_volume(analysed(Heart(bend=bend)))
    assert found.points["used"].all()
    assert only_row(found).ees_status == "ok"


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "species"), [(9021, "mouse"), (9069, "mouse"), (9061, "rat")])
def test_the_stroke_work_of_a_clean_heart_ends_no_run(seed, species):
    found = lu.pressure_volume(analysed(random_heart(seed, species)))
    assert found.points["used"].all()
    assert only_row(found).ees_status == "ok"


def test_a_run_that_leaves_its_line_after_a_few_beats_is_uncertain():
    found = lu.pressure_volume(analysed(Heart(fault="entrapment", fall_beats=10, depth=0.85)))
    row = only_row(found)
    assert row.n_beats in (6, 7)
    assert (row.ees_status, row.prsw_mmhg_status) == ("uncertain", "uncertain")
    assert np.isfinite([row.ees, row.prsw_mmhg]).all()


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_report_of_several_runs_has_titles_and_says_which_rise(tmp_path):
    result = analysed(Heart())
    chosen = result.with_occlusions(result.occlusions(direction="both"))
    page = chosen.report(tmp_path / "a.html").read_text("utf-8")
    for cell in ("PRSW (mmHg)", "Ees/Ea", "First beat", "Load", "rising", "falling"):
        assert f">{cell}</t" in page
    assert ">prsw_mmhg" not in page


def test_an_early_step_in_the_volume_gives_no_value():
    row = only_row(lu.pressure_volume(analysed(Heart(fault="volume_step", onset=0.3, seed=1))))
    assert np.isnan([row.ees, row.prsw_mmhg, row.edpvr_beta]).all()


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_chosen_run_is_used_whole_and_is_not_ok_if_it_is_spoilt(tmp_path):
    result = analysed(Heart(fault="entrapment"))
    chosen, (run,) = result.with_occlusions(result.occlusions()), result.occlusions().itertuples()
    end = only_row(lu.pressure_volume(result)).last_beat
    with pytest.warns(lu.LusitropyWarning, match=f"leave their line from beat {end + 1} on"):
        found = lu.pressure_volume(chosen)
    assert found.points.query("used")["beat"].tolist() == [
        *range(run.first_beat, run.last_beat + 1)
    ]
    assert only_row(found).ees_status == "uncertain"
    page = chosen.report(tmp_path / "a.html").read_text("utf-8")
    assert "One run of changing load was chosen by hand" in page


@pytest.mark.slow
@pytest.mark.parametrize("manoeuvre", ["aortic", "compression"])
def test_a_rising_load_gives_ees_with_the_ea_of_its_first_beat(manoeuvre):
    heart = Heart(manoeuvre=manoeuvre)
    result = analysed(heart)
    with pytest.warns(lu.LusitropyWarning, match="run of rising load .* direction='rising'"):
        assert lu.pressure_volume(result).relations.empty
    row = only_row(lu.pressure_volume(result, direction="rising"))
    assert row.ees == pytest.approx(truth(heart)["ees"], rel=0.1)
    assert row.baseline_beat == row.first_beat == pytest.approx(BASELINE_BEATS, abs=1)
    assert row.ea == pytest.approx(result.beats["ea"][row.first_beat])
    chosen = only_row(lu.pressure_volume(result.with_occlusions([(row.start_s, row.stop_s)])))
    assert (chosen.direction, chosen.ees) == ("rising", row.ees)


def test_the_baseline_of_a_release_is_its_last_beat():
    result = analysed(Heart())
    found = lu.pressure_volume(result, direction="both")
    fall, release = found.relations.itertuples()
    assert (fall.direction, release.direction) == ("falling", "rising")
    assert (fall.baseline_beat, release.baseline_beat) == (fall.first_beat, release.last_beat)
    assert release.ea == pytest.approx(result.beats["ea"][release.last_beat])
    assert release.ees_over_ea == pytest.approx(release.ees / release.ea)
    assert found.points["beat"].is_monotonic_increasing


@pytest.mark.slow
def test_a_ventilators_swing_is_taken_off_the_edp():
    heart = Heart("rat", breathing_mmhg=2, breath_beats=5.3)
    found = lu.pressure_volume(analysed(heart))
    row = only_row(found)
    assert row.breathing_swing_mmhg == pytest.approx(2, rel=0.4)
    assert row.edpvr_beta == pytest.approx(truth(heart)["edpvr_beta"], rel=0.25)
    np.testing.assert_allclose(
        found.points["edp_mmhg"], analysed(heart).beats["edp_mmhg"][found.points["beat"]]
    )
    assert only_row(lu.pressure_volume(analysed(Heart()))).breathing_swing_mmhg == 0


def test_beta_is_withheld_under_a_breath_too_slow_to_be_seen_twice():
    row = only_row(lu.pressure_volume(analysed(Heart(breathing_mmhg=3, breath_beats=17))))
    assert np.isnan(row.edpvr_beta)
    assert row.ees_status == "ok"


def test_a_relation_has_the_condition_that_most_of_it_lies_in():
    result = analysed(Heart())
    third_s = result.beats["time_s"][BASELINE_BEATS + 2]
    for spans in ({"drug": (third_s, None)}, {"rest": (0, third_s), "drug": (third_s, None)}):
        assert only_row(lu.pressure_volume(result.with_conditions(spans))).condition == "drug"


def test_two_collapsed_beats_leave_the_public_pigs_ees(data):
    with np.load(data / "recordings" / "pig_occlusion_1.npz") as file:
        pressure, volume = file["pressure"], file["volume"].astype(float)
    with muted():
        starts = lu.analyze(pressure, 250, methods=[]).beats["ed_index"]
        volume -= np.interp(np.arange(len(volume)), starts[[28, 29]] - 20, [0, 25])
        found = lu.pressure_volume(lu.analyze(pressure, 250, volume=volume, methods=[]))
    assert found.points.query("beat >= 28")["reason"].tolist() == ["left_line"] * 2
    assert only_row(found).ees == pytest.approx(0.325, rel=0.1)


def test_a_spike_in_every_beat_makes_the_espvr_uncertain():
    heart, phase = Heart(), np.arange(200) / 200
    pressure, volume = recorded(heart)
    heights = np.interp(np.arange(len(pressure) // 200), [14, 29, 35], [20, 35, 20])
    spikes = np.outer(heights, np.exp(-(((phase - 0.48) / 0.035) ** 2))).ravel()
    with muted():
        result = lu.analyze(pressure + spikes, heart.fs, volume=volume, methods=[])
    with pytest.warns(lu.LusitropyWarning, match="are distorted, as when the wall entraps"):
        row = only_row(lu.pressure_volume(result))
    assert row.ees < 0.8 * truth(heart)["ees"]
    assert {row.ees_status, row.ees_over_ea_status, row.esv_at_esp_status} == {"uncertain"}
    assert row.edpvr_beta_status == "ok"


@pytest.mark.slow
def test_lost_samples_leave_the_slope_of_dpdt_max():
    heart, beat = Heart(), 27
    clean = analysed(heart)
    lost = clean.beats["dpdt_max_index"][beat] + np.arange(-1, 2)
    pressure, volume = (np.delete(signal, lost) for signal in recorded(heart))
    result = lu.analyze(pressure, heart.fs, volume=volume, methods=[])
    assert result.beats.loc[beat, ["reason", "loop_reason"]].tolist() == ["artefact", ""]
    found = lu.pressure_volume(result)
    others = found.points.query("used and beat != @beat")
    slope = only_row(found).dpdt_edv_slope
    assert slope == pytest.approx(np.polyfit(others["edv"], others["dpdt_max_mmhg_s"], 1)[0])
    assert slope == pytest.approx(only_row(lu.pressure_volume(clean)).dpdt_edv_slope, rel=0.05)


def test_a_run_that_is_ended_before_the_volume_has_moved_is_no_steady_load():
    heart = Heart(fault="volume_step", fall_beats=40, onset=0.25, seed=1)
    found = lu.pressure_volume(analysed(heart))
    assert "left_line" in found.points["reason"].tolist()
    assert only_row(found).ees_status == "ended_early"


def test_a_long_compression_is_no_release():
    heart = Heart(manoeuvre="compression", fall_beats=40)
    row = only_row(lu.pressure_volume(analysed(heart), direction="rising"))
    assert row.baseline_beat == row.first_beat == BASELINE_BEATS


def test_a_release_is_known_after_a_long_occlusion():
    heart, held_beats = Heart("rat"), 70
    stop = 200 * heart.release_beat
    pressure, volume = (
        np.r_[signal[:stop], np.tile(signal[stop - 200 : stop], held_beats), signal[stop:]]
        for signal in recorded(heart)
    )
    with muted():
        result = lu.analyze(pressure, heart.fs, volume=volume, methods=[])
    row = only_row(lu.pressure_volume(result, direction="rising"))
    assert row.baseline_beat == row.last_beat
