//! The measures of each loop: the columns of the table, with their formulas.

use std::ops::Range;

use ndarray::ArrayView1;

use super::Volume;
use crate::error::Result;
use crate::names::{Column, column};
use crate::parallel::Workers;
use crate::signal::{LowpassScratch, argmax};
use crate::simd::*;
use crate::view::{Part, contiguous};

/// The signals are filtered for this many beats at a time, which stay near the cache.
const JOB_BEATS: usize = 100;
/// The mitral valve is taken to be shut while the pressure is above the EDP, and this share of the
/// pulse above its minimum.
const MITRAL_OPENING_PULSES: f64 = 0.1;

/// What the pressure says about a beat.
#[derive(Debug, Clone, Copy)]
pub struct LoopSpan {
    /// Its end-diastole, as an index into the recording.
    pub start: usize,
    /// Its dP/dt max.
    pub rise: usize,
    /// Its dP/dt min.
    pub fall: usize,
    /// The next end-diastole, or `start` if there is none.
    pub stop: usize,
    /// Its [`crate::beats::Reason`].
    pub reason: u8,
}

impl LoopSpan {
    pub(super) fn is_whole(&self) -> bool {
        self.start < self.fall && self.fall < self.stop
    }
}

/// One loop. Everything is NaN if it is not whole.
#[derive(Debug, Clone, Copy)]
pub struct Loop {
    edv: f64,
    esv: f64,
    esp_mmhg: f64,
    v_max: f64,
    v_min: f64,
    pulse_mmhg: f64,
    stroke_work: f64,
    peak_ejection: f64,
    peak_filling: f64,
    rate_bpm: f64,
    /// How far the volume moves from end-diastole to dP/dt max, in loop widths.
    pub moved_in_contraction: f64,
    /// How far it moves from dP/dt min until the mitral valve opens, in loop widths.
    pub moved_in_relaxation: f64,
}

impl Loop {
    const MISSING: Self = Self {
        edv: f64::NAN,
        esv: f64::NAN,
        esp_mmhg: f64::NAN,
        v_max: f64::NAN,
        v_min: f64::NAN,
        pulse_mmhg: f64::NAN,
        stroke_work: f64::NAN,
        peak_ejection: f64::NAN,
        peak_filling: f64::NAN,
        rate_bpm: f64::NAN,
        moved_in_contraction: f64::NAN,
        moved_in_relaxation: f64::NAN,
    };

    /// The loop of these samples, whose pressure is steepest at `rise` and at `fall`.
    fn of(p: &[f64], v: &[f64], [rise, fall]: [usize; 2], fs: f64, scratch: &mut Vec<f64>) -> Self {
        let stroke_work = area(p, v);
        if !stroke_work.is_finite() {
            return Self::MISSING;
        }
        let ([p_min, p_max], [v_min, v_max]) = (extent(p, p, |p, _| p), extent(v, v, |v, _| v));
        let pulse_mmhg = p_max - p_min;
        // End-systole is the top left corner of the loop, scaled to a square.
        let (midway, aspect) = ((p_min + p_max) / 2.0, (v_max - v_min) / pulse_mmhg);
        scratch.resize(fall + 1, 0.0);
        vectorized!(_ => for ((score, &p), &v) in scratch.iter_mut().zip(p).zip(v) {
            *score = if p >= midway { aspect * p - v } else { f64::NEG_INFINITY };
        });
        let corner = argmax(&*scratch, 0..fall + 1);
        // dV/dt is the central difference, and one-sided at the loop's ends.
        let flows = |v: &[f64]| extent(v, &v[2..], |from, to| to - from).map(|it| it * fs / 2.0);
        let last = v.len() - 1;
        let (ejection, filling) = (flows(&v[..=fall])[0], flows(&v[fall - 1..])[1]);
        let opening_mmhg = p[0].max(p_min + MITRAL_OPENING_PULSES * pulse_mmhg);
        let shut = p[fall..].iter().skip(1).take_while(|&&p| p > opening_mmhg).count();
        let moved = |part: &[f64]| {
            let [low, high] = extent(part, part, |v, _| v);
            (high - low) / (v_max - v_min)
        };
        Self {
            moved_in_contraction: moved(&v[..=rise.min(fall)]),
            moved_in_relaxation: moved(&v[fall..=fall + shut]),
            edv: v[0],
            esv: v[corner],
            esp_mmhg: p[corner],
            v_max,
            v_min,
            pulse_mmhg,
            stroke_work,
            peak_ejection: -ejection.min((v[1] - v[0]) * fs),
            peak_filling: filling.max((v[last] - v[last - 1]) * fs),
            rate_bpm: 60.0 * fs / p.len() as f64,
        }
    }

    pub(super) fn stroke_volume(&self) -> f64 {
        self.edv - self.esv
    }

    pub(super) fn width(&self) -> f64 {
        self.v_max - self.v_min
    }

    /// The share of the box around the loop that it encloses, which is negative if it runs
    /// clockwise. A width that is only the filter's rounding error counts as none.
    pub(super) fn fullness(&self) -> f64 {
        let is_flat = self.width() <= f64::EPSILON.sqrt() * self.v_max.abs();
        if is_flat { 0.0 } else { self.stroke_work / (self.width() * self.pulse_mmhg) }
    }
}

