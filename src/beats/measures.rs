//! The pressures, rates and durations of a beat: the columns of the table, with their formulas.

use super::landmarks::CLEARANCE_PERIODS;
use super::{Landmarks, Trace};
use crate::names::{Column, column};
use crate::signal::{maximum, mean, minimum};
use crate::view::{Part, View};

/// A longer cycle is a stop of the heart or of the signal, and is not measured. It is twice the
/// longest cycle that detection follows.
const MAX_CYCLE_PERIODS: f64 = 6.0;
/// A beat with no next one is taken to last this long, which stops short of where that was due.
const LAST_CYCLE_PERIODS: f64 = 0.9;

/// A beat with what lies around it.
#[derive(Debug, Clone, Copy)]
pub struct Cycle<'a> {
    /// The signals.
    pub trace: &'a Trace<'a>,
    /// The landmarks.
    pub beat: &'a Landmarks,
    /// The next beat, if it follows without a gap.
    pub next: Option<&'a Landmarks>,
    /// The beat before, likewise.
    pub before: Option<&'a Landmarks>,
    /// The lowest pressure after the fall.
    pub p_min: f64,
    /// Whether there is a gap between this end-diastole and the next.
    pub touches_gap: bool,
}

impl<'a> Cycle<'a> {
    /// The cycle of each beat, in order.
    pub fn all(
        trace: &'a Trace<'a>,
        beats: impl IntoIterator<Item = &'a Landmarks>,
    ) -> impl Iterator<Item = Self> {
        let (mut beats, mut before) = (beats.into_iter().peekable(), None);
        std::iter::from_fn(move || {
            let cycle = Self::new(trace, before, beats.next()?, beats.peek().copied());
            before = cycle.next.map(|_| cycle.beat);
            Some(cycle)
        })
    }

    fn new(
        trace: &'a Trace<'a>,
        before: Option<&'a Landmarks>,
        beat: &'a Landmarks,
        next: Option<&'a Landmarks>,
    ) -> Self {
        let (len, clearance) = (trace.pressure.len(), trace.span(CLEARANCE_PERIODS));
        let next = next.filter(|next| next.ed - beat.ed <= trace.span(MAX_CYCLE_PERIODS));
        let due = (beat.ed + trace.span(LAST_CYCLE_PERIODS)).max(beat.bottom + 1).min(len);
        let end = next.map_or(due, |next| next.foot.max(next.ed).max(beat.bottom) + 1);
        let first = beat.ed.min(beat.foot).saturating_sub(clearance);
        let touches_gap = !trace.has(first..end.max(beat.flat + 1 + clearance).min(len));
        let floor = beat.bottom..if beat.dives { beat.bottom + 1 } else { end };
        let p_min = if beat.ended { minimum(trace.pressure.part(floor)) } else { f64::NAN };
        let next = next.filter(|next| next.started && !touches_gap);
        Self { trace, beat, next, before, p_min, touches_gap }
    }

    /// The end-diastolic pressure before the upstroke.
    pub fn edp(&self) -> f64 {
        self.rising(self.trace.pressure[self.beat.ed])
    }

    /// The end-diastolic pressure of the next beat.
    pub fn following_edp(&self) -> f64 {
        self.next.map_or(f64::NAN, |next| self.trace.pressure[next.ed])
    }

    /// From the peak down to the floor after it.
    pub fn pulse(&self) -> f64 {
        self.trace.pressure[self.beat.peak] - self.p_min
    }

    /// dP/dt max and min in another derivative than the trace's, over the upstroke and the fall.
    pub fn extreme_slopes(&self, dpdt: View) -> [f64; 2] {
        let Landmarks { foot, peak, bottom, .. } = *self.beat;
        [
            self.rising(maximum(dpdt.part(foot..peak + 1))),
            self.falling(minimum(dpdt.part(peak..bottom + 1))),
        ]
    }

    fn p_max(&self) -> f64 {
        let seen = self.trace.has(self.beat.dpdt_max..self.beat.dpdt_min + 1);
        if seen { self.trace.pressure[self.beat.peak] } else { f64::NAN }
    }

    /// `value`, if the whole upstroke was seen.
    fn rising(&self, value: f64) -> f64 {
        if self.beat.started { value } else { f64::NAN }
    }

