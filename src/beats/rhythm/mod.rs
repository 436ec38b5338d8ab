//! Judges the rhythm over time, which a beat's few neighbours cannot show.
//!
//! Most of a recording is made of steady stretches, whose beats are on time (`steady.rs`). What
//! lies between two of them is compared with their beats (`between.rs`). So a burst of ectopy does
//! not pass for fibrillation, nor a ventricular run for a new rate. Where no steady stretch is near,
//! as in atrial fibrillation or a recording of a few beats, the neighbours have the last word.

mod between;
mod steady;
#[cfg(test)]
mod tests;

pub use steady::steady_stretches;

/// What the rhythm is judged by. It is kept for every beat of a recording, hence single precision.
/// Times are in samples, and whatever was not recorded is NaN.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    /// Since the upstroke before.
    pub interval: f32,
    /// From the peak down to the floor.
    pub pulse: f32,
    /// The lowest pressure after the fall.
    pub floor: f32,
    /// The size of dP/dt min.
    pub fall_rate: f32,
    /// The time that the middle of the fall takes.
    pub fall: f32,
    /// Whether the pressure then rests for as long again, before the next upstroke.
    pub rests: bool,
    /// Whether an ECG shows the QRS complex of a conducted beat.
    pub conducted: bool,
}

/// A beat's place in the rhythm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// It keeps the time of a steady rhythm.
    OnTime,
    /// It breaks into a steady rhythm, alone or in a run.
    Ectopic,
    /// It belongs to a run so fast that no relaxation ends.
    Fused,
    /// No steady rhythm tells.
    Unknown,
}

/// The place of each of these beats, which follow one another.
pub fn places(beats: &[Timing]) -> Vec<Place> {
    let stretches = steady_stretches(beats);
    let mut places = vec![Place::OnTime; beats.len()];
    for i in 0..=stretches.len() {
        let (before, after) = (i.checked_sub(1).map(|i| &stretches[i]), stretches.get(i));
        let span = before.map_or(0, |s| s.end)..after.map_or(beats.len(), |s| s.start);
        let sides = [
            before.map(|stretch| steady::Usual::at_end(&beats[stretch.clone()])),
            after.map(|stretch| steady::Usual::at_start(&beats[stretch.clone()])),
        ];
        let last_steady = beats[..span.start].last();
        between::place(&beats[span.start..], last_steady, sides, &mut places[span]);
    }
    places
}

/// A pause of AV block is a whole number of intervals, within this share of itself.
const MAX_BLOCK_MISMATCH_SHARE: f32 = 0.04;
/// A conducted beat's fall takes at most this many times as long as the usual one. An ectopic beat
/// relaxes more slowly.
pub const MAX_CONDUCTED_FALL_RATIO: f32 = 1.12;
/// It keeps at least this much of the pulse of a beat that had a pause to fill in.
pub const MIN_CONDUCTED_PULSE_RATIO: f32 = 0.7;

/// Whether a `pause` is two or three of this `interval`, as when beats are dropped in AV block.
pub fn is_dropped_beat(pause: f32, interval: f32) -> bool {
    [2.0, 3.0].iter().any(|count| (count * interval / pause - 1.0).abs() < MAX_BLOCK_MISMATCH_SHARE)
}
