//! The relations across one choice of beats, and the figures that they give.

use super::curves::{Exponential, Parabola, Straight, extent};
use crate::codes;
use crate::names::{Column, column};
use crate::occlusion::MIN_BEATS;
use crate::signal::{median, quantile};

/// A relation explains at least this share of the variance. Scatter in the volume flattens a
/// least-squares line by up to the share that is left, so a lower r² allows an error of a third.
const MIN_R_SQUARED: f64 = 0.7;
/// A slope, or a curve's bend, is at least this many standard errors from zero.
const MIN_EFFECT_SD: f64 = 2.0;
/// The volumes span at least this much of a loop's width, from their 10th percentile to their
/// 90th. In an even fall that is a quarter from end to end, as the search for occlusions asks.
const MIN_SPAN_WIDTHS: f64 = 0.2;
/// End-systole is placed anew at most this often. As a rule it has settled after three rounds.
const MAX_ROUNDS: usize = 20;
/// This many loops before a run show what the beats do at a steady load. They hold two breaths
/// if a breath lasts up to seven beats.
pub const BASELINE_LOOPS: usize = 14;

codes! {
    /// How far a value can be trusted. With `too_few_beats` or any later status, the value is NaN.
    FigureStatus {
        Ok = "ok": "The beats fix it.",
        Extrapolated = "extrapolated": "It lies outside the beats, or is calculated from a value that does, so it depends on the model.",
        Uncertain = "uncertain": "The value is given, but is in doubt. Other choices of beats, their scatter, or beats off the line in a run that you chose, move Ees or PRSW by over 10%. Or fewer than eight beats came before the points left their line. Or the ESPVR goes through more than two distorted beats.",
        TooFewBeats = "too_few_beats": "There are fewer than six loops.",
        SteadyLoad = "steady_load": "The volume changes by less than a quarter of a loop's width.",
        EndedEarly = "ended_early": "The run was ended early, before the volume had changed by a quarter of a loop's width.",
        NoSlope = "no_slope": "The relation falls, or its slope is within two standard errors of zero.",
        Scattered = "scattered": "The relation explains less than 70% of the variance.",
        NotCurved = "not_curved": "The curve fits no better than a line.",
        NotReached = "not_reached": "The curve never reaches that pressure.",
        Unstable = "unstable": "Other choices of beats move Ees or PRSW by over 25% or another slope by over 50%, or most give none.",
        Imprecise = "imprecise": "The scatter of the beats leaves β with a standard error of over 30%.",
    }
}

/// A loop, as the relations see it.
#[derive(Debug, Clone)]
pub struct Point {
    /// The time of end-diastole.
    pub time_s: f64,
    /// The end-diastolic volume.
    pub edv: f64,
    /// The end-diastolic pressure.
    pub edp_mmhg: f64,
    /// The volume and the pressure at the loop's top left corner.
    pub corner: [f64; 2],
    /// The volume and the pressure at each other sample that could be end-systole.
    pub systole: Vec<[f64; 2]>,
    /// The loop's area.
    pub stroke_work: f64,
    /// The steepest rise of the pressure, if it can be trusted.
    pub dpdt_max: Option<f64>,
    /// The largest volume less the smallest.
    pub width: f64,
    /// Whether the beat's fall is distorted, as by a spike that is taken for end-systole.
    pub is_distorted: bool,
}

impl Point {
    /// The arterial elastance, as in the table of beats.
    fn ea(&self) -> f64 {
        self.corner[1] / (self.edv - self.corner[0])
    }

    /// Where a line of this slope touches the loop from the top left.
    fn tangent(&self, slope: f64) -> [f64; 2] {
        let height = |[v, p]: [f64; 2]| p - slope * v;
        let higher = |best, &next| if height(next) > height(best) { next } else { best };
        self.systole.iter().fold(self.corner, higher)
    }
}

/// The pressures at which the volumes of the two relations are read off.
#[derive(Debug, Clone, Copy)]
pub struct Stated {
    /// On the end-systolic relation.
    pub esp_mmhg: f64,
    /// On the end-diastolic relation.
    pub edp_mmhg: f64,
}

