//! The results, held by column so that NumPy can take them over without a copy.

use crate::beats::{Cycle, Findings, LANDMARKS, MEASURES};
use crate::settings::{ReasonSet, Window};
use crate::tau::{Asymptote, Fit, Method, Span, WINDOW_SLOPES};

/// The places of `peak_index` and `dpdt_min_index` in [`LANDMARKS`].
const PEAK: usize = 2;
const DPDT_MIN: usize = 3;
/// The places of `dpdt_max_mmhg_s` and `dpdt_min_mmhg_s` in [`MEASURES`].
const EXTREME_SLOPES: [usize; 2] = [5, 6];
/// The place of the floor in [`FitColumns::numbers`].
const FLOOR: usize = 1;

/// A row per beat.
#[derive(Debug, Default)]
pub struct Table {
    /// The columns of [`LANDMARKS`], as indices into the recording.
    pub landmarks: [Vec<i64>; LANDMARKS.len()],
    /// The columns of [`MEASURES`].
    pub measures: [Vec<f64>; MEASURES.len()],
    /// dP/dt max and min after the main filter. They are empty unless `measures` has those two
    /// values after another filter.
    pub main_extreme_slopes: [Vec<f64>; 2],
    /// The columns of [`WINDOW_SLOPES`].
    pub slopes: [Vec<f64>; WINDOW_SLOPES.len()],
    /// Each beat's [`crate::beats::Reason`].
    pub reasons: Vec<u8>,
    /// What those reasons are settled from, until all blocks are joined.
    pub(super) findings: Findings,
    /// Where each fall flattens out, as an index into the recording.
    pub flat: Vec<i64>,
    /// The fits of each method.
    pub fits: Vec<FitColumns>,
    /// The [`crate::signal::checksum`] of each piece of the recording.
    pub checksums: Vec<u64>,
}

/// One method's fit of each beat.
#[derive(Debug, Default)]
pub struct FitColumns {
    /// The windows' starts, as indices into the recording. To save memory, a joined table leaves
    /// this empty for as long as every window starts at dP/dt min.
    pub start: Vec<i64>,
    /// The windows' lengths.
    pub samples: Vec<u32>,
    /// Each window's [`crate::tau::EndRule`].
    pub end_rule: Vec<u8>,
    /// Each fit's [`crate::tau::Status`].
    pub status: Vec<u8>,
    /// Tau, the floor and the error, and then the method's details.
    pub numbers: Vec<Vec<f64>>,
    /// Whether the floor is zero wherever there is an error. A joined table then leaves it empty.
    pub assumes_zero: bool,
}

impl FitColumns {
    /// No rows yet.
    pub fn new(method: &Method) -> Self {
        let numbers = vec![Vec::new(); 3 + method.details.len()];
        Self { numbers, assumes_zero: method.asymptote == Asymptote::Zero, ..Self::default() }
    }

    /// Adds a fit whose span counts from `origin`.
    pub fn push(&mut self, span: Span, origin: usize, fit: &Fit) {
        self.start.push((origin + span.start) as i64);
        self.samples.push((span.stop - span.start) as u32);
        self.end_rule.push(span.end_rule as u8);
        self.push_fit(fit);
    }

    /// Adds a fit without its window.
    pub fn push_fit(&mut self, fit: &Fit) {
        self.status.push(fit.status as u8);
        let (common, details) = self.numbers.split_at_mut(3);
        common
            .iter_mut()
            .zip([fit.tau_ms, fit.p_inf_mmhg, fit.rmse_mmhg])
            .for_each(|(to, x)| to.push(x));
        details.iter_mut().zip(&fit.details).for_each(|(to, &x)| to.push(x));
    }
}

impl Table {
    /// No rows yet.
    pub fn new(methods: &[(&Method, Option<Window>)]) -> Self {
        let fits = methods.iter().map(|(method, _)| FitColumns::new(method)).collect();
        Self { fits, ..Self::default() }
    }

    /// Makes room for this many rows, if there is the memory.
    pub(super) fn reserve(&mut self, rows: usize) {
        fn room<'a, T: 'a>(columns: impl IntoIterator<Item = &'a mut Vec<T>>, rows: usize) {
            columns.into_iter().for_each(|column| _ = column.try_reserve(rows));
        }
        room(self.landmarks.iter_mut().chain([&mut self.flat]), rows);
        room(self.measures.iter_mut().chain(&mut self.slopes), rows);
        for fits in &mut self.fits {
            room([&mut fits.start], rows);
            room([&mut fits.samples], rows);
            room([&mut fits.end_rule, &mut fits.status], rows);
            room(&mut fits.numbers, rows);
        }
    }

    /// Adds a beat, but not its fits or its reason.
    pub(super) fn push_beat(&mut self, cycle: &Cycle, slopes: [f64; WINDOW_SLOPES.len()]) {
        let origin = cycle.trace.origin;
        for (column, (_, formula)) in self.landmarks.iter_mut().zip(&LANDMARKS) {
            column.push((origin + formula(cycle)) as i64);
        }
        for (column, (_, formula)) in self.measures.iter_mut().zip(&MEASURES) {
            column.push(formula(cycle));
        }
        self.slopes.iter_mut().zip(slopes).for_each(|(column, slope)| column.push(slope));
        self.flat.push((origin + cycle.beat.flat) as i64);
    }

    /// Gives the last beat these values of dP/dt max and min, and keeps those of the main filter.
    pub(super) fn replace_extreme_slopes(&mut self, slopes: [f64; 2]) {
        for (i, column) in EXTREME_SLOPES.into_iter().enumerate() {
            self.main_extreme_slopes[i].extend(self.measures[column].pop());
            self.measures[column].push(slopes[i]);
        }
    }

    /// Gives every beat its reason, once all are here.
    pub(super) fn settle_verdicts(&mut self, accept: ReasonSet) {
        let verdicts = std::mem::take(&mut self.findings).verdicts(accept);
        self.reasons = verdicts.into_iter().map(|reason| reason as u8).collect();
    }

    /// Adds the rows of the next block, leaving out the beats that are here already.
    pub(super) fn append(&mut self, next: &Self) {
        let covered = self.landmarks[DPDT_MIN].last().copied().unwrap_or(-1);
        let from = next.landmarks[PEAK].partition_point(|&peak| peak <= covered);
        fn extend<T: Copy>(columns: &mut [Vec<T>], more: &[Vec<T>], from: usize) {
            columns.iter_mut().zip(more).for_each(|(column, more)| column.extend(&more[from..]));
        }
        extend(&mut self.landmarks, &next.landmarks, from);
        extend(&mut self.measures, &next.measures, from);
        if !next.main_extreme_slopes[0].is_empty() {
            extend(&mut self.main_extreme_slopes, &next.main_extreme_slopes, from);
        }
        extend(&mut self.slopes, &next.slopes, from);
        self.findings.extend(&next.findings, from..next.flat.len());
        self.flat.extend(&next.flat[from..]);
        self.checksums.extend(&next.checksums);
        for (fits, more) in self.fits.iter_mut().zip(&next.fits) {
            if !fits.start.is_empty() || more.start != next.landmarks[DPDT_MIN] {
                let missing = &self.landmarks[DPDT_MIN][fits.start.len()..fits.samples.len()];
                fits.start.extend(missing.iter().chain(&more.start[from..]));
            }
            fits.samples.extend(&more.samples[from..]);
            fits.end_rule.extend(&more.end_rule[from..]);
            fits.status.extend(&more.status[from..]);
            extend(&mut fits.numbers, &more.numbers, from);
            if fits.assumes_zero {
                fits.numbers[FLOOR].clear();
            }
        }
    }
}
