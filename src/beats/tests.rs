//! Detection, landmarks and rejection, on simulated beats with planted faults.

use std::f64::consts::TAU;

use ndarray::{Array1, aview1, s};

use super::*;
use crate::fixtures::{DOG, FS, record};
use crate::settings::EndDiastole;
use crate::signal::{Derivative, Lowpass};
use crate::simulate::{Heart, Relaxation, SimulatedBeat};

/// The beat that faults are planted in.
const HIT: usize = 9;

/// Each beat that is found, and its verdict. End-diastole is at the R wave if there is an ECG.
fn find(raw: &Array1<f64>, ecg: &[f64]) -> Vec<(Landmarks, Reason)> {
    let pressure = Lowpass::new(FS, 50.0, 4).unwrap().filter(raw.view());
    let mut dpdt = vec![0.0; raw.len()];
    let gapless = Derivative::FivePoint.apply(aview1(&pressure), FS, &mut dpdt);
    let trace = Trace {
        raw: raw.view(),
        pressure: aview1(&pressure),
        dpdt: aview1(&dpdt),
        gapless,
        ecg: aview1(ecg),
        fs: FS,
        cutoff_hz: 50.0,
        offset: 0.0,
        period: 60.0 * FS / DOG.rate_bpm,
        origin: 0,
    };
    let rule = if ecg.is_empty() { EndDiastole::Foot } else { EndDiastole::RWave };
    let found = contractions(&trace, DOG.peak_mmhg, &mut Vec::new());
    let beats: Vec<_> = locate(&trace, &found, rule).collect();
    let cycles: Vec<Cycle> = Cycle::all(&trace, &beats).collect();
    let features: Vec<BeatFeatures> = cycles.iter().map(BeatFeatures::of).collect();
    let verdicts = examine(&cycles, &features, Default::default()).verdicts(Default::default());
    beats.iter().copied().zip(verdicts).collect()
}

fn rejected(found: &[(Landmarks, Reason)]) -> Vec<(usize, Reason)> {
    let reasons = found.iter().map(|&(_, reason)| reason).enumerate();
    reasons.filter(|&(_, reason)| reason != Reason::Accepted).collect()
}

/// The beats that are rejected after `fault(ms since dP/dt min of the beat HIT, pressure)`.
fn rejected_with(fault: impl Fn(f64, f64) -> f64) -> Vec<(usize, Reason)> {
    let (clean, truth) = record(&DOG, 12.0);
    let origin = (truth[HIT].dpdt_min_s * FS).round();
    let faulty = Array1::from_shape_fn(clean.len(), |i| fault(i as f64 - origin, clean[i]));
    rejected(&find(&faulty, &[]))
}

fn bump(ms: f64, width_ms: f64) -> f64 {
    (-(ms / width_ms).powi(2)).exp()
}

#[test]
fn every_beat_of_an_occlusion_is_found_placed_and_accepted() {
    let heart = Heart { occlusion: 0.7, relaxation: Relaxation::Logistic, tau_s: 0.015, ..DOG };
    let (pressure, truth) = record(&heart, 20.0);
    let found = find(&pressure, &[]);
    assert_eq!((found.len(), rejected(&found)), (truth.len(), vec![]));
    for ((beat, _), truth) in found.iter().zip(&truth) {
        assert!((beat.dpdt_min as f64 - truth.dpdt_min_s * FS).abs() <= 2.0);
        assert!((pressure[beat.ed] - truth.edp_mmhg).abs() < 0.5);
        let order = [beat.ed, beat.dpdt_max, beat.peak, beat.dpdt_min, beat.flat, beat.bottom];
        assert!(order.is_sorted());
    }
}

#[test]
fn a_flat_line_has_no_beat() {
    assert!(find(&Array1::from_elem(5000, 8.0), &[]).is_empty());
}

#[test]
fn ectopic_beats_and_no_others_are_premature() {
    let (pressure, truth) = record(&Heart { premature: 0.1, ..DOG }, 40.0);
    let premature: Vec<bool> = truth.iter().map(|beat| beat.premature).collect();
    let found = find(&pressure, &[]).into_iter().map(|(_, reason)| reason == Reason::Premature);
    assert!(premature.contains(&true));
    assert_eq!(found.collect::<Vec<_>>(), premature);
}

#[test]
fn a_recording_that_ends_on_a_fall_leaves_that_beat_incomplete() {
    let (pressure, truth) = record(&DOG, 12.0);
    let cut = pressure.slice(s![..(truth[HIT].dpdt_min_s * FS) as usize + 15]).to_owned();
    assert_eq!(rejected(&find(&cut, &[])), [(HIT, Reason::Incomplete)]);
}

#[test]
fn missing_samples_are_a_gap() {
    let gap = |ms: f64, p| if (20.0..25.0).contains(&ms) { f64::NAN } else { p };
    assert_eq!(rejected_with(gap), [(HIT, Reason::Gap)]);
}

#[test]
fn a_flat_top_is_clipped() {
    // No beat passes a recorder's limit, so the one that is cut off is taller than the rest.
    let taller = |p: f64| (p + 0.5 * (p - 60.0).max(0.0)).min(DOG.peak_mmhg + 5.0);
    let clip = |ms: f64, p: f64| if ms.abs() < 300.0 { taller(p) } else { p };
    assert_eq!(rejected_with(clip), [(HIT, Reason::Clipped)]);
}

#[test]
fn an_oscillation_on_the_fall_is_ringing() {
    let ring = |ms: f64, p| p + 10.0 * bump(ms - 30.0, 50.0) * (TAU * ms / 30.0).sin();
    assert_eq!(rejected_with(ring), [(HIT, Reason::Ringing)]);
}

#[test]
fn a_spike_on_the_fall_is_an_artefact() {
    let spike = |ms: f64, p| if ms == 25.0 { p + 30.0 } else { p };
    assert_eq!(rejected_with(spike), [(HIT, Reason::Artefact)]);
}

#[test]
fn a_weak_contraction_on_the_fall_interrupts_it() {
    let shoulder = |ms: f64, p| p + 30.0 * bump(ms - 90.0, 55.0);
    assert_eq!(rejected_with(shoulder), [(HIT, Reason::Interrupted)]);
}

#[test]
fn end_diastole_is_at_the_r_wave_of_either_sign_and_a_missing_one_is_reported() {
    let (pressure, truth) = record(&DOG, 12.0);
    let r_wave = |beat: &SimulatedBeat| (beat.start_s * FS).round() as usize - 10;
    let others = || (0..truth.len()).filter(|&i| i != HIT);
    for sign in [1.0, -1.0] {
        let mut ecg = vec![0.0; pressure.len()];
        for at in others().map(|i| r_wave(&truth[i])) {
            (at - 20..at + 20).for_each(|i| ecg[i] = sign * bump(i as f64 - at as f64, 6.0));
        }
        let found = find(&pressure, &ecg);
        assert_eq!(rejected(&found), [(HIT, Reason::NoRWave)]);
        assert!(others().all(|i| found[i].0.ed == r_wave(&truth[i])));
    }
}