/// Every relation through the same loops.
#[derive(Debug)]
pub struct Fits<'a> {
    points: &'a [Point],
    stated: Stated,
    pub(super) esv: Vec<f64>,
    pub(super) esp: Vec<f64>,
    edv: Vec<f64>,
    edp: Vec<f64>,
    espvr: Straight,
    parabola: Parabola,
    prsw: Straight,
    dpdt_edv: Straight,
    /// The EDV of each loop that has a dP/dt max.
    edv_with_dpdt: Vec<f64>,
    edpvr_line: Straight,
    edpvr: Option<Exponential>,
}

impl<'a> Fits<'a> {
    pub(super) fn through(points: &'a [Point], stated: Stated) -> Self {
        let of = |value: fn(&Point) -> f64| points.iter().map(value).collect::<Vec<_>>();
        let (edv, edp) = (of(|point| point.edv), of(|point| point.edp_mmhg));
        let (esv, esp) = end_systoles(points);
        let (edv_with_dpdt, dpdt_max): (Vec<f64>, Vec<f64>) =
            points.iter().filter_map(|point| Some((point.edv, point.dpdt_max?))).unzip();
        Self {
            espvr: Straight::through(&esv, &esp),
            parabola: Parabola::through(&esv, &esp),
            prsw: Straight::through(&edv, &of(|point| point.stroke_work)),
            dpdt_edv: if dpdt_max.len() < 2 {
                Straight::UNKNOWN
            } else {
                Straight::through(&edv_with_dpdt, &dpdt_max)
            },
            edpvr_line: Straight::through(&edv, &edp),
            edpvr: Exponential::through(&edv, &edp),
            points,
            stated,
            esv,
            esp,
            edv,
            edv_with_dpdt,
            edp,
        }
    }

    /// A loop's stroke work, plus the triangle between its end-systole and V0.
    pub(super) fn pva(&self, i: usize) -> f64 {
        self.points[i].stroke_work + self.esp[i] * (self.esv[i] - self.espvr.x_at(0.0)) / 2.0
    }

    fn of_edpvr(&self, value: impl Fn(Exponential) -> f64) -> f64 {
        self.edpvr.map_or(f64::NAN, value)
    }

    /// Whether these loops fix a relation, whatever other choices of them would give.
    pub(super) fn status(&self, relation: Relation) -> FigureStatus {
        let curve = self.of_edpvr(|curve| curve.unexplained);
        // The line, what is left by the curve that is reported, and whether it must beat the line.
        let (line, unexplained, must_bend) = match relation {
            Relation::Espvr => (self.espvr, self.espvr.unexplained, false),
            Relation::Parabola => (self.espvr, self.parabola.unexplained, false),
            Relation::Prsw => (self.prsw, self.prsw.unexplained, false),
            Relation::DpdtEdv => (self.dpdt_edv, self.dpdt_edv.unexplained, false),
            Relation::EdpvrLine => (self.edpvr_line, self.edpvr_line.unexplained, false),
            Relation::Edpvr => (self.edpvr_line, curve.min(self.edpvr_line.unexplained), true),
            Relation::EitherEdpvr => {
                (self.edpvr_line, curve.min(self.edpvr_line.unexplained), false)
            }
        };
        let edv =
            if matches!(relation, Relation::DpdtEdv) { &self.edv_with_dpdt } else { &self.edv };
        // The F test of one more parameter, which is the square of the t test.
        let gains = |before: f64, after: f64, parameters: usize| {
            (before - after) * (edv.len() - parameters) as f64 >= MIN_EFFECT_SD.powi(2) * after
        };
        // A change of afterload alone moves the ESV, and is enough for the end-systolic relation.
        let load_varies = self.varies(edv) || relation.is_end_systolic() && self.varies(&self.esv);
        if edv.len() < MIN_BEATS {
            FigureStatus::TooFewBeats
        } else if !load_varies {
            FigureStatus::SteadyLoad
        } else if !(line.line.slope > 0.0 && gains(1.0, line.unexplained, 2)) {
            FigureStatus::NoSlope
        } else if 1.0 - unexplained < MIN_R_SQUARED {
            FigureStatus::Scattered
        } else if must_bend && !gains(line.unexplained, curve, 3) {
            FigureStatus::NotCurved
        } else {
            FigureStatus::Ok
        }
    }

