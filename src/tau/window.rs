//! Turns a window's definition into samples of one beat's fall.

use super::{EndRule, FitSamples, Status};
use crate::beats::{Cycle, Levels, is_cut_short};
use crate::fit::Line;
use crate::names::{Column, column};
use crate::settings::{Edp, Until, Window, samples_in};
use crate::signal::{argmin, first_at_or_below, mean};
use crate::view::Part;

/// The classical window ends this far above the EDP, just before the mitral valve opens.
pub const TO_EDP_PLUS_5: Window = Window::to_level(5.0);
/// Down to the EDP itself.
pub const TO_EDP: Window = Window::to_level(0.0);

/// The columns of [`Fall::slopes`].
pub const WINDOW_SLOPES: [Column; 2] = [
    column("dpdt_mean_mmhg_s", "mmHg/s", "Mean dP/dt, over the window of the Weiss method"),
    column(
        "dpdt_line_mmhg_s",
        "mmHg/s",
        "Fitted dP/dt, the slope of a line through the pressure in that window",
    ),
];

/// The fall of one beat, with the settings that windows depend on.
#[derive(Debug, Clone, Copy)]
pub struct Fall<'a> {
    /// The beat.
    pub cycle: &'a Cycle<'a>,
    /// The EDP of a window that names none.
    pub edp: Edp,
    /// Whether a timed window may run past the end of isovolumic relaxation.
    pub allow_overrun: bool,
    /// The spacing of Thompson's triples, in samples.
    pub spacing: usize,
}

/// The samples `start..stop` of a trace.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// The first sample.
    pub start: usize,
    /// One past the last.
    pub stop: usize,
    /// What ended it.
    pub end_rule: EndRule,
}

impl<'a> Fall<'a> {
    /// The samples of a span of this window.
    #[inline]
    pub fn samples(&self, span: Span, window: Option<Window>) -> FitSamples<'a> {
        let trace = self.cycle.trace;
        FitSamples {
            pressure: trace.pressure.part(span.start..span.stop),
            dpdt: trace.dpdt.part(span.start..span.stop),
            fs: trace.fs,
            lead: span.start.saturating_sub(self.origin(window)),
            edp: self.edp_of(window.and_then(|window| window.edp)),
            spacing: self.spacing,
            fall: Some(Levels {
                base: self.cycle.p_min,
                top: trace.pressure[self.cycle.beat.dpdt_min],
            }),
        }
    }

    /// The mean of dP/dt over a window, and the slope of the line through its pressure.
    pub fn slopes(&self, window: Window) -> [f64; 2] {
        let trace = self.cycle.trace;
        let span = locate(self, Some(window)).ok().filter(|span| span.stop > span.start);
        span.map_or([f64::NAN; 2], |Span { start, stop, .. }| {
            let line = Line::over_time(trace.pressure.part(start..stop));
            [mean(trace.dpdt.part(start..stop)), line.slope * trace.fs]
        })
    }

    /// The sample that a window is timed from.
    fn origin(&self, window: Option<Window>) -> usize {
        let beat = self.cycle.beat;
        if window.is_some_and(|window| window.from_steepest) {
            argmin(self.cycle.trace.dpdt, beat.peak..beat.bottom + 1)
        } else {
            beat.dpdt_min
        }
    }

    /// The share of a window's level that is left in this beat. A fixed 5 mmHg would take most of a
    /// right ventricle's fall. Noise matters more as the pulse shrinks, so the level shrinks faster
    /// than the pulse: at 24 mmHg, EDP + 1 scatters the logistic tau by 10%, and EDP + 2.4 by 14%.
    fn level_share(&self, window: Window, edp: f64) -> f64 {
        let developed = (self.cycle.trace.pressure[self.cycle.beat.peak] - edp).max(0.0);
        let is_small = developed < window.small_pulse_mmhg;
        if is_small { (developed / window.small_pulse_mmhg).powi(2) } else { 1.0 }
    }

    /// The first sample of the fall that is at or below `level`.
    pub(super) fn reaches(&self, level: f64) -> Option<usize> {
        let beat = self.cycle.beat;
        let fall = self.cycle.trace.pressure.part(beat.dpdt_min..beat.bottom + 1);
        first_at_or_below(fall, level).map(|i| beat.dpdt_min + i)
    }

    /// The EDP that is `chosen`, or else that of the settings.
    pub fn edp_of(&self, chosen: Option<Edp>) -> f64 {
        match chosen.unwrap_or(self.edp) {
            Edp::Preceding => self.cycle.edp(),
            Edp::Following => self.cycle.following_edp(),
        }
    }
}

/// The span of a window that starts at dP/dt min, or a margin after it.
pub fn locate(fall: &Fall, window: Option<Window>) -> Result<Span, Status> {
    let window = window.unwrap_or(TO_EDP_PLUS_5);
    let (beat, trace) = (fall.cycle.beat, fall.cycle.trace);
    if !beat.ended {
        return Err(Status::Incomplete);
    }
    let origin = fall.origin(Some(window));
    let start = origin + samples_in(window.start_ms, trace.fs);
    let margin = samples_in(window.end_margin_ms, trace.fs);
    let edp = fall.edp_of(window.edp);
    let (end, end_rule) = match window.until {
        Until::Level(_) if edp.is_nan() => return Err(Status::NoEdp),
        Until::Level(above) => match fall.reaches(edp + above * fall.level_share(window, edp)) {
            Some(end) => (end, EndRule::Level),
            None if is_cut_short(fall.cycle) => return Err(Status::LevelNotReached),
            None => (beat.flat, EndRule::Flat),
        },
        Until::Duration(ms) => (start + samples_in(ms, trace.fs), EndRule::Duration),
    };
    let stop = end.saturating_sub(margin).max(origin);
    if end_rule == EndRule::Duration {
        // The mitral valve opens about where the fall meets the EDP.
        if !fall.allow_overrun && stop > fall.reaches(edp).unwrap_or(beat.flat) + 1 {
            return Err(Status::PastRelaxation);
        }
        if !trace.has(origin..stop) {
            return Err(Status::Incomplete);
        }
    }
    Ok(Span { start: start.min(stop), stop, end_rule })
}
