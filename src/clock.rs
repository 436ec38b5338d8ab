//! From a file's column of times to a sample rate and the places of its gaps.
//!
//! NaN stands for a sample whose time is not known.

use std::ops::RangeInclusive;

use ndarray::{Array1, ArrayView1};

use crate::signal::median;

/// A step that is longer than the others by this much of a sample has lost a sample.
const JUMP_STEPS: f64 = 0.5;
/// Long steps that are more common than this may be rounding: 750 Hz in whole ms is 1, 1, 2, ...
const COMMON_SHARE: f64 = 0.01;
/// Rounding moves a time by less than a sample, so it makes no step longer than this.
const MAX_ROUNDED_STEPS: f64 = 2.5;
/// If samples are often lost, the jumps are whole steps to within this; chance gives 0.25.
const MAX_FRACTION_STEPS: f64 = 0.15;
/// A computer's clock may wander from the sampler's by this share of the recording.
const MAX_DRIFT_SHARE: f64 = 1e-3;
/// A clock that stamps packets shows at least this many of them.
const MIN_PACKETS: usize = 10;
/// Rows that come in smaller groups are not told from rounding, and in larger groups they are
/// bursts of recording.
const PACKET_ROWS: RangeInclusive<usize> = 4..=200;
/// At least this share of the stretches between a packet clock's jumps are whole packets.
const WHOLE_PACKETS_SHARE: f64 = 0.9;
/// A stamp may be off by the length of its own packet, and by one more if that came late.
const MAX_LATE_PACKETS: f64 = 2.0;
/// The mean rate of stamped packets may be off by this share, beyond what their scatter shows.
const PACKET_RATE_ERROR: f64 = 2e-3;
/// A step is exact if it is this near to a whole number of samples. The stamps of packets are
/// further off, even where they are spread evenly and written to the microsecond.
const MAX_EXACT_FRACTION_STEPS: f64 = 1e-5;
/// The typical step is taken from at most about this many steps.
const MAX_SAMPLED_STEPS: usize = 100_000;
/// A clock starts again after a day.
const DAY_S: f64 = 86_400.0;
/// It may also do so after twelve hours or, as mm:ss, after an hour.
const DIALS_S: [f64; 2] = [43_200.0, 3600.0];

/// Even sampling.
#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    /// The time from one sample to the next.
    pub step: f64,
    /// Its relative uncertainty.
    pub error: f64,
    /// The rows before which samples are lost, each with how many.
    pub gaps: Vec<(usize, f64)>,
    /// Whether the times keep to the step only on average, as when a computer stamps the samples
    /// as they arrive. Lost samples cannot be seen then.
    pub is_mean: bool,
}

/// Blanks lone mistyped times, and carries a `clock` past midnight. Also gives the rows at which
/// time starts again.
pub fn mend(times: ArrayView1<f64>, clock: bool) -> (Array1<f64>, Vec<usize>) {
    let known = known_times(times);
    if mean_grid(&known).is_some() {
        return (times.to_owned(), Vec::new());
    }
    let is_mistyped = |i: usize| {
        matches!(known.get(i.wrapping_sub(1)..i + 2), Some(&[(_, before), (_, here), (_, after)])
            if before <= after && (here < before || here > after))
    };
    let (mut mended, mut restarts) = (Array1::from_elem(times.len(), f64::NAN), Vec::new());
    let (mut before, mut carried) = (f64::NAN, 0.0);
    for (row, time) in (0..known.len()).filter(|&i| !is_mistyped(i)).map(|i| known[i]) {
        let turn = if clock { dial_turned(time - before) } else { 0.0 };
        restarts.extend((time + turn < before).then_some(row));
        (before, carried) = (time, carried + turn);
        mended[row] = time + carried;
    }
    (mended, restarts)
}

/// The length of the dial that a clock has gone round, if that explains this step in seconds.
fn dial_turned(step: f64) -> f64 {
    let dial = DIALS_S.into_iter().find(|dial| (-dial..=1.0 - dial).contains(&step));
    dial.unwrap_or(if step < -DAY_S / 2.0 { DAY_S } else { 0.0 })
}

fn known_times(times: ArrayView1<f64>) -> Vec<(usize, f64)> {
    times.iter().copied().enumerate().filter(|(_, time)| !time.is_nan()).collect()
}

/// The rows that share one rounded time.
#[derive(Debug, Clone, Copy)]
struct Tick {
    first_row: usize,
    rows: f64,
    time: f64,
}

impl Tick {
    fn middle(&self) -> f64 {
        self.first_row as f64 + (self.rows - 1.0) / 2.0
    }

