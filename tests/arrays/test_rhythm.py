"""The rhythm over time: bursts, runs and AV block, and the rhythms that must keep their beats."""

import numpy as np
import pytest
from scipy import signal

import faults
from waves import quietly, rejected

each_species = pytest.mark.parametrize("species", faults.SPECIES)
each_seed = pytest.mark.parametrize("seed", [11, 12])


def planted(truth, kind):
    return np.flatnonzero(truth["kind"] == kind).tolist()


@pytest.mark.slow
@each_species
@each_seed
@pytest.mark.parametrize("fault", [faults.ectopy_burst, faults.ventricular_run])
def test_ectopy_between_steady_stretches_is_premature_and_no_occlusion(fault, species, seed):
    pressure, fs, truth = fault(species, seed)
    result = quietly(pressure, fs)
    assert rejected(result) == dict.fromkeys(planted(truth, "ectopic"), "premature")
    assert result.occlusions().empty


@pytest.mark.slow
@each_species
@each_seed
@pytest.mark.parametrize("rhythm", [faults.av_block, faults.sinus_arrhythmia])
def test_beats_that_are_on_time_are_kept(rhythm, species, seed):
    pressure, fs, _ = rhythm(species, seed)
    assert rejected(quietly(pressure, fs)) == {}


@each_species
@each_seed
def test_a_run_in_which_no_relaxation_ends_is_rejected_with_its_times(species, seed):
    pressure, fs, truth = faults.fused_tachycardia(species, seed)
    result = quietly(pressure, fs)
    assert list(rejected(result)) == planted(truth, "fused")
    assert result.beats["reason"].value_counts().drop("").idxmax() == "interrupted"
    assert any("run of tachycardia" in text for text in result.warnings)
    assert not any("zero" in text or "cut-off" in text for text in result.warnings)


@pytest.mark.parametrize(("beats", "pulse"), [(12, 100), (30, 70), (200, 70)])
def test_a_paced_step_is_kept_if_it_lasts_or_is_strong(beats, pulse):
    paced = np.repeat([False, True, False], [20, beats, 20])
    periods, taus = np.where(paced, 0.45, 0.7), np.where(paced, 16, 18)
    pressure, fs, _ = faults.train(periods, 500, np.where(paced, pulse, 100), 9, taus, 0.22)
    assert rejected(quietly(pressure, fs)) == {}


def test_a_brief_paced_step_that_weakens_the_beats_is_kept_but_for_its_edges():
    paced = np.repeat([False, True, False], [20, 20, 20])
    periods, taus = np.where(paced, 0.45, 0.7), np.where(paced, 16, 18)
    pressure, fs, _ = faults.train(
        periods, 500, np.where(np.roll(paced, 1), 65, 100), 9, taus, 0.22
    )
    assert len(rejected(quietly(pressure, fs))) <= 4


@pytest.mark.slow
@each_species
@pytest.mark.parametrize("beats_per_breath", [8, 16])
def test_sinus_arrhythmia_between_steady_stretches_is_no_ectopy(species, beats_per_breath):
    beat = np.arange(150)
    depth = 0.25 * np.interp(beat % 50, [10, 15, 45, 50], [0, 1, 1, 0])
    before = 1 + depth * np.sin(2 * np.pi * beat / beats_per_breath)
    pressure, fs, _ = faults._timed(species, before, "normal", before**0.8, before**-0.2)
    assert quietly(pressure, fs).beats["accepted"].mean() > 0.95


@each_species
@pytest.mark.parametrize("beats", [20, 50])
def test_a_brief_spell_of_atrial_fibrillation_keeps_its_beats(species, beats):
    spell = 0.8 * np.exp(0.22 * np.random.default_rng(beats).normal(size=beats)).clip(0.65, 2)
    before = np.r_[np.ones(20), spell, np.ones(20)]
    pulse, slower = np.minimum(before, 1.2) ** 0.7, before**-0.3
    pressure, fs, _ = faults._timed(species, before, "normal", pulse, slower, 0.85)
    assert len(rejected(quietly(pressure, fs))) <= 0.1 * beats


@pytest.mark.slow
@each_species
@pytest.mark.parametrize(("beats", "reflex"), [(6, 0.15), (12, 0.3)])
def test_a_quick_and_deep_occlusion_with_a_reflex_is_no_ectopy(species, beats, reflex):
    depth = np.interp(np.arange(60 + beats), 20 + np.r_[0, beats + np.r_[0, 3, 6]], [0, 1, 1, 0])
    before, pulse = 1 - reflex * depth, 1 - 0.62 * depth
    pressure, fs, _ = faults._timed(species, before, "normal", pulse, systole=1 - 0.2 * depth)
    result = quietly(pressure, fs)
    assert "premature" not in set(result.beats["reason"][: 23 + beats])
    assert len(result.occlusions()) == 1


