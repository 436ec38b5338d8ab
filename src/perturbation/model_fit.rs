//! Least squares on the model's own equation, for one run.
//!
//! Without injection the pressure is `B = E V0`, so E rises in step with B. Taking B from the
//! model, and dividing each period's phasors by that of the volume, leaves
//!
//! `stiffness = (E_filling - ω² L) + k drag + rise / V0 + c own + i r + δ own_slope`.
//!
//! The last three terms are zero in the thesis. `c` takes up a volume that swings about another
//! mean than V0, `r` an error in the pressure's zero, and `δ` a baseline that is out of step.

use num_complex::Complex64;

use super::estimate::Estimate;
use super::filling::{MIN_FILLING_PERIODS, flattest_mean};
use super::heart::Source;
use super::least_squares::{LeastSquares, TERMS};
use super::periods::{Period, Periods};
use crate::signal::quantile;

/// Without contractions, only the filling stiffness and `k drag` can be fitted. They come first in
/// `terms`.
const TERMS_AT_REST: usize = 2;

/// The filling stiffness comes from the periods of filling, where neither a faulty baseline nor an
/// elastance that is not linear in the pressure can do harm. If those are too few, it comes from
/// the periods within this share of the pulse above them.
const NEAR_FILLING: f64 = 0.05;

/// The misfit at this quantile of the periods is taken for noise: they are the quiet ones.
const QUIET_QUANTILE: f64 = 0.25;

/// What one frequency can tell.
pub struct RunFit {
    /// `E_filling - ω² L`, mmHg/mL.
    pub stiffness: Estimate,
    /// Re Z in the same periods, mmHg s/mL, and their mean pressure.
    pub resistance: Estimate,
    pub pressure_mmhg: f64,
    /// s/mL.
    pub k: Estimate,
    /// The rise of E with the heart's own pressure: `1 / V0`. It is 0 if no contraction was seen.
    pub stiffening_per_ml: Estimate,
}

fn terms(period: &Period) -> [Complex64; TERMS] {
    [Complex64::ONE, period.drag, period.rise, period.own, Complex64::I, period.own_slope]
}

/// Fits the equation to every period of `run`.
pub fn fit_run(run: &Periods) -> RunFit {
    let mut equations = LeastSquares::default();
    let rows: Vec<_> = run.rows.iter().filter(|period| period.stiffness.is_finite()).collect();
    for period in &rows {
        equations.add(terms(period).map(|term| term.re), period.stiffness.re);
        equations.add(terms(period).map(|term| term.im), period.stiffness.im);
    }
    let contracts = run.pulse_mmhg.is_some() && run.source != Source::SlowFilter;
    let filtered = !run.uses_baseline();
    // A filter is never out of step.
    let used = if contracts { TERMS - usize::from(filtered) } else { TERMS_AT_REST };
    let solution = equations.solve(used);
    let misfit = |period: &Period| {
        let fitted = terms(period).into_iter().zip(solution).map(|(term, (value, _))| term * value);
        period.stiffness - fitted.sum::<Complex64>()
    };
    let mut squares: Vec<_> = rows.iter().map(|period| misfit(period).norm_sqr()).collect();
    let mut variance = squares.iter().sum::<f64>() / (2 * rows.len()).saturating_sub(used) as f64;
    if filtered && contracts {
        // What the filter leaves of a contraction comes back in each beat, so more beats do not
        // lessen it. The squares of noise alone would be spread exponentially.
        let noise = quantile(&mut squares, QUIET_QUANTILE) / (-2.0 * (1.0 - QUIET_QUANTILE).ln());
        variance += (variance - noise).max(0.0) * (run.beats - 1) as f64;
    }
    let [overall, k, stiffening, _, r, _] =
        solution.map(|(value, gain)| Estimate { value, se: (gain * variance).sqrt() });

    let mut near: Vec<_> = rows.iter().copied().filter(|period| period.filling).collect();
    if near.len() < MIN_FILLING_PERIODS && !filtered {
        let band = run.pulse_mmhg.map_or(f64::INFINITY, |pulse| NEAR_FILLING * pulse);
        near = rows.iter().copied().filter(|period| period.rise.re <= band).collect();
    }
    let level = |fitted: Estimate, part: fn(Complex64) -> f64| {
        let misfit = |period: &Period| part(misfit(period));
        if filtered {
            flattest_mean(&near, misfit).plus(fitted.value)
        } else if near.len() >= MIN_FILLING_PERIODS {
            Estimate::mean(&near.iter().map(|p| misfit(p)).collect::<Vec<_>>()).plus(fitted.value)
        } else {
            fitted
        }
    };
    let stiffness = level(overall, |z| z.re);
    let pressure_mmhg =
        near.iter().map(|p| p.pressure_mmhg).sum::<f64>() / near.len().max(1) as f64;
    let resistance = level(r, |z| z.im).times(1.0 / run.omega()).plus(k.value * pressure_mmhg);
    let k = if run.source == Source::SlowFilter { Estimate::UNKNOWN } else { k };
    RunFit { stiffness, resistance, pressure_mmhg, k, stiffening_per_ml: stiffening }
}
