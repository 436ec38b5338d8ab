//! Places the beats that lie between steady stretches, by the beats of those stretches.
//!
//! Ectopic beats come in runs of one or more. A run starts and ends abruptly, which sinus arrhythmia
//! and reflexes do not, and it is weak or a pause follows it.

use super::steady::{MAX_BURST_BEATS, STEADY_BEATS, Usual};
use super::{MAX_CONDUCTED_FALL_RATIO, MIN_CONDUCTED_PULSE_RATIO, Place, Timing, is_dropped_beat};

/// A beat is plainly early below this much of the period. A later one counts only if it is weak,
/// and no ECG shows it to be conducted.
const MAX_PLAINLY_EARLY_RATIO: f32 = 0.92;
/// A pause is this many periods. An ectopic beat's slow upstroke hides some of it.
const MIN_PAUSE_RATIO: f32 = 1.08;
/// A run ends abruptly if the next interval is this many times its last.
const MIN_END_STEP_RATIO: f32 = 1.06;
/// The sinus node shows through if an interval is its period, or two add up to two periods, within
/// this share.
const MAX_SINUS_MISMATCH_SHARE: f32 = 0.025;
/// A span that outlasts a burst is still ectopy if the sinus node shows through in this share of
/// its beats. In atrial fibrillation at the same mean rate, a fifth do so by chance.
const MIN_SINUS_SHARE: f32 = 0.45;
/// A racing beat below this much of the usual pulse is a ripple, as in ventricular fibrillation.
const MAX_RIPPLE_RATIO: f32 = 0.4;

/// Fills the `places` of the first of these beats, given what is usual on the `sides` of that span.
pub fn place(beats: &[Timing], sides: [Option<Usual>; 2], places: &mut [Place]) {
    places.fill(Place::Unknown);
    let Some(usual) = sides.into_iter().flatten().reduce(Usual::lenient) else { return };
    let span = &beats[..places.len()];
    if span.len() <= MAX_BURST_BEATS || shows_sinus_node(span, usual.period) {
        for (place, beat) in places.iter_mut().zip(span) {
            if sides.iter().flatten().any(|side| side.is_on_time(beat)) {
                *place = Place::OnTime;
            }
        }
        mark_runs(beats, usual, places);
    }
    for (i, (place, beat)) in places.iter_mut().zip(span).enumerate() {
        let racing = beats[i..].iter().take(2).any(|beat| usual.is_racing(beat));
        if racing && beat.pulse < MAX_RIPPLE_RATIO * usual.pulse {
            *place = Place::Ectopic;
        }
    }
    let mut start = 0;
    for run in span.chunk_by(|a, b| usual.is_fused(a) && usual.is_fused(b)) {
        if run.len() >= STEADY_BEATS {
            places[start..start + run.len()].fill(Place::Fused);
        }
        start += run.len();
    }
}

fn shows_sinus_node(beats: &[Timing], period: f32) -> bool {
    let matches = |interval: f32| (interval / period - 1.0).abs() < MAX_SINUS_MISMATCH_SHARE;
    let keeps_time = |two: &&[Timing]| {
        matches(two[1].interval) || matches(two[0].interval.midpoint(two[1].interval))
    };
    beats.windows(2).filter(keeps_time).count() as f32 >= MIN_SINUS_SHARE * beats.len() as f32
}

/// Marks the ectopic runs. The last beat that was none also counts as usual, which lets the rate
/// rise and the pressure fall by degrees, as in an occlusion.
fn mark_runs(beats: &[Timing], steady: Usual, places: &mut [Place]) {
    let (mut usual, mut i) = (steady, 0);
    while i < places.len() {
        let len = run_length(&beats[i..], places.len() - i, &usual);
        places[i..i + len].fill(Place::Ectopic);
        if len == 0 {
            // The pause after a run says nothing of the rate.
            if i == 0 || places[i - 1] != Place::Ectopic {
                usual.period = steady.period.min(beats[i].interval);
            }
            usual.fall_rate = steady.fall_rate.min(beats[i].fall_rate);
        }
        i += len.max(1);
    }
}

/// The length, up to `most`, of the ectopic run that starts with the first of these beats, or zero.
fn run_length(beats: &[Timing], most: usize, usual: &Usual) -> usize {
    let is_plainly_early = |beat: &Timing| beat.interval < MAX_PLAINLY_EARLY_RATIO * usual.period;
    // A sinus beat that follows an ectopic one comes after a pause, or relaxes as usual.
    let is_late_ectopic = |beat: &Timing| {
        let is_slow = beat.fall > MAX_CONDUCTED_FALL_RATIO * usual.fall;
        beat.interval < MIN_PAUSE_RATIO * usual.period
            && usual.is_weak(beat)
            && !beat.conducted
            && (usual.is_early(beat) || is_slow)
    };
    let belongs = |beat: &&Timing| {
        (is_plainly_early(beat) || is_late_ectopic(beat)) && !is_conducted_in_block(beat, usual)
    };
    if !usual.is_early(&beats[0]) {
        return 0;
    }
    let run = &beats[..beats[..most.min(MAX_BURST_BEATS)].iter().take_while(belongs).count()];
    let Some(last) = run.last() else { return 0 };
    let next = beats.get(run.len()).map_or(f32::NAN, |next| next.interval);
    let shortest = run.iter().fold(last.interval, |least, beat| least.min(beat.interval));
    let ends_abruptly =
        next.is_nan() || next > MIN_END_STEP_RATIO * shortest.midpoint(last.interval);
    let is_weak = 2 * run.iter().filter(|beat| usual.is_weak(beat)).count() >= run.len();
    let paused = next > MIN_PAUSE_RATIO * usual.period;
    // Without a pause, a last beat of full strength is the sinus beat that was due.
    let ends_in_sinus_beat = next <= MIN_PAUSE_RATIO * usual.period && !usual.is_weak(last);
    if ends_abruptly && (is_weak || paused) {
        run.len() - usize::from(ends_in_sinus_beat)
    } else {
        0
    }
}

/// Whether the beat is on time, and the usual rhythm is one in which beats are dropped.
fn is_conducted_in_block(beat: &Timing, usual: &Usual) -> bool {
    is_dropped_beat(usual.period, beat.interval)
        && beat.fall < MAX_CONDUCTED_FALL_RATIO * usual.fall
        && beat.pulse > MIN_CONDUCTED_PULSE_RATIO * usual.pulse
}