    /// The time and the rows from this tick to a later one.
    fn until(&self, later: &Self) -> (f64, f64) {
        (later.time - self.time, later.middle() - self.middle())
    }
}

/// The even sampling behind times that have been through [`mend`], if there is one.
pub fn fit_grid(times: ArrayView1<f64>) -> Option<Grid> {
    exact_grid(times).or_else(|| {
        let known = known_times(times);
        let never_falls = known.is_sorted_by(|a, b| a.1 <= b.1);
        match never_falls.then(|| rounded_grid(&known)).flatten() {
            Some(grid) if !has_gaps_between_packets(&grid) || is_sampler_clock(&grid, &known) => {
                Some(grid)
            }
            other => mean_grid(&known).or(other),
        }
    })
}

/// Whether the gaps come after whole packets of one size, as they do when packets are stamped.
fn has_gaps_between_packets(grid: &Grid) -> bool {
    let mut lengths: Vec<usize> = grid.gaps.windows(2).map(|two| two[1].0 - two[0].0).collect();
    lengths.sort_unstable();
    let Some(&packet) = lengths.get(lengths.len() / 4) else { return false };
    let whole = lengths.iter().filter(|length| length.is_multiple_of(packet)).count();
    lengths.len() >= MIN_PACKETS
        && PACKET_ROWS.contains(&packet)
        && whole as f64 >= WHOLE_PACKETS_SHARE * lengths.len() as f64
}

/// Whether the times are too exact to be stamps on arrival, which jitter. Their gaps are then true.
///
/// Every step must be a whole number of samples. Stamps that are rounded to the length of a sample
/// pass that test, so every gap must also be a multiple of the shortest, as lost packets are.
fn is_sampler_clock(grid: &Grid, known: &[(usize, f64)]) -> bool {
    let is_whole =
        |count: f64| count > 0.5 && (count - count.round()).abs() < MAX_EXACT_FRACTION_STEPS;
    let shortest = grid.gaps.iter().fold(f64::INFINITY, |least, &(_, lost)| lost.min(least));
    known.windows(2).all(|two| is_whole((two[1].1 - two[0].1) / grid.step))
        && grid.gaps.iter().all(|&(_, lost)| is_whole(lost / shortest))
}

/// The mean step of times that often jump, and yet never stray far from one straight line.
fn mean_grid(known: &[(usize, f64)]) -> Option<Grid> {
    let first_time = known.first()?.1;
    let tick =
        |&(row, time): &(usize, f64)| Tick { first_row: row, rows: 1.0, time: time - first_time };
    let ticks: Vec<Tick> = known.iter().map(tick).collect();
    let (step, scatter, rows) = fit_stretches(&[&ticks]);
    let steps = ticks.windows(2).map(|two| two[0].until(&two[1]));
    let is_jump = |&(span, rows): &(f64, f64)| span < 0.0 || span > (rows + JUMP_STEPS) * step;
    let jumps = steps.filter(is_jump).count();
    let packet = known.len() / jumps.max(1);
    let fits = step > 0.0
        && jumps >= MIN_PACKETS
        && packet <= *PACKET_ROWS.end()
        && scatter <= MAX_LATE_PACKETS * packet as f64 + MAX_DRIFT_SHARE * rows;
    let error = scatter / rows + PACKET_RATE_ERROR;
    fits.then(|| Grid { step, error, gaps: Vec::new(), is_mean: true })
}

/// The grid behind times that are rounded, or that skip lost samples.
fn rounded_grid(known: &[(usize, f64)]) -> Option<Grid> {
    let tick = |same: &[(usize, f64)]| Tick {
        first_row: same[0].0,
        rows: same.len() as f64,
        time: same[0].1 - known[0].1,
    };
    let ticks: Vec<Tick> = known.chunk_by(|a, b| b.1 <= a.1).map(tick).collect();
    let coarse = ticks.iter().any(|tick| tick.rows > 1.0);
    // The first and the last tick of a coarse clock may be cut short.
    let whole = if coarse { ticks.get(1..ticks.len() - 1)? } else { &ticks };
    (whole.len() > 1).then(|| grid_through(whole, coarse))?
}

/// The short way for the usual column, whose steps are all but equal.
fn exact_grid(times: ArrayView1<f64>) -> Option<Grid> {
    let count = times.len().checked_sub(1)? as f64;
    let step = (times.last()? - times.first()?) / count;
    let steps = times.iter().skip(1).zip(times).map(|(later, earlier)| later - earlier);
    let scatter = range(steps) / step;
    let is_exact = step > 0.0 && scatter < MAX_DRIFT_SHARE && !times.iter().any(|t| t.is_nan());
    is_exact.then(|| Grid { step, error: scatter / count, gaps: Vec::new(), is_mean: false })
}