    /// `value`, if the whole fall was seen.
    fn falling(&self, value: f64) -> f64 {
        if self.beat.ended { value } else { f64::NAN }
    }

    fn ms(&self, from: usize, to: usize) -> f64 {
        1000.0 * (to as f64 - from as f64) / self.trace.fs
    }

    fn ms_to_next(&self, from: usize) -> f64 {
        self.next.map_or(f64::NAN, |next| self.ms(from, next.ed))
    }

    fn systolic_ms(&self) -> f64 {
        self.rising(self.falling(self.ms(self.beat.ed, self.beat.dpdt_min)))
    }

    fn heart_rate(&self) -> f64 {
        let cycle = match (self.next, self.before) {
            (None, Some(before)) if before.started => self.ms(before.ed, self.beat.ed),
            _ => self.ms_to_next(self.beat.ed),
        };
        self.rising(60_000.0 / cycle)
    }

    fn mean_until(&self, end: usize) -> f64 {
        self.rising(mean(self.trace.pressure.part(self.beat.ed..end)))
    }
}

/// A column, and how a beat's value in it is found.
pub type Formula<T> = (Column, fn(&Cycle) -> T);

/// The columns that hold indices into the trace.
pub const LANDMARKS: [Formula<usize>; 4] = [
    (column("ed_index", "", "End-diastole, where the beat starts"), |c| c.beat.ed),
    (column("dpdt_max_index", "", "The steepest rise"), |c| c.beat.dpdt_max),
    (column("peak_index", "", "The highest pressure"), |c| c.beat.peak),
    (column("dpdt_min_index", "", "The steepest fall, where t = 0 for tau"), |c| c.beat.dpdt_min),
];

/// The columns that hold measures.
#[rustfmt::skip]
pub const MEASURES: [Formula<f64>; 16] = [
    (column("time_s", "s", "Time of end-diastole, from the first sample"),
        |c| (c.trace.origin + c.beat.ed) as f64 / c.trace.fs),
    (column("heart_rate_bpm", "bpm", "Heart rate, from this beat's cycle, or from the previous cycle if no beat follows"),
        |c| c.heart_rate()),
    (column("edp_mmhg", "mmHg", "End-diastolic pressure"),
        |c| c.edp()),
    (column("p_max_mmhg", "mmHg", "Peak pressure"),
        |c| c.p_max()),
    (column("p_min_mmhg", "mmHg", "Minimum pressure, after the fall"),
        |c| c.p_min),
    (column("dpdt_max_mmhg_s", "mmHg/s", "dP/dt max"),
        |c| c.rising(c.trace.dpdt[c.beat.dpdt_max])),
    (column("dpdt_min_mmhg_s", "mmHg/s", "dP/dt min"),
        |c| c.falling(c.beat.steepest)),
    (column("p_mean_mmhg", "mmHg", "Mean pressure, over the cycle"),
        |c| c.next.map_or(f64::NAN, |next| c.mean_until(next.ed))),
    (column("p_developed_mmhg", "mmHg", "Developed pressure, the peak less the end-diastolic"),
        |c| c.p_max() - c.edp()),
    (column("esp_mmhg", "mmHg", "End-systolic pressure, at dP/dt min"),
        |c| c.falling(c.trace.pressure[c.beat.dpdt_min])),
    (column("systolic_duration_ms", "ms", "Systolic duration, from end-diastole to dP/dt min"),
        |c| c.systolic_ms()),
    (column("diastolic_duration_ms", "ms", "Diastolic duration, from dP/dt min to the next end-diastole"),
        |c| c.falling(c.ms_to_next(c.beat.dpdt_min))),
    (column("cycle_duration_ms", "ms", "Cycle duration, from end-diastole to the next"),
        |c| c.rising(c.ms_to_next(c.beat.ed))),
    (column("contractility_index_per_s", "1/s", "Contractility index, dP/dt max over the pressure there"),
        |c| c.rising(c.trace.dpdt[c.beat.dpdt_max] / c.trace.pressure[c.beat.dpdt_max])),
    (column("pressure_time_index_mmhg_s", "mmHg·s", "Pressure-time index, mean systolic pressure times systolic duration"),
        |c| c.mean_until(c.beat.dpdt_min) * c.systolic_ms() / 1000.0),
    (column("p_pulse_mmhg", "mmHg", "Pulse, the peak less the minimum"),
        |c| c.p_max() - c.p_min),
];
