//! The regressions over beats behind the indices of load.

use ndarray::ArrayView1;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::error::Result;
use crate::fit::Line;
use crate::require;
use crate::signal::{mean, median};

/// The upper end of a two-sided 95% interval.
const UPPER: f64 = 0.975;
/// Each beat is paired with all others, or with this many that are spread over the recording.
const MAX_PARTNERS: usize = 200;
/// Where the beats are many, it has fewer, for about this many pairs in all.
const MAX_PAIRS: usize = 200_000;
/// The jackknife leaves out each of up to this many runs of beats. More would be shorter than a breath
/// in a usual occlusion.
const MAX_RUNS: f64 = 12.0;
/// With fewer runs than this, Student's t makes the interval too wide to use.
const MIN_RUNS: f64 = 4.0;
/// Low beats are noisier than tall ones, so the runs are worth fewer degrees of freedom than their
/// number. With all of them, the interval held the true slope in as few as 90% of simulations.
const FREEDOM_SHARE: f64 = 0.6;
/// Between those limits, a run is worth this many independent beats.
const INDEPENDENT_BEATS_PER_RUN: f64 = 3.0;

/// A line with its statistics.
#[derive(Debug, Clone, Copy)]
pub struct Regression {
    /// The line.
    pub line: Line,
    /// The square of the correlation of x and y.
    pub r_squared: f64,
    /// Half the width of the slope's 95% confidence interval.
    pub slope_margin: f64,
}

/// Regresses `y` on `x` by least squares, taking the points as independent.
pub fn regress(x: ArrayView1<f64>, y: ArrayView1<f64>) -> Result<Regression> {
    let count = x.len();
    require!(count > 2 && count == y.len(), "a regression needs three points or more, got {count}");
    let (x_variance, y_variance) = (x.var(0.0), y.var(0.0));
    require!(x_variance > 0.0, "all {count} beats have the same load, so no line can be fitted");
    let (line, freedom) = (Line::through(x.view(), y.view()), count as f64 - 2.0);
    let unexplained = line.rmse(x.view(), y.view()).powi(2);
    Ok(Regression {
        line,
        r_squared: 1.0 - unexplained / y_variance,
        slope_margin: student(freedom) * (unexplained / (freedom * x_variance)).sqrt(),
    })
}

/// Regresses `y` on `x` so that outliers do little harm, for points in order of time.
///
/// The slope is the median of the slopes between pairs of points, as in Theil and Sen's method, but
/// each pair counts by its distance in x, so that a long steady baseline does not outvote an
/// occlusion. The interval is a jackknife's that leaves out whole runs of neighbours, since they
/// share their errors.
pub fn regress_robustly(x: ArrayView1<f64>, y: ArrayView1<f64>) -> Result<Regression> {
    let r_squared = regress(x, y)?.r_squared;
    let pairs = pairs(x, y);
    let slope = median_slope(pairs.iter());
    let residuals: Vec<f64> = x.iter().zip(y).map(|(x, y)| y - slope * x).collect();
    let intercept = median(&mut residuals.clone());
    let runs = (independent_beats(&residuals, intercept) / INDEPENDENT_BEATS_PER_RUN).round();
    let run_of = runs_of_equal_leverage(x, runs.clamp(MIN_RUNS, MAX_RUNS));
    let without = |run| {
        median_slope(pairs.iter().filter(|pair| pair.points.iter().all(|&i| run_of[i] != run)))
    };
    let slopes: Vec<f64> = run_of.chunk_by(|a, b| a == b).map(|run| without(run[0])).collect();
    let freedom = slopes.len() as f64 - 1.0;
    let error = (freedom * ArrayView1::from(&slopes).var(0.0)).sqrt();
    let freedom = (FREEDOM_SHARE * freedom).max(MIN_RUNS - 1.0).min(freedom);
    let line = Line { slope, intercept };
    Ok(Regression { line, r_squared, slope_margin: student(freedom) * error })
}

fn student(freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |student| student.inverse_cdf(UPPER))
}

/// Two points, with the slope and the distance in x between them.
struct Pair {
    points: [usize; 2],
    slope: f64,
    distance: f64,
}

/// The pairs of points that differ in x, in order of slope.
fn pairs(x: ArrayView1<f64>, y: ArrayView1<f64>) -> Vec<Pair> {
    let count = x.len();
    let stride = count.div_ceil((MAX_PAIRS / count).clamp(8, MAX_PARTNERS));
    let mut pairs: Vec<Pair> = (0..count)
        .flat_map(|i| (i + stride.div_ceil(2)..count).step_by(stride).map(move |j| [i, j]))
        .map(|[i, j]| {
            let across = x[j] - x[i];
            Pair { points: [i, j], slope: (y[j] - y[i]) / across, distance: across.abs() }
        })
        .filter(|pair| pair.distance > 0.0)
        .collect();
    pairs.sort_unstable_by(|a, b| a.slope.total_cmp(&b.slope));
    pairs
}

/// The slope that has half of the pairs' distance on either side, or NaN for no pairs.
fn median_slope<'a>(mut pairs: impl Iterator<Item = &'a Pair> + Clone) -> f64 {
    let mut left = pairs.clone().map(|pair| pair.distance).sum::<f64>() / 2.0;
    let middle = pairs.find(|pair| {
        left -= pair.distance;
        left <= 0.0
    });
    middle.map_or(f64::NAN, |pair| pair.slope)
}

/// How many independent beats these are worth, by how often neighbours lie on one side of the line.
fn independent_beats(residuals: &[f64], middle: f64) -> f64 {
    let agree = |two: &[f64]| f64::from((two[0] > middle) == (two[1] > middle));
    let share = mean(&residuals.windows(2).map(agree).collect::<Vec<_>>());
    // For Gaussian errors, this is the correlation at which that `share` of the signs agree.
    let correlation = (std::f64::consts::PI * (share - 0.5)).sin().max(0.0);
    residuals.len() as f64 * (1.0 - correlation) / (1.0 + correlation)
}

/// The run of each point. Runs are short where x is far from its mean, so that none holds all that
/// decides the slope.
fn runs_of_equal_leverage(x: ArrayView1<f64>, runs: f64) -> Vec<usize> {
    let middle = mean(x);
    let leverage = x.mapv(|x| (x - middle).abs());
    let (per_run, mut passed) = (leverage.sum() / runs, 0.0);
    let run = |own: &f64| {
        passed += own;
        ((passed - own / 2.0) / per_run).min(runs - 1.0) as usize
    };
    leverage.iter().map(run).collect()
}
