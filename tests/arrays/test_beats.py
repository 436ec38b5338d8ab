import numpy as np
import pytest
from scipy.signal import lfilter

import lusitropy as lu
import reference
from waves import quietly, rejected, train

HEARTS = [
    (50, 250),
    (75, 250),
    (110, 500),
    (160, 1000),
    (90, 4000),
    (380, 1000),
    (700, 1000),
    (700, 4000),
]


@pytest.mark.parametrize(("bpm", "fs"), HEARTS)
def test_an_occlusion_loses_no_beat_and_keeps_its_tau(bpm, fs):
    period = 60 / bpm * 1.0071
    load = np.interp(np.arange(60), [8, 50], [1, 0.25])
    pressure, falls = train(fs, period, 60, heights=120 * load, floor=9 * load - 7, noise=0.1)
    beats = quietly(pressure, fs).beats
    np.testing.assert_allclose(beats["dpdt_min_index"] / fs, falls, atol=0.02 * period)
    assert beats["accepted"].all()
    assert beats["tau_logistic_ms"].median() == pytest.approx(25 * period, rel=0.03)


@pytest.mark.parametrize("species", ["mouse", "rat", "rabbit", "dog", "pig", "human"])
def test_a_simulated_occlusion_gives_back_its_truth(species):
    simulated = lu.simulate(species, occlusion=True)
    beats, truth = quietly(simulated).beats, simulated.truth
    assert beats["p_max_mmhg"].min() < beats["p_max_mmhg"].max() / 3
    assert beats["p_min_mmhg"].min() < 0
    np.testing.assert_allclose(beats["edp_mmhg"], truth["edp_mmhg"], atol=0.7)
    assert beats["tau_logistic_ms"].median() == pytest.approx(truth["tau_ms"].median(), rel=0.03)


def test_a_sudden_release_loses_no_beat():
    heights = np.r_[np.linspace(110, 28, 25), np.full(10, 120)]
    assert len(quietly(train(count=35, heights=heights)[0], 1000).beats) == 35


@pytest.mark.parametrize("faster", [0.4, 0.6, 1.8])
def test_a_step_in_the_pacing_rate_rejects_nothing(faster):
    pressure = np.r_[train(period=0.7)[0][:-210], train(period=0.7 * faster)[0]]
    result = quietly(pressure, 1000)
    assert (len(result.beats), rejected(result)) == (60, {})


def test_atrial_waves_and_a_notched_top_are_no_beats():
    pressure, falls = train(period=0.8)
    t = np.arange(len(pressure)) / 1000
    for fall in falls:
        pressure += 22 * np.exp(-(((t - fall + 0.43) / 0.035) ** 2))
        pressure -= 30 * np.exp(-(((t - fall + 0.15) / 0.03) ** 2))
    result = lu.analyze(pressure, 1000)
    assert (len(result.beats), rejected(result)) == (30, {})


def test_the_measures_follow_their_definitions():
    pressure = lu.simulate("dog").pressure
    beat = lu.analyze(pressure, 1000).beats.iloc[5]
    p = reference.lowpass(pressure, 1000, 50)
    dpdt = reference.five_point(p, 1000)
    ed, up, down = (beat[f"{name}_index"] for name in ("ed", "dpdt_max", "dpdt_min"))
    end = lu.detect_beats(pressure, 1000)["ed_index"][6]
    stop = down + np.argmax(p[down:] <= p[ed] + 5)
    expected = {
        "time_s": ed / 1000,
        "heart_rate_bpm": 60_000 / (end - ed),
        "edp_mmhg": p[ed],
        "p_max_mmhg": p[ed:end].max(),
        "p_min_mmhg": p[down:end].min(),
        "dpdt_max_mmhg_s": dpdt[ed:end].max(),
        "dpdt_min_mmhg_s": dpdt[ed:end].min(),
        "p_mean_mmhg": p[ed:end].mean(),
        "p_developed_mmhg": p[ed:end].max() - p[ed],
        "esp_mmhg": p[down],
        "systolic_duration_ms": down - ed,
        "diastolic_duration_ms": end - down,
        "cycle_duration_ms": end - ed,
        "contractility_index_per_s": dpdt[up] / p[up],
        "pressure_time_index_mmhg_s": p[ed:down].sum() / 1000,
        "dpdt_mean_mmhg_s": dpdt[down:stop].mean(),
    }
    assert beat[list(expected)].to_dict() == pytest.approx(expected)


def test_gopinaths_end_diastole_and_lift():
    pressure = lu.simulate("dog", occlusion=True).pressure
    result = lu.analyze(pressure, 1000, settings=lu.Settings.gopinath2011())
    p = reference.lowpass(pressure, 1000, 50)
    assert result.settings.offset_mmhg == pytest.approx(-p.min())
    p -= p.min()
    expected = [
        np.flatnonzero(p[:up] <= 0.4 * p[up])[-1] - 40 for up in result.beats["dpdt_max_index"]
    ]
    assert result.beats["ed_index"].tolist() == expected


