//! Takes a delay between the pressure and flow meters out of the model's fit.
//!
//! A flow that is late by `d` turns the stiffness S by `ω d`, which adds `d Re S` to the resistance.
//! In filling `Re S` changes with the frequency, while the true resistance does not, whatever the
//! pressure's zero. So `d` is the slope of one against the other, over the runs.

use super::estimate::Estimate;
use super::model_fit::{RunFit, fit_run};
use super::periods::Periods;

/// Each round about squares the error of the delay.
const ROUNDS: usize = 8;

/// A delay is not corrected if it is within `WITHIN_SE` standard errors of zero, or if it shifts
/// the phase of the fastest run by less than `MIN_TURN` radians.
const WITHIN_SE: f64 = 2.0;
const MIN_TURN: f64 = 1e-6;

/// Stiffnesses that differ by less than this share cannot show a delay: there is no inertance.
const MIN_CONTRAST: f64 = 0.01;

/// A delay of a whole period of the fastest run is a false solution. It leaves the slowest run with
/// more resistance than this error of the zero explains, by over this share of its stiffness.
const MAX_ZERO_MMHG: f64 = 25.0;
const MAX_LEFT: f64 = 0.1;

/// A delay that the runs do not share may move the filling elastance by this share.
const MAX_HARM: f64 = 0.01;

/// The fit of each run once the meters are in step, or `None` if no delay brings them into step.
pub fn fit_in_step(runs: &[Periods], low: usize, high: usize) -> Option<Vec<RunFit>> {
    let mut fits: Vec<_> = runs.iter().map(fit_run).collect();
    let (omega, mut delay_s) = (runs[high].omega(), 0.0);
    for _ in 0..ROUNDS {
        let k = Estimate::pooled(&fits.iter().map(|fit| fit.k).collect::<Vec<_>>()).value;
        // Runs may differ in their filling pressure. An unknown k counts as none.
        let excess = |fit: &RunFit| fit.resistance.plus(-k.max(0.0) * fit.pressure_mmhg);
        let points: Vec<_> = fits.iter().map(|fit| (fit.stiffness.value, excess(fit))).collect();
        let (_, step) = Estimate::line(&points);
        let [slow, fast] = [low, high].map(|i| fits[i].stiffness.value);
        let is_needed = step.value.abs() > (WITHIN_SE * step.se).max(MIN_TURN / omega);
        if !is_needed || (slow - fast).abs() < MIN_CONTRAST * slow.abs() {
            let left = excess(&fits[low]);
            let left = left.value.abs() - WITHIN_SE * left.se - k.abs() * MAX_ZERO_MMHG;
            let is_false = left * runs[low].omega() > MAX_LEFT * slow.abs();
            let ends = [low, high].map(|i| (runs[i].omega(), &fits[i]));
            return (!is_false && !is_unshared(ends, delay_s)).then_some(fits);
        }
        delay_s += (omega * step.value).atan() / omega;
        fits = runs.iter().map(|run| fit_run(&run.advanced(delay_s))).collect();
    }
    None
}

/// Whether the slowest run, by a margin that matters, lacks the delay that was taken out of it.
/// Turned too far, it shows part of the rise of E as a k that the fastest run does not have.
fn is_unshared([(low, slow), (high, fast)]: [(f64, &RunFit); 2], delay_s: f64) -> bool {
    let unlike = (slow.k.value - fast.k.value).abs() - WITHIN_SE * slow.k.se.hypot(fast.k.se);
    let turn =
        (unlike * low / slow.stiffening_per_ml.value.abs()).max(0.0).min(low * delay_s.abs());
    let (filling, _) =
        Estimate::line(&[(low * low, slow.stiffness), (high * high, fast.stiffness)]);
    let contracts = slow.stiffening_per_ml.value != 0.0;
    contracts && (1.0 - turn.cos()) * slow.stiffness.value.abs() > MAX_HARM * filling.value.abs()
}