    fn varies(&self, volumes: &[f64]) -> bool {
        let mut widths: Vec<f64> = self.points.iter().map(|point| point.width).collect();
        let volumes = &mut volumes.to_vec();
        quantile(volumes, 0.9) - quantile(volumes, 0.1) >= MIN_SPAN_WIDTHS * median(&mut widths)
    }

    /// The figure by which a relation is judged across choices of beats.
    pub(super) fn slope(&self, relation: Relation) -> f64 {
        match relation {
            Relation::Espvr => self.espvr.line.slope,
            Relation::Parabola => self.parabola.slope,
            Relation::Prsw => self.prsw.line.slope,
            Relation::DpdtEdv => self.dpdt_edv.line.slope,
            Relation::EdpvrLine | Relation::EitherEdpvr => self.edpvr_line.line.slope,
            Relation::Edpvr => self.of_edpvr(|curve| curve.rate),
        }
    }

    /// The standard error of that figure as a share of it, where it can decide a status.
    pub(super) fn slope_error_share(&self, relation: Relation) -> f64 {
        match relation {
            Relation::Espvr => self.espvr.slope_error_share(self.points.len()),
            Relation::Prsw => self.prsw.slope_error_share(self.points.len()),
            Relation::Edpvr => self.of_edpvr(|curve| curve.rate_error_share(&self.edv, &self.edp)),
            _ => 0.0,
        }
    }

    pub(super) fn is_extrapolated(&self, reach: Reach) -> bool {
        let is_outside = |pressure: f64, pressures: &[f64]| {
            let [low, high] = extent(pressures);
            !(low..=high).contains(&pressure)
        };
        match reach {
            Reach::Inside => false,
            Reach::Outside => true,
            Reach::StatedEsp => is_outside(self.stated.esp_mmhg, &self.esp),
            Reach::StatedEdp => is_outside(self.stated.edp_mmhg, &self.edp),
        }
    }
}

/// The volumes and pressures at which the ESPVR touches the loops. They start at the corners, and
/// follow the line through them until a set of points recurs.
fn end_systoles(points: &[Point]) -> (Vec<f64>, Vec<f64>) {
    let mut found: (Vec<f64>, Vec<f64>) = points.iter().map(|point| point.corner.into()).unzip();
    let mut seen = Vec::new();
    while seen.len() < MAX_ROUNDS && !seen.contains(&found) {
        let slope = Straight::through(&found.0, &found.1).line.slope;
        let next = points.iter().map(|point| point.tangent(slope).into()).unzip();
        seen.push(std::mem::replace(&mut found, next));
    }
    found
}

/// What a figure comes from.
#[derive(Debug, Clone, Copy)]
pub enum Relation {
    Espvr,
    Parabola,
    Prsw,
    DpdtEdv,
    EdpvrLine,
    Edpvr,
    /// The exponential if there is one, and else the line.
    EitherEdpvr,
}

impl Relation {
    /// Whether it goes through the end-systolic points.
    pub(super) fn is_end_systolic(self) -> bool {
        matches!(self, Self::Espvr | Self::Parabola)
    }
}

/// Where on its relation a figure lies.
#[derive(Debug, Clone, Copy)]
pub enum Reach {
    Inside,
    Outside,
    StatedEsp,
    StatedEdp,
}

/// How a figure is found from the fits.
type Formula = fn(&Fits) -> f64;

