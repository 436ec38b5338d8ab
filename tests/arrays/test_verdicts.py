"""Which beats are accepted, on faults whose truth is known."""

import numpy as np
import pytest
from scipy.signal import lfilter

import faults
import lusitropy as lu
from waves import quietly, rejected

each_species = pytest.mark.parametrize("species", faults.SPECIES)


def beats_of(recording, **options):
    """Return the beats, each with the kind of the planted one that is nearest."""
    pressure, fs, truth = recording
    beats = quietly(pressure, fs, **options).beats
    times_s = beats["dpdt_min_index"].to_numpy()[:, None] / fs
    return beats.assign(kind=truth["kind"][np.abs(truth["dpdt_min_s"] - times_s).argmin(axis=1)])


def reasons(beats, kind):
    return set(beats["reason"][beats["kind"] == kind]) - {"incomplete"}


def with_ripple(recording, mmhg, hz):
    pressure, fs, truth = recording
    after = np.arange(len(pressure))[:, None] / fs - truth["dpdt_min_s"]
    ripple = np.sin(2 * np.pi * hz * after) * np.exp(-(((after - 0.02) / 0.04) ** 2))
    return pressure + mmhg * ripple.sum(axis=1), fs, truth


@pytest.mark.parametrize(
    "recording",
    [
        faults.catheter(faults.steady("human", 20), 12, 0.1),
        faults.catheter(faults.steady("pig", 20), 16, 0.1),
        faults.catheter(faults.steady("mouse", 20), 60, 0.1),
        faults.whip(faults.steady("human", 20), 6),
        with_ripple(faults.steady("pig", 20), 4, 40),
    ],
)
def test_a_resonant_line_whip_and_a_steady_ripple_are_ringing(recording):
    assert set(beats_of(recording)["reason"]) - {"incomplete"} == {"ringing"}


@each_species
def test_noise_and_mild_hum_are_not_ringing(species):
    assert beats_of(faults.steady(species, noise=1))["accepted"].all()
    assert beats_of(faults.hum(faults.steady(species), 1))["accepted"].all()


def test_an_accepted_fault_rejects_no_beat_and_its_other_faults_still_do():
    pressure, fs, truth = with_ripple(faults.steady("pig", 20), 4, 40)
    pressure[round(fs * truth["dpdt_min_s"][7]) + 5] += 50
    assert rejected(quietly(pressure, fs, settings=lu.Settings(accept=["ringing"]))) == {
        7: "artefact"
    }


@each_species
@pytest.mark.parametrize("options", [{}, {"coupling": 0.85, "weak": 0.95, "slower": 1.3}])
def test_bigeminy_loses_its_ectopic_beats_only(species, options):
    beats = beats_of(faults.bigeminy(species, 30, **options))
    assert (reasons(beats, "ectopic"), reasons(beats, "normal")) == ({"premature"}, {""})


def test_an_ectopic_beat_stands_out_in_sinus_arrhythmia():
    periods, ectopic = 0.8 * (1 + 0.15 * np.sin(np.arange(40))), np.arange(40) == 20
    periods[19:21] = 0.55, 1.05
    pressure, fs, _ = faults.train(periods, 500, 110 - 30 * ectopic, 10, 20, 0.3)
    assert rejected(quietly(pressure, fs)) == {20: "premature"}


@pytest.mark.parametrize("rate_bpm", [80, 110, 140])
def test_fibrillation_keeps_its_beats(rate_bpm):
    assert beats_of(faults.fibrillation(rate_bpm, 150))["accepted"].mean() > 0.95


@pytest.mark.slow
@each_species
@pytest.mark.parametrize("weak", [0.7, 0.45, 0.25, 0.15])
def test_alternans_keeps_its_beats_and_its_rate(species, weak):
    beats = beats_of(faults.alternans(species, 41, weak))
    assert len(beats) == 41
    assert beats["heart_rate_bpm"].median() == pytest.approx(faults.SPECIES[species][0], rel=0.03)
    assert reasons(beats, "normal") == {""}
    assert beats["accepted"].mean() > 0.9


@pytest.mark.parametrize("odd", [[12], range(1, 30, 2)])
def test_a_wide_qrs_marks_an_ectopic_beat_that_the_pressure_does_not(odd):
    ectopic = np.isin(np.arange(30), odd)
    periods = 0.7 * (1 + 0.04 * (ectopic * 1.0 - np.roll(ectopic, -1)))
    pressure, fs, truth = faults.train(periods, 500, 100, 9, 18, 0.3)
    after = (np.arange(len(pressure))[:, None] / fs - truth["start_s"]) / 0.01
    ecg = np.where(ectopic, -after / 2 * np.exp(-(after**2) / 8), np.exp(-(after**2))).sum(axis=1)
    ecg += np.random.default_rng(0).normal(0, 0.01, len(ecg))
    assert rejected(quietly(pressure, fs)) == {}
    assert rejected(quietly(pressure, fs, ecg=ecg)) == dict.fromkeys(odd, "premature")


@each_species
@pytest.mark.parametrize("harmonics", [20, 5])
def test_aortic_beats_are_not_ventricular(species, harmonics):
    base = faults.steady(species, 30)
    aorta = faults.pull_back(base, base[2]["start_s"][12], diastolic=60)
    beats = beats_of(faults.recorder_lowpass(aorta, harmonics * faults.SPECIES[species][0] / 60))
    assert (reasons(beats, "aorta"), reasons(beats, "normal")) == ({"not_ventricular"}, {""})


