from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import signal

import lusitropy as lu
from plots.drawn import analyze_quietly, dog, line, no_beats, words


def test_landmarks_and_taus_are_those_of_the_table():
    result = dog(settings=lu.Settings(offset_mmhg=3))
    top, bottom = result.plot().axes
    beats = result.beats
    np.testing.assert_allclose(line(top, "End-diastole")[0], beats["time_s"])
    np.testing.assert_allclose(line(top, "End-diastole")[1], beats["edp_mmhg"], atol=1e-6)
    np.testing.assert_allclose(line(top, "dP/dt min")[1], beats["esp_mmhg"], atol=1e-6)
    np.testing.assert_array_equal(line(bottom, "Glantz")[1], beats["tau_glantz_ms"])
    assert (top.get_ylabel(), bottom.get_ylabel()) == ("Pressure (mmHg)", "Tau (ms)")


def test_beat_numbers_stand_above_their_peaks():
    result = dog()
    (axis,) = result.plot(between_s=(2, 5)).axes[0].child_axes
    numbers = [int(label.get_text()) for label in axis.get_xticklabels()]
    assert numbers
    np.testing.assert_allclose(axis.get_xticks(), result.beats["peak_index"][numbers] / 1000)


def test_a_rejected_beat_is_shaded_named_and_off_the_line():
    result = dog().exclude(beats=[4])
    top, bottom = result.plot().axes
    (band,) = top.collections[0].get_paths()
    np.testing.assert_allclose(band.get_extents().intervalx, result.beats["time_s"][[4, 5]])
    assert "excluded" in words(bottom)
    assert np.flatnonzero(np.isnan(line(bottom, "Weiss")[1])).tolist() == [4]


def test_an_outlying_tau_is_marked_at_the_edge_and_leaves_the_scale_alone():
    result = dog(methods=["weiss"])
    usual = result.beats["tau_weiss_ms"]
    result.beats = result.beats.assign(tau_weiss_ms=usual.mask(usual.index == 5, 900))
    bottom = result.plot().axes[1]
    assert bottom.get_ylim()[1] < 2 * usual.max()
    assert "Off scale, to 900 ms" in words(bottom)
    arrows = [x for mark in bottom.lines if mark.get_marker() == "$↑$" for x in mark.get_xdata()]
    assert arrows == [result.beats["dpdt_min_index"][5] / 1000]


def test_a_long_recording_keeps_a_one_sample_peak_and_its_gap():
    pressure = lu.simulate("dog", duration_s=300).pressure
    pressure[[123_457, 299_999]] = 400, -90
    pressure[200_000:210_000] = np.nan
    result = analyze_quietly(pressure, 1000, settings=lu.Settings(cutoff_hz=None))
    time_s, drawn = result.plot().axes[0].lines[0].get_xydata().T
    assert len(drawn) < 10_000
    assert (np.nanmax(drawn), np.nanmin(drawn)) == (400, -90)
    assert time_s[np.nanargmax(drawn)] == pytest.approx(123.457, abs=0.1)
    assert time_s[np.isnan(drawn)][[0, -1]] == pytest.approx([200, 210], abs=0.2)


@pytest.mark.slow
def test_an_event_is_written_as_it_was_typed():
    events = pd.DataFrame({"time_s": [1.0], "text": [r"$\oops{$"]})
    figure = lu.analyze(replace(dog().recording, events=events)).plot()
    figure.canvas.draw()
    assert r"\$\oops{\$" in words(figure.axes[0])


def test_no_beats_are_said_so():
    assert words(no_beats().plot().axes[1]) == ["No beats were found here"]


@pytest.mark.parametrize("span", [(3, 2), (50, 60), (-2, -1), 5, (1, 2, 3), ("a", 2), (0, np.nan)])
@pytest.mark.parametrize("plot", ["plot", "plot_filter"])
def test_a_wrong_span_is_refused_before_a_figure_is_opened(plot, span):
    with pytest.raises(lu.LusitropyError, match="between_s"):
        getattr(dog(), plot)(between_s=span)
    assert not plt.get_fignums()


