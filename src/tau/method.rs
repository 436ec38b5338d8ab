//! What every estimator is given, and what it gives back.

use ndarray::ArrayView1;

use super::{Fall, Span, Status};
use crate::beats::Levels;
use crate::codes;
use crate::fit::{Decay, Oscillator, Shape};
use crate::names::Column;
use crate::settings::Window;
use crate::view::View;

/// The most columns that a method adds beside its tau.
pub const MAX_DETAILS: usize = 5;
/// A fitted exponential may head below the beat's lowest pressure by this many times the fall from
/// dP/dt min to there. The public animals' usual beats have up to 0.8, and falls with a shoulder,
/// whose tau is several times too long, have 2 to 10. A sound fall can pass the limit too
/// if it is so slow that it hardly bends within the window. The limit then drops the longest taus.
const MAX_EXPONENTIAL_UNDERSHOOT: f64 = 1.5;
/// A logistic curve through the same samples levels off sooner: it then has about this much.
const MAX_LOGISTIC_UNDERSHOOT: f64 = 0.5;

codes! {
    /// What a method takes the pressure to fall towards.
    Asymptote {
        Zero = "zero": "It assumes zero, so an offset moves its tau.",
        Edp = "edp": "It assumes the end-diastolic pressure.",
        Fitted = "fitted": "It leaves the level free, and gives it beside its tau.",
    }
}

/// An estimator of tau.
#[derive(Debug)]
pub struct Method {
    /// The name that users choose it by.
    pub name: &'static str,
    /// Its name in a plot or a report.
    pub title: &'static str,
    /// How it finds tau, as a methods paragraph says it. `{spacing_ms}` is Thompson's spacing.
    pub description: &'static str,
    /// Its paper: how a text cites it, and the full reference.
    pub source: Option<[&'static str; 2]>,
    /// What it takes the pressure to fall towards.
    pub asymptote: Asymptote,
    /// The point of the beat that its window is timed from, in words.
    pub origin: &'static str,
    /// The default window, or `None` if the method finds its own.
    pub window: Option<Window>,
    /// Finds the window in a fall.
    pub locate: fn(&Fall, Option<Window>) -> Result<Span, Status>,
    /// The fewest samples that give an estimate.
    pub min_samples: usize,
    /// The estimate from a window without gaps. The vector is scratch.
    pub estimate: fn(&FitSamples, &mut Vec<f64>) -> Result<Estimate, Status>,
    /// The columns of [`Fit::details`].
    pub details: &'static [Column],
}

/// The samples of a window.
#[derive(Debug, Clone, Copy)]
pub struct FitSamples<'a> {
    /// In mmHg.
    pub pressure: View<'a>,
    /// In mmHg per second.
    pub dpdt: View<'a>,
    /// The sample rate.
    pub fs: f64,
    /// The samples from dP/dt min to the window's start.
    pub lead: usize,
    /// The end-diastolic pressure, or NaN.
    pub edp: f64,
    /// The spacing of Thompson's triples, in samples.
    pub spacing: usize,
    /// The beat's lowest pressure and that at dP/dt min, if the window is of a known beat.
    pub fall: Option<Levels>,
}

/// The pressure that a model gives over its window.
#[derive(Debug, Clone, Copy)]
pub enum Curve {
    /// The method has no model.
    None,
    /// An exponential or a logistic fall.
    Decay(Decay),
    /// A damped spring.
    Spring {
        /// Its motion, with time in samples.
        above_floor: Oscillator,
        /// Where it comes to rest.
        floor: f64,
    },
}

impl Curve {
    /// The pressure at this sample of the window.
    pub fn at(&self, sample: usize) -> f64 {
        match self {
            Self::None => f64::NAN,
            Self::Decay(decay) => decay.at(sample),
            Self::Spring { above_floor, floor } => floor + above_floor.at(sample as f64),
        }
    }

    /// The level that it falls towards, and the root mean square of `pressure` minus the curve.
    fn floor_and_rmse(&self, pressure: ArrayView1<f64>) -> (f64, f64) {
        match *self {
            Self::None => (f64::NAN, f64::NAN),
            Self::Decay(decay) => (decay.floor, decay.rmse(pressure)),
            Self::Spring { floor, .. } => {
                let squares = pressure.iter().enumerate().map(|(i, p)| (p - self.at(i)).powi(2));
                (floor, (squares.sum::<f64>() / pressure.len() as f64).sqrt())
            }
        }
    }
}

/// What a method found.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    /// In samples.
    pub tau: f64,
    /// The fitted pressure.
    pub curve: Curve,
    /// The values of [`Method::details`].
    pub details: [f64; MAX_DETAILS],
    /// Other than `Ok` if some details could be found, but no tau to trust.
    pub status: Status,
}

impl Estimate {
    /// A time with no model behind it.
    pub fn bare(tau: f64) -> Self {
        Self { tau, curve: Curve::None, details: [f64::NAN; MAX_DETAILS], status: Status::Ok }
    }

