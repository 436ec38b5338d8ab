import numpy as np
import pytest

import lusitropy as lu
from lusitropy import _core
from waves import quietly

FS = 600
UNFILTERED = lu.Settings(cutoff_hz=None)


def batch_profile(fall):
    """Return the slope and the mean squared error of the line through ln P, up to each sample."""
    slopes, errors = np.full(len(fall), np.nan), np.zeros(len(fall))
    for count in range(2, len(fall) + 1):
        t, logs = np.arange(count), np.log(fall[:count])
        line = np.polyfit(t, logs, 1)
        slopes[count - 1], errors[count - 1] = line[0], np.mean((logs - np.polyval(line, t)) ** 2)
    return slopes, errors


def published_end(fall, period):
    """Return the sample at which the line through the first long stretch of errors is zero."""
    errors, needed = batch_profile(fall)[1], round(0.1 * period)
    first = np.flatnonzero(np.convolve(errors > 0.01, np.ones(needed), "valid") == needed)[0]
    stretch = np.arange(first, first + needed)
    return round(np.roots(np.polyfit(stretch, errors[stretch], 1))[0])


@pytest.mark.parametrize("fs", [250, 4000])
def test_the_recursion_equals_batch_least_squares_at_every_step(fs):
    recording = lu.simulate("dog", fs=fs, duration_s=3, offset_mmhg=6, noise_mmhg=0.02)
    profile = lu.analyze(recording, methods="chun").profile(2)
    slopes, expected = batch_profile(profile["pressure_mmhg"].to_numpy())
    errors = profile["error"]
    assert len(profile) > fs / 10
    np.testing.assert_allclose(profile["tau_ms"], -1000 / fs / slopes, rtol=1e-9)
    np.testing.assert_allclose(errors, expected, rtol=1e-9, atol=1e-20)


def test_the_taps_at_600_hz_are_equations_3_and_4():
    k = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])
    third = np.cos(np.pi * k) / k - np.sin(np.pi * k) / (np.pi * k**2)
    fourth = np.sin(np.pi / 6 * k) / k
    for rate_bpm in (40, 100, 150):
        differentiator, lowpass = _core.stream_filters(FS, 60 * FS / rate_bpm)
        np.testing.assert_allclose(differentiator, np.insert(third, 5, 0), atol=1e-15)
        np.testing.assert_allclose(lowpass, np.insert(fourth, 5, np.pi / 6), atol=1e-15)


@pytest.mark.slow
def test_at_600_hz_the_stream_is_the_papers_algorithm():
    pressure = lu.simulate(
        "human", fs=FS, heart_rate_bpm=75, irregularity=0, offset_mmhg=4
    ).pressure
    slope = np.convolve(pressure, np.convolve(*_core.stream_filters(FS, 480)))
    rows = lu.Stream(FS).push(pressure)[3:15]
    assert (rows["end_rule"] == "error_profile").sum() >= 6
    for start, stop, tau_ms, end_rule, _ in rows:
        assert start == start - 200 + np.argmin(slope[start - 190 : start + 210])
        fall = pressure[start : start + 220]
        end, lowest = published_end(fall, 480), np.argmin(fall)
        assert end_rule == ("error_profile" if end <= lowest else "fallback_late")
        assert stop == start + min(end, lowest) + 1
        assert tau_ms == pytest.approx(-1000 / FS / batch_profile(pressure[start:stop])[0][-1])


@pytest.mark.slow
def test_offline_the_window_ends_by_the_published_rule():
    recording = lu.simulate("human", fs=FS, heart_rate_bpm=75, irregularity=0, offset_mmhg=4)
    fits = lu.analyze(recording, methods=["chun"], settings=UNFILTERED).fits[:12]
    fits = fits[fits["end_rule"] == "error_profile"]
    assert len(fits) >= 6
    for fit in fits.itertuples():
        fall = recording.pressure[fit.start : fit.start + 220]
        assert fit.stop == fit.start + published_end(fall, 480) + 1


def beats_that_fall_as(fall):
    """Return ten beats that reach `fall[0]` along a rounded top, and rise again from its end."""
    rise = fall[-1] + (100 - fall[-1]) * np.sin(np.linspace(0, np.pi / 2, 60)) ** 2
    slope = fall[0] - fall[1]
    shoulder = np.arange(round(2 * (100 - fall[0]) / slope) + 1)
    top = 100 - (100 - fall[0]) * (shoulder[:-1] / shoulder[-1]) ** 2
    return np.tile(np.r_[rise, np.full(80, 100.0), top, fall], 10)