fn grid_through(ticks: &[Tick], coarse: bool) -> Option<Grid> {
    let steps = || ticks.windows(2).map(|two| two[0].until(&two[1]));
    // An odd stride cannot fall in with a pattern of long and short steps by turns.
    let sampled = steps().step_by((ticks.len() - 1) / MAX_SAMPLED_STEPS * 2 + 1);
    let usual = median(&mut sampled.map(|(span, rows)| span / rows).collect::<Vec<_>>());
    let is_jump = |a: &Tick, b: &Tick| {
        let ((span, rows), tick) = (a.until(b), a.rows.max(b.rows));
        span - rows * usual > usual * if tick > 1.0 { tick } else { JUMP_STEPS }
    };
    let jumps = ticks.windows(2).filter(|two| is_jump(&two[0], &two[1])).count();
    let common = jumps as f64 > (COMMON_SHARE * (ticks.len() - 1) as f64).max(2.0);
    let longest_tick = ticks.iter().fold(0.0, |most, tick| tick.rows.max(most));
    let fit = |as_rounding: bool| {
        let is_gap = |a: &Tick, b: &Tick| {
            let (span, rows) = a.until(b);
            is_jump(a, b) && (!as_rounding || span > MAX_ROUNDED_STEPS * rows * usual)
        };
        let stretches: Vec<&[Tick]> = ticks.chunk_by(|a, b| !is_gap(a, b)).collect();
        let (step, scatter, longest) = fit_stretches(&stretches);
        let lost = stretches.windows(2).map(|two| {
            let (span, rows) = two[0][two[0].len() - 1].until(&two[1][0]);
            (two[1][0].first_row, span / step - rows)
        });
        let fractions = lost.clone().map(|(_, lost)| (lost - lost.round()).abs());
        let whole = as_rounding
            || !common
            || median(&mut fractions.collect::<Vec<_>>()) < MAX_FRACTION_STEPS;
        let drift = if as_rounding { 0.0 } else { MAX_DRIFT_SHARE * longest };
        (whole && step > 0.0 && scatter <= 2.0 * longest_tick + drift).then(|| Grid {
            step,
            error: scatter.max(f64::from(coarse)) / longest,
            gaps: lost.map(|(row, lost)| (row, lost.round_ties_even().max(0.0))).collect(),
            is_mean: false,
        })
    };
    common.then(|| fit(true)).flatten().or_else(|| fit(false))
}

/// One slope for all the stretches, with the range of its residuals and the longest stretch, both
/// in samples.
fn fit_stretches(stretches: &[&[Tick]]) -> (f64, f64, f64) {
    let centred = stretches.iter().flat_map(|stretch| {
        let mean =
            |of: fn(&Tick) -> f64| stretch.iter().map(of).sum::<f64>() / stretch.len() as f64;
        let (row, time) = (mean(Tick::middle), mean(|tick| tick.time));
        stretch.iter().map(move |tick| (tick.middle() - row, tick.time - time))
    });
    let (xy, xx) = centred.clone().fold((0.0, 0.0), |(xy, xx), (x, y)| (xy + x * y, xx + x * x));
    let step = xy / xx;
    (step, range(centred.clone().map(|(x, y)| y / step - x)), range(centred.map(|(x, _)| x)))
}

fn range(values: impl Iterator<Item = f64>) -> f64 {
    let start = (f64::INFINITY, f64::NEG_INFINITY);
    let (low, high) = values.fold(start, |(low, high), x| (low.min(x), high.max(x)));
    high - low
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn rounded_times_give_their_rate_and_their_gap() {
        let samples = (0..3000).filter(|i| !(1000..1040).contains(i));
        let times: Array1<f64> = samples.map(|i| (f64::from(i) / 0.75).round()).collect();
        let grid = fit_grid(times.view()).unwrap();
        assert!((grid.step * 0.75 - 1.0).abs() < 1e-5);
        assert_eq!(grid.gaps, [(1000, 40.0)]);
    }

    #[test]
    fn a_clock_is_carried_past_midnight_and_other_time_starts_again() {
        let times = array![86_398.0, 86_399.0, 0.0, 1.0];
        assert_eq!(mend(times.view(), true), (array![0.0, 1.0, 2.0, 3.0] + 86_398.0, vec![]));
        assert_eq!(mend(times.view(), false), (times, vec![2]));
    }
}
