//! A first look at a recording, for the heart rate and the pulse that everything else scales with.

use ndarray::{ArrayView1, s};

use super::likeness::Likeness;
use super::ventricle::{LOWER_MEDIAN, beats_are_ventricular};
use crate::signal::{Extremum, argmax, argmin, downsample, extrema, median, quantile};

/// The pressure is averaged into cells at about this rate, at which a mouse's beat spans twenty.
const CELL_RATE_HZ: f64 = 250.0;
/// The length of a stretch, which holds several beats of the slowest heart.
const STRETCH_S: f64 = 12.0;
/// The stretches looked at first, spread over the recording.
const FIRST_STRETCHES: usize = 9;
/// If fewer of those show a heart, all of the recording is read.
const MIN_BEATING_STRETCHES: usize = 4;
/// The pulse at this quantile of the stretches stands for the catheter in the heart.
const STRONG_PULSE_QUANTILE: f64 = 0.9;
/// A stretch with a smaller share of that pulse is left out: a catheter that is out of the heart
/// can still show a faint rhythm.
const MIN_SHARE_OF_STRONG_PULSE: f64 = 0.2;
/// The signal's range is taken over pieces this long, so that one artefact changes few of them.
const PIECE_S: f64 = 1.5;
/// The range is also taken between these quantiles, which one artefact in a short recording does
/// not reach.
const ROBUST_RANGE_QUANTILES: [f64; 2] = [0.1, 0.9];
/// That range is widened by this much, which takes it beyond the whole range of clean beats.
const ROBUST_RANGE_RATIO: f64 = 1.5;
/// The quantiles are taken over about this many cells, which spares sorting them all.
const ROBUST_RANGE_CELLS: usize = 400;
/// A weak beat of alternans correlates with the strong one before it by at least this much. The
/// waves of diastole do not.
const MIN_WEAK_BEAT_CORRELATION: f64 = 0.8;
/// It is at least this share of the strong one's size.
const MIN_WEAK_BEAT_SHARE: f64 = 0.08;
/// A beat rises and falls by this share of the range. Atrial waves and ringing are smaller.
const MIN_HEIGHT_SHARE: f64 = 0.5;
/// The period at 1,200 bpm. Mains hum and white noise are faster.
const MIN_PERIOD_S: f64 = 0.05;
/// The period at 12 bpm, the slowest rhythm that is taken for a heart.
const MAX_PERIOD_S: f64 = 5.0;
/// Fewer cells cannot draw a beat, and at a low sample rate noise turns this fast.
const MIN_PERIOD_CELLS: f64 = 9.0;
/// An interval agrees with the median interval if it differs by less than this share of it.
const MAX_INTERVAL_DEVIATION_SHARE: f64 = 0.25;
/// Another shape than a ventricle's, such as an artery's, is a heart if this share of its
/// intervals agree.
const MIN_AGREEING_SHARE: f64 = 0.9;
/// Fewer intervals than this are too few to call a rhythm regular.
const MIN_REGULAR_INTERVALS: usize = 7;
/// A recording this short may hold a single beat, such as an average.
const MAX_SINGLE_BEAT_S: f64 = 4.0;
/// A floor that moves by this share of its fall within one beat is a swing of the catheter.
const MIN_SWING_DRIFT_SHARE: f64 = 0.6;
/// Where no interval is known, the period is this many times a beat's width at half height. That
/// puts two fifths of the period in systole.
pub const PERIOD_OVER_WIDTH: f64 = 2.5;

/// What is typical of a recording.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TypicalBeat {
    /// The median heart rate.
    pub rate_bpm: f64,
    /// The rate in the fastest of the stretches that were looked at.
    pub fastest_bpm: f64,
    /// The median height of a beat.
    pub pulse_mmhg: f64,
}

/// The typical beat, or `None` if nothing in the recording beats like a heart.
pub fn typical_beat(pressure: ArrayView1<f64>, fs: f64) -> Option<TypicalBeat> {
    let len = ((STRETCH_S * fs) as usize).min(pressure.len());
    let step = ((fs / CELL_RATE_HZ).round() as usize).max(1);
    let mut cells = Vec::new();
    let mut look = |count: usize| -> Vec<TypicalBeat> {
        let starts = (0..count).map(|i| (pressure.len() - len) / (count - 1).max(1) * i);
        let one = |start: usize| {
            downsample(pressure.slice(s![start..start + len]), step, &mut cells);
            heart_in(&cells, fs / step as f64)
        };
        starts.filter_map(one).collect()
    };
    let all = pressure.len().div_ceil(len.max(1));
    let mut hearts = look(all.min(FIRST_STRETCHES));
    if hearts.len() < MIN_BEATING_STRETCHES && all > FIRST_STRETCHES {
        hearts = look(all);
    }
    let each = |hearts: &[TypicalBeat], of: fn(&TypicalBeat) -> f64| {
        hearts.iter().map(of).collect::<Vec<_>>()
    };
    let strong = quantile(&mut each(&hearts, |heart| heart.pulse_mmhg), STRONG_PULSE_QUANTILE);
    hearts.retain(|heart| heart.pulse_mmhg >= MIN_SHARE_OF_STRONG_PULSE * strong);
    (!hearts.is_empty()).then(|| TypicalBeat {
        rate_bpm: median(&mut each(&hearts, |heart| heart.rate_bpm)),
        fastest_bpm: quantile(&mut each(&hearts, |heart| heart.rate_bpm), 1.0),
        pulse_mmhg: median(&mut each(&hearts, |heart| heart.pulse_mmhg)),
    })
}

