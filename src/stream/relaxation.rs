//! One fall as it comes in: its steepest point, the search for its end, and the verdict.

use super::artefact::has_artefact;
use super::history::History;
use super::offline::Measured;
use super::rhythm::CandidateBeat;
use super::slope::Slope;
use crate::signal::{argmin, noise_level};
use crate::tau::{CHUN, EndRule, EndSearch, FitSamples, Status};

/// The steepest fall is looked for between these shares of a beat's height. Ringing on the plateau
/// and on the floor can be as steep.
pub const STEEP_SHARES: [f64; 2] = [0.2, 0.85];
/// That search starts this share of a period before the pressure passes the upper level.
const STEEP_LEAD_PERIODS: f64 = 0.04;
/// A fall that ends with more than this share of the pulse left was cut too short to give a tau.
const MAX_LEFT_SHARE: f64 = 0.4;
/// A fall has come down once it is within this share of its height from its base.
const MAX_COMPLETE_SHARE: f64 = 0.05;
/// Where the signal ends, a fall is also complete after this share of a period without a new low.
const MIN_REST_PERIODS: f64 = 0.06;
/// A jump is told by the steps beside it, so artefacts are looked for this far past the window.
const JUMP_MARGIN_SAMPLES: usize = 2;

/// Why a fall is followed no further.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// The search is over, or a whole period has passed.
    Searched,
    /// The next beat is rising.
    NextBeat,
    /// The signal has ended.
    Ended,
    /// Samples are missing.
    Gap,
}

/// A row of the stream's table.
#[derive(Debug, Clone)]
pub struct Row {
    /// The steepest fall, where the window starts.
    pub dpdt_min: usize,
    /// One past the window's last sample.
    pub stop: usize,
    /// NaN unless the status is `Ok`.
    pub tau_ms: f64,
    /// What ended the window.
    pub end_rule: EndRule,
    /// Whether there is a tau, or why not.
    pub status: Status,
    /// What the offline methods give, if any were asked for.
    pub measured: Option<Measured>,
}

/// The beat that a fall belongs to.
#[derive(Debug, Clone, Copy)]
pub struct LiveBeat {
    /// Its rise and its fall to half height.
    pub candidate: CandidateBeat,
    /// The heart's period, in samples.
    pub period: f64,
    /// The usual height of its beats.
    pub pulse: f64,
    /// The level that the pressure usually comes down to.
    pub floor: f64,
    /// Why the beat can have no tau, if that is known before its fall.
    pub known_fault: Option<Status>,
}

/// A fall in progress.
#[derive(Debug, Clone)]
pub struct Relaxation {
    pub beat: LiveBeat,
    /// The first sample that was looked at.
    first: usize,
    /// The next sample to look at, which lags the history by the delay of the slope.
    next: usize,
    /// The steepest sample so far, where the window starts.
    start: usize,
    /// The slope there.
    steepest: f64,
    /// Whether the pressure has yet to leave the part that can hold the steepest fall.
    steep: bool,
    search: EndSearch,
}

impl Relaxation {
    /// Starts on the fall of a beat that is halfway down.
    pub fn new(beat: LiveBeat, slope: &Slope, history: &History) -> Self {
        let CandidateBeat { rose, fell, .. } = beat.candidate;
        let high = history
            .span(rose..fell)
            .iter()
            .rposition(|&p| p > beat.candidate.levels.at(STEEP_SHARES[1]));
        let first =
            rose + high.unwrap_or(0).saturating_sub((STEEP_LEAD_PERIODS * beat.period) as usize);
        let first = first.max(slope.delay());
        let search = EndSearch::new(beat.period);
        Self { beat, first, next: first, start: first, steepest: 0.0, steep: true, search }
    }

