//! The curves that are fitted across beats, by least squares in the unit of y.

use crate::fit::Line;
use crate::signal::mean;

/// The bend of an exponential is its rate times the span of x. With less than this it is a line.
const MIN_BEND: f64 = 0.02;
/// With more bend than this, it is flat but for its last point.
const MAX_BEND: f64 = 30.0;
/// The bends that are tried first, evenly in their logarithm.
const GRID_STEPS: usize = 40;
/// Golden sections then narrow the best of them to a part in a million.
const SECTIONS: usize = 27;
/// A column of which the earlier ones leave less than this share adds only rounding errors.
const MIN_NEW_SHARE: f64 = 1e-7;

/// A line, and the share of the variance of y that it leaves.
#[derive(Debug, Clone, Copy)]
pub struct Straight {
    pub line: Line,
    pub unexplained: f64,
}

impl Straight {
    /// What too few points give.
    pub const UNKNOWN: Self =
        Self { line: Line { slope: f64::NAN, intercept: f64::NAN }, unexplained: f64::NAN };

    pub fn through(x: &[f64], y: &[f64]) -> Self {
        let (line, level) = (Line::through(x, y), Line { slope: 0.0, intercept: mean(y) });
        Self { line, unexplained: (line.rmse(x, y) / level.rmse(x, y)).powi(2) }
    }

    pub fn x_at(&self, y: f64) -> f64 {
        (y - self.line.intercept) / self.line.slope
    }

    /// The slope's standard error as a share of it, if the line went through `count` points.
    pub fn slope_error_share(&self, count: usize) -> f64 {
        (self.unexplained / (1.0 - self.unexplained) / (count as f64 - 2.0)).sqrt()
    }
}

/// `y = offset + scale exp(rate x)`.
#[derive(Debug, Clone, Copy)]
pub struct Exponential {
    pub offset: f64,
    pub scale: f64,
    pub rate: f64,
    pub unexplained: f64,
}

impl Exponential {
    /// The best curve that rises ever more steeply, if there is one. At a given rate the curve is
    /// a line in `exp(rate x)`, so only the rate is searched for.
    pub fn through(x: &[f64], y: &[f64]) -> Option<Self> {
        let [low, high] = extent(x);
        let at = |step: f64| {
            let bend = MIN_BEND * (MAX_BEND / MIN_BEND).powf(step / (GRID_STEPS - 1) as f64);
            let rate = bend / (high - low);
            let powers: Vec<f64> = x.iter().map(|x| (rate * (x - high)).exp()).collect();
            let Straight { line, unexplained } = Straight::through(&powers, y);
            let scale = line.slope * (-rate * high).exp();
            Self { offset: line.intercept, scale, rate, unexplained }
        };
        let grid = (0..GRID_STEPS).map(|step| (step, at(step as f64).unexplained));
        let (best, _) = grid.min_by(|a, b| a.1.total_cmp(&b.1))?;
        if best == 0 || best == GRID_STEPS - 1 {
            return None;
        }
        let (mut left, mut right) = (best as f64 - 1.0, best as f64 + 1.0);
        for _ in 0..SECTIONS {
            let cut = (right - left) * (3.0 - 5f64.sqrt()) / 2.0;
            let is_left = at(left + cut).unexplained < at(right - cut).unexplained;
            if is_left { right -= cut } else { left += cut }
        }
        Some(at((left + right) / 2.0)).filter(|curve| curve.scale > 0.0)
    }

    pub fn x_at(&self, y: f64) -> f64 {
        ((y - self.offset).ln() - self.scale.ln()) / self.rate
    }

    /// The rate's standard error as a share of it, allowing for neighbours that err together.
    pub fn rate_error_share(&self, x: &[f64], y: &[f64]) -> f64 {
        let rise: Vec<f64> = x.iter().map(|x| (self.scale.ln() + self.rate * x).exp()).collect();
        let misses: Vec<f64> = y.iter().zip(&rise).map(|(y, up)| y - self.offset - up).collect();
        let sum_of_squares = dot(&misses, &misses);
        let correlation = (dot(&misses, &misses[1..]) / sum_of_squares).max(0.0);
        let variance = sum_of_squares / (x.len() as f64 - 3.0);
        // What a change of the rate does to the curve, and no change of its offset or scale can.
        let centre = mean(x);
        let effect: Vec<f64> = x.iter().zip(&rise).map(|(x, up)| (x - centre) * up).collect();
        let own_effect = Mixture::of(&[vec![1.0; x.len()], rise], &effect).sum_of_squares;
        (variance * (1.0 + correlation) / (1.0 - correlation) / own_effect).sqrt() / self.rate
    }
}

/// `y = curvature (x - root)² + slope (x - root)`. The last two are NaN if it never reaches zero.
#[derive(Debug, Clone, Copy)]
pub struct Parabola {
    pub curvature: f64,
    pub slope: f64,
    pub root: f64,
    pub unexplained: f64,
}

