import re

import numpy as np
import pytest
from scipy import signal

import faults
import lusitropy as lu
from waves import quietly, recording, train


def warning(result, words):
    (found,) = (text for text in result.warnings if words in text)
    return found


def span_of(text):
    return tuple(map(float, re.match(r"From ([\d.]+) to ([\d.]+) s,", text).groups()))


def spoil_the_middle(species, fault):
    """Return 600 beats whose middle fifth is faulty, and that span."""
    period = np.diff(lu.simulate(species).truth["time_s"]).mean()
    clean = lu.simulate(species, duration_s=600 * period, noise_mmhg=0.1)
    t = np.arange(len(clean.pressure)) / clean.fs
    span = (240 * period, 360 * period)
    inside = (t > span[0]) & (t < span[1])
    pressure = np.where(inside, fault(clean.pressure, t, clean.fs), clean.pressure)
    return lu.Recording(pressure, clean.fs), pytest.approx(span, abs=40 * period)


@pytest.mark.parametrize("species", ["mouse", "rat", "rabbit", "dog", "pig", "human"])
@pytest.mark.parametrize("noise", [0, 0.5])
def test_a_clean_recording_gives_none(species, noise):
    assert not lu.analyze(lu.simulate(species, noise_mmhg=noise, breathing_mmhg=2)).warnings


def test_the_public_pigs_give_none(data):
    names = [path.stem for path in (data / "recordings").glob("pig_*.npz")]
    assert len(names) > 10
    for name in names:
        real = recording(data, name)
        assert not lu.analyze(real["pressure"], real["fs"]).warnings


@pytest.mark.parametrize(("species", "hz"), [("rat", 50), ("mouse", 60), ("human", 50)])
def test_hum_is_found_where_it_is_and_the_notch_mends_it(species, hz):
    faulty, span = spoil_the_middle(species, lambda p, t, _: p + np.sin(2 * np.pi * hz * t))
    result = quietly(faulty)
    text = warning(result, f"Settings(notch_hz={hz})")
    assert span_of(text) == span
    assert float(re.search(r"about ([\d.]+) mmHg", text)[1]) == pytest.approx(1, rel=0.2)
    mended = lu.analyze(faulty, settings=lu.Settings(notch_hz=hz))
    taus = mended.beats["tau_logistic_ms"]
    assert taus[250:350].std() < 1.25 * taus[:200].std()


def test_a_low_pass_that_is_too_low_is_found_where_it_is():
    faulty, span = spoil_the_middle(
        "pig", lambda p, _, fs: signal.sosfilt(signal.butter(2, 8, fs=fs, output="sos"), p)
    )
    assert span_of(warning(quietly(faulty), "low-pass")) == span


@pytest.mark.parametrize(("offset", "effect"), [(30, "too long"), (-12, "too short")])
def test_a_far_floor_matters_only_to_methods_that_assume_zero(offset, effect):
    faulty, span = spoil_the_middle("dog", lambda p, *_: p + offset)
    result = quietly(faulty, methods=["weiss", "logistic"])
    text = warning(result, f"Tau by weiss assumes a zero asymptote, so there it is {effect}")
    assert span_of(text) == span
    weiss = result.beats["tau_weiss_ms"]
    error = abs(weiss[250:350].median() / weiss[:200].median() - 1)
    assert error > int(re.search(r"by (\d+)%", text)[1]) / 100
    assert not lu.analyze(faulty, methods=["logistic", "developed"]).warnings


def test_a_fading_pulse_is_named():
    heights = np.r_[np.geomspace(100, 14, 60), np.full(40, 12)]
    result = quietly(train(count=100, heights=heights, noise=0.05)[0], 1000)
    assert span_of(warning(result, "pulse is small")) == pytest.approx((29, 50), abs=1.5)


def test_a_summary_of_a_minority_is_named():
    pressure = train(count=100, noise=0.05)[0]
    pressure[20_150::500] = np.nan
    result = quietly(pressure, 1000)
    assert "minority" in warning(result, "could be accepted")
    assert span_of(warning(result, "rejected as gap")) == pytest.approx((20, 50), abs=1)