def test_the_filter_is_drawn_as_scipy_computes_it_on_the_axes_given():
    result = dog(settings=lu.Settings(cutoff_hz=40, offset_mmhg=2))
    raw = result.recording.pressure
    figure, ax = plt.subplots()
    assert result.plot_filter(between_s=(1, 2), ax=ax) is figure
    expected = signal.sosfiltfilt(signal.butter(4, 40, fs=1000, output="sos"), raw) + 2
    np.testing.assert_array_equal(line(ax, "As recorded")[1], raw[1000:2001])
    np.testing.assert_allclose(line(ax, "Low-pass, 40 Hz, +2")[1], expected[1000:2001], atol=1e-6)


@pytest.mark.slow
def test_among_thousands_of_beats_each_method_has_a_median_line_over_its_dots():
    recording = lu.simulate("mouse", duration_s=240, fs=1500, tau_ms=4)
    result = lu.analyze(recording, methods=["logistic"])
    bottom = result.plot().axes[1]
    np.testing.assert_allclose(line(bottom, "Logistic")[1], 4, rtol=0.05)
    np.testing.assert_array_equal(bottom.lines[0].get_ydata(), result.beats["tau_logistic_ms"])


@pytest.mark.slow
@pytest.mark.parametrize("panel", [0, 1])
def test_a_long_trace_is_drawn_again_sample_by_sample_when_either_panel_is_zoomed(panel):
    pressure = lu.simulate("dog", duration_s=300).pressure
    figure = lu.analyze(pressure, 1000, settings=lu.Settings(cutoff_hz=None)).plot()
    trace = figure.axes[0].lines[0]
    figure.axes[panel].set_xlim(100, 101)
    np.testing.assert_array_equal(trace.get_ydata(), pressure[100_000:101_001])
    figure.axes[panel].set_xlim(400, 500)
    assert len(trace.get_ydata()) == 0
    figure.axes[panel].set_xlim(-50, 500)
    assert len(trace.get_ydata()) < 10_000
    assert trace.get_ydata().max() == pressure.max()


def test_only_the_methods_asked_for_are_drawn():
    assert words(dog().plot(methods=["glantz", "weiss"]).axes[1]) == ["Glantz", "Weiss"]
    with pytest.raises(lu.LusitropyError, match="method"):
        dog().plot(methods="kinematic")


def telemetry(**more):
    """Ten seconds at the start, and ten after six hours."""
    pressure = lu.simulate("dog", duration_s=20).pressure
    pressure[9_900:10_000] = np.nan
    return analyze_quietly(lu.Recording(pressure, 1000, pauses={10_000: 21_590.0}, **more))


def test_samples_after_a_pause_stand_at_their_time():
    result = telemetry()
    top = result.plot(between_s=(21_601, 21_605)).axes[0]
    assert top.lines[0].get_xdata()[[0, -1]] == pytest.approx([21_601, 21_605])
    assert np.isin(line(top, "End-diastole")[0], result.beats["time_s"]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "name", "first", "marks"),
    [
        (None, "Time (h:min)", 0, ["0:00", "1:00", "2:00"]),
        (pd.Timestamp("2024-03-01 22:30"), "Clock time", 1800, ["23:00", "00:00\n2 Mar", "01:00"]),
    ],
)
def test_a_long_axis_is_marked_in_hours_or_clock_time(start, name, first, marks):
    bottom = telemetry(start=start).plot().axes[1]
    assert bottom.get_xlabel() == name
    assert bottom.get_xticks()[0] == first
    assert [mark.get_text() for mark in bottom.get_xticklabels()[:3]] == marks


@pytest.mark.slow
def test_conditions_are_tinted_and_named_as_typed():
    figure = dog().with_conditions({"base": (0, 2), "$drug^$": (3, 6)}).plot(between_s=(1, 5))
    figure.canvas.draw()
    bottom = figure.axes[1]
    assert [(text.get_text(), text.get_position()[0]) for text in bottom.texts] == [
        ("base", 1.5),
        (r"\$drug^\$", 4),
    ]
    assert len({patch.get_facecolor() for patch in bottom.patches}) == 2
    assert bottom.get_xlim() == (1, 5)


def test_an_analysis_of_a_span_is_drawn_over_that_span():
    assert dog(between_s=(2, 5)).plot().axes[0].get_xlim() == (2, 5)
