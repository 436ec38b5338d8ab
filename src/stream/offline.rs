//! The offline estimators and verdicts for one beat, from the pipeline itself.
//!
//! The pipeline is run on the last few beats once the next one starts to rise. It would not know
//! that upstroke for a contraction, so the samples are continued with an earlier beat's. Nothing
//! that is reported is measured on that stand-in. It only shows where diastole ends.

use std::ops::Range;

use ndarray::aview1;

use super::history::History;
use super::relaxation::{LiveBeat, Row};
use crate::beats::{MEASURES, Reason};
use crate::pipeline::{self, Request, Table};
use crate::signal::argmax;
use crate::tau::Status;

/// The pipeline sees this many periods before a beat: the eight beats that it is judged by, and
/// room for a pause.
const CONTEXT_PERIODS: f64 = 10.0;

/// What `analyze` would say of a beat that was the last of its recording.
#[derive(Debug, Clone)]
pub struct Measured {
    /// The end-diastolic pressure before it.
    pub edp_mmhg: f64,
    /// A tau for each method.
    pub taus_ms: Vec<f64>,
    /// Why it is rejected, or nothing. Besides the offline reasons, it can be `unconfirmed`.
    pub reason: &'static str,
}

/// Runs the pipeline on a stream's history.
#[derive(Debug, Clone)]
pub struct Offline {
    request: Request,
    /// The first sample since the last flush or calibration. Earlier ones are of another signal.
    pub since: usize,
    /// The samples that were in at the last two upstrokes, oldest first.
    rises: [usize; 2],
    samples: Vec<f64>,
}

impl Offline {
    pub fn new(request: Request) -> Self {
        Self { request, since: 0, rises: [0; 2], samples: Vec::new() }
    }

    /// Notes that the latest sample is on an upstroke.
    pub fn note_rise(&mut self, history: &History) {
        self.rises = [self.rises[1], history.count()];
    }

    /// Measures the beat of this row. `is_rising` tells that the next one has begun.
    pub fn measure(
        &mut self,
        row: &Row,
        beat: &LiveBeat,
        history: &History,
        is_rising: bool,
    ) -> Measured {
        let (now, context) = (history.count(), (CONTEXT_PERIODS * beat.period) as usize);
        let first =
            beat.candidate.rose.saturating_sub(context).max(self.since).max(history.oldest());
        history.span(first..now).clone_into(&mut self.samples);
        if is_rising {
            // A beat that stood in for its own neighbour would always look usual, so it comes last.
            let [before, own] = self.rises;
            let is_whole = |cycle: &Range<usize>| {
                cycle.start > first
                    && history.span(cycle.start - 1..cycle.end).iter().all(|p| !p.is_nan())
            };
            if let Some(cycle) = [before..own, own..now].into_iter().find(is_whole) {
                self.continue_with(history.span(cycle.start - 1..cycle.end));
            }
        }
        self.request.settings.typical_rate_bpm = Some(60.0 * self.request.fs / beat.period);
        self.request.settings.typical_pulse_mmhg = Some(beat.pulse);
        let [rose, fell] =
            [beat.candidate.rose, beat.candidate.fell].map(|i| i.saturating_sub(first));
        // Only settings can be refused, and a stream has the default ones.
        let table = pipeline::measure_within(aview1(&self.samples), &self.request, rose..fell);
        let found = table.ok().and_then(|table| first_beat(&table));
        let mut measured = found.unwrap_or_else(|| Measured {
            edp_mmhg: f64::NAN,
            taus_ms: vec![f64::NAN; self.request.methods.len()],
            reason: name(if row.status == Status::Incomplete {
                Reason::Incomplete
            } else {
                Reason::Artefact
            }),
        });
        if measured.reason.is_empty() && beat.known_fault == Some(Status::Unconfirmed) {
            measured.reason = Status::CODES[Status::Unconfirmed as usize].0;
        }
        measured
    }

    /// Appends a cycle whose first sample stands for the last one here. Its upstroke is stretched
    /// to meet that sample. Its top stays, since a clipped beat is told by the highest level near.
    fn continue_with(&mut self, cycle: &[f64]) {
        let (last, peak) = (self.samples[self.samples.len() - 1], argmax(cycle, 0..cycle.len()));
        let top = cycle[peak];
        let stretch = (top - last) / (top - cycle[0]);
        let upstroke = cycle[..=peak].iter().skip(1).map(|p| top - stretch * (top - p));
        self.samples.extend(upstroke.chain(cycle[peak + 1..].iter().copied()));
    }
}

fn first_beat(table: &Table) -> Option<Measured> {
    let edp = MEASURES.iter().position(|(column, _)| column.name == "edp_mmhg")?;
    Some(Measured {
        edp_mmhg: *table.measures[edp].first()?,
        taus_ms: table.fits.iter().map(|fits| fits.numbers[0][0]).collect(),
        reason: Reason::CODES[usize::from(table.reasons[0])].0,
    })
}

fn name(reason: Reason) -> &'static str {
    Reason::CODES[reason as usize].0
}