def test_a_ripple_is_named_and_the_suggested_cutoff_saves_the_beats():
    clean = lu.simulate("pig", tau_ms=18)
    pressure, t = clean.pressure.copy(), np.arange(150) / clean.fs
    for fall in clean.truth["dpdt_min_time_s"][:-1]:
        ring = 6 * np.sin(2 * np.pi * 40 * t) * np.exp(-t / 0.1)
        pressure[int((fall - 0.03) * clean.fs) :][:150] += ring
    text = warning(quietly(pressure, clean.fs), "ripple")
    assert int(re.search(r"about (\d+) Hz", text)[1]) == pytest.approx(40, abs=3)
    settings = lu.Settings(cutoff_hz=int(re.search(r"cutoff_hz=(\d+)", text)[1]))
    summary = quietly(pressure, clean.fs, settings=settings).summary().loc["logistic"]
    assert summary["n"] >= 36
    assert summary["median_ms"] == pytest.approx(18, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("probes", "warnings"), [(2, 0), (4, 1)])
def test_in_a_long_recording_damping_must_last_for_several_probes(probes, warnings):
    # 14,000 beats of 100 samples, with a probe at every 64th.
    mouse = lu.simulate("mouse", fs=1000, heart_rate_bpm=600, duration_s=1400)
    damped, pressure = slice(643_200, 643_200 + 6400 * probes), mouse.pressure
    pressure[damped] = signal.sosfiltfilt(signal.butter(4, 80, fs=1000, output="sos"), pressure)[
        damped
    ]
    assert sum("unusually smooth" in text for text in quietly(pressure, 1000).warnings) == warnings


def test_the_advised_cutoff_draws_no_warning_that_it_is_too_low():
    pressure, fs, _ = faults.whip(faults.steady("human"), 8, hz=20)
    cutoff_hz = int(re.search(r"cutoff_hz=(\d+)", warning(quietly(pressure, fs), "ripple"))[1])
    settings = lu.Settings(cutoff_hz=cutoff_hz)
    assert not lu.analyze(pressure, fs, settings=settings).warnings
    assert warning(quietly(*faults.steady("human")[:2], settings=settings), "is too low")


@pytest.mark.parametrize("rate_bpm", [400, 600])
@pytest.mark.parametrize("fs", [500, 1000])
def test_a_heart_paced_in_step_with_the_mains_is_no_hum(rate_bpm, fs):
    periods = 60 / rate_bpm * (1 + np.random.default_rng(1).normal(0, 0.003, 120))
    paced = faults.ventilation(faults.train(periods, fs, 120, 5, 5, 33 / rate_bpm), 3, 70)
    assert not any("hum" in text for text in quietly(*paced[:2]).warnings)


def test_the_public_humans_are_not_called_smooth(data):
    for path in (data / "recordings").rglob("human_*.npz"):
        with np.load(path) as file:
            result = quietly(file["pressure"], file["fs"], methods=["weiss"])
        assert not any("smooth" in text for text in result.warnings)


def test_rousseau_draws_a_warning_only_if_it_was_asked_for():
    pressure, fs, _ = faults.steady("pig", tau_ms=np.where(np.arange(40) < 10, 18, 10))
    assert not lu.analyze(pressure, fs).warnings
    text = warning(quietly(pressure, fs, methods=["rousseau"]), "rousseau")
    assert "(10; the others are mostly past_relaxation)" in text


def test_a_floor_below_zero_that_leaves_no_weiss_tau_names_the_offset():
    pressure, fs, _ = faults.steady("pig", pulse=30, edp=-3, dip=1)
    result = quietly(pressure, fs)
    assert result.beats["tau_weiss_ms"].isna().all()
    assert "offset_mmhg" in warning(result, "no tau by weiss")
    assert not lu.analyze(pressure, fs, settings=lu.Settings(offset_mmhg=6)).warnings


@pytest.mark.parametrize("times", [2, 4, 10])
def test_held_values_are_named_and_are_not_clipped(times):
    pressure, fs, _ = faults.steady("mouse", 60, fs=250)
    result = quietly(np.repeat(pressure.round(2), times), times * fs)
    assert "about 250 Hz" in warning(result, f"repeated about {times} times")
    assert "clipped" not in set(result.beats["reason"])


def test_a_coarse_recorder_holds_no_values():
    pressure, fs, _ = faults.steady("pig", fs=4000, noise=0.02)
    assert not any("repeated" in text for text in quietly(pressure.round(), fs).warnings)


def test_no_beats_names_the_settings_that_find_them():
    assert "typical_rate_bpm" in warning(quietly(np.zeros(5000), 500), "typical_pulse_mmhg")


def test_losing_the_longest_taus_is_a_warning():
    result = quietly(lu.simulate("human", tau_ms=60))
    lost = result.fits.query("method == 'thompson' and status == 'undetermined'")
    assert 0.2 < len(lost) / len(result.beats) < 0.5
    assert f"{len(lost)} by thompson" in warning(result, "biased short")
