//! Each figure with its spread over the plausible choices of beats, and its status.
//!
//! Neighbouring beats err together, so a regression's own error is too small: 3% for the Ees of the
//! public pig, which moves by 8% with the choice of the first and the last beat.

use ndarray::aview1;

use super::breathing::swing_mmhg;
use super::relations::{FIGURES, FITS, FigureStatus, Fits, Point, Relation, Stated};
use crate::occlusion::MIN_BEATS;

/// Another person might start earlier or later by this share of the beats.
const START_SHARE: f64 = 0.2;
/// They might stop earlier by this share.
const STOP_SHARE: f64 = 1.0 / 3.0;
/// At most this many starts are tried to each side.
const MAX_STARTS: usize = 4;
/// At most this many earlier stops are tried.
const MAX_STOPS: usize = 3;
/// A choice keeps at least this many beats, one more than a curve has parameters.
const MIN_CHOICE_BEATS: usize = 4;
/// A slope whose spread is over this share of it cannot be told from zero.
const MAX_SPREAD_SHARE: f64 = 0.5;
/// Ees and PRSW are `ok` up to this doubt. The spread of Ees is up to 8% in runs that give the right
/// value, and from 10% on in those that bad beats have spoilt.
const MAX_OK_DOUBT_SHARE: f64 = 0.1;
/// They are not given at all with a spread above this.
const MAX_CONTRACTILITY_SPREAD_SHARE: f64 = 0.25;
/// With this standard error, nine in ten of β are within a half of the truth.
const MAX_BETA_ERROR_SHARE: f64 = 0.3;
/// The ESPVR is `ok` with up to this many distorted beats. A few odd points show in its scatter or
/// leave its line, but many can draw a straight line of their own.
pub const MAX_DISTORTED_LOOPS: usize = 2;

/// What the loops of one occlusion give.
#[derive(Debug, Default)]
pub struct Relations {
    /// The value, the spread and the status of each of [`FIGURES`].
    pub figures: Vec<(f64, f64, FigureStatus)>,
    /// The value of each of [`FITS`].
    pub r_squared: Vec<f64>,
    /// Each loop's end-systolic volume and pressure, and its pressure-volume area.
    pub points: Vec<[f64; 3]>,
    /// The swing of breathing that was taken off each loop's EDP.
    pub edp_corrections_mmhg: Vec<f64>,
}

