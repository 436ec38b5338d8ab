//! Tau in real time, after Chun et al. (2005).
//!
//! Every decision is made at a sample, from that sample and earlier ones. So chunks do not matter.
//!
//! A threshold whose comment names no measurement or source is a choice. `benches/stream.py`
//! measures what the thresholds give together, and `docs/real-time.md` has the figures.

mod artefact;
mod history;
mod offline;
mod relaxation;
mod rhythm;
mod search;
mod slope;
#[cfg(test)]
mod tests;
mod tracker;

use history::History;
use offline::Offline;
pub use relaxation::Row;
use relaxation::{LiveBeat, Relaxation, Stop};
use rhythm::{CandidateBeat, MAX_PERIOD_S};
use search::Search;
pub use slope::Slope;
use tracker::Event;

use crate::error::Result;
use crate::pipeline::Request;
use crate::require;
use crate::tau::{Profile, Status};

/// At a lower sample rate, no fall has enough samples.
const MIN_FS_HZ: f64 = 50.0;
/// At a higher one, the slope's filter is needlessly long.
const MAX_FS_HZ: f64 = 100_000.0;
/// The history holds a systole and two periods of search, each at their longest, and a second more.
const HISTORY_S: f64 = 3.0 * MAX_PERIOD_S + 1.0;
/// A beat is followed across a gap this short, so that it keeps its row.
const MAX_BRIDGED_GAP_S: f64 = 0.05;
/// An upstroke begins within this share of a period before it is half as high as the beat, so a
/// gap in that time leaves the beat incomplete.
const UPSTROKE_PERIODS: f64 = 0.1;
/// With offline methods, a row waits for the next upstroke, but no longer than this after dP/dt
/// min. The pause after a premature beat is shorter.
const MAX_WAIT_PERIODS: f64 = 2.0;
/// Larger values are taken for gaps: they would overflow sums, and no pressure comes near them.
const MAX_PRESSURE_MMHG: f64 = 1e9;

/// Takes pressure sample by sample, and gives each beat's tau as soon as its end is known.
#[derive(Debug, Clone)]
pub struct Stream {
    fs: f64,
    /// The gain and the offset that turn a sample into mmHg.
    calibration: [f64; 2],
    history: History,
    search: Search,
    slope: Slope,
    relaxation: Option<Relaxation>,
    /// The length of the gap in progress, in samples.
    missing: usize,
    /// The first sample after the last gap, flush or calibration.
    gapless_since: usize,
    /// The last row, and its heart's period in samples.
    last: Option<(Row, f64)>,
    /// The samples of that row's fall.
    last_fall: Vec<f64>,
    scratch: Vec<f64>,
    /// Runs the offline methods, if any were asked for.
    offline: Option<Offline>,
    /// A row that waits for them, with its fall.
    waiting: Option<(Row, Relaxation)>,
    /// The rows that are finished, and were not yet given.
    rows: Vec<Row>,
    /// Every sample in mmHg, if they are to be kept.
    recorded: Option<Vec<f64>>,
}

impl Stream {
    /// A stream of samples in mmHg at this rate.
    pub fn new(fs: f64) -> Result<Self> {
        require!(
            (MIN_FS_HZ..=MAX_FS_HZ).contains(&fs),
            "fs must be from {MIN_FS_HZ} to {MAX_FS_HZ} Hz for a stream, got {fs}: \
             give the sample rate in Hz"
        );
        Ok(Self {
            fs,
            calibration: [1.0, 0.0],
            history: History::new((HISTORY_S * fs) as usize),
            search: Search::new(fs),
            slope: Slope::default(),
            relaxation: None,
            missing: 0,
            gapless_since: 0,
            last: None,
            last_fall: Vec::new(),
            scratch: Vec::new(),
            offline: None,
            waiting: None,
            rows: Vec::new(),
            recorded: None,
        })
    }

    /// The same stream, which also measures each beat as the pipeline does under this request.
    pub fn measuring(self, request: Option<Request>) -> Self {
        Self { offline: request.map(Offline::new), ..self }
    }

    /// The same stream, which keeps every sample if it is to `record`.
    pub fn recording(self, record: bool) -> Self {
        Self { recorded: record.then(Vec::new), ..self }
    }

    /// Every sample in mmHg, if they are kept. Gaps are NaN.
    pub fn recorded(&self) -> Option<&[f64]> {
        self.recorded.as_deref()
    }

    /// The rows of the beats that these samples finish.
    pub fn push(&mut self, samples: &[f64]) -> Vec<Row> {
        let [gain, offset] = self.calibration;
        let pressures = samples.iter().map(|sample| gain * sample + offset);
        if let Some(recorded) = &mut self.recorded {
            recorded.extend(pressures.clone().map(|p| if is_gap(p) { f64::NAN } else { p }));
        }
        for pressure in pressures {
            if let Some(stop) = self.step(pressure) {
                self.finish(stop);
            } else if self.waiting.as_ref().is_some_and(|(row, relaxation)| {
                (self.count() - row.dpdt_min) as f64 > MAX_WAIT_PERIODS * relaxation.beat.period
            }) {
                self.report(Stop::Ended);
            }
        }
        std::mem::take(&mut self.rows)
    }

