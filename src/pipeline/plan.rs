//! Settles what is left to the recording, and cuts it into blocks.

use std::ops::Range;

use ndarray::{ArrayView1, aview1};

use super::filter::Filter;
use crate::beats::{TypicalBeat, typical_beat};
use crate::error::Result;
use crate::parallel::Workers;
use crate::require;
use crate::settings::{EndDiastole, HARMONICS, Settings, Window, samples_in};
use crate::signal::{LowpassScratch, checksum, minimum, pieces_touching};
use crate::tau::Method;
use crate::view::View;

/// The cut-off that suits dogs and larger hearts (Gopinath 2011).
const MIN_CUTOFF_HZ: f64 = 50.0;
/// Above this share of the sample rate, so near to the Nyquist frequency, the filter rings.
const MAX_CUTOFF_SHARE: f64 = 0.4;
/// Thompson's spacing in dogs.
const THOMPSON_MS: f64 = 10.0;
/// In a fast heart it shrinks to this share of the period, which leaves several triples in a fall.
const THOMPSON_PERIODS: f64 = 1.0 / 30.0;
/// A block sees this many typical periods to each side, for its beats' neighbours and pauses.
const MARGIN_PERIODS: f64 = 10.0;
/// A block is this many margins long: little work is done twice, and it stays near the cache.
const BLOCK_MARGINS: usize = 14;

/// What is to be measured.
#[derive(Debug, Clone)]
pub struct Request {
    /// The sample rate.
    pub fs: f64,
    /// The user's settings.
    pub settings: Settings,
    /// The methods, each with its window.
    pub methods: Vec<(&'static Method, Option<Window>)>,
    /// The window over which mean dP/dt is taken.
    pub mean_window: Window,
}

/// A request and its recording, with nothing left open.
#[derive(Debug)]
pub struct Plan<'a> {
    pub(super) pressure: View<'a>,
    /// Empty unless end-diastole is at the R wave.
    pub(super) ecg: View<'a>,
    pub(super) request: &'a Request,
    /// The request's settings, filled in.
    pub settings: Settings,
    pub(super) filter: Filter,
    /// The filter for the values of dP/dt max and min, if they have their own.
    pub(super) dpdt_filter: Option<Filter>,
    pub(super) cutoff_hz: f64,
    pub(super) offset_mmhg: f64,
    /// Thompson's spacing in samples.
    pub spacing: usize,
    /// The typical period in samples and the typical pulse, if a heart beats.
    pub(super) heart: Option<(f64, f64)>,
    margin: usize,
    /// A block's length in margins.
    pub(super) block_margins: usize,
    /// The checksums of an earlier measurement, if the plan is made again.
    checksums: &'a [u64],
}

impl<'a> Plan<'a> {
    /// Looks at the recording for whatever the settings leave open.
    pub fn new(
        pressure: ArrayView1<'a, f64>,
        ecg: Option<ArrayView1<'a, f64>>,
        request: &'a Request,
        workers: &mut Workers,
    ) -> Result<Self> {
        let Settings { typical_rate_bpm, typical_pulse_mmhg, .. } = request.settings;
        let is_open = typical_rate_bpm.is_none() || typical_pulse_mmhg.is_none();
        let typical = is_open.then(|| typical_beat(pressure, request.fs)).flatten();
        Self::with(typical, pressure, ecg, request, workers)
    }

    /// The plan of an earlier measurement, from the settings and the checksums that it gave.
    pub fn again(
        pressure: ArrayView1<'a, f64>,
        ecg: Option<ArrayView1<'a, f64>>,
        request: &'a Request,
        checksums: &'a [u64],
    ) -> Result<Self> {
        let plan = Self::with(None, pressure, ecg, request, &mut Workers::default())?;
        Ok(Self { checksums, ..plan })
    }

    /// An error unless the samples `used` are as they were in that earlier measurement.
    pub fn check_unchanged(&self, used: Range<usize>) -> Result<()> {
        let mut pieces = pieces_touching(used).take_while(|&piece| piece < self.checksums.len());
        require!(
            pieces.all(|piece| self.checksum(piece) == self.checksums[piece]),
            "the pressure or the ECG was changed after it was analysed; analyze it again"
        );
        Ok(())
    }

