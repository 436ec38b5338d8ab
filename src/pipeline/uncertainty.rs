//! How far noise and a catheter's offset move each tau.
//!
//! Textbook standard errors are far too small here: the filter correlates the samples, and noise
//! moves the window. So each block is measured again and again, landmarks and all, with fresh noise
//! of the level found around each beat added to its filtered pressure.

use rand::Rng;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::Plan;
use super::block::{Scratch, fall_of, fit};
use crate::beats::{Beat, Contraction, Cycle, contractions, locate};
use crate::signal::median;

/// Gives a standard deviation to about 10%.
const REPEATS: usize = 48;
/// With so much work per sample, blocks are kept short for Ctrl-C to be noticed between them.
pub(super) const BLOCK_MARGINS: usize = 6;
/// The noise of a beat is the median over this many beats on each side.
const NEIGHBOURS: usize = 5;
/// Small enough for a slope, and large enough to be far above the fits' tolerance.
const OFFSET_STEP_MMHG: f64 = 0.01;

/// The uncertainties of some beats, with a value for each method in turn, beat after beat.
#[derive(Debug, Default)]
pub struct Uncertainty {
    /// Each beat's peak, as an index into the recording.
    pub peaks: Vec<i64>,
    /// The standard deviation of tau under noise.
    pub tau_se_ms: Vec<f64>,
    /// The change in tau for each mmHg added to the pressure.
    pub ms_per_mmhg: Vec<f64>,
}

/// The uncertainties of the beats that peak in block `i`, or near it.
pub(super) fn of_block(plan: &Plan, i: usize, seed: u64, scratch: &mut Scratch) -> Uncertainty {
    let Some((period, pulse)) = plan.heart else { return Uncertainty::default() };
    let (own, seen) = plan.block(i);
    scratch.signals.load(plan, seen.clone());
    let trace = scratch.signals.trace(plan, seen.start, period);
    let found = contractions(&trace, pulse, &mut scratch.values);
    let beats = locate(&trace, &found, plan.settings.end_diastole);
    let near = own.start.saturating_sub(period as usize)..own.end + period as usize;
    let wanted: Vec<usize> =
        (0..beats.len()).filter(|&i| near.contains(&(seen.start + beats[i].peak))).collect();

    let clean = scratch.signals.pressure.clone();
    let mut taus_with = |change: &dyn Fn(usize) -> f64| {
        let changed = scratch.signals.pressure.iter_mut().zip(&clean).enumerate();
        changed.for_each(|(i, (p, clean))| *p = clean + change(i));
        scratch.signals.differentiate(plan);
        taus(plan, seen.start, period, &found, &wanted, scratch)
    };
    let base = taus_with(&|_| 0.0);
    let (lower, higher) = (taus_with(&|_| -OFFSET_STEP_MMHG), taus_with(&|_| OFFSET_STEP_MMHG));
    let slope = |(lower, higher): (&f64, &f64)| (higher - lower) / (2.0 * OFFSET_STEP_MMHG);

    let levels = noise_levels(&beats, clean.len());
    let mut rng = Pcg64::new(u128::from(seed), i as u128);
    let (mut white, mut noise, mut lowpass) = (Vec::new(), Vec::new(), Default::default());
    let mut repeats = Vec::with_capacity(REPEATS);
    for _ in 0..REPEATS {
        white.clear();
        white.extend(levels.iter().map(|level| level * rng.sample::<f64, _>(StandardNormal)));
        plan.filter(&white, 0..white.len(), &mut noise, &mut lowpass);
        repeats.push(taus_with(&|i| noise[i]));
    }
    let scatter = |(k, base): (usize, &f64)| {
        if base.is_nan() { f64::NAN } else { deviation(repeats.iter().map(|taus| taus[k])) }
    };
    Uncertainty {
        peaks: wanted.iter().map(|&i| (seen.start + beats[i].peak) as i64).collect(),
        tau_se_ms: base.iter().enumerate().map(scatter).collect(),
        ms_per_mmhg: lower.iter().zip(&higher).map(slope).collect(),
    }
}

/// Every method's tau for the `wanted` contractions, from the signals in `scratch`.
fn taus(
    plan: &Plan,
    origin: usize,
    period: f64,
    contractions: &[Contraction],
    wanted: &[usize],
    scratch: &mut Scratch,
) -> Vec<f64> {
    let trace = scratch.signals.trace(plan, origin, period);
    let beats = locate(&trace, contractions, plan.settings.end_diastole);
    let cycles = Cycle::all(&trace, &beats);
    let mut taus = Vec::with_capacity(wanted.len() * plan.request.methods.len());
    for &i in wanted {
        let fall = fall_of(plan, &cycles[i]);
        for &(method, window) in &plan.request.methods {
            taus.push(fit(&fall, method, window, &mut scratch.values).1.tau_ms);
        }
    }
    taus
}

/// The standard deviation of the raw noise at each sample.
fn noise_levels(beats: &[Beat], len: usize) -> Vec<f64> {
    let mut levels = Vec::with_capacity(len);
    for i in 0..beats.len() {
        let near = &beats[i.saturating_sub(NEIGHBOURS)..beats.len().min(i + NEIGHBOURS + 1)];
        let mut known: Vec<f64> =
            near.iter().map(|beat| beat.noise).filter(|x| x.is_finite()).collect();
        let until = beats.get(i + 1).map_or(len, |next| next.foot.max(levels.len()));
        levels.resize(until, median(&mut known));
    }
    levels.resize(len, 0.0);
    levels
}

/// The standard deviation of the values that are numbers, if a quarter of them are.
fn deviation(values: impl Iterator<Item = f64>) -> f64 {
    let known: Vec<f64> = values.filter(|x| !x.is_nan()).collect();
    let (count, mean) = (known.len() as f64, crate::signal::mean(&known));
    let squares: f64 = known.iter().map(|x| (x - mean).powi(2)).sum();
    if known.len() >= REPEATS / 4 { (squares / (count - 1.0)).sqrt() } else { f64::NAN }
}
