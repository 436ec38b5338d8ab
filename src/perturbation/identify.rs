//! k, L and the compliance from runs at two or more frequencies.
//!
//! In filling, the real part of a run's stiffness is `E - ω² L`. The methods differ in how they
//! measure it, and in how they part E from L.

use std::str::FromStr;

use super::delay::fit_in_step;
use super::estimate::Estimate;
use super::heart::Source;
use super::periods::{Period, Periods};
use crate::error::{Error, Result};
use crate::require;

/// At this ratio of frequencies, parting E from L already multiplies errors by seven.
const MIN_FREQUENCY_RATIO: f64 = 1.1;

/// The fewest periods of filling that have a scatter.
const MIN_FILLING: usize = 2;

/// A value whose standard error is more than this share of it is not reported.
const MAX_RELATIVE_SE: f64 = 0.1;

/// A k or L is reported all the same if its error is less than this share of the pressure or of
/// the elastance: it is then known to be as good as zero.
const NEGLIGIBLE: f64 = 1e-5;

/// An elastance this many standard errors below zero is no accident of noise. L comes from the
/// same line, so it cannot be trusted either.
const CLEARLY: f64 = 3.0;

/// How the parameters are found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// The thesis's first: the reactance at the highest frequency is all inertance (eq. 15).
    HighFrequency,
    /// The thesis's second: two reactances, two unknowns (eqs. 18 and 19).
    TwoFrequency,
    /// Least squares on the model's equation, over all runs.
    ModelFit,
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "high_frequency" => Ok(Self::HighFrequency),
            "two_frequency" => Ok(Self::TwoFrequency),
            "model_fit" => Ok(Self::ModelFit),
            _ => Err(Error::Invalid(format!("there is no method {name:?}"))),
        }
    }
}

/// The parameters of a ventricle. A value that the runs cannot tell is NaN.
#[derive(Debug, Clone)]
pub struct Fit {
    /// s/mL.
    pub k: Estimate,
    /// mmHg s²/mL.
    pub inertance: Estimate,
    /// In filling, mL/mmHg.
    pub compliance_max: Estimate,
    /// Which run `elastance` follows.
    pub run: usize,
    /// E(t) in mmHg/mL, for each period of that run.
    pub elastance: Vec<f64>,
}

/// Identifies the ventricle that gave these runs.
pub fn identify(runs: &[Periods], method: Method) -> Result<Fit> {
    let (low, high) = slowest_and_fastest(runs)?;
    let fastest = &runs[high];
    let point = |run: &Periods, stiffness| (-run.omega().powi(2), stiffness);
    let (k, (filling, inertance), stiffening) = match method {
        Method::ModelFit => {
            let Some(fits) = fit_in_step(runs, low, high) else {
                let [k, inertance, compliance_max] = [Estimate::UNKNOWN; 3];
                let elastance = vec![f64::NAN; fastest.rows.len()];
                return Ok(Fit { k, inertance, compliance_max, run: high, elastance });
            };
            let ks: Vec<_> = fits.iter().map(|fit| fit.k).collect();
            let points = runs.iter().zip(&fits).map(|(run, fit)| point(run, fit.stiffness));
            let line = Estimate::line(&points.collect::<Vec<_>>());
            (Estimate::pooled(&ks), line, Some(fits[high].stiffening_per_ml))
        }
        Method::TwoFrequency => {
            let [slow, fast] = [&runs[low], fastest].map(|r| Ok(point(r, filling_stiffness(r)?)));
            (median_k(fastest), Estimate::line(&[slow?, fast?]), None)
        }
        Method::HighFrequency => {
            let inertance = filling_stiffness(fastest)?.times(-fastest.omega().powi(-2));
            let (slow, inertial) = (filling_stiffness(&runs[low])?, runs[low].omega().powi(2));
            let value = slow.value + inertial * inertance.value;
            let filling = Estimate { value, se: slow.se.hypot(inertial * inertance.se) };
            (median_k(fastest), (filling, inertance), None)
        }
    };
    let contradicts_model = filling.value < -CLEARLY * filling.se;
    let inertance = if contradicts_model { Estimate::UNKNOWN } else { inertance };
    let inertance = reported(inertance, NEGLIGIBLE * filling.value / fastest.omega().powi(2));
    let compliance =
        Estimate { value: 1.0 / filling.value, se: filling.se / filling.value.powi(2) };
    let compliance_max = reported(compliance, 0.0);

    // The high-frequency method has assumed that the fastest run shows no elastance.
    let run = if method == Method::HighFrequency { low } else { high };
    let elastance = |period: &Period| match stiffening {
        _ if period.stiffness.is_nan() => f64::NAN,
        Some(per_ml) => 1.0 / compliance_max.value + per_ml * period.rise_mmhg,
        None => period.stiffness.re + runs[run].omega().powi(2) * inertance.value,
    };
    let elastance = runs[run].rows.iter().map(elastance).collect();
    let k = reported(k, NEGLIGIBLE / fastest.flow_ml_s());
    Ok(Fit { k, inertance, compliance_max, run, elastance })
}

fn slowest_and_fastest(runs: &[Periods]) -> Result<(usize, usize)> {
    let hz = |i: usize| runs[i].frequency_hz;
    let mut order: Vec<_> = (0..runs.len()).collect();
    order.sort_by(|&a, &b| hz(a).total_cmp(&hz(b)));
    let [low, .., high] = order[..] else {
        return Err(Error::Invalid(format!(
            "runs at two frequencies are needed to separate L from C, got {} run(s)",
            runs.len()
        )));
    };
    require!(
        hz(high) >= MIN_FREQUENCY_RATIO * hz(low),
        "the frequencies {:.2} and {:.2} Hz are too close to separate L from C; their ratio must \
         be at least {MIN_FREQUENCY_RATIO}, and 2 or more is much better",
        hz(low),
        hz(high)
    );
    Ok((low, high))
}

/// The thesis's k: the median of resistance over mean pressure.
fn median_k(run: &Periods) -> Estimate {
    if run.source == Source::SlowFilter {
        return Estimate::UNKNOWN;
    }
    let ratios = run.rows.iter().map(|period| run.impedance(period).re / period.pressure_mmhg);
    Estimate::median(&mut ratios.collect::<Vec<_>>())
}

/// `-ω Im Z` in filling.
fn filling_stiffness(run: &Periods) -> Result<Estimate> {
    let filling = run.rows.iter().filter(|period| period.filling);
    let mut values: Vec<_> = filling.map(|period| period.stiffness.re).collect();
    require!(
        values.len() >= MIN_FILLING,
        "too few periods of the {:.2} Hz run lie wholly in filling ({}, and {MIN_FILLING} are \
         needed); use a higher frequency, a longer run, or method=\"model_fit\"",
        run.frequency_hz,
        values.len()
    );
    Ok(Estimate::median(&mut values))
}

/// Withholds a value that is negative or lost in its error, unless both are below `negligible`.
fn reported(estimate: Estimate, negligible: f64) -> Estimate {
    let Estimate { value, se } = estimate;
    let known = se <= MAX_RELATIVE_SE * value || value.abs() + se <= negligible;
    Estimate { value: if known && value.is_finite() { value } else { f64::NAN }, se }
}
