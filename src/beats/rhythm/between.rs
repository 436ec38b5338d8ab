//! Places the beats that lie between steady stretches, by the beats of those stretches.
//!
//! Ectopic beats come in runs of one or more. A run starts and ends abruptly, which sinus arrhythmia
//! and reflexes do not. Its other signs are weak beats, slow falls and a pause after it.

use super::steady::{MAX_BURST_BEATS, STEADY_BEATS, Usual};
use super::{MAX_CONDUCTED_FALL_RATIO, MIN_CONDUCTED_PULSE_RATIO, Place, Timing, is_dropped_beat};

/// A beat is plainly early below this much of the period. A later one counts only if it is weak,
/// and no ECG shows it to be conducted.
const MAX_PLAINLY_EARLY_RATIO: f32 = 0.92;
/// A pause is this many periods. An ectopic beat's slow upstroke hides some of it.
const MIN_PAUSE_RATIO: f32 = 1.08;
/// A full pause is this many periods, which the swing after a breath does not reach.
const MIN_FULL_PAUSE_RATIO: f32 = 1.15;
/// A run ends abruptly if the next interval is this many times its last.
const MIN_END_STEP_RATIO: f32 = 1.06;
/// Up to this many early beats in a row are too brief for a change of the heart's own rate.
const MAX_COUPLET_BEATS: usize = 2;
/// The sinus node shows through if an interval is its period, or two add up to two periods, within
/// this share.
const MAX_SINUS_MISMATCH_SHARE: f32 = 0.025;
/// A span that outlasts a burst is still ectopy if the sinus node shows through in this share of
/// its beats. In atrial fibrillation at the same mean rate, a fifth do so by chance.
const MIN_SINUS_SHARE: f32 = 0.45;
/// In atrial fibrillation, the interval after an early beat as a rule differs from it by this share,
/// and is no full pause. Within a ventricular run it differs less.
const MIN_ERRATIC_STEP_SHARE: f32 = 0.08;
/// A brief span is fibrillation if that holds for this share of its early beats. Simulated spells
/// have 0.7, and the long bursts of the public pigs up to 0.42.
const MIN_ERRATIC_SHARE: f32 = 0.55;
/// It must also hold for this many beats, since a few couplets are erratic by chance.
const MIN_ERRATIC_BEATS: usize = 7;
/// A racing beat below this much of the usual pulse is a ripple, as in ventricular fibrillation.
const MAX_RIPPLE_RATIO: f32 = 0.4;
/// A pulse that fades by degrees, as in an occlusion, keeps this much from one beat to the next.
const MIN_FADING_RATIO: f32 = 0.75;

/// Fills the `places` of the first of these beats, given what is usual on the `sides` of that span,
/// and the beat `before` it.
pub fn place(
    beats: &[Timing],
    before: Option<&Timing>,
    sides: [Option<Usual>; 2],
    places: &mut [Place],
) {
    places.fill(Place::Unknown);
    let Some(usual) = sides.into_iter().flatten().reduce(Usual::lenient) else { return };
    let span = &beats[..places.len()];
    let is_burst = span.len() <= MAX_BURST_BEATS && !is_fibrillation(span, usual.period);
    if is_burst || shows_sinus_node(span, usual.period) {
        for (place, beat) in places.iter_mut().zip(span) {
            if sides.iter().flatten().any(|side| side.is_on_time(beat)) {
                *place = Place::OnTime;
            }
        }
        mark_runs(beats, before, usual, places);
    }
    mark_ripples(beats, before, &usual, places);
    let mut start = 0;
    for run in span.chunk_by(|a, b| usual.is_fused(a) && usual.is_fused(b)) {
        if run.len() >= STEADY_BEATS {
            places[start..start + run.len()].fill(Place::Fused);
        }
        start += run.len();
    }
}

/// Marks the racing beats that have next to no pulse, unless it has faded by degrees.
fn mark_ripples(beats: &[Timing], before: Option<&Timing>, usual: &Usual, places: &mut [Place]) {
    let faded = before.map_or(0, |before| {
        let steps = std::iter::once(before).chain(beats).zip(&beats[..places.len()]);
        steps.take_while(|(last, beat)| beat.pulse > MIN_FADING_RATIO * last.pulse).count()
    });
    for (i, place) in places.iter_mut().enumerate().skip(faded) {
        let racing = beats[i..].iter().take(2).any(|beat| usual.is_racing(beat));
        if racing && beats[i].pulse < MAX_RIPPLE_RATIO * usual.pulse {
            *place = Place::Ectopic;
        }
    }
}

/// Whether the early beats come neither in regular runs nor before pauses.
fn is_fibrillation(beats: &[Timing], period: f32) -> bool {
    let early = beats.windows(2).filter(|two| two[0].interval < MAX_PLAINLY_EARLY_RATIO * period);
    let is_erratic = |two: &&[Timing]| {
        (two[1].interval / two[0].interval - 1.0).abs() > MIN_ERRATIC_STEP_SHARE
            && two[1].interval < MIN_FULL_PAUSE_RATIO * period
    };
    let erratic = early.clone().filter(is_erratic).count();
    erratic >= MIN_ERRATIC_BEATS && erratic as f32 > MIN_ERRATIC_SHARE * early.count() as f32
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
fn mark_runs(beats: &[Timing], before: Option<&Timing>, steady: Usual, places: &mut [Place]) {
    let (mut usual, mut i) = (steady, 0);
    if let Some(before) = before {
        usual.period = steady.period.min(before.interval);
        usual.fall_rate = steady.fall_rate.min(before.fall_rate);
    }
    while i < places.len() {
        let len = run_length(&beats[i..], places.len() - i, &usual, steady.period);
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
fn run_length(beats: &[Timing], most: usize, usual: &Usual, steady_period: f32) -> usize {
    let is_plainly_early = |beat: &Timing| beat.interval < MAX_PLAINLY_EARLY_RATIO * usual.period;
    // A sinus beat that follows an ectopic one comes after a pause, or relaxes as usual.
    let is_late_ectopic = |beat: &Timing| {
        beat.interval < MIN_PAUSE_RATIO * usual.period
            && usual.is_weak(beat)
            && !beat.conducted
            && (usual.is_early(beat) || usual.is_slow(beat))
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
    let half_are = |test: fn(&Usual, &Timing) -> bool| {
        2 * run.iter().filter(|beat| test(usual, beat)).count() >= run.len()
    };
    let (weak, slow) = (half_are(Usual::is_weak), half_are(Usual::is_slow));
    let paused = next > MIN_PAUSE_RATIO * steady_period;
    let is_ectopic = if run.len() <= MAX_COUPLET_BEATS {
        weak || paused
    } else if paused {
        weak || slow || next > MIN_FULL_PAUSE_RATIO * steady_period
    } else {
        // Pacing weakens beats without slowing their falls, and an occlusion sets in by degrees.
        weak && slow && is_plainly_early(&run[0])
    };
    // Without a pause, a last beat of full strength is the sinus beat that was due.
    let ends_in_sinus_beat = next <= MIN_PAUSE_RATIO * usual.period && !usual.is_weak(last);
    if ends_abruptly && is_ectopic { run.len() - usize::from(ends_in_sinus_beat) } else { 0 }
}

/// Whether the beat is on time, and the usual rhythm is one in which beats are dropped.
fn is_conducted_in_block(beat: &Timing, usual: &Usual) -> bool {
    is_dropped_beat(usual.period, beat.interval)
        && beat.fall < MAX_CONDUCTED_FALL_RATIO * usual.fall
        && beat.pulse > MIN_CONDUCTED_PULSE_RATIO * usual.pulse
}
