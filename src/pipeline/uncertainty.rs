//! How far noise and a catheter's offset move each tau.
//!
//! Textbook standard errors are far too small here: the filter correlates the samples, and noise
//! moves the window. So copies of each block are measured, landmarks and all.

use ndarray::aview1;
use rand_pcg::Pcg64;

use super::Plan;
use super::block::{Scratch, Signals, fall_of};
use super::resample::Resampler;
use crate::beats::{Cycle, contractions, locate, locate_in_copy};
use crate::signal::mean;
use crate::tau::Span;

/// Gives a standard deviation to about 10%.
const REPEATS: usize = 48;
/// Blocks are kept short, so that their copies stay in the cache and Ctrl-C is soon noticed.
pub(super) const BLOCK_MARGINS: usize = 4;
/// Small enough for a slope, and large enough to be far above the fits' tolerance.
const OFFSET_STEP_MMHG: f64 = 0.01;

/// The uncertainties of some beats, with a value for each method in turn, beat after beat.
#[derive(Debug, Default)]
pub struct Uncertainty {
    /// Each beat's peak, as an index into the recording.
    pub peaks: Vec<i64>,
    /// The standard deviation of tau over the copies.
    pub tau_se_ms: Vec<f64>,
    /// The change in tau for each mmHg added to the pressure.
    pub ms_per_mmhg: Vec<f64>,
}

/// The uncertainties of the beats that peak in block `i`, or near it.
pub(super) fn of_block(plan: &Plan, i: usize, seed: u64, scratch: &mut Scratch) -> Uncertainty {
    let Some((period, pulse)) = plan.heart else { return Uncertainty::default() };
    let (own, seen) = plan.block(i);
    let Scratch { signals, values, .. } = scratch;
    signals.load(plan, seen.clone());
    let trace = signals.trace(plan, seen.start, period);
    let found = contractions(&trace, pulse, values);
    let rule = plan.settings.end_diastole;
    let beats: Vec<_> = locate(&trace, &found, rule).collect();
    let [first, last] = [own.start.saturating_sub(period as usize), own.end + period as usize]
        .map(|edge| beats.partition_point(|beat| seen.start + beat.peak < edge));
    if first >= last {
        return Uncertainty::default();
    }
    // A beat's landmarks depend on the beat at each side, and on no other.
    let copied = first.saturating_sub(1)..beats.len().min(last + 1);
    let mut resampler = Resampler::new(&trace, &beats, copied.clone());
    let recorded = trace.pressure.to_vec();

    // Every method's tau in each beat. The windows are those of `held`, if that is given.
    let mut taus_of = |signals: &Signals, held: Option<&[Tau]>| {
        let trace = signals.trace(plan, seen.start, period);
        let beats = locate_in_copy(&trace, &found[copied.clone()], rule, &beats[copied.clone()]);
        let mut taus = Vec::with_capacity(beats.len() * plan.request.methods.len());
        for cycle in Cycle::all(&trace, &beats).skip(first - copied.start).take(last - first) {
            let fall = fall_of(plan, &cycle);
            for &(method, window) in &plan.request.methods {
                let place = || (method.locate)(&fall, window).ok();
                let span = held.map_or_else(place, |held| held[taus.len()].span);
                let tau = |span| method.tau_ms(&fall.samples(span, window), period, values);
                taus.push(Tau { ms: span.map_or(f64::NAN, tau), span });
            }
        }
        taus
    };
    let base = taus_of(signals, None);
    // Even a small step can move a window by a whole sample, and that jump is no slope.
    let [lower, higher] = [-OFFSET_STEP_MMHG, OFFSET_STEP_MMHG].map(|offset| {
        signals.pressure.iter_mut().zip(&recorded).for_each(|(out, p)| *out = p + offset);
        taus_of(signals, Some(&base))
    });
    signals.pressure.copy_from_slice(&recorded);

    let mut rng = Pcg64::new(u128::from(seed), i as u128);
    let repeat = |_| {
        let changed = resampler.resample(plan, &mut rng, &mut signals.pressure);
        let (pressure, dpdt) = (&signals.pressure[changed.clone()], &mut signals.dpdt[changed]);
        plan.settings.derivative.apply(aview1(pressure), plan.request.fs, dpdt);
        taus_of(signals, None)
    };
    let repeats: Vec<Vec<Tau>> = (0..REPEATS).map(repeat).collect();
    let scatter = |(k, base): (usize, &Tau)| {
        if base.ms.is_nan() { f64::NAN } else { deviation(repeats.iter().map(|taus| taus[k].ms)) }
    };
    Uncertainty {
        peaks: beats[first..last].iter().map(|beat| (seen.start + beat.peak) as i64).collect(),
        tau_se_ms: base.iter().enumerate().map(scatter).collect(),
        ms_per_mmhg: (0..base.len())
            .map(|k| per_mmhg([lower[k].ms, base[k].ms, higher[k].ms]))
            .collect(),
    }
}

/// A tau, and the samples that it was fitted to, if its window could be placed.
struct Tau {
    ms: f64,
    span: Option<Span>,
}

/// The slope of tau against the offset, from the side or the sides that have a tau.
fn per_mmhg([lower, base, higher]: [f64; 3]) -> f64 {
    let (below, above) = (base - lower, higher - base);
    // Beside a NaN, `min` and `max` both give the other number.
    (below.min(above) + below.max(above)) / (2.0 * OFFSET_STEP_MMHG)
}

/// The standard deviation of the values that are numbers, if a quarter of them are.
fn deviation(values: impl Iterator<Item = f64>) -> f64 {
    let known: Vec<f64> = values.filter(|x| !x.is_nan()).collect();
    let (count, mean) = (known.len() as f64, mean(&known));
    let squares: f64 = known.iter().map(|x| (x - mean).powi(2)).sum();
    if known.len() >= REPEATS / 4 { (squares / (count - 1.0)).sqrt() } else { f64::NAN }
}