/// The figures, each of which gets a spread and a status. "vol" is the volume's unit.
#[rustfmt::skip]
pub const FIGURES: [(Column, Relation, Reach, Formula); 19] = {
    use {Reach::*, Relation::*};
    [
    (column("ees", "mmHg/vol", "Ees, the slope of the end-systolic relation (ESPVR)"),
        Espvr, Inside, |f| f.espvr.line.slope),
    (column("v0", "vol", "V0, the volume at which that line reaches zero"),
        Espvr, Outside, |f| f.espvr.x_at(0.0)),
    (column("esv_at_esp", "vol", "ESV at the stated pressure, `stated_esp_mmhg`"),
        Espvr, StatedEsp, |f| f.espvr.x_at(f.stated.esp_mmhg)),
    (column("ea", "mmHg/vol", "Ea, the arterial elastance of the baseline beat, as in `beats`"),
        Espvr, Inside, |f| f.points[0].ea()),
    (column("ees_over_ea", "", "Ees/Ea, with that Ea"),
        Espvr, Inside, |f| f.espvr.line.slope / f.points[0].ea()),
    (column("pva", "mmHg·vol", "Pressure-volume area, the baseline beat's stroke work plus ESP (ESV − V0) / 2"),
        Espvr, Outside, |f| f.pva(0)),
    (column("efficiency", "", "Efficiency, that stroke work over the pressure-volume area"),
        Espvr, Outside, |f| f.points[0].stroke_work / f.pva(0)),
    (column("prsw_mmhg", "mmHg", "PRSW, the slope of stroke work against EDV"),
        Prsw, Inside, |f| f.prsw.line.slope),
    (column("prsw_v0", "vol", "EDV at zero stroke work"),
        Prsw, Outside, |f| f.prsw.x_at(0.0)),
    (column("dpdt_edv_slope", "mmHg/s/vol", "Slope of dP/dt max against EDV"),
        DpdtEdv, Inside, |f| f.dpdt_edv.line.slope),
    (column("dpdt_edv_v0", "vol", "EDV at zero dP/dt max"),
        DpdtEdv, Outside, |f| f.dpdt_edv.x_at(0.0)),
    (column("edpvr_slope", "mmHg/vol", "Slope of the end-diastolic relation (EDPVR), as a line"),
        EdpvrLine, Inside, |f| f.edpvr_line.line.slope),
    (column("edpvr_beta", "1/vol", "Stiffness constant β, in EDP = C + A exp(β EDV)"),
        Edpvr, Inside, |f| f.of_edpvr(|curve| curve.rate)),
    (column("edpvr_scale_mmhg", "mmHg", "A of that exponential"),
        Edpvr, Outside, |f| f.of_edpvr(|curve| curve.scale)),
    (column("edpvr_offset_mmhg", "mmHg", "C of that exponential"),
        Edpvr, Outside, |f| f.of_edpvr(|curve| curve.offset)),
    (column("edv_at_edp", "vol", "EDV at the stated pressure, `stated_edp_mmhg`, on the exponential or else on the line"),
        EitherEdpvr, StatedEdp, |f| f.edpvr.map_or(f.edpvr_line.x_at(f.stated.edp_mmhg), |curve| curve.x_at(f.stated.edp_mmhg))),
    (column("quadratic_ees", "mmHg/vol", "Slope of the quadratic ESPVR, where it reaches zero"),
        Parabola, Outside, |f| f.parabola.slope),
    (column("quadratic_v0", "vol", "V0 of the quadratic ESPVR"),
        Parabola, Outside, |f| f.parabola.root),
    (column("quadratic_curvature", "mmHg/vol²", "Curvature of the quadratic ESPVR, the factor of V²"),
        Parabola, Inside, |f| f.parabola.curvature),
    ]
};

/// How well each relation fits. These are given whatever its status.
#[rustfmt::skip]
pub const FITS: [(Column, Formula); 6] = [
    (column("espvr_r_squared", "", "r² of the ESPVR"), |f| 1.0 - f.espvr.unexplained),
    (column("prsw_r_squared", "", "r² of stroke work against EDV"), |f| 1.0 - f.prsw.unexplained),
    (column("dpdt_edv_r_squared", "", "r² of dP/dt max against EDV"), |f| 1.0 - f.dpdt_edv.unexplained),
    (column("edpvr_line_r_squared", "", "r² of the EDPVR as a line"), |f| 1.0 - f.edpvr_line.unexplained),
    (column("edpvr_r_squared", "", "r² of the exponential EDPVR"), |f| f.of_edpvr(|curve| 1.0 - curve.unexplained)),
    (column("quadratic_r_squared", "", "r² of the quadratic ESPVR"), |f| 1.0 - f.parabola.unexplained),
];
