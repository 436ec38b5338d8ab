//! Fits on windows that the user gives, in a pressure that is taken as it is.

use std::ops::Range;

use ndarray::ArrayView1;

use super::{Fit, FitSamples, Method, Status};
use crate::error::Result;
use crate::parallel::Workers;
use crate::require;
use crate::signal::{Derivative, all_finite};
use crate::view::Part;

/// Enough windows to a job that handing out jobs costs nothing.
const BATCH: usize = 512;

/// A window of the pressure, and what a beat would otherwise tell about it.
#[derive(Debug, Clone)]
pub struct UserWindow {
    /// The samples.
    pub range: Range<usize>,
    /// See [`FitSamples::edp`].
    pub edp: f64,
    /// See [`FitSamples::spacing`].
    pub spacing: usize,
    /// The rule for dP/dt.
    pub derivative: Derivative,
}

#[derive(Default)]
struct Scratch {
    dpdt: Vec<f64>,
    estimator: Vec<f64>,
}

/// A fit for each window.
pub fn fit_windows(
    pressure: ArrayView1<f64>,
    fs: f64,
    method: &Method,
    windows: &[UserWindow],
    workers: &mut Workers,
) -> Result<Vec<Fit>> {
    check(pressure, windows)?;
    let batch = |scratch: &mut Scratch, i: usize| -> Vec<Fit> {
        let fit = |window| match samples_of(pressure, fs, window, &mut scratch.dpdt) {
            Some(samples) => method.fit(&samples, f64::INFINITY, &mut scratch.estimator),
            None => Fit::failed(Status::Incomplete),
        };
        windows[i * BATCH..].iter().take(BATCH).map(fit).collect()
    };
    Ok(workers.map(windows.len().div_ceil(BATCH), Scratch::default, batch)?.concat())
}

fn check(pressure: ArrayView1<f64>, windows: &[UserWindow]) -> Result<()> {
    for UserWindow { range, .. } in windows {
        require!(
            range.start <= range.end && range.end <= pressure.len(),
            "the window {range:?} is outside the {} samples of pressure",
            pressure.len()
        );
    }
    Ok(())
}

/// The window's samples, unless it holds a gap. dP/dt uses the samples beside the window too.
fn samples_of<'a>(
    pressure: ArrayView1<'a, f64>,
    fs: f64,
    window: &UserWindow,
    dpdt: &'a mut Vec<f64>,
) -> Option<FitSamples<'a>> {
    let UserWindow { ref range, edp, spacing, derivative } = *window;
    let first = range.start.saturating_sub(Derivative::REACH);
    let last = pressure.len().min(range.end + Derivative::REACH);
    let wider = pressure.part(first..last);
    dpdt.resize(wider.len(), 0.0);
    derivative.apply(wider, fs, dpdt);
    let inner = range.start - first..range.end - first;
    let (pressure, dpdt) = (wider.part(inner.clone()), ArrayView1::from(&dpdt[inner]));
    all_finite(pressure).then_some(FitSamples {
        pressure,
        dpdt,
        fs,
        lead: 0,
        edp,
        spacing,
        fall: None,
    })
}