@pytest.mark.parametrize("species", ["mouse", "human"])
@pytest.mark.parametrize("gain", [1, -300])
def test_end_diastole_is_at_the_r_wave_of_either_sign(species, gain):
    simulated = lu.simulate(species, ecg=True)
    ecg = simulated.channels["ecg"]
    t_waves = 0.8 * lu.lowpass(np.roll(ecg.clip(0), len(ecg) // 120), 1, cutoff_hz=150 / len(ecg))
    noise = np.random.default_rng(0).normal(5, 0.02, len(ecg))
    result = lu.analyze(simulated, ecg=gain * (ecg + t_waves + noise))
    assert (result.settings.end_diastole, rejected(result)) == ("r_wave", {})
    np.testing.assert_allclose(
        result.beats["ed_index"], simulated.truth["time_s"] * simulated.fs, atol=1.5
    )


def test_a_beat_whose_complex_is_lost_is_not_called_premature():
    simulated = lu.simulate("dog", ecg=True)
    ecg, lost = simulated.channels["ecg"].copy(), round(1000 * simulated.truth["time_s"][9])
    ecg[lost - 60 : lost + 60] = 0
    ecg += np.random.default_rng(0).normal(0, 0.01, len(ecg))
    assert rejected(lu.analyze(simulated, ecg=ecg)) == {9: "no_r_wave"}


def test_an_ecg_of_noise_is_no_r_wave():
    simulated = lu.simulate("dog")
    with pytest.warns(lu.LusitropyWarning, match="no_r_wave"):
        result = lu.analyze(
            simulated, ecg=np.random.default_rng(0).normal(size=len(simulated.pressure))
        )
    assert result.beats["accepted"].mean() < 0.1


def test_premature_beats_are_rejected_and_no_others():
    simulated = lu.simulate("pig", premature=0.15, duration_s=120)
    beats = lu.analyze(simulated).beats
    assert (beats["reason"] == "premature").tolist() == simulated.truth["premature"].tolist()
    assert beats["tau_glantz_ms"].notna().all()


def test_an_irregular_rhythm_is_no_reason():
    assert (
        lu.analyze(lu.simulate("human", irregularity=0.2, duration_s=300)).beats["accepted"].mean()
        > 0.95
    )


def test_a_contraction_on_the_fall_interrupts_it():
    starts = np.sort(np.r_[0.15 + 0.5 * np.delete(np.arange(30), 11), 5.345])
    pressure, _ = train(starts=starts, heights=np.where(np.arange(30) == 11, 65, 100))
    assert rejected(lu.analyze(pressure, 1000)) in (
        {10: "interrupted", 11: "premature"},
        {10: "interrupted"},
    )


def disturbed(shape):
    pressure, falls = train(noise=0.1)
    after = np.arange(len(pressure)) / 1000 - falls[10]
    return lu.analyze(pressure + shape(after), 1000)


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        (lambda t: 28 * np.exp(-(((t - 0.045) / 0.03) ** 2)), "interrupted"),
        (lambda t: 14 * np.sin(150 * t) * np.exp(-((t / 0.09) ** 2)), "ringing"),
        (lambda t: 30 * (abs(t - 0.015) < 0.0006), "artefact"),
        (lambda t: -20 * ((t > 0.01) & (t < 0.4)) * (1 - t / 0.4), "artefact"),
    ],
)
def test_a_disturbed_fall_gets_its_reason(shape, reason):
    assert rejected(disturbed(shape)) == {10: reason}


@pytest.mark.parametrize(("low", "high"), [(-50, 85), (-50, 112), (6, 200)])
def test_clipped_beats_are_rejected(low, high):
    pressure = lu.simulate("dog", step_mmhg=0.1).pressure.clip(low, high)
    assert set(quietly(pressure, 1000).beats["reason"]) == {"clipped"}


@pytest.mark.parametrize(
    "options", [{"step_mmhg": 1}, {"step_mmhg": 2, "fs": 250}, {"fall": "kinematic"}]
)
def test_coarse_steps_and_smooth_plateaus_are_not_clipping(options):
    assert "clipped" not in set(
        quietly(lu.simulate("dog", noise_mmhg=0, **options)).beats["reason"]
    )


def test_beats_cut_by_the_edges_are_incomplete_and_keep_what_was_seen():
    pressure, falls = train()
    beats = lu.analyze(pressure[195 : round(1000 * falls[-1])], 1000).beats
    assert beats["reason"].tolist() == ["incomplete", *[""] * 28, "incomplete"]
    assert beats["edp_mmhg"].isna().tolist() == [True, *[False] * 29]
    assert beats["tau_half_time_ms"].isna().tolist() == [*[False] * 29, True]


