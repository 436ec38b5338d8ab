//! Parts of a measured recording, worked out again for a plot.
//!
//! A result keeps neither the filtered pressure nor the fitted curves, since they would be larger
//! than the recording. They come from the code that measured it, so they cannot differ from it.

use std::ops::Range;

use ndarray::{Array1, ArrayView1};

use super::Plan;
use super::block::{Scratch, Signals, fall_of, fit};
use crate::beats::{Cycle, contractions, locate};
use crate::error::{Error, Result};
use crate::parallel::Workers;
use crate::require;
use crate::signal::{Derivative, LowpassScratch, maximum, minimum};
use crate::tau::{Fall, Fit, Profile, UserWindow, fit_windows, searched_by_chun};

/// An envelope is filtered in parts of this many samples, a megabyte, which stay in the cache.
const PART_SAMPLES: usize = 1 << 17;

/// What lies behind one beat's taus.
#[derive(Debug)]
pub struct Closeup {
    /// The EDP that windows end at, unless they name their own.
    pub edp_mmhg: f64,
    /// Each method's fitted pressure over its window. It is NaN without a tau or a model.
    pub curves: Vec<Vec<f64>>,
    /// The first sample of each method's window, and its fit.
    pub fits: Vec<(usize, Fit)>,
    /// How tau and its error grow along the fall, by Chun's method.
    pub profile: Profile,
}

impl Plan<'_> {
    /// These samples of the filtered pressure, and of its derivative.
    pub fn filtered(&self, range: Range<usize>) -> [Array1<f64>; 2] {
        let (first, signals) = self.load_around(range.clone());
        let part = |signal: &[f64]| -> Array1<f64> {
            signal.iter().copied().skip(range.start - first).take(range.len()).collect()
        };
        [part(&signals.pressure), part(&signals.dpdt)]
    }

    /// The lowest and the highest filtered sample from each edge up to the next. Both are NaN where
    /// there is no sample, or only a gap. It is an error if the samples were changed.
    pub fn envelope(&self, edges: &[usize], workers: &mut Workers) -> Result<[Vec<f64>; 2]> {
        let (start, stop) = (*edges.first().unwrap_or(&0), *edges.last().unwrap_or(&0));
        require!(
            edges.is_sorted() && stop <= self.pressure.len(),
            "the edges of an envelope must rise, and lie within the recording"
        );
        let of_part = |(samples, scratch): &mut (Vec<f64>, LowpassScratch), part: usize| {
            let first = start + part * PART_SAMPLES;
            let last = stop.min(first + PART_SAMPLES);
            self.filter(self.pressure, first..last, samples, scratch);
            let place = |edge: usize| edge.clamp(first, last) - first;
            let columns = edges.partition_point(|&edge| edge <= first) - 1
                ..edges.partition_point(|&edge| edge < last);
            let of_column = |i: usize| {
                let column = &samples[place(edges[i])..place(edges[i + 1])];
                (i, minimum(column), maximum(column))
            };
            // The filter has just brought the samples into the cache.
            self.check_unchanged(first..last).map(|()| columns.map(of_column).collect::<Vec<_>>())
        };
        let mut lows = vec![f64::NAN; edges.len().saturating_sub(1)];
        let (mut highs, mut unchanged) = (lows.clone(), Ok(()));
        let parts = (stop - start).div_ceil(PART_SAMPLES);
        workers.feed(parts, Default::default, of_part, |part| match part {
            Ok(columns) => {
                for (i, low, high) in columns.into_iter().filter(|(_, low, high)| low <= high) {
                    lows[i] = lows[i].min(low + self.offset_mmhg);
                    highs[i] = highs[i].max(high + self.offset_mmhg);
                }
            }
            Err(error) => unchanged = Err(error),
        })?;
        unchanged.map(|()| [lows, highs])
    }

    /// Each method's fit of the filtered pressure, on a window that is not its own.
    pub fn refit(&self, range: Range<usize>) -> Result<Vec<Fit>> {
        let (first, signals) = self.load_around(range.clone());
        let window = [UserWindow {
            range: range.start - first..range.end - first,
            edp: f64::NAN,
            spacing: self.spacing,
            derivative: self.settings.derivative,
        }];
        let pressure = ArrayView1::from(&signals.pressure);
        let fit = |&(method, _)| {
            Ok(fit_windows(pressure, self.request.fs, method, &window, &mut Default::default())?[0])
        };
        self.request.methods.iter().map(fit).collect()
    }

    /// The close-up of the beat that peaks at this sample.
    pub fn closeup(&self, peak: usize) -> Result<Closeup> {
        let missing = || Error::Invalid(format!("no beat peaks at sample {peak}"));
        let (period, pulse) = self.heart.ok_or_else(missing)?;
        let mut blocks = (0..self.blocks()).map(|i| self.block(i));
        let (_, seen) = blocks.find(|(own, _)| own.contains(&peak)).ok_or_else(missing)?;
        let Scratch { mut signals, mut values, .. } = Scratch::default();
        signals.load(self, seen.clone());
        let trace = signals.trace(self, seen.start, period);
        let found = contractions(&trace, pulse, &mut values);
        let beats: Vec<_> = locate(&trace, &found, self.settings.end_diastole).collect();
        let cycle = Cycle::all(&trace, &beats)
            .find(|cycle| {
                (cycle.beat.dpdt_max..=cycle.beat.dpdt_min).contains(&(peak - seen.start))
            })
            .ok_or_else(missing)?;
        Ok(self.closeup_of(&fall_of(self, &cycle), &mut values))
    }

    fn closeup_of(&self, fall: &Fall, scratch: &mut Vec<f64>) -> Closeup {
        let trace = fall.cycle.trace;
        let curves = self.request.methods.iter().map(|&(method, window)| {
            (method.locate)(fall, window).map_or_else(
                |_| Vec::new(),
                |span| method.curve(&fall.samples(span, window), trace.period, scratch),
            )
        });
        let curves = curves.collect();
        let fits = self.request.methods.iter().map(|&(method, window)| {
            let (span, fit) = fit(fall, method, window, scratch);
            (trace.origin + span.start, fit)
        });
        Closeup {
            edp_mmhg: fall.edp_of(None),
            curves,
            fits: fits.collect(),
            profile: Profile::of(searched_by_chun(fall).0, trace.fs, trace.period),
        }
    }

    /// The signals over `range` and as far beside it as the derivative looks, with their origin.
    fn load_around(&self, range: Range<usize>) -> (usize, Signals) {
        let last = self.pressure.len().min(range.end + Derivative::REACH);
        let first = range.start.saturating_sub(Derivative::REACH).min(last);
        let mut signals = Signals::default();
        signals.load_pressure(self, first..last, |_| ());
        (first, signals)
    }
}
