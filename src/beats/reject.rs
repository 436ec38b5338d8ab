//! Decides which beats give no trustworthy tau, and why.

use super::Cycle;
use super::clipping::is_clipped;
use crate::codes;

codes! {
    /// Why a beat is rejected.
    Reason {
        Accepted = "": "The beat is accepted.",
        Incomplete = "incomplete": "The recording starts after its end-diastole, or ends before its fall does.",
        Gap = "gap": "It touches missing samples.",
        Clipped = "clipped": "Its top or its floor is cut flat at the recorder's limit.",
        Premature = "premature": "It came early in a regular rhythm, or early and weak.",
        Interrupted = "interrupted": "The next contraction cut its relaxation short, or landed on the fall.",
        Ringing = "ringing": "The pressure oscillates during the fall.",
        Artefact = "artefact": "A spike or a step lies on the fall, or the signal is noise.",
        NoRWave = "no_r_wave": "End-diastole is to be at the R wave, and the ECG shows none. It is measured from the foot.",
        Excluded = "excluded": "You excluded it.",
    }
}

/// The verdict on each beat.
pub fn judge(cycles: &[Cycle]) -> Vec<Reason> {
    cycles
        .iter()
        .map(|c| {
            if c.touches_gap {
                Reason::Gap
            } else if !(c.beat.started && c.beat.ended) {
                Reason::Incomplete
            } else if is_clipped(
                c.trace,
                c.beat.dpdt_max..c.beat.dpdt_min,
                c.beat.dpdt_min..c.beat.bottom + 1,
                c.trace.pressure[c.beat.peak] - c.p_min,
            ) {
                Reason::Clipped
            } else if c.beat.lacks_r_wave {
                Reason::NoRWave
            } else {
                Reason::Accepted
            }
        })
        .collect()
}
/// x
pub fn is_cut_short(_cycle: &Cycle) -> bool {
    false
}