def test_atrial_fibrillation_between_sinus_stretches_keeps_its_beats():
    sinus = faults.steady("human", 20)[0]
    pressure = np.r_[sinus, faults.fibrillation(beats=150)[0], sinus]
    assert quietly(pressure, 500).beats["accepted"].mean() > 0.95


def test_an_occlusion_with_a_reflex_and_two_ectopic_beats_loses_only_those():
    depth = np.interp(np.arange(70), [20, 35, 42, 50], [0, 1, 1, 0])
    periods, ectopic = 0.7 * (1 - 0.2 * depth), np.isin(np.arange(70), [26, 40])
    periods *= 1 - 0.3 * np.roll(ectopic, -1) + 0.3 * ectopic
    pulses = 100 * (1 - 0.5 * depth) * np.where(ectopic, 0.7, 1)
    pressure, fs, _ = faults.train(periods, 500, pulses, 10 - 6 * depth, 16, 0.22, dip=2)
    result = quietly(pressure, fs)
    assert rejected(result) == {26: "premature", 40: "premature"}
    assert len(result.occlusions()) == 1


@pytest.mark.slow
def test_a_run_is_found_wherever_the_blocks_meet():
    ectopic = np.arange(1500) % 61 >= 41
    ectopic[-30:] = False
    periods = np.where(np.roll(ectopic, -1), 0.45, np.where(ectopic, 0.9, 0.7))
    taus, pulses = np.where(ectopic, 24, 18), np.where(ectopic, 70, 100)
    pressure, fs, _ = faults.train(periods, 250, pulses, 9, taus, 0.22)
    for threads in (1, 2):
        found = rejected(quietly(pressure, fs, threads=threads))
        assert found == dict.fromkeys(np.flatnonzero(ectopic), "premature")


def test_with_an_ecg_the_sinus_beats_within_a_burst_keep_their_r_waves():
    pressure, fs, truth = faults.ectopy_burst("pig", 3)
    ectopic = truth["kind"] == "ectopic"
    after = (np.arange(len(pressure))[:, None] / fs - truth["start_s"]) / 0.01
    ecg = np.where(ectopic, np.exp(-(after**2) / 12), -np.exp(-(after**2))).sum(axis=1)
    result = quietly(pressure, fs, ecg=ecg + np.random.default_rng(0).normal(0, 0.01, len(ecg)))
    assert list(rejected(result)) == planted(truth, "ectopic")
    np.testing.assert_allclose(
        result.beats["time_s"][~ectopic], truth["start_s"][~ectopic], atol=0.004
    )


def likeness_to_the_usual_qrs(ecg, fs, upstrokes):
    """Return each complex's best correlation with the median complex."""
    ecg = signal.sosfiltfilt(signal.butter(2, [2, 40], "band", fs=fs, output="sos"), ecg)
    around = upstrokes[:, None] + np.arange(round(-0.14 * fs), round(0.05 * fs))
    usual = np.median(ecg.take(around, mode="clip"), axis=0)
    shifted = (ecg.take(around + shift, mode="clip") for shift in range(-15, 16))
    return np.max([np.corrcoef(usual, complexes)[0, 1:] for complexes in shifted], axis=0)


def test_the_public_pigs_with_bursts_of_ectopy(data):
    ectopic_accepted = []
    for path in sorted((data / "more").glob("pig_p6_*.npz")):
        with np.load(path) as file:
            pressure, fs, ecg = file["pressure"], float(file["fs"]), file["ecg"].astype(float)
        result = quietly(pressure, fs, methods=["weiss"])
        assert result.occlusions().empty
        beats = result.beats
        likeness = likeness_to_the_usual_qrs(ecg, fs, beats["dpdt_max_index"].to_numpy())
        ectopic_accepted.extend(beats["accepted"][likeness < 0.85])
        with_ecg = quietly(pressure, fs, ecg=ecg, methods=["weiss"]).beats
        assert with_ecg["accepted"][beats["accepted"] & (likeness > 0.95)].mean() > 0.995
    assert len(ectopic_accepted) > 100
    assert np.mean(ectopic_accepted) <= 0.1
