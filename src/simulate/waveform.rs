//! The pressure of one beat.
//!
//! From dP/dt min until it is below the EDP, the pressure is exactly the chosen model. The upstroke
//! and the filling are blended in before and after that, without a corner.

use crate::fit::Oscillator;

/// The upstroke takes this share of systole and gives most of the pulse; ejection gives the rest.
const UPSTROKE: f64 = 0.36;
const EJECTION: f64 = 0.75;
const EJECTION_PULSE: f64 = 0.15;
/// The share of its height that an exponential fall has left at dP/dt min.
const EXPONENTIAL_START: f64 = 0.6;

/// The model of the fall.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Relaxation {
    /// `exp(-t / tau)`.
    Exponential,
    /// `1 / (1 + exp(t / tau))`.
    Logistic,
    /// A spring with this damping ratio, whose damping over stiffness is tau.
    Kinematic(f64),
}

impl Relaxation {
    /// The spring, let go from a height of one, and the time from then to its steepest fall.
    pub fn spring(damping_ratio: f64, tau: f64) -> (Oscillator, f64) {
        let frequency = 2.0 * damping_ratio / tau;
        let stiffness = frequency * frequency;
        let spring = Oscillator { damping: stiffness * tau, stiffness, start: 1.0, slope: 0.0 };
        let upside_down = Oscillator { start: -1.0, ..spring };
        (spring, upside_down.derivative().derivative().falls_through_zero().unwrap_or(0.0))
    }

    /// The share of the height that is left this long after dP/dt min.
    pub fn left(self, t: f64, tau: f64) -> f64 {
        match self {
            Self::Logistic => 1.0 / (1.0 + (t / tau).exp()),
            Self::Exponential if t >= 0.0 => EXPONENTIAL_START * (-t / tau).exp(),
            Self::Exponential => {
                let above = 1.0 - EXPONENTIAL_START;
                EXPONENTIAL_START - above * (EXPONENTIAL_START * t / (above * tau)).tanh()
            }
            Self::Kinematic(ratio) => {
                let (spring, steepest) = Self::spring(ratio, tau);
                spring.at((t + steepest).max(0.0))
            }
        }
    }
}

/// A simulated beat.
#[derive(Debug, Clone, Copy)]
pub struct SimulatedBeat {
    /// When the contraction starts.
    pub start_s: f64,
    /// When the fall is steepest.
    pub dpdt_min_s: f64,
    /// The model of the fall.
    pub relaxation: Relaxation,
    /// Its time constant.
    pub tau_s: f64,
    /// The pressure at the start.
    pub edp_mmhg: f64,
    /// The level that the fall starts from.
    pub top_mmhg: f64,
    /// The level that it approaches.
    pub floor_mmhg: f64,
    /// When filling starts and ends.
    pub filling_s: [f64; 2],
    /// The pressure that filling adds.
    pub filling_mmhg: f64,
    /// Whether it is an ectopic beat.
    pub premature: bool,
}

/// Rises from 0 to 1 as `u` does, with no slope or curvature at either end.
pub fn smooth_step(u: f64) -> f64 {
    let u = u.clamp(0.0, 1.0);
    u * u * u * (10.0 + u * (6.0 * u - 15.0))
}

impl SimulatedBeat {
    /// The spring behind a kinematic fall, with time in seconds.
    pub fn spring(&self) -> Option<Oscillator> {
        let Relaxation::Kinematic(ratio) = self.relaxation else { return None };
        Some(Relaxation::spring(ratio, self.tau_s).0)
    }

    /// The pressure at `t`, as the fall and the filling alone make it.
    pub fn relaxing(&self, t: f64) -> f64 {
        let [opens, closes] = self.filling_s;
        let filled = if t > opens { smooth_step((t - opens) / (closes - opens)) } else { 0.0 };
        let left = self.relaxation.left(t - self.dpdt_min_s, self.tau_s);
        self.floor_mmhg + (self.top_mmhg - self.floor_mmhg) * left + self.filling_mmhg * filled
    }

    /// The pressure at `t`, rising out of the diastole of the beat `before`.
    pub fn pressure(&self, t: f64, before: &Self) -> f64 {
        let u = (t - self.start_s) / (self.dpdt_min_s - self.start_s);
        if u >= EJECTION {
            return self.relaxing(t);
        }
        let risen = (1.0 - EJECTION_PULSE) * smooth_step(u / UPSTROKE)
            + EJECTION_PULSE * smooth_step(u / EJECTION);
        risen * self.relaxing(t) + (1.0 - risen) * before.relaxing(t)
    }
}
