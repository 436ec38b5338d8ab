"""The viewer's channels, readings, spans, loops and occlusions, without a real browser."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from fake_browser import Browser
from lab import write_loops
from lusitropy.base import DECISIONS
from lusitropy.cli import main
from plots.drawn import analyze_quietly

pytest.importorskip("anywidget")


def number_in(words):
    return float(words.split()[0].replace(",", "").replace("\N{MINUS SIGN}", "-"))


@pytest.fixture(scope="module")
def occluded():
    dog = lu.simulate("dog", duration_s=20, occlusion=True, volume=True, premature=0.06)
    return lu.analyze(dog, volume="volume")


def showing(result, *channels):
    browser = Browser(result.review())
    browser.channels = list(channels)
    return browser


@pytest.mark.slow
@pytest.mark.parametrize("half_s", [600, 100, 0.5, 0.02])
def test_at_any_zoom_a_spike_in_a_slower_channel_shows_at_its_time(half_s):
    flow = np.zeros(300_000, np.float32)
    flow[125_031] = 7
    dog = lu.simulate("dog", duration_s=1200)
    recording = replace(dog, channels={"Flow": flow}, channel_fs={"Flow": 250.0})
    browser = showing(lu.analyze(recording, methods=[]), "recorded Flow")
    (shown,) = browser.look(500.124 - half_s, 500.124 + half_s)["channels"]
    assert np.nanmax(shown["high"]) == 7
    assert shown["time"][np.nanargmax(shown["high"])] == pytest.approx(500.124, abs=half_s / 400)
    assert browser.read(500.125)["channels"] == {"recorded Flow": "7.00 "}


@pytest.mark.parametrize("stop_s", [1.5, 20, 2000])
def test_dpdt_and_the_volume_reach_the_extremes_in_the_table(occluded, stop_s):
    dpdt, volume = showing(occluded, "dpdt", "volume").look(0, stop_s)["channels"]
    beats = occluded.beats.query("time_s < @stop_s - 0.3")
    assert np.nanmax(dpdt["high"]) == pytest.approx(beats["dpdt_max_mmhg_s"].max(), rel=0.02)
    assert np.nanmax(volume["high"]) == pytest.approx(beats["v_max"].max(), rel=0.02)


@pytest.mark.slow
def test_a_view_is_the_same_whichever_views_came_before_it():
    result = lu.analyze(lu.simulate("dog", duration_s=1200), methods=[])
    fresh, used = showing(result, "dpdt"), showing(result, "dpdt")
    for span in ((100, 400), (700, 1000)):
        used.look(*span)
    first, second = (browser.look(0, 1200)["channels"][0] for browser in (fresh, used))
    np.testing.assert_allclose([first["low"], first["high"]], [second["low"], second["high"]])


def test_a_channels_samples_are_touched_only_once_it_is_shown(occluded):
    touched = set()

    class Watched(dict):
        def __getitem__(self, name):
            touched.add(name)
            return super().__getitem__(name)

    channels = Watched(a=np.ones(20_000), b=np.ones(10))
    browser = Browser(lu.analyze(replace(occluded.recording, channels=channels)).review())
    assert [each["title"] for each in browser.about["channels"]] == ["dP/dt", "a", "b"]
    assert touched == set()
    browser.channels = ["recorded b"]
    assert len(browser.look(5, 6)["channels"][0]["high"]) == 0
    assert touched == {"b"}


def test_a_reading_is_the_nearest_sample_and_none_in_a_gap_or_a_pause():
    pressure = lu.simulate("dog", duration_s=20).pressure
    pressure[9_900:10_000] = np.nan
    recording = lu.Recording(pressure, 1000, pauses={10_000: 3590.0})
    browser = Browser(analyze_quietly(recording, settings=lu.Settings(cutoff_hz=None)).review())
    browser.look(0, 3610)
    reading = browser.read(3603.0004)
    assert reading["time_s"] == pytest.approx(3603, abs=1e-9)
    assert reading["pressure"] == f"{pressure[13_000]:.1f} mmHg"
    assert [browser.read(t)["pressure"] for t in (-1, 9.95, 1000, 3620)] == ["no sample"] * 4


def test_the_trend_of_a_loops_measure_goes_by_the_loops_verdict(occluded):
    browser, beats = Browser(occluded.review()), occluded.beats
    assert (beats["accepted"] != beats["loop_accepted"]).any()
    for measure, verdict in (("edv", "loop_accepted"), ("dpdt_min_mmhg_s", "accepted")):
        browser.trend = measure
        (series,) = browser.look(0, 20)["trend"]
        np.testing.assert_array_equal(series["accepted"], beats[measure].where(beats[verdict]))


@pytest.mark.slow
def test_a_span_has_the_medians_of_aggregate_and_the_relations_after_each_decision(occluded):
    review, span = occluded.review(), (5, 18)
    browser = Browser(review)
    browser.decide(False, beat=14)
    summary, result = browser.measure(*span), review.result
    table = result.with_conditions({"span": span}).aggregate("condition").iloc[0]
    medians = {title: number_in(value) for title, value, _ in summary["medians"]}
    for title, name in (("EDV", "edv"), ("Tau by Weiss", "tau_weiss_ms"), ("EDP", "edp_mmhg")):
        assert medians[title] == pytest.approx(table[name], rel=0.005)
    relations, found = summary["relations"], lu.pressure_volume(result, between_s=span)
    assert relations["dropped"]["beat"].tolist() == found.points.query("not used")["beat"].tolist()
    assert "14 (excluded)" in relations["notes"][0]
    assert np.isnan(relations["used"]["volume"]).sum() == found.points["used"].sum()
    slope = np.polyfit(relations["espvr"]["volume"], relations["espvr"]["pressure"], 1)[0]
    assert slope == pytest.approx(occluded.recording.truth["ees"][0], rel=0.05)
    used, edpvr = relations["used"], relations["edpvr"]
    on_curve = np.interp(used["edv"], edpvr["volume"], edpvr["pressure"])
    np.testing.assert_allclose(on_curve, used["edp_mmhg"], atol=0.7)


def test_a_span_without_beats_or_without_usable_loops_says_so(occluded):
    browser, start_s = Browser(occluded.review()), occluded.beats["time_s"][3]
    assert "No beat" in browser.measure(start_s + 0.01, start_s + 0.02)["relations"]["problem"]
    browser.ask("mark_occlusion", is_one=True, span=browser.span)
    assert "No beat" in browser.message
    browser.decide(False, span=[0, 5])
    assert browser.measure(0, 5)["relations"]["figures"][0]["status"] == "too few beats"


@pytest.mark.slow
def test_any_decisions_act_as_in_python_and_undo_takes_each_back(occluded, tmp_path):
    random, columns = np.random.default_rng(5), ["accepted", "loop_accepted"]
    first = int(occluded.beats["reason"].eq("premature").idxmax())
    review = occluded.review(tmp_path / "kept.csv")
    browser, expected, history = Browser(review), occluded, []
    for _ in range(40):
        beat, decision = first + int(random.integers(3)), str(random.choice(DECISIONS))
        browser.ask("go_to", number=beat)
        if decision not in browser.beat["decisions"]:
            continue
        history.append(expected.beats[columns])
        browser.ask("decide", decision=decision, span=None)
        row = {"time_s": [occluded.beats["time_s"][beat]], "decision": [decision]}
        expected = expected.with_decisions(pd.DataFrame(row))
        pd.testing.assert_frame_equal(review.result.beats[columns], expected.beats[columns])
    assert len(history) > 10
    pd.testing.assert_frame_equal(eval(review.code).beats, review.result.beats)
    for before in reversed(history):
        browser.ask("undo")
        pd.testing.assert_frame_equal(review.result.beats[columns], before)


@pytest.mark.slow
def test_a_kept_occlusion_replaces_those_found_and_those_that_it_overlaps(occluded, tmp_path):
    result = occluded.with_occlusions([(0, 3), (5, 9)])
    review = result.review(tmp_path / "kept.csv")
    browser = Browser(review)
    for span in ([6, 13], [10, 14]):
        browser.ask("mark_occlusion", is_one=True, span=span)
    assert review.code == "result.with_occlusions([(0.0, 3.0), (10.0, 14.0)])"
    pd.testing.assert_frame_equal(eval(review.code).occlusions(), review.result.occlusions())
    assert occluded.review(tmp_path / "kept.csv").code.endswith("([(10.0, 14.0)])")
    browser.ask("mark_occlusion", is_one=False, span=[0, 20])
    assert review.result.occlusions().empty
    assert eval(review.code).occlusions().empty


def test_keeping_a_span_says_which_found_occlusions_no_longer_count(occluded):
    browser = Browser(occluded.review())
    ((start_s, stop_s),) = browser.edits["occlusions"]["spans"]
    browser.ask("mark_occlusion", is_one=True, span=[0, start_s - 0.1])
    assert browser.message.endswith(f"not kept: {start_s} to {stop_s} s.")
    browser.ask("mark_occlusion", is_one=True, span=[start_s, stop_s])
    assert browser.message is None
    browser = Browser(occluded.review())
    browser.ask("mark_occlusion", is_one=True, span=[start_s + 1, stop_s])
    assert browser.message is None


def test_a_reading_of_the_trend_says_when_its_value_is_not_counted(occluded):
    browser = Browser(occluded.review())
    beat = occluded.beats.query("accepted and loop_accepted").index[2]
    browser.ask("go_to", number=int(beat))
    browser.ask("overrule_loop")
    for browser.trend, verdict in (("edv", " (not counted)"), ("p_max_mmhg", "")):
        reading = browser.read(occluded.beats["time_s"][beat] + 0.1)["trend"]
        assert reading.startswith(f"Beat {beat}{verdict}: ")


def test_the_span_of_a_found_occlusion_holds_just_its_beats(occluded):
    browser = Browser(review := occluded.review())
    (span,) = browser.edits["occlusions"]["spans"]
    browser.ask("mark_occlusion", is_one=True, span=span)
    pd.testing.assert_frame_equal(review.result.occlusions(), occluded.occlusions())


@pytest.fixture(scope="module")
def dogs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dogs")
    files = [write_loops(folder / f"{name}.csv", premature=0) for name in "abc"]
    return lu.analyze_study(files, volume="LVV")


@pytest.mark.slow
def test_viewers_share_occlusions_and_other_recordings_keep_theirs(dogs, tmp_path):
    reviews = [dogs.review(tmp_path / "kept.csv") for _ in range(2)]
    first, second = map(Browser, reviews)
    first.ask("mark_occlusion", is_one=True, span=[5, 12])
    second.ask("mark_occlusion", is_one=False, span=[5, 12])
    assert eval(reviews[0].code).occlusions()["recording"].tolist() == ["b.csv", "c.csv"]
    second.ask("turn", by=1)
    second.ask("mark_occlusion", is_one=True, span=[1, 4])
    for result in (reviews[0].result, reviews[1].result, eval(reviews[0].code)):
        runs = result.occlusions().set_index("recording")
        assert list(runs.index) == ["b.csv", "c.csv"]
        assert runs["stop_s"]["b.csv"] < 4 < runs["stop_s"]["c.csv"]


@pytest.mark.slow
def test_conditions_from_occlusions_follow_the_one_that_was_kept(dogs, tmp_path):
    Browser(dogs.review(tmp_path / "kept.csv")).ask("mark_occlusion", is_one=True, span=[1, 4])
    options = ["--conditions", "occlusions", "--decisions", str(tmp_path / "kept.csv")]
    assert main(["analyze", *dogs.recordings["file"], *options, "-o", str(tmp_path / "o.csv")]) == 0
    stops_s = lu.load(tmp_path / "o.csv").conditions.set_index("recording")["stop_s"]
    assert stops_s["a.csv"] < 4 < stops_s["b.csv"]


@pytest.mark.slow
def test_a_window_edits_the_recording_that_it_shows_though_another_has_turned(dogs):
    review = dogs.review()
    first, second = Browser(review), Browser(review)
    second.ask("turn", by=1)
    first.decide(False, beat=2)
    assert review.result.decisions["recording"].tolist() == ["a.csv"]