    /// Catches up with the history, and tells whether the search is over.
    #[inline]
    pub fn advance(&mut self, slope: &Slope, history: &History) -> bool {
        let delay = slope.delay();
        while self.next + delay < history.count() {
            let (at, pressure) = (self.next, history.at(self.next));
            self.next += 1;
            if self.steep {
                let slope = slope.of(history.span(at - delay..at + delay + 1));
                if slope < self.steepest {
                    (self.start, self.steepest) = (at, slope);
                    self.search = EndSearch::new(self.beat.period);
                }
                self.steep = at < self.beat.candidate.fell
                    || pressure > self.beat.candidate.levels.at(STEEP_SHARES[0]);
            }
            if self.search.push(pressure) || self.search.seen() as f64 >= self.beat.period {
                return true;
            }
        }
        false
    }

    /// The samples from the steepest one to the last that was searched.
    pub fn fall<'a>(&self, history: &'a History) -> &'a [f64] {
        history.span(self.start.min(history.count())..self.next.min(history.count()))
    }

    /// The beat's row.
    pub fn row(&self, stop: Stop, history: &History, fs: f64, scratch: &mut Vec<f64>) -> Row {
        let fall = self.fall(history);
        let otherwise = if stop == Stop::NextBeat {
            EndRule::FallbackNextBeat
        } else {
            EndRule::FallbackNoRise
        };
        let window = self.check(stop, fall).and_then(|()| self.search.end(fall, otherwise));
        let (count, end_rule) = window.unwrap_or((0, EndRule::None));
        let tau = window.and_then(|_| {
            if self.has_artefact(count, history) {
                return Err(Status::Artefact);
            }
            let (pressure, dpdt) = (fall[..count].into(), (&[]).into());
            let samples =
                FitSamples { pressure, dpdt, fs, lead: 0, edp: f64::NAN, spacing: 1, fall: None };
            CHUN.try_estimate(&samples, self.beat.period, scratch)
        });
        Row {
            dpdt_min: self.start,
            stop: self.start + count,
            tau_ms: tau.map_or(f64::NAN, |estimate| 1000.0 * estimate.tau / fs),
            end_rule,
            status: tau.err().unwrap_or(Status::Ok),
            measured: None,
        }
    }

    /// Whether enough of a true fall was seen.
    fn check(&self, stop: Stop, fall: &[f64]) -> Result<(), Status> {
        let LiveBeat { candidate, period, floor, known_fault, .. } = self.beat;
        let bottom = argmin(fall, 0..fall.len());
        let lowest = fall.get(bottom).copied().unwrap_or(candidate.levels.top);
        let rested = (fall.len() - bottom) as f64 > MIN_REST_PERIODS * period;
        let complete = !self.steep && (rested || lowest <= candidate.levels.at(MAX_COMPLETE_SHARE));
        if stop == Stop::Gap || (stop == Stop::Ended && !complete) {
            Err(Status::Incomplete)
        } else if let Some(fault) = known_fault {
            Err(fault)
        } else if lowest - floor > MAX_LEFT_SHARE * (candidate.levels.top - floor) {
            Err(if stop == Stop::NextBeat { Status::Interrupted } else { Status::Artefact })
        } else {
            Ok(())
        }
    }

    /// Whether the fall has an artefact up to the end of a window of `count` samples. One that
    /// stopped above its base is judged to the last sample, which may show what stopped it.
    fn has_artefact(&self, count: usize, history: &History) -> bool {
        let (candidate, stop) = (self.beat.candidate, self.start + count);
        let came_down =
            self.fall(history).iter().any(|&p| p <= candidate.levels.at(MAX_COMPLETE_SHARE));
        let last = if came_down {
            history.count().min(stop + JUMP_MARGIN_SAMPLES)
        } else {
            history.count()
        };
        let noise = || noise_level(history.span(candidate.rose..self.next.max(candidate.fell)), 1);
        has_artefact(
            &self.beat,
            self.fall(history),
            count,
            history.span(self.first - 1..last),
            noise,
        )
    }
}
