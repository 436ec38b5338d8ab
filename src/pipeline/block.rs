//! The work on one block: filter, differentiate, find the beats, judge them and fit them.

use std::ops::Range;

use ndarray::aview1;

use super::{Plan, Table};
use crate::beats::{BeatFeatures, Cycle, Findings, Trace, contractions, examine, locate};
use crate::settings::Window;
use crate::signal::{LowpassScratch, pieces_starting_in};
use crate::tau::{EndRule, Fall, Fit, Method, Span};
use crate::view::Part;

/// The signals of a block.
#[derive(Debug, Default)]
pub struct Signals {
    pub pressure: Vec<f64>,
    pub dpdt: Vec<f64>,
    pub gapless: bool,
    pub ecg: Vec<f64>,
    pub lowpass: LowpassScratch,
}

/// The memory that a thread reuses from block to block.
#[derive(Debug, Default)]
pub struct Scratch {
    pub signals: Signals,
    pub values: Vec<f64>,
    /// dP/dt after the filter for its largest and smallest values, if they have their own.
    pub own_dpdt: Vec<f64>,
}

impl Signals {
    /// Filters and differentiates the samples `seen`.
    pub fn load(&mut self, plan: &Plan, seen: Range<usize>) {
        self.load_ecg(plan, seen.clone());
        self.load_pressure(plan, seen, |_| ());
    }

    fn load_ecg(&mut self, plan: &Plan, seen: Range<usize>) {
        if !plan.ecg.is_empty() {
            plan.filter(plan.ecg, seen, &mut self.ecg, &mut self.lowpass);
        }
    }

    /// As [`Self::load`], without the ECG. It goes tile by tile, so that the derivative finds the
    /// samples in the cache. So does `also`, which is told each tile's place in the recording.
    pub fn load_pressure(
        &mut self,
        plan: &Plan,
        seen: Range<usize>,
        mut also: impl FnMut(Range<usize>),
    ) {
        let (len, tile) = (seen.len(), plan.filter.tile_of(seen.len()));
        self.pressure.resize(len, 0.0);
        self.dpdt.resize(len, 0.0);
        self.gapless = len > 0;
        for start in (0..len).step_by(tile) {
            let stop = len.min(start + tile);
            let (pressure, dpdt) = (&mut self.pressure[..stop], &mut self.dpdt[..stop]);
            plan.pressure_from(seen.start + start, &mut pressure[start..], &mut self.lowpass);
            also(seen.start + start..seen.start + stop);
            self.gapless &= plan.settings.derivative.extend(pressure, start, plan.request.fs, dpdt);
        }
    }

    /// The signals that were loaded from `origin` on.
    pub fn trace<'a>(&'a self, plan: &Plan<'a>, origin: usize, period: f64) -> Trace<'a> {
        Trace {
            raw: plan.pressure.part(origin..origin + self.pressure.len()),
            pressure: aview1(&self.pressure),
            dpdt: aview1(&self.dpdt),
            gapless: self.gapless,
            ecg: aview1(&self.ecg),
            fs: plan.request.fs,
            cutoff_hz: plan.cutoff_hz,
            offset: plan.offset_mmhg,
            period,
            origin,
        }
    }
}

/// The rows of the beats that peak in block `i`, and of those that peak just before it: rounding
/// could move a peak over the edge, so [`Table::append`] settles who has those.
pub fn measure(plan: &Plan, i: usize, scratch: &mut Scratch) -> Table {
    let (own, seen) = plan.block(i);
    let mut checksums = Vec::new();
    scratch.signals.load_ecg(plan, seen.clone());
    scratch.signals.load_pressure(plan, seen.clone(), |tile| {
        let pieces = pieces_starting_in(tile.start.max(own.start)..tile.end.min(own.end));
        checksums.extend(pieces.map(|piece| plan.checksum(piece)));
    });
    let period = plan.heart.map_or(0, |(period, _)| period as usize);
    let (mut table, findings, reported) =
        rows(plan, seen, own.start.saturating_sub(period)..own.end, scratch);
    table.findings.extend(&findings, reported);
    Table { checksums, ..table }
}

/// The rows of the beats that peak in `reported`, once the samples `seen` are loaded. They have no
/// verdicts yet, so they come with the findings on all beats seen, and their own places in those.
pub fn rows(
    plan: &Plan,
    seen: Range<usize>,
    reported: Range<usize>,
    scratch: &mut Scratch,
) -> (Table, Findings, Range<usize>) {
    let mut table = Table::new(&plan.request.methods);
    let Some((period, pulse)) = plan.heart else { return (table, Findings::default(), 0..0) };
    if let Some(filter) = &plan.dpdt_filter {
        let Scratch { signals, values, own_dpdt } = scratch;
        values.resize(seen.len(), 0.0);
        own_dpdt.resize(seen.len(), 0.0);
        filter.apply(plan.pressure, seen.start, values, &mut signals.lowpass);
        plan.settings.derivative.apply(aview1(values), plan.request.fs, own_dpdt);
    }
    let trace = scratch.signals.trace(plan, seen.start, period);
    let contractions = contractions(&trace, pulse, &mut scratch.values);
    let (count, mut places) = (contractions.len(), vec![None; contractions.len()]);
    let located = locate(&trace, &contractions, plan.settings.end_diastole);
    let beats = places.iter_mut().zip(located).map(|(place, beat)| &*place.insert(beat));
    let is_reported = |cycle: &Cycle| reported.contains(&(seen.start + cycle.beat.peak));
    table.reserve(count);
    // All that needs a beat's samples is done at once, while they are in cache.
    let (mut cycles, mut features) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for cycle in Cycle::all(&trace, beats) {
        features.push(BeatFeatures::of(&cycle));
        cycles.push(cycle);
        if is_reported(&cycle) {
            let fall = fall_of(plan, &cycle);
            table.push_beat(&cycle, fall.slopes(plan.request.mean_window));
            if plan.dpdt_filter.is_some() {
                table.replace_extreme_slopes(cycle.extreme_slopes(aview1(&scratch.own_dpdt)));
            }
            for (columns, &(method, window)) in table.fits.iter_mut().zip(&plan.request.methods) {
                let (span, fit) = fit(&fall, method, window, &mut scratch.values);
                columns.push(span, seen.start, &fit);
            }
        }
    }
    let first = cycles.iter().position(is_reported).unwrap_or(0);
    let places = first..first + table.flat.len();
    (table, examine(&cycles, &features, plan.settings.accept), places)
}

/// The fall of a beat under the plan's settings.
pub fn fall_of<'a>(plan: &Plan, cycle: &'a Cycle<'a>) -> Fall<'a> {
    Fall {
        cycle,
        edp: plan.settings.edp,
        allow_overrun: plan.settings.allow_overrun,
        spacing: plan.spacing,
    }
}

/// One method's window and fit. A window that cannot be placed is empty, at dP/dt min.
pub fn fit(
    fall: &Fall,
    method: &Method,
    window: Option<Window>,
    scratch: &mut Vec<f64>,
) -> (Span, Fit) {
    match (method.locate)(fall, window) {
        Ok(span) => {
            (span, method.fit(&fall.samples(span, window), fall.cycle.trace.period, scratch))
        }
        Err(status) => {
            let start = fall.cycle.beat.dpdt_min;
            (Span { start, stop: start, end_rule: EndRule::None }, Fit::failed(status))
        }
    }
}
