//! A first look at a recording, for the heart rate and the pulse that everything else scales with.

use ndarray::{ArrayView1, s};

use crate::signal::{Turn, argmax, argmin, median, outline, quantile, turns};

/// Fast enough for a mouse's beat to span twenty cells.
const CELL_RATE_HZ: f64 = 250.0;
/// Holds several beats of the slowest heart.
const STRETCH_S: f64 = 12.0;
/// The stretches looked at, spread over the recording. The others are read only if these fail.
const STRETCHES: usize = 9;
/// The signal's range is taken over pieces this long, so that one artefact spoils few of them.
const PIECE_S: f64 = 1.5;
/// A swing of this share of the range is a beat; atrial waves and ringing are smaller.
const SWING: f64 = 0.5;
/// From 1,200 bpm down to 12. Mains hum and white noise swing faster.
const PERIODS_S: std::ops::Range<f64> = 0.05..5.0;
/// Fewer samples cannot draw a beat, and noise swings this fast at a low sample rate.
const LEAST_PERIOD_CELLS: f64 = 9.0;
/// A heart comes back to the same floor within this share of its pulse. Slow noise does not.
const STEADY_FLOOR: f64 = 0.17;
/// A recording this short may hold a single beat, such as an average.
const SINGLE_BEAT_S: f64 = 2.0;

/// What is typical of a recording.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Heart {
    /// The median heart rate.
    pub rate_bpm: f64,
    /// The median height of a beat.
    pub pulse_mmhg: f64,
}

/// The typical beat, or `None` if nothing in the recording beats like a heart.
pub fn survey(pressure: ArrayView1<f64>, fs: f64) -> Option<Heart> {
    let len = ((STRETCH_S * fs) as usize).min(pressure.len());
    let step = ((fs / CELL_RATE_HZ).round() as usize).max(1);
    let mut cells = Vec::new();
    let mut look = |count: usize| -> Vec<Heart> {
        let starts = (0..count).map(|i| (pressure.len() - len) / (count - 1).max(1) * i);
        let one = |start: usize| {
            outline(pressure.slice(s![start..start + len]).to_slice()?, step, &mut cells);
            heart_in(&cells, fs / step as f64)
        };
        starts.filter_map(one).collect()
    };
    let all = pressure.len().div_ceil(len.max(1));
    let mut hearts = look(all.min(STRETCHES));
    if hearts.len() <= STRETCHES / 3 && all > STRETCHES {
        hearts = look(all);
    }
    let each = |hearts: &[Heart], of: fn(&Heart) -> f64| hearts.iter().map(of).collect::<Vec<_>>();
    // A stretch with the catheter out of the heart can still show a faint rhythm.
    let faint = 0.2 * quantile(&mut each(&hearts, |heart| heart.pulse_mmhg), 0.9);
    hearts.retain(|heart| heart.pulse_mmhg >= faint);
    (!hearts.is_empty()).then(|| Heart {
        rate_bpm: median(&mut each(&hearts, |heart| heart.rate_bpm)),
        pulse_mmhg: median(&mut each(&hearts, |heart| heart.pulse_mmhg)),
    })
}

fn heart_in(cells: &[f64], rate: f64) -> Option<Heart> {
    let range =
        |piece: &[f64]| piece[argmax(piece, 0..piece.len())] - piece[argmin(piece, 0..piece.len())];
    let pieces = (cells.len() as f64 / (PIECE_S * rate)).max(1.0) as usize;
    let piece = cells.len().div_ceil(pieces).max(1);
    let mut ranges: Vec<f64> = cells.chunks(piece).map(range).filter(|&r| r > 0.0).collect();
    // The largest range serves where most of the stretch is flat.
    [0.49, 1.0].into_iter().find_map(|share| {
        let turns = turns(cells, SWING * quantile(&mut ranges, share));
        rhythm_of(&turns, cells.len() as f64, rate)
    })
}

fn rhythm_of(turns: &[Turn], cells: f64, rate: f64) -> Option<Heart> {
    let beats: Vec<&[Turn]> = turns.windows(3).filter(|beat| beat[1].top).collect();
    let of_beats = |of: fn(&[Turn]) -> f64| beats.iter().map(|beat| of(beat)).collect::<Vec<_>>();
    let pulse = median(&mut of_beats(|beat| beat[1].value - beat[0].value.min(beat[2].value)));
    let drift = quantile(&mut of_beats(|beat| (beat[2].value - beat[0].value).abs()), 0.49);
    let mut intervals: Vec<f64> =
        beats.windows(2).map(|two| (two[1][1].at - two[0][1].at) as f64).collect();
    if beats.len() == 1 && cells <= SINGLE_BEAT_S * rate {
        intervals.push(cells);
    }
    // Intervals are whole cells, so the mean of those near the median is finer than the median.
    let middle = quantile(&mut intervals, 0.49);
    intervals.retain(|interval| (interval / middle - 1.0).abs() < 0.25);
    let period = intervals.iter().sum::<f64>() / intervals.len() as f64;
    let beating = period >= LEAST_PERIOD_CELLS && PERIODS_S.contains(&(period / rate));
    (beating && pulse.is_finite() && drift < STEADY_FLOOR * pulse)
        .then(|| Heart { rate_bpm: 60.0 * rate / period, pulse_mmhg: pulse })
}