def both_ways(pressure):
    """Return a middle beat's window, tau, end rule and status, live and offline."""
    start, stop, *live = lu.Stream(FS).push(pressure)[5].item()
    fit = quietly(pressure, FS, methods=["chun"], settings=UNFILTERED).fits.iloc[5]
    yield pressure[start:stop], *live
    yield pressure[fit["start"] : fit["stop"]], *fit[["tau_ms", "end_rule", "status"]]


def decay(samples, towards=0.0):
    return towards + (70 - towards) * np.exp(-np.arange(samples) / 24)


def test_an_exact_decay_cut_by_the_next_beat_gives_its_own_tau():
    for _, tau_ms, end_rule, _ in both_ways(beats_that_fall_as(decay(50))):
        assert end_rule == "fallback_next_beat"
        assert tau_ms == pytest.approx(40, rel=0.01)


def test_below_zero_the_window_stays_as_far_above_zero_as_the_fall_goes_under():
    for window, tau_ms, end_rule, _ in both_ways(beats_that_fall_as(decay(250, towards=-6))):
        assert end_rule == "fallback_zero"
        # The depth is taken a tenth of a period after zero, when it is not yet all of 6 mmHg.
        assert window[-1] == pytest.approx(6 + 0.1 * (window[0] - 6), abs=1.5)
        # The local tau is 40 P / (P + 6), and the line's lies between those at the window's ends.
        assert 40 * window[-1] / (window[-1] + 6) < tau_ms < 40 * window[0] / (window[0] + 6)


def test_a_sample_that_rounding_left_just_above_zero_is_zero():
    pressure = beats_that_fall_as(decay(250, towards=-1)).clip(0)
    for exact, rounded in zip(both_ways(pressure), both_ways(pressure + 1e-14), strict=True):
        assert (rounded[1], rounded[2]) == (pytest.approx(exact[1]), "fallback_zero")


def test_a_fall_far_below_zero_gets_no_tau():
    for _, tau_ms, _, status in both_ways(beats_that_fall_as(decay(250)) - 40):
        assert status == "non_positive"
        assert np.isnan(tau_ms)


def test_an_error_that_stays_low_is_named_and_leaves_the_flat_floor_out():
    pressure = beats_that_fall_as(decay(250)) / 5 + 45
    for window, _, end_rule, status in both_ways(pressure):
        assert (end_rule, status) == ("fallback_next_beat", "ok")
        assert len(window) == pytest.approx(24 * np.log(10), abs=6)
    paused = np.r_[pressure, np.full(2 * FS, pressure[-1])]
    assert lu.Stream(FS).push(paused)["end_rule"][-1] == "fallback_no_rise"


def test_fibrillation_is_measured_where_edp_plus_5_is_never_reached():
    scene = {"heart_rate_bpm": 140, "irregularity": 0.25, "fall": "exponential", "tau_ms": 60}
    recording = lu.simulate("human", fs=FS, duration_s=60, **scene)
    result = quietly(recording, methods=["weiss", "chun"])
    fits = result.fits.query("method == 'weiss' and status == 'level_not_reached' and beat > 2")
    missed = result.beats.loc[fits["beat"]]
    rows = lu.Stream(FS).push(recording.pressure)
    nearest = np.abs(missed[["dpdt_min_index"]].to_numpy() - rows["dpdt_min_index"]).argmin(axis=1)
    assert len(missed) >= 5
    np.testing.assert_allclose(missed["tau_chun_ms"], 60, rtol=0.15)
    np.testing.assert_allclose(rows["tau_ms"][nearest], 60, rtol=0.15)


def test_a_beats_profile_ends_its_window_on_the_tau_of_the_table():
    result = lu.analyze(lu.simulate("rat", offset_mmhg=3), methods=["chun"])
    for fit in result.fits[1:8].itertuples():
        window = result.profile(fit.beat).query("in_window")
        assert list(window.index) == list(range(fit.start, fit.stop))
        assert window["tau_ms"].iloc[-1] == pytest.approx(fit.tau_ms, rel=1e-6)
    marker = result.plot_profile(fit.beat).axes[1].lines[-1]
    assert marker.get_ydata()[0] == pytest.approx(fit.tau_ms, rel=1e-6)


def test_a_profile_needs_the_method_and_a_beat():
    recording = lu.simulate("rat")
    with pytest.raises(lu.LusitropyError, match="methods="):
        lu.analyze(recording).profile(3)
    with pytest.raises(lu.LusitropyError, match="no beat 99"):
        lu.analyze(recording, methods=["chun"]).profile(99)
