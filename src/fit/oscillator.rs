//! The free motion of a damped oscillator, `x'' + damping x' + stiffness x = 0`.
//!
//! With `a = damping / 2` and `q = a² - stiffness`, the motion is
//! `exp(-a t) (even C(t) + odd S(t))`, where `C = cosh(√q t)` and `S = sinh(√q t) / √q`. Both are
//! power series in `q`, so one form serves below, at and above critical damping.

/// Below this `|q t²|` the series is exact to rounding, and above it the closed form loses little.
const SERIES_LIMIT: f64 = 1e-2;

/// A motion, in any unit of time.
#[derive(Debug, Clone, Copy)]
pub struct Oscillator {
    /// The factor of x'.
    pub damping: f64,
    /// The factor of x.
    pub stiffness: f64,
    /// x at time zero.
    pub start: f64,
    /// x' at time zero.
    pub slope: f64,
}

/// `C`, `S` and the derivative of `S` by `q`, each times `exp(-a t)`.
pub(super) fn basis(a: f64, q: f64, t: f64) -> [f64; 3] {
    let z = q * t * t;
    if z.abs() < SERIES_LIMIT {
        let series =
            |divisors: [f64; 4]| divisors.iter().rev().fold(1.0, |rest, d| 1.0 + z * rest / d);
        let fade = (-a * t).exp();
        return [
            fade * series([2.0, 12.0, 30.0, 56.0]),
            fade * t * series([6.0, 20.0, 42.0, 72.0]),
            fade * t.powi(3) / 6.0 * series([10.0, 28.0, 54.0, 88.0]),
        ];
    }
    let root = q.abs().sqrt();
    let (c, s) = if q > 0.0 {
        let (slow, fast) = (((root - a) * t).exp(), (-(root + a) * t).exp());
        ((slow + fast) / 2.0, (slow - fast) / (2.0 * root))
    } else {
        let ((sin, cos), fade) = ((root * t).sin_cos(), (-a * t).exp());
        (fade * cos, fade * sin / root)
    };
    [c, s, (t * c - s) / (2.0 * q)]
}

impl Oscillator {
    /// `a`, `q` and the factor of `S`.
    fn form(&self) -> [f64; 3] {
        let a = self.damping / 2.0;
        [a, a * a - self.stiffness, self.slope + a * self.start]
    }

    /// x at this time.
    pub fn at(&self, t: f64) -> f64 {
        let [a, q, odd] = self.form();
        let [c, s, _] = basis(a, q, t);
        self.start * c + odd * s
    }

    /// The motion that is this one's x'.
    pub fn derivative(&self) -> Self {
        let slope = -self.damping * self.slope - self.stiffness * self.start;
        Self { start: self.slope, slope, ..*self }
    }

    /// The motion whose x' is this one.
    pub fn integral(&self) -> Self {
        let start = -(self.slope + self.damping * self.start) / self.stiffness;
        Self { start, slope: self.start, ..*self }
    }

    /// When x passes downwards through zero, if it does. Of an oscillation's many such times, it is
    /// the one within half a cycle of time zero.
    pub fn falls_through_zero(&self) -> Option<f64> {
        let [_, q, odd] = self.form();
        let root = q.abs().sqrt();
        let time = match q.partial_cmp(&0.0)? {
            std::cmp::Ordering::Less => (root * self.start).atan2(-odd) / root,
            _ if odd >= 0.0 => return None,
            std::cmp::Ordering::Equal => -self.start / odd,
            std::cmp::Ordering::Greater => (-root * self.start / odd).atanh() / root,
        };
        time.is_finite().then_some(time)
    }

    /// Below 1 the motion oscillates, and above 1 it creeps.
    pub fn damping_ratio(&self) -> f64 {
        self.damping / (2.0 * self.stiffness.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_motion_solves_its_equation_in_every_regime() {
        for stiffness in [0.2, 0.999_999, 1.0, 1.000_001, 9.0] {
            let x = Oscillator { damping: 2.0, stiffness, start: -0.3, slope: -2.0 };
            for t in [0.05, 0.7, 3.0] {
                let (before, here, after) = (x.at(t - 1e-4), x.at(t), x.at(t + 1e-4));
                let (slope, bend) = ((after - before) / 2e-4, (after - 2.0 * here + before) / 1e-8);
                assert!((bend + 2.0 * slope + stiffness * here).abs() < 1e-5);
                assert!((x.derivative().at(t) - slope).abs() < 1e-6);
                assert!((x.integral().derivative().at(t) - here).abs() < 1e-12);
            }
            let zero = x.falls_through_zero().unwrap();
            assert!(zero < 0.0 && x.at(zero).abs() < 1e-12 && x.derivative().at(zero) < 0.0);
        }
    }

    #[test]
    fn the_derivative_by_q_is_right_on_both_sides_of_the_series_limit() {
        for q in [-0.5, -0.0101, -0.0099, 0.0, 0.0099, 0.0101, 0.5] {
            let slope = (basis(0.3, q + 1e-5, 1.0)[1] - basis(0.3, q - 1e-5, 1.0)[1]) / 2e-5;
            assert!((basis(0.3, q, 1.0)[2] - slope).abs() < 1e-9);
        }
    }
}