fn heart_in(cells: &[f64], rate: f64) -> Option<TypicalBeat> {
    let range =
        |piece: &[f64]| piece[argmax(piece, 0..piece.len())] - piece[argmin(piece, 0..piece.len())];
    let pieces = (cells.len() as f64 / (PIECE_S * rate)).max(1.0) as usize;
    let piece = cells.len().div_ceil(pieces).max(1);
    let mut ranges: Vec<f64> = cells.chunks(piece).map(range).filter(|&r| r > 0.0).collect();
    let sparse = cells.iter().step_by(cells.len().div_ceil(ROBUST_RANGE_CELLS).max(1));
    let mut sparse: Vec<f64> = sparse.copied().filter(|cell| !cell.is_nan()).collect();
    let [low, high] = ROBUST_RANGE_QUANTILES.map(|share| quantile(&mut sparse, share));
    let [usual, largest] = [LOWER_MEDIAN, 1.0].map(|share| quantile(&mut ranges, share));
    let robust = largest.min(ROBUST_RANGE_RATIO * (high - low));
    // The larger ranges serve where most of the stretch is flat.
    let mut ranges = vec![usual.min(robust), usual.max(robust), largest];
    ranges.dedup();
    let turns = |range: &f64| extrema(cells, MIN_HEIGHT_SHARE * range);
    let whole = ranges.iter().find_map(|range| rhythm_of(&turns(range), cells, rate));
    whole.or_else(|| {
        ranges.iter().find_map(|range| rhythm_of(before_swing(&turns(range))?, cells, rate))
    })
}

/// These extrema without a last swing, as of a pull-back, if two beats come before it. A swing also
/// spoils the beat before, which among so few outvotes the rest.
fn before_swing(extrema: &[Extremum]) -> Option<&[Extremum]> {
    let last_top = extrema.iter().rposition(|turn| turn.top)?;
    let before = &extrema[..last_top];
    let (start, top, end) = (before.last()?, extrema[last_top], extrema.get(last_top + 1)?);
    let is_swing = end.value - start.value > MIN_SWING_DRIFT_SHARE * (top.value - end.value);
    let beats = before.windows(3).filter(|beat| beat[1].top).count();
    (is_swing && beats > 1).then_some(before)
}

/// Whether most of these beats have a small copy of themselves half a `period` later.
fn has_weak_beats(beats: &[&[Extremum]], cells: &[f64], period: f64) -> bool {
    let half = (period / 2.0).round() as usize;
    let has_copy = |beat: &&[Extremum]| {
        let first = beat[1].at.checked_sub(half / 2)?;
        let (strong, weak) = cells.get(first..first + 2 * half)?.split_at(half);
        let Likeness { correlation, gain } = Likeness::of(strong.into(), weak.into());
        Some(correlation > MIN_WEAK_BEAT_CORRELATION && gain > MIN_WEAK_BEAT_SHARE)
    };
    let votes = beats.iter().filter_map(has_copy).map(|copy| if copy { 1 } else { -1 });
    votes.sum::<i32>() > 1
}

fn rhythm_of(extrema: &[Extremum], cells: &[f64], rate: f64) -> Option<TypicalBeat> {
    let beats: Vec<&[Extremum]> = extrema.windows(3).filter(|beat| beat[1].top).collect();
    let height = |beat: &&[Extremum]| beat[1].value - beat[0].value.min(beat[2].value);
    let pulse = median(&mut beats.iter().map(height).collect::<Vec<_>>());
    let mut intervals: Vec<f64> =
        beats.windows(2).map(|two| (two[1][1].at - two[0][1].at) as f64).collect();
    if let [beat] = beats[..]
        && cells.len() as f64 <= MAX_SINGLE_BEAT_S * rate
    {
        let high = cells.iter().filter(|&&cell| cell > beat[1].value - pulse / 2.0);
        intervals.push(PERIOD_OVER_WIDTH * high.count() as f64);
    }
    let count = intervals.len();
    // Intervals are whole cells, so the mean of those near the median is finer than the median.
    let middle = quantile(&mut intervals, LOWER_MEDIAN);
    intervals.retain(|interval| (interval / middle - 1.0).abs() < MAX_INTERVAL_DEVIATION_SHARE);
    let period = intervals.iter().sum::<f64>() / intervals.len() as f64;
    let beating =
        period >= MIN_PERIOD_CELLS && (MIN_PERIOD_S..MAX_PERIOD_S).contains(&(period / rate));
    let regular = count >= MIN_REGULAR_INTERVALS
        && intervals.len() as f64 >= MIN_AGREEING_SHARE * count as f64;
    let heart = regular || beats_are_ventricular(&beats, cells.into(), pulse);
    (beating && heart && pulse.is_finite()).then(|| {
        let contractions = if has_weak_beats(&beats, cells, period) { 2.0 } else { 1.0 };
        let rate_bpm = contractions * 60.0 * rate / period;
        TypicalBeat { rate_bpm, fastest_bpm: rate_bpm, pulse_mmhg: pulse }
    })
}
