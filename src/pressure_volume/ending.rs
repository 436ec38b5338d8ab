//! Where a run ends: at a change of the heart rate, or where its points leave their line.
//!
//! Wall contact, entrapment, a step in the volume, a reflex and a heart that weakens on a plateau
//! all do the same thing: from some beat on, the points lie off the relation that the earlier beats
//! drew. So each relation is fitted twice, as one smooth curve, and as that curve plus a departure
//! that starts at some beat and grows with time. The run ends at that beat if the second fit is far
//! better, and if the later beats move a slope.
//!
//! The loops are in order from the baseline outwards.

use ndarray::aview1;

use super::curves::{Mixture, Straight, extent};
use super::relations::{BASELINE_LOOPS, Point};
use crate::fit::Line;
use crate::occlusion::{MIN_BEATS, sliding};
use crate::signal::{mean, median};

/// A reflex has set in when the heart rate has changed by this share.
const MAX_RATE_CHANGE_SHARE: f64 = 0.1;
/// In an irregular rhythm, the change must also be this many times that from beat to beat.
const MIN_RATE_CHANGE_STEPS: f64 = 3.0;
/// A departure from the ESPVR takes this many times the variance of a beat out of the sum of squares.
/// Chance does that in about one clean simulated run in a hundred, and a plain fault takes out hundreds.
const MIN_ESPVR_GAIN_VARIANCES: f64 = 11.0;
/// Stroke work follows the arterial pressure too, so even in a clean run it strays from a smooth
/// curve in the EDV. With the ESPVR's limit, it would end one clean simulated run in ten.
const MIN_WORK_GAIN_VARIANCES: f64 = 25.0;
/// An early step costs the whole run, so it must be plainer.
const MIN_EARLY_GAIN_VARIANCES: f64 = 25.0;
/// However clean the signals, a heart strays from its relations by this share of a loop's size.
const MIN_SCATTER_SHARE: f64 = 0.004;
/// Beats that move no slope by this share are harmless, and are kept.
const MIN_SLOPE_CHANGE_SHARE: f64 = 0.04;
/// The first beats draw a line once the standard error of their Ees is down to this share of it.
const MAX_LINE_ERROR_SHARE: f64 = 0.1;
/// They must also cover this share of the run's change of pressure. In the public pig the pressure
/// stays level for the first five beats, and the line is what follows them.
const MIN_LINE_PRESSURE_SHARE: f64 = 1.0 / 3.0;
/// A step is looked for after this many beats at the earliest.
const MIN_STEP_BEATS: usize = 2;
/// In a long run, only this many beats are tried as its end, so that the time grows linearly.
const MAX_ENDS: usize = 100;
/// The curve has three parameters, and the departure has two.
const PARAMETERS: usize = 5;

/// How many of these beats come before a reflex changes the heart rate, and contractility with it.
pub fn steady_rate_beats(rates_bpm: &[f64]) -> usize {
    let start = median(&mut rates_bpm[..rates_bpm.len().min(MIN_BEATS)].to_vec());
    let mut steps: Vec<f64> = rates_bpm.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    let limit = (MAX_RATE_CHANGE_SHARE * start).max(MIN_RATE_CHANGE_STEPS * median(&mut steps));
    // The short cycle before a premature beat is no reflex, so the change must last to the end,
    // and for more than the last beat.
    let smooth = sliding::<3>(rates_bpm, median);
    let changed = smooth.iter().rev().take_while(|&rate| (rate - start).abs() > limit).count();
    rates_bpm.len() - if changed > 1 { changed } else { 0 }
}

/// How many of `points[first..]` come before they leave their line. The loops before `first` show
/// how much the beats scatter at the baseline.
///
/// End-systole is each loop's corner, so that a result without its samples gives the same run.
pub fn beats_on_line(points: &[Point], first: usize) -> usize {
    let (run, baseline) = (&points[first..], &points[first.saturating_sub(BASELINE_LOOPS)..first]);
    if run.len() <= MIN_BEATS {
        return run.len();
    }
    let (width, [_, esp]) = (run[0].width, run[0].corner);
    // The volume is the noisier of the two, so it is the one that is fitted to the other.
    let espvr = Track::of(run, baseline, [esp, width], |it| [it.corner[1], it.corner[0]]);
    let prsw = Track::of(run, baseline, [width, run[0].stroke_work], |it| [it.edv, it.stroke_work]);
    let turned = Track { bend: -1.0, ..Track::of(run, baseline, [width, esp], |it| it.corner) };
    let (esps, esvs) = (&espvr.x, &espvr.y);
    // Stroke work follows the EDV only while it is the preload that changes.
    let follows_preload = range(&prsw.x) > range(esvs);
    let slopes = |count: usize| {
        let of = |x: &[f64], y: &[f64]| Line::through(&x[..count], &y[..count]).slope;
        [of(esvs, esps), if follows_preload { of(&prsw.x, &prsw.y) } else { 1.0 }]
    };
    let draws_line = |&count: &usize| {
        count >= MIN_BEATS && range(&esps[..count]) >= MIN_LINE_PRESSURE_SHARE * range(esps) && {
            let fit = Straight::through(&esvs[..count], &esps[..count]);
            fit.line.slope > 0.0 && fit.slope_error_share(count) <= MAX_LINE_ERROR_SHARE
        }
    };
    let ends = (MIN_STEP_BEATS..run.len()).rev().step_by(run.len().div_ceil(MAX_ENDS));
    let (late, early): (Vec<usize>, Vec<usize>) = ends.partition(draws_line);
    let mut count = run.len();
    while count > MIN_BEATS {
        let moves_slope = |end: usize| {
            let mut pairs = slopes(count).into_iter().zip(slopes(end));
            pairs.any(|(all, kept)| (all / kept - 1.0).abs() > MIN_SLOPE_CHANGE_SHARE)
        };
        let departures = [
            espvr.departure(count, &late, Shape::Growing, MIN_ESPVR_GAIN_VARIANCES).map(|it| {
                // The volume falls so evenly that time alone can explain it, which dates a
                // departure too early. The pressure, fitted to the volume, does not.
                let other = turned.best_start(count, &late, Shape::Growing);
                Departure { start: other.map_or(it.start, |(start, _)| start.max(it.start)), ..it }
            }),
            prsw.departure(count, &late, Shape::Growing, MIN_WORK_GAIN_VARIANCES)
                .filter(|_| follows_preload),
            // Before there is a line, a bend may be the heart's own. A step never is.
            espvr.departure(count, &early, Shape::Step, MIN_EARLY_GAIN_VARIANCES),
        ];
        let harmful = departures.into_iter().flatten().filter(|it| moves_slope(it.start));
        match harmful.min_by(|a, b| a.left.total_cmp(&b.left)) {
            Some(departure) => count = departure.start,
            None => break,
        }
    }
    count
}

