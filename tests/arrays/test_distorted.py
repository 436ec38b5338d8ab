"""Falls and upstrokes of another shape: their landmarks, their verdicts and their fits."""

import numpy as np
import pytest

import faults
from waves import quietly, rejected

each_species = pytest.mark.parametrize("species", faults.SPECIES)
FREE = ["thompson", "glantz", "exponential", "logistic"]


@each_species
def test_a_fall_with_a_shoulder_gives_no_far_off_tau(species):
    pressure, fs, truth = faults.two_lobed_falls(species, 11)
    result = quietly(pressure, fs)
    assert set(rejected(result).values()) == {"distorted"}
    assert result.beats["accepted"][truth["kind"] == "normal"].all()
    assert result.beats.query("accepted")["tau_logistic_ms"].max() < 1.5 * truth["tau_ms"][0]


def test_a_fall_that_hardly_bends_has_a_status_and_no_tau():
    # An exponential of 300 ms towards -400 mmHg, which stops at 0.
    t = np.arange(800) / 1000
    rise = 100 / (1 + np.exp(-(t - 0.1) / 0.012))
    fall = np.maximum(-400 + 500 * np.exp(-np.maximum(t - 0.35, 0) / 0.3), 0)
    result = quietly(np.tile(np.minimum(rise, fall), 8) + 5, 1000, methods=[*FREE, "weiss"])
    fits = result.fits[result.fits["beat"] == 3].set_index("method")
    assert set(fits["status"][["exponential", "logistic"]]) == {"undetermined"}
    assert fits["tau_ms"][FREE].isna().all()
    assert fits["status"]["weiss"] == "ok"
    assert any("undetermined" in text for text in result.warnings)


def test_slow_and_weak_beats_keep_their_taus():
    slower = np.where(np.arange(40) % 9 == 4, 1.5, np.linspace(1, 3, 40))
    slower[4::9] *= np.linspace(1, 3, 40)[4::9]
    pressure, fs, truth = faults.steady("human", tau_ms=12 * slower, pulse=120 / slower**0.7)
    beats = quietly(pressure, fs, methods=FREE).beats
    assert "distorted" not in set(beats["reason"])
    assert beats.filter(like="tau_").notna().all(axis=None)
    np.testing.assert_allclose(beats["tau_logistic_ms"], truth["tau_ms"], rtol=0.2)


@each_species
def test_of_two_equal_troughs_every_beat_starts_on_the_later(species):
    pressure, fs, truth = faults.two_humped_falls(species, 11)
    beats = quietly(pressure, fs).beats
    after_ms = 1000 * (beats["dpdt_min_index"] / fs - truth["dpdt_min_s"])
    np.testing.assert_allclose(after_ms / truth["tau_ms"], 1.5, atol=0.25)
    assert beats["accepted"].all()


@each_species
def test_a_spike_that_runs_into_the_fall_is_named(species):
    pressure, fs, _ = faults.late_entrapment(species, 11)
    assert any("entraps" in text for text in quietly(pressure, fs).warnings)


@each_species
def test_samples_lost_on_the_upstroke_reject_the_beat(species):
    pressure, fs, truth = faults.lost_on_upstroke(species, 11)
    lost = np.flatnonzero(truth["kind"] == "lost")
    assert rejected(quietly(pressure, fs)) == dict.fromkeys(lost, "artefact")


@pytest.mark.parametrize("halt_ms", [4, 8, 12])
def test_end_diastole_lies_before_a_shoulder_of_the_upstroke(halt_ms):
    ms = np.arange(500.0)
    shoulder, upstroke = (ms - 50) / 25, (ms - 68 - halt_ms) / 80
    rise = 7 * faults._step(shoulder) + 58 * faults._step(upstroke)
    pressure = np.tile(4 + rise / (1 + np.exp((ms - 280) / 18)), 10)
    pressure += np.random.default_rng(0).normal(0, 0.1, len(pressure))
    np.testing.assert_allclose(quietly(pressure, 1000).beats["edp_mmhg"], 4, atol=0.5)


def test_two_beats_between_a_flat_line_and_a_swing_are_found():
    beats, fs, truth = faults.steady("human", 2)
    swing = np.interp(np.arange(500), [0, 50, 160, 260, 500], [beats[-1], -55, 220, 100, 80])
    found = quietly(np.r_[np.full(1800, beats[0]), beats, swing], fs).beats.query("accepted")
    np.testing.assert_allclose(found["tau_logistic_ms"], truth["tau_ms"], rtol=0.1)