    /// The time constant of a curve, if that decays.
    pub fn of(decay: Decay) -> Result<Self, Status> {
        let estimate = Self { curve: Curve::Decay(decay), ..Self::bare(1.0 / decay.rate) };
        if decay.rate > 0.0 && decay.amplitude > 0.0 { Ok(estimate) } else { Err(Status::NoDecay) }
    }

    /// Whether the curve heads for a pressure far below the end of this `fall`.
    fn undershoots(&self, fall: Levels) -> bool {
        let Curve::Decay(decay) = self.curve else { return false };
        let most = match decay.shape {
            Shape::Exponential => MAX_EXPONENTIAL_UNDERSHOOT,
            Shape::Logistic => MAX_LOGISTIC_UNDERSHOOT,
        };
        decay.floor < fall.at(-most)
    }

    fn tau_ms(&self, fs: f64) -> f64 {
        if self.status == Status::Ok { 1000.0 * self.tau / fs } else { f64::NAN }
    }
}

/// A row of the table of fits. Its tau is NaN unless the status is `Ok`.
#[derive(Debug, Clone, Copy)]
pub struct Fit {
    /// The time constant.
    pub tau_ms: f64,
    /// The pressure that the model falls towards.
    pub p_inf_mmhg: f64,
    /// The root mean square of the pressure minus the model.
    pub rmse_mmhg: f64,
    /// The values of [`Method::details`].
    pub details: [f64; MAX_DETAILS],
    /// Whether there is a tau, or why not.
    pub status: Status,
}

impl Fit {
    /// The row of a fit that could not be made.
    pub fn failed(status: Status) -> Self {
        let nan = f64::NAN;
        Self { tau_ms: nan, p_inf_mmhg: nan, rmse_mmhg: nan, details: [nan; MAX_DETAILS], status }
    }
}

impl Method {
    /// What most methods have in common: no columns of their own, and a window that is a setting.
    /// Each adds its name, its title and its description.
    pub(super) const fn windowed(
        asymptote: Asymptote,
        window: Window,
        min_samples: usize,
        estimate: fn(&FitSamples, &mut Vec<f64>) -> Result<Estimate, Status>,
    ) -> Self {
        Self {
            name: "",
            title: "",
            description: "",
            source: None,
            asymptote,
            origin: "dP/dt min",
            window: Some(window),
            locate: super::window::locate,
            min_samples,
            estimate,
            details: &[],
        }
    }

    /// The estimate from a window without gaps, if it is long enough, tau is below `longest`, and
    /// a fitted asymptote is possible.
    #[inline]
    pub fn try_estimate(
        &self,
        samples: &FitSamples,
        longest: f64,
        scratch: &mut Vec<f64>,
    ) -> Result<Estimate, Status> {
        if samples.pressure.len() < self.min_samples {
            return Err(Status::TooFewSamples);
        }
        let estimate = (self.estimate)(samples, scratch)?;
        let too_slow = estimate.status == Status::Ok && estimate.tau >= longest;
        let fall = samples.fall.filter(|_| self.asymptote == Asymptote::Fitted);
        if too_slow {
            Err(Status::NoDecay)
        } else if fall.is_some_and(|fall| estimate.undershoots(fall)) {
            Err(Status::Undetermined)
        } else {
            Ok(estimate)
        }
    }

    /// The fitted pressure at each sample, which is NaN if there is no tau or no model.
    pub fn curve(&self, samples: &FitSamples, longest: f64, scratch: &mut Vec<f64>) -> Vec<f64> {
        let estimate = self.try_estimate(samples, longest, scratch).ok();
        let fitted = estimate.filter(|estimate| estimate.status == Status::Ok);
        let curve = fitted.map_or(Curve::None, |estimate| estimate.curve);
        (0..samples.pressure.len()).map(|i| curve.at(i)).collect()
    }

    /// The tau of [`Self::fit`], without the work for the rest of the row.
    #[inline]
    pub fn tau_ms(&self, samples: &FitSamples, longest: f64, scratch: &mut Vec<f64>) -> f64 {
        let estimate = self.try_estimate(samples, longest, scratch);
        estimate.map_or(f64::NAN, |estimate| estimate.tau_ms(samples.fs))
    }

    /// As [`Self::try_estimate`], as a row of the table.
    #[inline]
    pub fn fit(&self, samples: &FitSamples, longest: f64, scratch: &mut Vec<f64>) -> Fit {
        self.try_estimate(samples, longest, scratch).map_or_else(Fit::failed, |estimate| {
            let Estimate { curve, details, status, .. } = estimate;
            let (p_inf_mmhg, rmse_mmhg) = curve.floor_and_rmse(samples.pressure);
            Fit { tau_ms: estimate.tau_ms(samples.fs), p_inf_mmhg, rmse_mmhg, details, status }
        })
    }
}