    /// The row of the beat in progress. Later samples are taken to follow a gap.
    pub fn flush(&mut self) -> Vec<Row> {
        self.search.restart();
        self.finish(Stop::Ended);
        self.start_anew();
        std::mem::take(&mut self.rows)
    }

    /// Reads later samples as `gain * sample + offset` mmHg, and learns the rhythm anew.
    pub fn calibrate(&mut self, gain: f64, offset: f64) {
        self.report(Stop::Ended);
        self.calibration = [gain, offset];
        self.search = Search::new(self.fs);
        self.start_anew();
        if let Some(relaxation) = &mut self.relaxation {
            relaxation.beat.known_fault = Some(Status::Incomplete);
        }
    }

    /// The height of a rhythm that is too small to be in mmHg. It is given once per calibration.
    pub fn take_faint_pulse(&mut self) -> Option<f64> {
        self.search.faint_pulse.take()
    }

    /// The samples that were ever pushed.
    pub fn count(&self) -> usize {
        self.history.count()
    }

    /// Up to `count` of the latest samples in mmHg, as far as they are kept. Gaps are NaN.
    pub fn latest(&self, count: usize) -> &[f64] {
        let count = count.min((HISTORY_S * self.fs) as usize).min(self.count());
        self.history.span(self.count() - count..self.count())
    }

    /// The last row that was given, with the samples of its fall and their profile.
    pub fn last_beat(&self) -> Option<(Row, &[f64], Profile)> {
        let fall = &self.last_fall[..];
        self.last.clone().map(|(row, period)| (row, fall, Profile::of(fall, self.fs, period)))
    }

    /// Takes one sample, and tells why the fall in progress must stop there.
    #[inline]
    fn step(&mut self, pressure: f64) -> Option<Stop> {
        if is_gap(pressure) {
            self.skip();
            return Some(Stop::Gap);
        }
        self.missing = 0;
        self.history.push(pressure);
        match self.search.push(pressure, &self.history) {
            Some(Event::Rise) => return Some(Stop::NextBeat),
            Some(Event::Fall(candidate)) => self.begin(candidate),
            None => {}
        }
        self.relaxation.as_mut()?.advance(&self.slope, &self.history).then_some(Stop::Searched)
    }

    fn skip(&mut self) {
        self.history.push(f64::NAN);
        self.gapless_since = self.history.count();
        self.missing += 1;
        if self.missing as f64 > MAX_BRIDGED_GAP_S * self.fs {
            self.search.restart();
        }
    }

    fn begin(&mut self, candidate: CandidateBeat) {
        let rhythm = self.search.rhythm();
        let period = rhythm.period(self.fs);
        let known_fault =
            if candidate.rose < self.gapless_since + (UPSTROKE_PERIODS * period) as usize {
                Some(Status::Incomplete)
            } else {
                (!rhythm.is_confirmed()).then_some(Status::Unconfirmed)
            };
        let floor = candidate.levels.base.min(rhythm.typical(|beat| beat.levels.base));
        self.slope.tune(self.fs, period);
        let pulse = rhythm.typical(CandidateBeat::height);
        let beat = LiveBeat { candidate, period, pulse, floor, known_fault };
        self.relaxation = Some(Relaxation::new(beat, &self.slope, &self.history));
    }

    /// Parts the samples to come from those so far.
    fn start_anew(&mut self) {
        self.gapless_since = self.history.count();
        if let Some(offline) = &mut self.offline {
            offline.since = self.gapless_since;
        }
    }

    /// Ends the fall in progress. With offline methods, its row then waits for the end of diastole.
    fn finish(&mut self, stop: Stop) {
        if let Some(relaxation) = self.relaxation.take() {
            let row = relaxation.row(stop, &self.history, self.fs, &mut self.scratch);
            self.waiting = Some((row, relaxation));
        }
        if self.offline.is_none() || stop != Stop::Searched {
            self.report(stop);
        }
        if let (Some(offline), Stop::NextBeat) = (&mut self.offline, stop) {
            offline.note_rise(&self.history);
        }
    }

    /// Gives out the row that waits.
    fn report(&mut self, stop: Stop) {
        let Some((mut row, relaxation)) = self.waiting.take() else { return };
        if let Some(offline) = &mut self.offline {
            let is_rising = stop == Stop::NextBeat;
            row.measured = Some(offline.measure(&row, &relaxation.beat, &self.history, is_rising));
        }
        self.last = Some((row.clone(), relaxation.beat.period));
        relaxation.fall(&self.history).clone_into(&mut self.last_fall);
        self.rows.push(row);
    }
}

fn is_gap(pressure: f64) -> bool {
    pressure.is_nan() || pressure.abs() > MAX_PRESSURE_MMHG
}