def test_a_heart_in_contracture_is_still_a_ventricle():
    beats = beats_of(faults.langendorff((5, 30, 5, 20)))
    assert (beats["p_min_mmhg"] > 2 * beats["p_developed_mmhg"]).sum() > 50
    assert beats["accepted"].mean() > 0.98


@pytest.mark.parametrize("smoothing_hz", [4, 10, 30])
@pytest.mark.parametrize("order", [1, 2])
def test_filtered_calibration_pulses_are_not_ventricular(smoothing_hz, order):
    pressure, fs, truth = faults.steady("pig", 10)
    square = np.tile(np.repeat([0.0, 100, 0], [150, 250, 100]), 7)
    square = faults.recorder_lowpass((square, fs, truth), smoothing_hz, order)[0]
    square += np.random.default_rng(0).normal(0, 0.1, len(square))
    beats = quietly(np.r_[square, pressure], fs).beats
    assert beats["reason"].tolist() == ["not_ventricular"] * 7 + [""] * 10


@pytest.mark.parametrize("species", ["mouse", "rabbit", "dog", "human"])
@pytest.mark.parametrize("fall", ["exponential", "kinematic"])
@pytest.mark.parametrize("options", [{"noise_mmhg": 2}, {"occlusion": True}])
def test_a_ventricle_with_a_level_top_is_no_calibration_pulse(species, fall, options):
    assert rejected(quietly(lu.simulate(species, fall=fall, **options))) == {}


@pytest.mark.parametrize("species", ["human", "pig"])
def test_a_flush_is_not_ventricular(species):
    beats = beats_of(faults.flush(faults.steady(species, 20), 5))
    assert beats["reason"][beats["p_max_mmhg"] > 250].tolist() == ["not_ventricular"]
    assert beats["accepted"].sum() >= 15


def test_the_swing_of_a_pull_back_is_not_ventricular():
    pressure, fs, _ = faults.steady("human", 8)
    aim = np.repeat([pressure[-1], 300, 75], [20, 30, 400])
    swing = pressure[-1] + lfilter([0.04], [1, -0.96], aim - pressure[-1])
    assert rejected(quietly(np.r_[pressure, swing], fs)) == {8: "not_ventricular"}


@pytest.mark.parametrize("count", [3, 4, 7])
def test_one_whip_does_not_erase_a_short_recording(count):
    pressure, fs, truth = faults.steady("pig", count)
    whip = np.interp(np.arange(270), [0, 50, 85, 140, 270], [pressure[-1], -90, 300, 100, 80])
    beats = quietly(np.r_[pressure, whip], fs).beats
    assert beats["accepted"].tolist() == [True] * count + [False]
    np.testing.assert_allclose(beats["tau_logistic_ms"][:count], truth["tau_ms"], rtol=0.06)
    assert beats["p_min_mmhg"][:count].min() > 0


def test_a_fall_that_the_pull_has_reached_is_rejected():
    pressure, fs, _ = faults.train([0.8] * 6, 500, 110, 10, [22] * 5 + [15], 0.35)
    whip = np.interp(np.arange(270), [0, 50, 85, 140, 270], [pressure[-1], -90, 300, 100, 80])
    assert quietly(np.r_[pressure, whip], fs).beats["reason"][:6].tolist() == [""] * 5 + [
        "artefact"
    ]


@each_species
@pytest.mark.parametrize(("start", "stop"), [(0.01, 0.1), (-0.04, 0.03), (-0.4, 0.03)])
def test_a_dropout_that_is_bridged_by_a_line_is_an_artefact(species, start, stop):
    pressure, fs, truth = faults.steady(species, 18)
    period = 60 / faults.SPECIES[species][0]
    for fall_s in truth["dpdt_min_s"][2::4]:
        first, last = (round(fs * (fall_s + share * period)) for share in (start, stop))
        pressure[first : last + 1] = np.linspace(pressure[first], pressure[last], last + 1 - first)
    assert list(rejected(quietly(pressure.round(3), fs))) == [2, 6, 10, 14]


@pytest.mark.parametrize("step_mmhg", [0.1, 0.25, 1])
def test_a_coarse_recorder_draws_no_bridges(step_mmhg):
    pressure, fs, _ = faults.steady("rat", 200, fs=1000, pulse=40)
    assert rejected(quietly(step_mmhg * (pressure / step_mmhg).round(), fs)) == {}


def test_a_flat_top_inside_the_range_of_the_recording_is_not_clipped():
    pressure, fs, truth = faults.steady("pig", 12)
    beat = slice(*(fs * truth["start_s"][5:7]).astype(int))
    pressure[beat] = pressure[beat].clip(max=95)
    assert quietly(pressure, fs).beats["reason"][5] != "clipped"
    assert quietly(pressure.clip(max=95), fs).beats["reason"][5] == "clipped"


def test_an_early_beat_of_nearly_full_strength_is_told_by_its_pause():
    periods_s = np.full(20, 0.8)
    periods_s[[9, 10]] = 0.8 * 0.84, 0.8 * 1.16
    pressure, fs, _ = faults.train(periods_s, 500, 110, 10, 22, 0.33)
    assert rejected(quietly(pressure, fs)) == {10: "premature"}