/// The relations through `points[first..]`, which are in order from the baseline outwards.
///
/// The loops before `first` only widen the choice of beats, and show the breathing. `on_line` is
/// what [`super::beats_on_line`] gave, which is fewer than all in a run that a person chose.
pub fn relations(points: &[Point], first: usize, on_line: usize, stated: Stated) -> Relations {
    let count = points.len() - first;
    if count < MIN_BEATS {
        let corner = |point: &Point| [point.corner[0], point.corner[1], f64::NAN];
        return Relations {
            figures: vec![(f64::NAN, f64::NAN, FigureStatus::TooFewBeats); FIGURES.len()],
            r_squared: vec![f64::NAN; FITS.len()],
            points: points[first..].iter().map(corner).collect(),
            edp_corrections_mmhg: vec![0.0; count],
        };
    }
    let swing = swing_mmhg(points, first).unwrap_or_else(|| vec![0.0; points.len()]);
    let without_swing = |(point, swing): (&Point, &f64)| Point {
        edp_mmhg: point.edp_mmhg - swing,
        ..point.clone()
    };
    let points: Vec<Point> = points.iter().zip(&swing).map(without_swing).collect();
    let fits = Fits::through(&points[first..], stated);
    let sound = (on_line < count).then(|| Fits::through(&points[first..first + on_line], stated));
    let others: Vec<Fits> =
        choices(&points, first).map(|some| Fits::through(some, stated)).collect();
    let spread = |of: &dyn Fn(&Fits) -> f64| {
        let values: Vec<f64> = others.iter().map(of).filter(|value| value.is_finite()).collect();
        if 2 * values.len() > others.len() { aview1(&values).std(1.0) } else { f64::NAN }
    };
    let distorted_loops = points[first..].iter().filter(|point| point.is_distorted).count();
    let figures = FIGURES.iter().map(|&(_, relation, reach, formula)| {
        let (value, slope) = (formula(&fits), fits.slope(relation));
        let doubts = Doubts {
            spread: spread(&|other| other.slope(relation)) / slope,
            error: fits.slope_error_share(relation),
            bad_beats: sound.as_ref().map_or(0.0, |it| (slope / it.slope(relation) - 1.0).abs()),
            is_distorted: relation.is_end_systolic() && distorted_loops > MAX_DISTORTED_LOOPS,
        };
        let status = match (fits.status(relation), doubts.status(relation)) {
            (FigureStatus::Ok, _) if !(value + slope).is_finite() => FigureStatus::NotReached,
            (FigureStatus::Ok, FigureStatus::Ok) if fits.is_extrapolated(reach) => {
                FigureStatus::Extrapolated
            }
            (FigureStatus::Ok, status) | (status, _) => status,
        };
        match status {
            FigureStatus::Ok | FigureStatus::Extrapolated | FigureStatus::Uncertain => {
                (value, spread(&formula), status)
            }
            _ => (f64::NAN, f64::NAN, status),
        }
    });
    let figures: Vec<_> = figures.collect();
    let is_systolic = |figure: &(_, Relation, _, _)| matches!(figure.1, Relation::Espvr);
    let has_v0 = FIGURES.iter().position(is_systolic).is_some_and(|i| figures[i].0.is_finite());
    let point = |i| [fits.esv[i], fits.esp[i], if has_v0 { fits.pva(i) } else { f64::NAN }];
    Relations {
        r_squared: FITS.iter().map(|(_, formula)| formula(&fits)).collect(),
        points: (0..count).map(point).collect(),
        edp_corrections_mmhg: swing[first..].to_vec(),
        figures,
    }
}

/// How far a relation's slope might be off. Each number is a share of that slope.
struct Doubts {
    /// Its standard deviation over the choices of beats, which is NaN if most give no slope.
    spread: f64,
    /// Its standard error.
    error: f64,
    /// How far it is moved by the beats that have left the line.
    bad_beats: f64,
    /// Whether too many of its points are those of distorted beats.
    is_distorted: bool,
}

impl Doubts {
    fn status(&self, relation: Relation) -> FigureStatus {
        let is_contractility = matches!(relation, Relation::Espvr | Relation::Prsw);
        let max_spread =
            if is_contractility { MAX_CONTRACTILITY_SPREAD_SHARE } else { MAX_SPREAD_SHARE };
        let largest = self.spread.max(self.error).max(self.bad_beats);
        let is_spoilt = !is_contractility && self.bad_beats > MAX_SPREAD_SHARE;
        if self.spread.is_nan() || self.spread > max_spread || is_spoilt {
            FigureStatus::Unstable
        } else if self.is_distorted || (is_contractility && largest > MAX_OK_DOUBT_SHARE) {
            FigureStatus::Uncertain
        } else if matches!(relation, Relation::Edpvr) && self.error > MAX_BETA_ERROR_SHARE {
            FigureStatus::Imprecise
        } else {
            FigureStatus::Ok
        }
    }
}

/// The runs of loops that might have been chosen in place of `points[first..]`.
fn choices(points: &[Point], first: usize) -> impl Iterator<Item = &[Point]> {
    let moves = |share: f64, most: usize| {
        let reach = (share * (points.len() - first) as f64).round() as usize;
        let count = reach.clamp(1, most);
        (0..=count).map(move |step| (step * reach + count / 2) / count)
    };
    let starts = moves(START_SHARE, MAX_STARTS);
    let earlier = starts.clone().skip(1).filter_map(move |by| first.checked_sub(by));
    let stops = moves(STOP_SHARE, MAX_STOPS).map(|by| points.len() - by);
    (earlier.chain(starts.map(move |by| first + by)))
        .flat_map(move |start| stops.clone().filter_map(move |stop| points.get(start..stop)))
        .filter(|some| some.len() >= MIN_CHOICE_BEATS)
}
