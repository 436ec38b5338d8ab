//! What the user chooses. Python checks each value, and documents them.

use crate::signal::Derivative;
use crate::simd::TWO_TO_52;

/// A fast heart needs this many harmonics for its dP/dt to keep its size.
pub const HARMONICS: f64 = 20.0;

/// The rule that places end-diastole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EndDiastole {
    /// The foot of the upstroke.
    Foot,
    /// Gopinath's: 40 ms before the pressure is 40% of that at dP/dt max.
    Gopinath,
    /// The R wave of the ECG.
    RWave,
}

/// The end-diastolic pressure that a fall is measured against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edp {
    /// The one just before this beat's upstroke.
    Preceding,
    /// The one that ends this beat.
    Following,
}

/// What ends a window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Until {
    /// The pressure has fallen to this many mmHg above the EDP.
    Level(f64),
    /// This many ms have passed since the window's start.
    Duration(f64),
}

/// The part of the fall that a method fits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    /// From dP/dt min to the start.
    pub start_ms: f64,
    /// The end, before the margin is taken off.
    pub until: Until,
    /// Taken off the end.
    pub end_margin_ms: f64,
    /// Overrides the EDP of the settings.
    pub edp: Option<Edp>,
    /// In a beat that develops less pressure than this, the level shrinks. Zero keeps it fixed.
    pub small_pulse_mmhg: f64,
    /// Whether it is timed from the steepest sample, and not from the middle of the steepest part.
    pub from_steepest: bool,
}

impl Window {
    /// From dP/dt min to this many mmHg above the EDP.
    pub const fn to_level(above_edp_mmhg: f64) -> Self {
        Self {
            start_ms: 0.0,
            until: Until::Level(above_edp_mmhg),
            end_margin_ms: 0.0,
            edp: None,
            small_pulse_mmhg: 0.0,
            from_steepest: false,
        }
    }

    /// A fixed stretch of time after dP/dt min.
    pub const fn timed(start_ms: f64, duration_ms: f64) -> Self {
        Self { start_ms, until: Until::Duration(duration_ms), ..Self::to_level(0.0) }
    }
}

/// Reasons for rejecting a beat, each by its number.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ReasonSet(u64);

impl ReasonSet {
    /// Whether it holds this reason, as in `contains(Reason::Ringing as u8)`.
    pub fn contains(self, reason: u8) -> bool {
        self.0 >> reason & 1 == 1
    }
}

impl FromIterator<u8> for ReasonSet {
    fn from_iter<I: IntoIterator<Item = u8>>(reasons: I) -> Self {
        Self(reasons.into_iter().fold(0, |set, reason| set | 1 << reason))
    }
}

/// The settings of the pipeline. `None` is to be found from the recording.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// The low-pass cut-off. Infinity is no filter.
    pub cutoff_hz: Option<f64>,
    /// The cut-off for the values of dP/dt max and min, likewise. `None` is the same as `cutoff_hz`.
    pub dpdt_cutoff_hz: Option<f64>,
    /// The order of each of the filter's two passes.
    pub filter_order: usize,
    /// The frequency of the hum to take out, if any.
    pub notch_hz: Option<f64>,
    /// The rule for dP/dt.
    pub derivative: Derivative,
    /// The rule for end-diastole.
    pub end_diastole: EndDiastole,
    /// The EDP that windows end at.
    pub edp: Edp,
    /// Added to the pressure. `None` lifts a negative minimum to zero.
    pub offset_mmhg: Option<f64>,
    /// The spacing of Thompson's triples.
    pub thompson_spacing_ms: Option<f64>,
    /// Whether a timed window may run past the end of isovolumic relaxation.
    pub allow_overrun: bool,
    /// The heart rate that all spans of time scale with.
    pub typical_rate_bpm: Option<f64>,
    /// The height of a beat, which beats are told from noise by.
    pub typical_pulse_mmhg: Option<f64>,
    /// The faults that do not reject a beat.
    pub accept: ReasonSet,
}

/// The whole number of samples nearest to a time. Halves go to the even side, as in NumPy.
pub fn samples_in(ms: f64, fs: f64) -> usize {
    // Most margins are zero.
    if ms <= 0.0 {
        return 0;
    }
    // No array is this long, and sums of a few such counts cannot overflow.
    let samples = (ms * fs / 1000.0).min(1e15);
    // Adding 2^52 leaves no bits for a fraction. Unlike `round_ties_even`, it calls no library.
    ((samples + TWO_TO_52).to_bits() - TWO_TO_52.to_bits()) as usize
}