@pytest.mark.slow
@pytest.mark.parametrize("start", range(5020, 5520, 25))
@pytest.mark.parametrize("length", [1, 60])
def test_a_gap_rejects_only_the_beats_that_touch_it(start, length):
    pressure, _ = train(noise=0.1)
    whole = lu.analyze(pressure, 1000).beats
    pressure[start : start + length] = np.nan
    beats = lu.analyze(pressure, 1000).beats
    ed, end = whole["ed_index"], whole["ed_index"].shift(-1, fill_value=len(pressure))
    assert (beats["reason"][(ed < start + length) & (start < end)] == "gap").all()
    clear = (ed > start + length + 20) | (start > end + 45)
    assert beats["accepted"][clear].all()
    np.testing.assert_allclose(
        beats["tau_weiss_ms"][clear], whole["tau_weiss_ms"][clear], rtol=0.01
    )


@pytest.mark.parametrize("filling", [np.nan, 0.0, 3.0])
def test_beats_are_found_around_a_long_dropout(filling):
    pressure, _ = train(count=20, noise=0.1)
    beats = lu.analyze(np.r_[pressure, np.full(400_000, filling), pressure], 1000).beats
    assert len(beats) == 40
    assert beats["accepted"].sum() >= 38


def test_a_flush_does_not_hide_its_neighbours():
    pressure, _ = train(count=12, heights=25, noise=0.1)
    pressure[3060:3600] = 300
    assert quietly(pressure, 1000).beats["accepted"].sum() >= 9


WHITE = np.random.default_rng(3).normal(size=(8, 60_000))


@pytest.mark.slow
@pytest.mark.parametrize(
    "pressure",
    [
        np.zeros(0),
        np.full(5000, 80.0),
        np.full(5000, np.nan),
        np.linspace(0, 100, 5000),
        30 * np.sin(np.arange(9000) * np.pi / 10),
        *(50 + 30 * WHITE),
        *WHITE.cumsum(axis=1),
        *(300 * reference.lowpass(WHITE, 1000, 8)),
        *(20 * lfilter([1], [1, -0.98], WHITE)),
    ],
)
def test_without_a_heartbeat_nothing_is_accepted(pressure):
    with pytest.warns(lu.LusitropyWarning):
        result = lu.analyze(pressure, 1000)
    assert not result.beats["accepted"].any()
    assert result.beats.dtypes.equals(lu.analyze(lu.simulate()).beats.dtypes)
    assert (result.summary()["n"] == 0).all()


def test_a_single_beat_is_measured():
    beats = lu.analyze(train(count=1)[0], 1000).beats
    assert beats["tau_logistic_ms"].tolist() == pytest.approx([12.5], rel=0.03)


def test_lost_samples_in_a_fall_are_an_artefact():
    pressure, falls = train(tau=0.022, noise=0.1)
    lost = round(1000 * falls[10]) + np.arange(5, 22)
    assert rejected(lu.analyze(np.delete(pressure, lost), 1000)) == {10: "artefact"}


@pytest.mark.parametrize(
    "other", [60 * reference.lowpass(WHITE[0], 1000, 8), np.tile(np.repeat([0.0, 100], 500), 9)]
)
def test_slow_noise_and_calibration_pulses_beside_real_beats_are_not_accepted(other):
    pressure, _ = train(count=150, noise=0.1)
    beats = quietly(np.r_[pressure, other], 1000).beats
    assert beats["accepted"][:149].all()
    assert not beats["accepted"][150:].any()


def test_a_dropout_to_a_huge_value_hides_no_beat():
    pressure, _ = train(noise=0.1)
    pressure[5030:5033] = -9999
    assert quietly(pressure, 1000).beats["accepted"].sum() >= 28


def test_sinus_arrhythmia_is_not_premature():
    periods = 0.8 * (1 + 0.2 * np.sin(np.arange(100) * 2 * np.pi / 6.3))
    assert rejected(lu.analyze(train(period=0.8, starts=periods.cumsum())[0], 1000)) == {}


def test_an_atrial_pacing_spike_is_not_the_r_wave():
    simulated = lu.simulate("pig", fs=1000, ecg=True)
    r_waves, ecg = (1000 * simulated.truth["time_s"]).round().astype(int), simulated.channels["ecg"]
    ecg[r_waves - 140] += 20
    np.testing.assert_allclose(lu.analyze(simulated, ecg=ecg).beats["ed_index"], r_waves, atol=1)


def test_noise_does_not_raise_the_edp():
    simulated = lu.simulate("pig", fs=250, noise_mmhg=1, duration_s=200)
    errors = lu.analyze(simulated).beats["edp_mmhg"] - simulated.truth["edp_mmhg"]
    assert abs(errors.mean()) < 0.3


def test_the_fast_part_of_a_recording_keeps_its_tau():
    slow, fast = (train(2000, period, 100, noise=0.05)[0] for period in (0.25, 0.1003))
    beats = lu.analyze(np.r_[slow, slow, fast, fast], 2000).beats
    assert beats["tau_logistic_ms"][210:].median() == pytest.approx(2.5, rel=0.03)
