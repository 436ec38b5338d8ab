"""The viewer's Python side, given the requests that a browser sends."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from fake_browser import Browser
from lusitropy.errors import muted
from plots.drawn import analyze_quietly, dog, no_beats
from readers.adicht_writer import Input, Record, document

pytest.importorskip("anywidget")


def rejected(result):
    return result.beats.query("not accepted").index.tolist()


def test_steps_go_to_the_next_beat_or_the_next_rejected_one_and_stop_at_the_ends():
    browser = Browser(dog().exclude(beats=[3, 8]).review())
    steps = [(-1, False), (1, False), (1, True), (1, True), (1, True), (-1, False), (-1, True)]
    found = [browser.ask("step", by=by, rejected=only) for by, only in steps]
    assert found == [0, 1, 3, 8, 8, 7, 3]
    assert "rejected (excluded)" in browser.beat["verdict"]


def test_the_view_follows_a_beat_that_leaves_it():
    result = dog()
    browser = Browser(result.review())
    browser.look(0, 1)
    browser.ask("go_to", number=7)
    assert np.mean(browser.view) == pytest.approx(result.beats["dpdt_min_index"][7] / 1000)


def test_the_code_names_the_users_variable_and_gives_the_result_again():
    fido = dog().exclude(beats=[3])
    review = fido.review()
    browser = Browser(review)
    browser.decide(False, beat=1)
    browser.decide(True, beat=3)
    browser.decide(False, span=fido.beats["time_s"][[5, 10]].tolist())
    browser.ask("name", name="it's", span=[0, 2.5])
    assert review.code == (
        "fido.exclude(beats=[1, *range(5, 11)]).restore(beats=[3])"
        '.with_conditions({"it\'s": (0.0, 2.5)})'
    )
    assert rejected(review.result) == [1, 5, 6, 7, 8, 9, 10]
    pd.testing.assert_frame_equal(eval(review.code).beats, review.result.beats)
    assert rejected(fido) == [3]


def test_a_change_that_is_reversed_or_undone_leaves_no_trace():
    result = dog()
    review = result.review()
    browser = Browser(review)
    browser.decide(False)
    browser.decide(True)
    browser.ask("name", name="base", span=[0, 2])
    browser.ask("undo")
    assert review.code == "result"
    assert review.result is result


@pytest.mark.slow
def test_after_any_edits_the_screen_the_result_the_code_and_the_file_agree(tmp_path):
    random = np.random.default_rng(3)
    result = analyze_quietly(lu.simulate("dog", duration_s=12, premature=0.2)).exclude(beats=2)
    result = result.with_conditions({"before": (1, 9)})
    review = result.review(tmp_path / "kept.csv")
    browser = Browser(review)
    for turn in range(40):
        span, accepted = np.sort(random.uniform(0, 12, 2)).tolist(), bool(random.integers(2))
        match random.integers(4):
            case 0:
                browser.decide(accepted, beat=int(random.integers(len(result.beats))))
            case 1:
                browser.decide(accepted, span=span)
            case 2:
                browser.ask("name", name=["a", "=b", None][random.integers(3)], span=span)
            case 3:
                browser.ask("undo")
        if turn % 8 == 7:
            beats = review.result.beats
            shown = browser.overview["rejected"]["start"]
            np.testing.assert_array_equal(shown, beats["time_s"][~beats["accepted"]])
            pd.testing.assert_frame_equal(eval(review.code).beats, beats)
            with muted():  # The edits may have cancelled out, and left the file empty.
                from_file = result.review(tmp_path / "kept.csv").result
            pd.testing.assert_frame_equal(from_file.beats, beats)


def test_a_new_span_takes_over_from_those_it_overlaps():
    review = dog().with_conditions({"base": (0, 6)}).review()
    browser = Browser(review)
    browser.ask("name", name="drug", span=[2, 3])
    browser.ask("name", name=None, span=[5, 6])
    assert review.code.endswith("({'base': [(0.0, 2.0), (3.0, 5.0)], 'drug': (2.0, 3.0)})")


def test_the_file_holds_under_other_settings_and_keeps_other_recordings(tmp_path):
    path, first = tmp_path / "kept.csv", replace(dog().recording, name="007")
    Browser(lu.analyze(first).review(path)).decide(False, beat=4)
    with pytest.warns(lu.LusitropyWarning, match="for other recordings, such as '007'"):
        other = Browser(lu.analyze(replace(first, name="=2")).review(path))
    other.decide(False, beat=6)
    again = lu.analyze(first, settings=lu.Settings(end_diastole="gopinath", cutoff_hz=80))
    assert rejected(again.review(path).result) == [4]
    assert "\n'=2," in path.read_text("utf-8")


@pytest.mark.parametrize(
    "flaw", ["Time,LVP\n0,1\n", "{},1.0,perhaps,80,,,\n", "{},x,excluded,80,,,\n"]
)
def test_a_file_of_another_kind_or_a_spoilt_one_is_refused_and_left_alone(tmp_path, flaw):
    path = tmp_path / "kept.csv"
    dog().review(path)
    path.write_text(text := flaw.format(path.read_text("utf-8")), "utf-8")
    with pytest.raises(lu.LusitropyError, match="left alone"):
        dog().review(path)
    assert path.read_text("utf-8") == text


def test_a_change_that_cannot_be_saved_is_kept_said_so_and_saved_with_the_next(tmp_path):
    path = tmp_path / "drive" / "kept.csv"
    with pytest.raises(FileNotFoundError):
        dog().review(path)
    path.parent.mkdir()
    browser = Browser(dog().review(path))
    path.parent.rename(tmp_path / "unplugged")
    browser.decide(False, beat=2)
    assert "not saved" in browser.message
    (tmp_path / "unplugged").rename(path.parent)
    browser.decide(False, beat=5)
    assert rejected(dog().review(path).result) == [2, 5]


@pytest.fixture(scope="module")
def long():
    """Twenty minutes with a one-sample spike, a gap and one slow fall."""
    pressure = lu.simulate("dog", duration_s=1200).pressure
    pressure[500_123], pressure[800_000:860_000] = 400, np.nan
    result = analyze_quietly(pressure, 1000, settings=lu.Settings(cutoff_hz=None))
    result.beats.loc[1700, "tau_weiss_ms"] = 900
    return result


@pytest.mark.slow
@pytest.mark.parametrize("half_s", [600, 100, 0.5, 0.004])
def test_at_any_zoom_a_spike_shows_at_its_time_and_the_reply_is_small(long, half_s):
    browser = Browser(long.review())
    trace = browser.look(500.123 - half_s, 500.123 + half_s)["trace"]
    assert np.nanmax(trace["high"]) == 400
    assert trace["time"][np.nanargmax(trace["high"])] == pytest.approx(500.123, abs=half_s / 500)
    assert trace["is_samples"] == (half_s < 1)
    assert browser.bytes_sent < 200_000


def test_a_gap_is_empty(long):
    browser = Browser(long.review())
    assert np.isnan(browser.look(810, 850)["trace"]["high"]).all()


def test_a_click_on_an_outlier_in_the_overview_goes_to_its_beat(long):
    browser = Browser(long.review())
    (weiss,) = browser.overview["trend"]
    time_s = weiss["time"][np.nanargmax(weiss["high"])]
    near = {"value": 59, "range": [20, 60], "reach": [12, 8], "series": 1}
    assert (
        browser.ask("pick", time_s=time_s + 5, near=near | {"is_crowded": True}, centred=True)
        == 1700
    )
    assert browser.view[0] < long.beats["time_s"][1700] < browser.view[1]
    assert browser.beat["taus"][0] == "900.0 ms"


def test_the_closeup_has_the_tables_window_and_residuals():
    result = dog(methods=["logistic"])
    browser = Browser(result.review())
    browser.ask("pick", time_s=result.beats["time_s"][5] + 0.01)
    (shown,), fit = browser.beat["fits"], result.fits.iloc[5]
    window = np.arange(fit["start"], fit["stop"]) - result.beats["dpdt_min_index"][5]
    np.testing.assert_array_equal(shown["time"], window)
    assert np.sqrt(np.mean(shown["residual"] ** 2)) == pytest.approx(fit["rmse_mmhg"], rel=1e-4)


def test_with_a_volume_the_beats_loop_is_shown_among_its_neighbours():
    assert Browser(dog().review()).beat["loops"] is None
    result = lu.analyze(lu.simulate("dog", duration_s=15, volume=True), volume="volume")
    browser = Browser(result.review())
    browser.ask("go_to", number=8)
    loops, beat = browser.beat["loops"], result.beats.loc[8]
    volume, pressure = loops["own"]["volume"][:-1], loops["own"]["pressure"][:-1]
    area = -np.sum(np.diff(volume) * (pressure[1:] + pressure[:-1]) / 2)
    assert area == pytest.approx(beat["stroke_work"], rel=0.02)
    assert np.isnan(loops["neighbours"]["volume"]).sum() == 11
    assert loops["unit"] == result.volume_unit


def test_after_a_pause_samples_beats_and_comments_stand_at_their_times():
    pressure = lu.simulate("dog", duration_s=20).pressure
    pressure[9_900:10_000] = np.nan
    events = pd.DataFrame({"time_s": [3603.0], "text": ["fed"]})
    recording = lu.Recording(pressure, 1000, events=events, pauses={10_000: 3590.0})
    result = analyze_quietly(recording, settings=lu.Settings(cutoff_hz=None))
    browser = Browser(result.review())
    frame = browser.look(3602.5, 3603.5)
    np.testing.assert_allclose(
        np.interp(3603, frame["trace"]["time"], frame["trace"]["high"]), pressure[13_000]
    )
    assert np.isin(frame["landmarks"]["ed_index"]["time"], result.beats["time_s"]).all()
    assert frame["events"]["text"] == ["fed"]
    assert not np.isfinite(browser.look(100, 3000)["trace"]["high"]).any()


@pytest.mark.parametrize("methods", [[], "all"])
def test_every_beat_of_a_sorted_and_filtered_table_can_be_shown(methods):
    pressure = lu.simulate("dog", duration_s=6.8).pressure[150:-300]
    pressure[2400:2500] = np.nan
    result = analyze_quietly(pressure, 1000, methods=methods)
    result.beats = result.beats.drop(index=7).sort_values("edp_mmhg")
    browser = Browser(result.review())
    browser.methods = list(result.methods)
    numbers = sorted(result.beats.index)
    assert [browser.ask("go_to", number=number) for number in numbers] == numbers


def test_samples_that_were_changed_since_give_a_message():
    result = dog()
    browser = Browser(result.review())
    result.recording.pressure[100] += 1
    browser.look(0, 1)
    assert "changed after it was analysed" in browser.message


@pytest.fixture
def files(tmp_path):
    """Three dogs, with no, many and some premature beats."""
    for name, premature in (("a", 0), ("b", 0.15), ("c", 0.06)):
        pressure = lu.simulate("dog", duration_s=20, premature=premature).pressure
        table = pd.DataFrame({"Time (s)": np.arange(20_000) / 1000, "LVP (mmHg)": pressure})
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    return sorted(tmp_path.glob("*.csv"))


@pytest.mark.slow
def test_a_study_starts_with_its_worst_recording_and_keeps_each_ones_changes(files, tmp_path):
    dogs = lu.analyze_study(files).with_conditions({"rest": (0, 10)})
    review = dogs.review(tmp_path / "kept.csv")
    browser = Browser(review)
    assert [title[0] for title in browser.about["names"]] == ["b", "c", "a"]
    browser.ask("name", name="drug", span=[10, 20])
    browser.ask("turn", to=2)
    browser.decide(False, beat=4)
    browser.decide(False, beat=9)
    browser.ask("turn", by=-1)
    browser.ask("turn", by=1)
    browser.ask("undo")
    result = review.result
    assert rejected(result["a.csv"]) == [4]
    assert result.conditions["condition"].tolist() == ["rest", "rest", "drug", "rest"]
    assert review.code.startswith("dogs.with_decisions(")
    pd.testing.assert_frame_equal(eval(review.code).beats, result.beats)
    pd.testing.assert_frame_equal(dogs.review(tmp_path / "kept.csv").result.beats, result.beats)


@pytest.mark.slow
def test_a_studys_missing_file_is_passed_over_and_a_changed_one_has_a_warning(files):
    study = lu.analyze_study(files)
    files[1].unlink()
    files[2].write_text(files[0].read_text())
    browser = Browser(study.review())
    assert browser.message.startswith("b.csv cannot be shown")
    assert browser.about["place"] == 1
    assert "no longer gives the study's beats" in browser.about["warnings"][0]


@pytest.mark.slow
def test_naming_is_refused_where_it_would_drop_a_manifests_labels(files):
    spans = {"condition": ["low", "high"], "start_s": [0, 10], "stop_s": [10, 20], "dose": [1, 5]}
    study = lu.analyze_study(manifest=pd.DataFrame({"file": str(files[0]), **spans}))
    browser = Browser(review := study.review())
    browser.ask("name", name="drug", span=[2, 3])
    assert "dose" in browser.message
    assert review.result is study


def test_without_anywidget_a_file_applies_and_the_viewer_says_what_to_install(
    monkeypatch, tmp_path
):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    dog().exclude(3).decisions.to_csv(tmp_path / "kept.csv", index=False)
    review = dog().review(tmp_path / "kept.csv")
    assert rejected(review.result) == [3]
    with pytest.raises(lu.LusitropyError, match=r"lusitropy\[notebook\]"):
        review._repr_mimebundle_()


def test_a_misspelt_file_gives_a_warning_on_every_run_until_the_viewer_is_shown(tmp_path):
    for _ in range(2):
        review = dog().review(tmp_path / "typo.csv")
        with pytest.warns(lu.LusitropyWarning, match=r"typo\.csv is new or has no decisions"):
            assert rejected(review.result) == []
    review._repr_mimebundle_()
    assert rejected(review.result) == []


def test_without_beats_there_is_nothing_to_review():
    with pytest.raises(lu.LusitropyError, match="no beats"):
        no_beats().review()


def test_rows_for_the_same_file_in_another_folder_are_not_passed_over_in_silence(tmp_path):
    path, own = tmp_path / "kept.csv", lu.analyze(replace(dog().recording, name="a/m1.txt"))
    Browser(own.review(path)).decide(False, beat=4)
    with pytest.warns(lu.LusitropyWarning, match="other recordings"):
        other = lu.analyze(replace(dog().recording, name="m1.txt")).review(path)
    Browser(other).decide(False, beat=6)
    with pytest.warns(lu.LusitropyWarning, match=r"such as 'm1\.txt'"):
        assert rejected(own.review(path).result) == [4]


def test_a_ticked_channel_that_the_next_recording_refuses_is_left_out(tmp_path):
    pressure = lu.simulate("dog", duration_s=5, fs=500).pressure.astype(np.float32)
    for name, add_ons in (("a", None), ("b", {"Smoothing(7)": [1]})):
        inputs = [Input(pressure), Input(0.3 * pressure + 70)]
        content = document(["LVP", "AoP"], [Record(inputs)], add_ons)
        (tmp_path / f"{name}.adicht").write_bytes(content)
    browser = Browser(lu.analyze_study(tmp_path, unit="mmHg").review())
    browser.channels = ["dpdt", "recorded AoP"]
    browser.ask("refresh")
    assert len(browser.frame["channels"]) == 2
    browser.ask("turn", by=1)
    assert "'AoP' is calculated" in browser.message
    assert [channel["key"] for channel in browser.frame["channels"]] == ["dpdt"]


def test_another_channels_measure_has_its_unit():
    recording = dog().recording
    aortic = pd.Series(0.3 * recording.pressure + 70, name="AoP (kPa)")
    browser = Browser(lu.analyze(recording, other_channels={"aortic": aortic}).review())
    assert dict(browser.about["measures"])["aortic_max"] == "Aortic max (kPa)"