fn range(values: &[f64]) -> f64 {
    let [low, high] = extent(values);
    high - low
}

/// How the points leave the curve.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    /// By a step, and then by as much more in each beat.
    Growing,
    /// By a step alone.
    Step,
}

/// The place from which on the points are off the curve.
#[derive(Debug, Clone, Copy)]
struct Departure {
    start: usize,
    /// The share of the smooth curve's sum of squares that it leaves unexplained.
    left: f64,
}

/// One relation's points, which lie on a line or on a curve that bends upwards. The ESPVR flattens
/// as the pressure rises, so ESV against ESP bends that way, and stroke work against EDV does too.
struct Track {
    x: Vec<f64>,
    y: Vec<f64>,
    baseline: Vec<[f64; 2]>,
    /// The size of a loop in x and in y.
    sizes: [f64; 2],
    /// 1, or -1 if x and y have changed places, so that the curve bends downwards.
    bend: f64,
}

impl Track {
    fn of(run: &[Point], baseline: &[Point], sizes: [f64; 2], at: fn(&Point) -> [f64; 2]) -> Self {
        let (x, y) = run.iter().map(|point| at(point).into()).unzip();
        Self { x, y, baseline: baseline.iter().map(at).collect(), sizes, bend: 1.0 }
    }

    /// The start from which a departure best fits the first `count` points, and its sum of squares.
    fn best_start(&self, count: usize, starts: &[usize], shape: Shape) -> Option<(usize, f64)> {
        let from = |&start: &usize| {
            let after = |of: &dyn Fn(usize) -> f64| -> Vec<f64> {
                (0..count).map(|i| i.checked_sub(start).map_or(0.0, of)).collect()
            };
            let mut columns = vec![after(&|_| 1.0)];
            if shape == Shape::Growing {
                columns.push(after(&|beats| beats as f64));
            }
            (start, self.sum_of_squares(count, columns))
        };
        let tried = starts.iter().filter(|&&start| start < count).map(from);
        tried.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// That departure, if it explains over `least_gain` times the variance of a beat.
    fn departure(
        &self,
        count: usize,
        starts: &[usize],
        shape: Shape,
        least_gain: f64,
    ) -> Option<Departure> {
        let (start, left) = self.best_start(count, starts, shape)?;
        let smooth = self.sum_of_squares(count, Vec::new());
        let variance = (left / (count - PARAMETERS) as f64).max(self.least_variance(count));
        (smooth - left > least_gain * variance).then_some(Departure { start, left: left / smooth })
    }

    /// What the curve, together with these columns, leaves of the first `count` points.
    fn sum_of_squares(&self, count: usize, mut columns: Vec<Vec<f64>>) -> f64 {
        let (centre, y) = (mean(&self.x[..count]), &self.y[..count]);
        let power =
            |n: i32| -> Vec<f64> { self.x[..count].iter().map(|x| (x - centre).powi(n)).collect() };
        columns.extend([0, 1, 2].map(power));
        let curved = Mixture::of(&columns, y);
        columns.pop();
        let is_natural = self.bend * curved.weights[columns.len()] > 0.0;
        if is_natural { curved.sum_of_squares } else { Mixture::of(&columns, y).sum_of_squares }
    }

    /// A departure can pass for a breath, so the scatter is at least that of the baseline.
    fn least_variance(&self, count: usize) -> f64 {
        let slope = Line::through(&self.x[..count], &self.y[..count]).slope;
        let floor = (MIN_SCATTER_SHARE * (slope * self.sizes[0]).hypot(self.sizes[1])).powi(2);
        let misses: Vec<f64> = self.baseline.iter().map(|[x, y]| y - slope * x).collect();
        if misses.len() < 2 { floor } else { floor.max(aview1(&misses).var(1.0)) }
    }
}
