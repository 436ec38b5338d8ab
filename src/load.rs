//! The regression over beats behind the indices of load.

use ndarray::ArrayView1;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::error::Result;
use crate::fit::Line;
use crate::require;

/// The upper end of a two-sided 95% interval.
const UPPER: f64 = 0.975;

/// A line with its statistics.
#[derive(Debug, Clone, Copy)]
pub struct Regression {
    /// The least-squares line.
    pub line: Line,
    /// The share of the variance of y that it explains.
    pub r_squared: f64,
    /// Half the width of the slope's 95% confidence interval.
    pub slope_margin: f64,
}

/// Regresses `y` on `x`.
pub fn regress(x: ArrayView1<f64>, y: ArrayView1<f64>) -> Result<Regression> {
    let freedom = x.len() as f64 - 2.0;
    let student = StudentsT::new(0.0, 1.0, freedom).ok().filter(|_| x.len() == y.len());
    require!(student.is_some(), "a regression needs three points or more, got {}", x.len());
    let (x_variance, y_variance) = (x.var(0.0), y.var(0.0));
    require!(
        x_variance > 0.0,
        "all {} beats have the same load, so no line can be fitted",
        x.len()
    );
    let (x, y) = (x.to_vec(), y.to_vec());
    let line = Line::through(&x, &y);
    let unexplained = line.rmse(&x, &y).powi(2);
    let t = student.map_or(f64::NAN, |student| student.inverse_cdf(UPPER));
    Ok(Regression {
        line,
        r_squared: 1.0 - unexplained / y_variance,
        slope_margin: t * (unexplained / (freedom * x_variance)).sqrt(),
    })
}
