//! Copies of a block's filtered pressure, as it might have been recorded another time.
//!
//! A copy differs by fresh noise, and by where the samples happen to fall on each beat. In a quiet
//! recording the second matters more, since windows start and stop on whole samples.

use std::ops::Range;

use ndarray::{ArrayView1, aview1};
use rand::Rng;
use rand_distr::StandardNormal;

use super::Plan;
use crate::beats::{Landmarks, Trace};
use crate::signal::{first_at_or_below, mean, median};
use crate::simd::vectorized;
use crate::view::{Part, contiguous};

/// What a beat has in common with this many on each side is taken for signal.
const NEIGHBOURS: usize = 6;
/// Drawing and filtering noise costs more than measuring a copy. So enough for this many copies is
/// made at once, and each copy reads it from further on.
const STOCK_COPIES: usize = 3;
/// How much further: more than a beat, so that no beat meets the same noise twice, and by the golden
/// ratio, so that its neighbours meet that noise at other points of their cycles.
const NOISE_STEP_PERIODS: f64 = 1.618;

/// What the copies of a block are made from.
#[derive(Debug)]
pub struct Resampler {
    /// The pressure, less as much of its own noise as can be told.
    base: Vec<f64>,
    parts: Vec<BeatSpan>,
    /// The numbers of the beats that are copied.
    copied: Range<usize>,
    /// White noise with a standard deviation of one, after the filter.
    stock: Vec<f64>,
    /// Where the next copy starts to read it.
    next: usize,
    /// How far that moves on from copy to copy.
    step: usize,
}

/// A beat's share of the block.
#[derive(Debug)]
struct BeatSpan {
    samples: Range<usize>,
    /// The standard deviation of the raw noise.
    noise: f64,
    /// When the fall is half way down, between samples.
    halfway: f64,
}

fn near(i: usize, count: usize) -> Range<usize> {
    i.saturating_sub(NEIGHBOURS)..count.min(i + NEIGHBOURS + 1)
}

impl Resampler {
    /// Studies the beats of a trace, of which at least one is to be `copied`.
    pub fn new(trace: &Trace, beats: &[Landmarks], copied: Range<usize>) -> Self {
        // Beats meet in diastole, where a shift by a part of a sample leaves no step.
        let border = |i: usize| match i {
            0 => 0,
            _ if i == beats.len() => trace.pressure.len(),
            _ => (beats[i - 1].flat + 3 * beats[i].foot) / 4,
        };
        let part = |i: usize| {
            let levels = beats[near(i, beats.len())].iter().map(|beat| beat.noise);
            let noise = median(&mut levels.filter(|x| x.is_finite()).collect::<Vec<_>>());
            let samples = border(i)..border(i + 1).max(border(i));
            BeatSpan { samples, noise: noise.max(0.0), halfway: halfway(trace.pressure, &beats[i]) }
        };
        let parts: Vec<BeatSpan> = (0..beats.len()).map(part).collect();
        let mut base = trace.pressure.to_vec();
        for i in copied.clone() {
            remove_own_noise(trace, &parts[i], &parts[near(i, parts.len())], &mut base);
        }
        let step = (NOISE_STEP_PERIODS * trace.period).ceil() as usize;
        Self { base, parts, copied, stock: Vec::new(), next: 0, step }
    }

    /// Writes a new copy of the beats into `out`, and returns the samples that they span.
    pub fn resample(&mut self, plan: &Plan, rng: &mut impl Rng, out: &mut [f64]) -> Range<usize> {
        let (base, parts) = (&self.base, &self.parts);
        // The samples at the very ends have no slope to be shifted along, and stay as they are.
        let inner = |i: usize| {
            let Range { start, end } = parts[i].samples;
            start.clamp(1, base.len() - 1)..end.clamp(1, base.len() - 1)
        };
        let cover =
            |all: Range<usize>, one: Range<usize>| all.start.min(one.start)..all.end.max(one.end);
        let changed = self.copied.clone().map(inner).reduce(cover).unwrap_or_default();
        if self.next + changed.len() > self.stock.len() {
            (self.stock, self.next) = (unit_noise(plan, rng, STOCK_COPIES * changed.len()), 0);
        }
        for i in self.copied.clone() {
            // The samples fall as they did on some neighbour: anywhere, unless the heart is paced
            // in step with the recorder.
            let apart = parts[i].halfway - parts[rng.random_range(near(i, parts.len()))].halfway;
            let (shift, samples) = (apart - apart.round(), inner(i));
            let around = &base[samples.start - 1..samples.end + 1];
            let noise = &self.stock[self.next + samples.start - changed.start..];
            let out = &mut out[samples];
            vectorized!(_ => shift_and_add(around, shift, noise, parts[i].noise, out));
        }
        self.next += self.step;
        changed
    }
}

fn unit_noise(plan: &Plan, rng: &mut impl Rng, len: usize) -> Vec<f64> {
    let white: Vec<f64> = (0..len).map(|_| rng.sample(StandardNormal)).collect();
    plan.filter.lowpass.as_ref().map(|lowpass| lowpass.filter(aview1(&white))).unwrap_or(white)
}

/// Fills `out` with the inner samples of `around`, read `shift` later along a parabola, plus noise.
#[inline(always)]
fn shift_and_add(around: &[f64], shift: f64, noise: &[f64], scale: f64, out: &mut [f64]) {
    for ((out, p), noise) in out.iter_mut().zip(around.windows(3)).zip(noise) {
        let (slope, bend) = (p[2] - p[0], p[2] - 2.0 * p[1] + p[0]);
        let change = shift * (slope + shift * bend) / 2.0;
        *out = p[1] + scale * noise + if change.is_nan() { 0.0 } else { change };
    }
}

fn halfway(pressure: ArrayView1<f64>, beat: &Landmarks) -> f64 {
    let fall = pressure.part(beat.peak..beat.bottom + 1);
    let level = (fall[0] + fall[fall.len() - 1]) / 2.0;
    first_at_or_below(fall, level).filter(|&below| below > 0).map_or(f64::NAN, |below| {
        (beat.peak + below) as f64 - (level - fall[below]) / (fall[below - 1] - fall[below])
    })
}

/// Fresh noise on top of a beat's own would overstate the scatter. So the beat is drawn towards the
/// mean of its neighbours, by the share of their difference that noise accounts for.
fn remove_own_noise(trace: &Trace, part: &BeatSpan, neighbours: &[BeatSpan], base: &mut [f64]) {
    let own = &*contiguous(trace.pressure.part(part.samples.clone()));
    let (mut differences, mut count) = (vec![0.0; own.len()], 0.0);
    for other in neighbours.iter().filter(|other| (other.halfway - part.halfway).is_finite()) {
        let start =
            part.samples.start.wrapping_add_signed((other.halfway - part.halfway).round() as isize);
        if trace.has(start..start.saturating_add(own.len())) {
            let aligned = contiguous(trace.pressure.part(start..start + own.len()));
            differences
                .iter_mut()
                .zip(aligned.iter().zip(own))
                .for_each(|(total, (other, own))| *total += other - own);
            count += 1.0;
        }
    }
    let variance =
        mean(&differences.iter().map(|total| (total / count).powi(2)).collect::<Vec<_>>());
    let band = (2.0 * trace.cutoff_hz / trace.fs).min(1.0);
    let share = part.noise.powi(2) * band / variance;
    if share.is_finite() {
        let drawn = base[part.samples.clone()].iter_mut().zip(differences);
        drawn.for_each(|(p, total)| *p += share.min(1.0) * total / count);
    }
}