    fn with(
        typical: Option<TypicalBeat>,
        pressure: ArrayView1<'a, f64>,
        ecg: Option<ArrayView1<'a, f64>>,
        request: &'a Request,
        workers: &mut Workers,
    ) -> Result<Self> {
        let (fs, mut settings) = (request.fs, request.settings);
        let fastest_bpm = settings.typical_rate_bpm.or(typical.map(|beat| beat.fastest_bpm));
        settings.typical_rate_bpm =
            settings.typical_rate_bpm.or(typical.map(|beat| rounded(beat.rate_bpm)));
        settings.typical_pulse_mmhg =
            settings.typical_pulse_mmhg.or(typical.map(|beat| rounded(beat.pulse_mmhg)));
        let rate_hz = settings.typical_rate_bpm.map_or(1.0, |bpm| bpm / 60.0);
        // A cut-off that is too high lets in some noise, but one that is too low lengthens tau.
        let fastest_hz = fastest_bpm.map_or(1.0, |bpm| bpm / 60.0);
        let automatic =
            (HARMONICS * fastest_hz).round().max(MIN_CUTOFF_HZ).min(MAX_CUTOFF_SHARE * fs);
        let cutoff_hz = *settings.cutoff_hz.get_or_insert(automatic);
        let automatic = rounded(THOMPSON_MS.min(1000.0 * THOMPSON_PERIODS / fastest_hz));
        let spacing = samples_in(*settings.thompson_spacing_ms.get_or_insert(automatic), fs).max(1);

        let wanted = settings.end_diastole == EndDiastole::RWave;
        let ecg = ecg.filter(|_| wanted).unwrap_or(aview1(&[]));
        require!(
            !wanted || ecg.len() == pressure.len(),
            "ecg has {} samples and pressure has {}; give both over the same time at the same rate, \
            or name the ECG's channel in a file or its column in a table",
            ecg.len(),
            pressure.len()
        );
        let filter_at = |hz: f64| Filter::new(&settings, hz, fs, pressure.len());
        let dpdt_cutoff_hz = settings.dpdt_cutoff_hz.filter(|&hz| hz != cutoff_hz);
        let period = fs / rate_hz;
        let mut plan = Self {
            pressure,
            ecg,
            request,
            settings,
            filter: filter_at(cutoff_hz)?,
            dpdt_filter: dpdt_cutoff_hz.map(filter_at).transpose()?,
            cutoff_hz,
            offset_mmhg: 0.0,
            spacing,
            heart: settings
                .typical_rate_bpm
                .and(settings.typical_pulse_mmhg)
                .map(|pulse| (period, pulse)),
            margin: ((MARGIN_PERIODS * period) as usize).clamp(2048, 1 << 40),
            block_margins: BLOCK_MARGINS,
            checksums: &[],
        };
        plan.offset_mmhg = match settings.offset_mmhg {
            Some(offset) => offset,
            None => plan.lift(workers)?,
        };
        plan.settings.offset_mmhg = Some(plan.offset_mmhg);
        Ok(plan)
    }

    /// The checksum of a piece of the signals that are measured.
    pub(super) fn checksum(&self, piece: usize) -> u64 {
        checksum(&[self.pressure, self.ecg], piece)
    }

    /// A little more than the number of beats, as a rule.
    pub(super) fn expected_beats(&self) -> usize {
        self.heart
            .map_or(0, |(period, _)| (1.1 * self.pressure.len() as f64 / period.max(8.0)) as usize)
    }

    /// The number of blocks.
    pub(super) fn blocks(&self) -> usize {
        self.pressure.len().div_ceil(self.block_margins * self.margin)
    }

    /// The samples that block `i` answers for, and those that it sees.
    pub(super) fn block(&self, i: usize) -> (Range<usize>, Range<usize>) {
        let (len, size) = (self.pressure.len(), self.pressure.len().div_ceil(self.blocks()));
        let own = len.min(i * size)..len.min((i + 1) * size);
        let seen = own.start.saturating_sub(self.margin)..len.min(own.end + self.margin);
        (own, seen)
    }

    /// Sets `out` to this range of the filtered `samples`.
    pub(super) fn filter(
        &self,
        samples: ArrayView1<f64>,
        range: Range<usize>,
        out: &mut Vec<f64>,
        scratch: &mut LowpassScratch,
    ) {
        out.resize(range.len(), 0.0);
        self.filter.apply(samples, range.start, out, scratch);
    }

    /// Sets `out` to this range of the pressure that is measured: filtered, and with its offset.
    pub fn load_pressure(
        &self,
        range: Range<usize>,
        out: &mut Vec<f64>,
        scratch: &mut LowpassScratch,
    ) {
        out.resize(range.len(), 0.0);
        self.pressure_from(range.start, out, scratch);
    }

    /// Fills `out` with that pressure, from `start` on.
    pub(super) fn pressure_from(
        &self,
        start: usize,
        out: &mut [f64],
        scratch: &mut LowpassScratch,
    ) {
        self.filter.apply(self.pressure, start, out, scratch);
        if self.offset_mmhg != 0.0 {
            out.iter_mut().for_each(|p| *p += self.offset_mmhg);
        }
    }

    /// What lifts the lowest filtered pressure to zero, if that is negative.
    fn lift(&self, workers: &mut Workers) -> Result<f64> {
        let lowest = |(out, scratch): &mut (Vec<f64>, LowpassScratch), i| {
            self.filter(self.pressure, self.block(i).0, out, scratch);
            Some(minimum(&*out)).filter(|low| low.is_finite())
        };
        let lows = workers.map(self.blocks(), Default::default, lowest)?;
        Ok(lows.into_iter().flatten().fold(0.0, |lift, low| f64::max(lift, -low)))
    }
}

/// To three significant digits, since users read and publish these settings.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