/// The volume and the pressure at each sample that could be end-systole, in the loop with this
/// start, dP/dt min and end: those up to dP/dt min in the upper half of the pulse.
pub fn upper_systole(
    volume: ArrayView1<f64>,
    pressure: ArrayView1<f64>,
    [start, fall, stop]: [usize; 3],
) -> Vec<[f64; 2]> {
    let whole = contiguous(pressure.part(start..stop));
    let midway = extent(&whole, &whole, |p, _| p).iter().sum::<f64>() / 2.0;
    (start..=fall).filter(|&i| pressure[i] >= midway).map(|i| [volume[i], pressure[i]]).collect()
}

/// The least and the most of a function of two signals, as far as the second goes.
#[inline(always)]
fn extent(a: &[f64], b: &[f64], of: impl Fn(f64, f64) -> f64) -> [f64; 2] {
    let ((a, a_rest), (b, b_rest)) = (a[..b.len()].as_chunks::<8>(), b.as_chunks::<8>());
    let [lows, highs] = vectorized!(simd => {
        let mut lows = Octet::splat(simd, f64::INFINITY);
        let mut highs = Octet::splat(simd, f64::NEG_INFINITY);
        for (a, b) in a.iter().zip(b) {
            let x = Octet::load_array(simd, std::array::from_fn(|lane| of(a[lane], b[lane])));
            (lows, highs) = (lows.min(x), highs.max(x));
        }
        [lows.reduce_min(), highs.reduce_max()]
    });
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| of(a, b));
    rest.fold([lows, highs], |[low, high], x| [low.min(x), high.max(x)])
}

/// Minus the integral of P dV around the loop, which a chord closes.
fn area(p: &[f64], v: &[f64]) -> f64 {
    let last = p.len() - 1;
    let (p0, p1, v0, v1) = (&p[..last], &p[1..], &v[..last], &v[1..]);
    let [open] = sums!([p0, p1, v0, v1] => [(p0 + p1) * (v0 - v1)]);
    (open + (p[last] + p[0]) * (v[last] - v[0])) / 2.0
}

/// A column, and how a loop's value in it is found.
type Formula = (Column, fn(&Loop) -> f64);

/// The columns of a loop. In their units, "vol" stands for the volume's own.
#[rustfmt::skip]
pub const LOOP_MEASURES: [Formula; 13] = [
    (column("edv", "vol", "End-diastolic volume"), |l| l.edv),
    (column("esv", "vol", "End-systolic volume, at the loop's top left corner"), |l| l.esv),
    (column("v_max", "vol", "Largest volume"), |l| l.v_max),
    (column("v_min", "vol", "Smallest volume"), |l| l.v_min),
    (column("stroke_volume", "vol", "Stroke volume, EDV less ESV"), Loop::stroke_volume),
    (column("loop_width", "vol", "Loop width, the largest volume less the smallest, which some labs call stroke volume"),
        Loop::width),
    (column("ejection_fraction", "", "Ejection fraction, stroke volume over EDV, or NaN if either volume is below zero"),
        |l| if l.esv >= 0.0 && l.edv > 0.0 { l.stroke_volume() / l.edv } else { f64::NAN }),
    (column("cardiac_output_per_min", "vol/min", "Cardiac output, stroke volume times heart rate"),
        |l| l.stroke_volume() * l.rate_bpm),
    (column("stroke_work", "mmHg·vol", "Stroke work, the area of the loop, which is negative if it runs clockwise"),
        |l| l.stroke_work),
    (column("pv_esp_mmhg", "mmHg", "End-systolic pressure of the loop, at its top left corner"), |l| l.esp_mmhg),
    (column("ea", "mmHg/vol", "Arterial elastance, that pressure over stroke volume"),
        |l| if l.stroke_volume() > 0.0 && l.fullness() != 0.0 { l.esp_mmhg / l.stroke_volume() } else { f64::NAN }),
    (column("peak_ejection_per_s", "vol/s", "Peak ejection rate, before dP/dt min"), |l| l.peak_ejection),
    (column("peak_filling_per_s", "vol/s", "Peak filling rate, after dP/dt min"), |l| l.peak_filling),
];

/// The loop of each beat. `pressure` sets a buffer to a range of the filtered pressure.
pub fn measure(
    beats: &[LoopSpan],
    pressure: impl Fn(Range<usize>, &mut Vec<f64>, &mut LowpassScratch) + Sync,
    volume: &Volume,
    workers: &mut Workers,
) -> Result<Vec<Loop>> {
    // A job holds only beats that follow one another, so that no pause is filtered.
    let unbroken = beats.chunk_by(|beat, next| beat.stop == next.start);
    let jobs: Vec<&[LoopSpan]> = unbroken.flat_map(|beats| beats.chunks(JOB_BEATS)).collect();
    let job = |([p, v, values], lowpass): &mut ([Vec<f64>; 3], LowpassScratch), i: usize| {
        let (origin, end) = (jobs[i][0].start, jobs[i][jobs[i].len() - 1].stop);
        pressure(origin..end, p, lowpass);
        volume.load(origin..end, v, lowpass);
        let of_beat = |beat: &LoopSpan| {
            if !beat.is_whole() {
                return Loop::MISSING;
            }
            let own = beat.start - origin..beat.stop - origin;
            let steepest = [beat.rise, beat.fall].map(|index| index.saturating_sub(beat.start));
            Loop::of(&p[own.clone()], &v[own], steepest, volume.fs, values)
        };
        jobs[i].iter().map(of_beat).collect::<Vec<_>>()
    };
    let mut loops = Vec::with_capacity(beats.len());
    workers.feed(jobs.len(), Default::default, job, |part| loops.extend(part))?;
    Ok(loops)
}
