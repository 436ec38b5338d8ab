//! Least squares on the model's own equation, for one run.
//!
//! Without injection the pressure is `B = E V0`, so E rises in step with B. Taking B from the
//! model, and dividing each period's phasors by that of the volume, leaves
//!
//! `stiffness = (E_filling - ω² L) + k drag + rise / V0 + c own + i r + δ own_slope`.
//!
//! The last three terms are zero in the thesis. `c` takes up a volume that swings about another
//! mean than V0, `r` an error in the pressure's zero, and `δ` a baseline that is out of step.

use std::array::from_fn;

use num_complex::Complex64;

use super::estimate::Estimate;
use super::heart::Source;
use super::periods::{Period, Periods};

const TERMS: usize = 6;

/// Without contractions, only the first two can be told.
const TERMS_AT_REST: usize = 2;

/// A term is left out when the terms before it explain all but this share of it.
const COLLINEAR: f64 = 1e-10;

/// The filling stiffness comes from the periods of filling, where neither a faulty baseline nor an
/// elastance that is not linear in the pressure can do harm. If those are too few, it comes from
/// the periods within this share of the pulse above them.
const NEAR_FILLING: f64 = 0.05;

/// The fewest such periods whose scatter gives a usable error.
const MIN_NEAR: usize = 4;

/// What one frequency can tell.
pub struct RunFit {
    /// `E_filling - ω² L`, mmHg/mL.
    pub stiffness: Estimate,
    /// Re Z in the same periods, mmHg s/mL, and their mean pressure.
    pub resistance: Estimate,
    pub pressure_mmhg: f64,
    /// s/mL.
    pub k: Estimate,
    /// The rise of E with the heart's own pressure: `1 / V0`.
    pub stiffening_per_ml: f64,
}

fn terms(period: &Period) -> [Complex64; TERMS] {
    [Complex64::ONE, period.drag, period.rise, period.own, Complex64::I, period.own_slope]
}

/// Fits the equation to every period of `run`.
pub fn fit_run(run: &Periods) -> RunFit {
    let mut normal = [[0.0; TERMS + 1]; TERMS];
    let rows: Vec<_> = run.rows.iter().filter(|period| period.stiffness.is_finite()).collect();
    for period in &rows {
        let terms = terms(period);
        let dot = |a: Complex64, b: Complex64| a.re * b.re + a.im * b.im;
        for (i, row) in normal.iter_mut().enumerate() {
            (0..=i).for_each(|j| row[j] += dot(terms[i], terms[j]));
            row[TERMS] += dot(terms[i], period.stiffness);
        }
    }
    let normal =
        from_fn(|i| from_fn(|j| if i < j && j < TERMS { normal[j][i] } else { normal[i][j] }));
    let contracts = run.pulse_mmhg.is_some() && run.source != Source::SlowFilter;
    let filtered = run.source != Source::Baseline;
    // A filter is never out of step.
    let used = if contracts { TERMS - usize::from(filtered) } else { TERMS_AT_REST };
    let solution = solve(normal, used);
    let misfit = |period: &Period| {
        let fitted = terms(period).into_iter().zip(solution).map(|(term, (value, _))| term * value);
        period.stiffness - fitted.sum::<Complex64>()
    };
    let squares: f64 = rows.iter().map(|period| misfit(period).norm_sqr()).sum();
    let variance = squares / (2 * rows.len()).saturating_sub(used) as f64;
    let [overall, k, stiffening, _, r, _] =
        solution.map(|(value, gain)| Estimate { value, se: (gain * variance).sqrt() });

    let mut near: Vec<_> = rows.iter().filter(|period| period.filling).collect();
    if near.len() < MIN_NEAR && !filtered {
        let band = run.pulse_mmhg.map_or(f64::INFINITY, |pulse| NEAR_FILLING * pulse);
        near = rows.iter().filter(|period| period.rise.re <= band).collect();
    }
    let (mut real, mut imaginary): (Vec<_>, Vec<_>) =
        near.iter().map(|period| misfit(period)).map(|z| (z.re, z.im)).unzip();
    let level = |fitted: Estimate, misfits: &mut [f64]| match (near.len() >= MIN_NEAR, filtered) {
        (true, false) => Estimate::mean(misfits).plus(fitted.value),
        (true, true) => Estimate::median(misfits).plus(fitted.value),
        (false, false) => fitted,
        (false, true) => Estimate::UNKNOWN,
    };
    let stiffness = level(overall, &mut real);
    let pressure_mmhg =
        near.iter().map(|p| p.pressure_mmhg).sum::<f64>() / near.len().max(1) as f64;
    let resistance =
        level(r, &mut imaginary).times(1.0 / run.omega()).plus(k.value * pressure_mmhg);
    let k = if run.source == Source::SlowFilter { Estimate::UNKNOWN } else { k };
    RunFit { stiffness, resistance, pressure_mmhg, k, stiffening_per_ml: stiffening.value }
}

/// Solves the normal equations for the first `used` terms by Gauss-Jordan inversion in place.
/// Gives each coefficient with its variance per unit of noise, or 0 and NaN if it was left out.
fn solve(mut normal: [[f64; TERMS + 1]; TERMS], used: usize) -> [(f64, f64); TERMS] {
    let sizes: [f64; TERMS] = from_fn(|i| normal[i][i]);
    let mut solved = [false; TERMS];
    for i in 0..used {
        let pivot = normal[i][i];
        solved[i] = pivot > COLLINEAR * sizes[i];
        if solved[i] {
            normal[i][i] = 1.0;
            let lead = normal[i].map(|x| x / pivot);
            for row in &mut normal {
                let factor = std::mem::take(&mut row[i]);
                *row = from_fn(|j| row[j] - factor * lead[j]);
            }
            normal[i] = lead;
        }
    }
    from_fn(|i| if solved[i] { (normal[i][TERMS], normal[i][i]) } else { (0.0, f64::NAN) })
}