impl Parabola {
    /// The curvature is the slope of y against that part of x² which no line in x explains.
    pub fn through(x: &[f64], y: &[f64]) -> Self {
        let centre = mean(x);
        let x: Vec<f64> = x.iter().map(|x| x - centre).collect();
        let squares: Vec<f64> = x.iter().map(|x| x * x).collect();
        let (of_squares, of_y) = (Line::through(&x, &squares), Straight::through(&x, y));
        let rest = |values: &[f64], line: Line| -> Vec<f64> {
            x.iter().zip(values).map(|(x, value)| value - line.intercept - line.slope * x).collect()
        };
        let bend = Straight::through(&rest(&squares, of_squares), &rest(y, of_y.line));
        let a = bend.line.slope;
        let b = of_y.line.slope - a * of_squares.slope;
        let c = of_y.line.intercept - a * of_squares.intercept;
        let slope = (b * b - 4.0 * a * c).sqrt();
        let unexplained = of_y.unexplained * bend.unexplained;
        Self { curvature: a, slope, root: centre - 2.0 * c / (b + slope), unexplained }
    }
}

/// The weighted sum of some columns that comes nearest to y.
#[derive(Debug, Clone)]
pub struct Mixture {
    /// The weight of each column. It is zero for one that the earlier columns already make up.
    pub weights: Vec<f64>,
    /// The sum of the squares of what is left of y.
    pub sum_of_squares: f64,
}

impl Mixture {
    /// By modified Gram-Schmidt, in which y is treated as one more column.
    pub fn of(columns: &[Vec<f64>], y: &[f64]) -> Self {
        let count = columns.len();
        let mut rests: Vec<Vec<f64>> = columns.iter().cloned().chain([y.to_vec()]).collect();
        // Row i has the share of the rest of column i in each later column.
        let mut shares = vec![Vec::new(); count];
        for (i, column) in columns.iter().enumerate() {
            let (done, later) = rests.split_at_mut(i + 1);
            let (own, size) = (&done[i], dot(&done[i], &done[i]));
            let is_new = size > MIN_NEW_SHARE.powi(2) * dot(column, column);
            for rest in later {
                let share = if is_new { dot(own, rest) / size } else { 0.0 };
                rest.iter_mut().zip(own).for_each(|(value, own)| *value -= share * own);
                shares[i].push(share);
            }
        }
        let mut weights = vec![0.0; count];
        for (i, shares) in shares.iter().enumerate().rev() {
            weights[i] = shares[count - 1 - i] - dot(shares, &weights[i + 1..]);
        }
        Self { weights, sum_of_squares: dot(&rests[count], &rests[count]) }
    }
}

/// The sum of the products, as far as the shorter goes.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The smallest value and the largest.
pub fn extent(values: &[f64]) -> [f64; 2] {
    values.iter().fold([f64::NAN; 2], |[low, high], &x| [low.min(x), high.max(x)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_come_back_from_their_own_points() {
        let x: Vec<f64> = (0..9).map(|i| 60.0 + f64::from(i * i)).collect();
        let of = |curve: fn(f64) -> f64| x.iter().map(|&x| curve(x)).collect::<Vec<_>>();
        let near = |found: [f64; 3], planted: [f64; 3]| {
            found.iter().zip(planted).all(|(a, b)| (a / b - 1.0).abs() < 1e-4)
        };
        let curve = Exponential::through(&x, &of(|x| 0.6 * (0.025 * x).exp() - 2.0)).unwrap();
        assert!(near([curve.scale, curve.rate, curve.offset], [0.6, 0.025, -2.0]));
        assert!(Exponential::through(&x, &of(f64::sqrt)).is_none());
        assert!(Exponential::through(&x, &of(|x| -(0.025 * x).exp())).is_none());
        let curve = Parabola::through(&x, &of(|x| (x - 15.0) * (2.5 - 0.004 * (x - 15.0))));
        assert!(near([curve.curvature, curve.slope, curve.root], [-0.004, 2.5, 15.0]));
    }

    #[test]
    fn a_mixture_gives_the_textbook_line_and_ignores_a_repeated_column() {
        // The mean point is (2, 3), Sxx is 10, Sxy is 8 and Syy is 10.
        let x = vec![0.0, 1.0, 2.0, 3.0, 4.0];
        let found = Mixture::of(&[vec![1.0; 5], x.clone(), x], &[1.0, 3.0, 2.0, 5.0, 4.0]);
        assert!(found.weights.iter().zip([1.4, 0.8, 0.0]).all(|(a, b)| (a - b).abs() < 1e-12));
        assert!((found.sum_of_squares - 3.6).abs() < 1e-12);
    }
}
