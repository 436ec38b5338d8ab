//! Decides which loops count. A loop is judged apart from its tau: a fall that rings spoils tau,
//! and leaves the loop's corners and area as they were.

use super::{Loop, LoopSpan};
use crate::beats::Reason;
use crate::codes;
use crate::signal::median;

/// A loop encloses at least this share of the box around it. In the 30 public recordings with a
/// volume, the median share is from 0.54 to 0.96.
const MIN_FULLNESS_SHARE: f64 = 0.2;
/// A loop is this many times as wide as most of its neighbours only if the volume jumps.
const MAX_WIDTH_RATIO: f64 = 2.0;
/// A cycle below this much of the usual one is short. It separates an ectopic beat from jitter.
const MAX_EARLY_RATIO: f64 = 0.85;
/// A cycle above this much of the usual one is a pause. Sinus arrhythmia has no such sudden turn.
const MIN_PAUSE_RATIO: f64 = 1.1;
/// A loop is compared with this many to each side.
const NEIGHBOUR_BEATS: usize = 3;

codes! {
    /// Why a loop is rejected.
    LoopReason {
        Accepted = "": "The loop is accepted.",
        Incomplete = "incomplete": "Its beat is not whole, or no beat follows to close the loop.",
        Gap = "gap": "Samples of the pressure or of the volume are missing.",
        Clipped = "clipped": "The pressure is cut flat at the recorder's limit.",
        NotVentricular = "not_ventricular": "The pressure is not a ventricle's.",
        Premature = "premature": "Its beat is premature, or came early and was followed by a pause.",
        Interrupted = "interrupted": "The next contraction came before it could fill.",
        AfterPremature = "after_premature": "It follows a premature or an interrupted beat, which changes its filling and its strength.",
        Inverted = "inverted": "It runs clockwise: the volume rises during ejection.",
        NoLoop = "no_loop": "It encloses next to nothing or ejects nothing, or most of its neighbours do: the volume is flat, noise or out of step.",
        VolumeJump = "volume_jump": "It is more than twice as wide as its neighbours.",
        Excluded = "excluded": "You excluded it.",
    }
}

/// The faults of a beat that spoil its loop too. Each has the name of its [`Reason`].
const INHERITED: [LoopReason; 6] = {
    use LoopReason::*;
    [Incomplete, Gap, Clipped, NotVentricular, Premature, Interrupted]
};

/// The verdict on each beat's loop.
pub fn judge(beats: &[LoopSpan], loops: &[Loop]) -> Vec<LoopReason> {
    let fault_of =
        |name| INHERITED.into_iter().find(|&it| LoopReason::CODES[it as usize].0 == name);
    let by_code: Vec<_> = Reason::CODES.iter().map(|code| fault_of(code.0)).collect();
    let inherited = |i: usize| {
        by_code[usize::from(beats[i].reason)]
            .or(is_early(beats, i).then_some(LoopReason::Premature))
    };
    let faults: Vec<_> = (0..beats.len()).map(inherited).collect();
    let is_upset =
        |i: usize| matches!(faults[i], Some(LoopReason::Premature | LoopReason::Interrupted));
    let verdict = |i: usize| match faults[i] {
        Some(reason) => reason,
        None if !beats[i].is_whole() => LoopReason::Incomplete,
        None if loops[i].width().is_nan() => LoopReason::Gap,
        None if i > 0 && is_upset(i - 1) => LoopReason::AfterPremature,
        None => by_shape(loops, i),
    };
    (0..beats.len()).map(verdict).collect()
}

/// Whether the beat ends a short cycle and starts a long one. Such a beat can be strong enough to
/// give a tau, and still lie far off every relation.
fn is_early(beats: &[LoopSpan], at: usize) -> bool {
    let length = |beat: &LoopSpan| (beat.stop - beat.start) as f64;
    let (before, own) = (length(&beats[at.saturating_sub(1)]), length(&beats[at]));
    before > 0.0 && before < MAX_EARLY_RATIO * own && {
        let mut lengths: Vec<f64> = around(beats, at).iter().map(length).collect();
        let usual = median(&mut lengths);
        before < MAX_EARLY_RATIO * usual && own > MIN_PAUSE_RATIO * usual
    }
}

fn around<T>(all: &[T], at: usize) -> &[T] {
    &all[at.saturating_sub(NEIGHBOUR_BEATS)..all.len().min(at + NEIGHBOUR_BEATS + 1)]
}

fn by_shape(loops: &[Loop], at: usize) -> LoopReason {
    let (own, near) = (&loops[at], around(loops, at));
    let whole = near.iter().filter(|other| !other.width().is_nan()).count();
    let most = |are: &dyn Fn(&Loop) -> bool| 2 * near.iter().filter(|it| are(it)).count() > whole;
    let is_loop = |it: &Loop| it.fullness() >= MIN_FULLNESS_SHARE && it.stroke_volume() > 0.0;
    let is_inverted = |it: &Loop| it.fullness() <= -MIN_FULLNESS_SHARE;
    // Noise draws a loop now and then, so the neighbours must agree.
    if is_inverted(own) && most(&is_inverted) {
        LoopReason::Inverted
    } else if most(&|other| is_loop(other) && own.width() > MAX_WIDTH_RATIO * other.width()) {
        LoopReason::VolumeJump
    } else if is_loop(own) && most(&is_loop) {
        LoopReason::Accepted
    } else {
        LoopReason::NoLoop
    }
}
