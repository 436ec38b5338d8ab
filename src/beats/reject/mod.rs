//! Decides which beats give no trustworthy tau, and why.
//!
//! The tests for faults are in the files of this folder. They use a beat's `features`, in the
//! `context` of its neighbours. Whether a beat is premature is settled last, once the rhythm of the
//! whole recording is known. A beat with several faults gets the first reason in this order: the
//! faults in `BEFORE_RHYTHM`, then `interrupted` or `premature` from the rhythm, then the faults in
//! `AFTER_RHYTHM`.

mod artefact;
mod bridged;
mod clipped;
mod context;
mod distorted;
mod features;
mod interrupted;
mod noise;
mod not_ventricular;
mod premature;
mod qrs;
mod ringing;

use std::ops::Range;

use super::Cycle;
use super::rhythm::{Place, Timing, places, steady_stretches};
use crate::codes;
use crate::settings::ReasonSet;
use context::Context;
use qrs::Qrs;

pub use features::BeatFeatures;
pub use interrupted::is_cut_short;

codes! {
    /// Why a beat is rejected. The order here is not the order in which faults are tested.
    /// `Accepted` must stay first, since Python takes code 0 for an accepted beat. Saved results
    /// hold the names, so a name must never change.
    Reason {
        Accepted = "": "The beat is accepted.",
        Incomplete = "incomplete": "The recording starts after its end-diastole, or ends before its fall does.",
        Gap = "gap": "It touches missing samples.",
        Clipped = "clipped": "Its top or its bottom is cut flat at the recorder's limit.",
        Premature = "premature": "It broke into a regular rhythm, alone or in a run, or came early and weak or slow to relax; or its QRS complex is ectopic.",
        Interrupted = "interrupted": "The next contraction cut its relaxation short, or landed on the fall.",
        Ringing = "ringing": "The pressure oscillates, as when the line resonates or the catheter whips.",
        Artefact = "artefact": "It has a spike, a step, a notch, a dive, or a jump or a straight line over lost samples, or it is noise or unlike any beat nearby.",
        NoRWave = "no_r_wave": "The ECG shows no R wave for it, so its end-diastole was placed at the foot of the upstroke.",
        Excluded = "excluded": "You excluded it.",
        NotVentricular = "not_ventricular": "It is an arterial beat, a calibration pulse, a flush or the swing of a pull-back.",
        Distorted = "distorted": "Its fall starts from a spike, or has a shoulder or a second steep part that the neighbouring beats lack.",
    }
}

/// A reason, and the test for it.
type Fault = (Reason, fn(&Context) -> bool);

/// The faults that leave no heartbeat whose timing could be judged.
const BEFORE_RHYTHM: [Fault; 5] = [
    (Reason::Gap, |c| c.cycles[c.at].touches_gap),
    (Reason::Incomplete, |c| !(c.cycles[c.at].beat.started && c.cycles[c.at].beat.ended)),
    (Reason::Clipped, |c| c.features[c.at].clipped),
    (Reason::NotVentricular, |c| c.is_not_ventricular()),
    (Reason::Artefact, |c| c.is_noise()),
];

/// The faults that count only if neither `BEFORE_RHYTHM` nor the rhythm has rejected the beat.
const AFTER_RHYTHM: [Fault; 5] = [
    (Reason::Ringing, |c| c.is_ringing()),
    (Reason::Interrupted, |c| is_cut_short(&c.cycles[c.at]) || c.is_drawn_out()),
    (Reason::Artefact, |c| c.has_artefact() || c.is_unlike_neighbours()),
    (Reason::Distorted, |c| c.is_distorted()),
    (Reason::NoRWave, |c| c.cycles[c.at].beat.lacks_r_wave),
];

/// What a beat and its neighbours show.
#[derive(Debug, Clone, Copy)]
struct Signs {
    before_rhythm: Option<Reason>,
    early_among_neighbours: bool,
    ectopic_qrs: bool,
    after_rhythm: Option<Reason>,
}

/// What was found in some beats that follow one another, before their rhythm is judged.
#[derive(Debug, Default)]
pub struct Findings {
    timings: Vec<Timing>,
    signs: Vec<Signs>,
}

/// Examines each beat for the faults that are not among those to `accept`.
pub fn examine(cycles: &[Cycle], features: &[BeatFeatures], accept: ReasonSet) -> Findings {
    let repeats = noise::repeats(features);
    let timing = |(cycle, beat): (&Cycle, &BeatFeatures)| Timing {
        interval: beat.interval as f32,
        pulse: beat.pulse as f32,
        floor: beat.floor as f32,
        fall_rate: beat.fall_rate as f32,
        fall: beat.fall as f32,
        rests: cycle.next.is_none_or(|next| next.foot as f64 >= cycle.beat.flat as f64 + beat.fall),
        conducted: false,
    };
    let mut timings: Vec<Timing> = cycles.iter().zip(features).map(timing).collect();
    let has_ecg = cycles.first().is_some_and(|cycle| !cycle.trace.ecg.is_empty());
    let steady = if has_ecg { steady_stretches(&timings) } else { Vec::new() };
    let signs_of = |(at, timing): (usize, &mut Timing)| {
        let context = Context { cycles, features, repeats: &repeats, at };
        let rejects = |(reason, test): &&Fault| !accept.contains(*reason as u8) && test(&context);
        let first_of = |faults: &[Fault]| faults.iter().find(rejects).map(|fault| fault.0);
        let qrs = context.qrs(&steady);
        timing.conducted = qrs == Qrs::Conducted;
        let before_rhythm = first_of(&BEFORE_RHYTHM);
        Signs {
            before_rhythm,
            early_among_neighbours: context.is_premature(),
            ectopic_qrs: qrs == Qrs::Ectopic,
            after_rhythm: before_rhythm.or_else(|| first_of(&AFTER_RHYTHM)),
        }
    };
    let signs = timings.iter_mut().enumerate().map(signs_of).collect();
    Findings { timings, signs }
}

impl Findings {
    /// Adds these beats of `more`, which follow those that are here.
    pub fn extend(&mut self, more: &Self, beats: Range<usize>) {
        self.timings.extend(&more.timings[beats.clone()]);
        self.signs.extend(&more.signs[beats]);
    }

    /// The verdict on each beat: its first fault that is not among those to `accept`.
    pub fn verdicts(&self, accept: ReasonSet) -> Vec<Reason> {
        let verdict = |(i, place): (usize, Place)| {
            let signs = &self.signs[i];
            // The sinus beat after an ectopic one can follow it closely, and still be on time.
            let is_sinus = self.timings[i].conducted && i > 0 && self.signs[i - 1].ectopic_qrs;
            let of_rhythm = match place {
                Place::Fused => Some(Reason::Interrupted),
                _ if is_sinus => None,
                Place::Ectopic => Some(Reason::Premature),
                Place::Unknown if signs.early_among_neighbours => Some(Reason::Premature),
                Place::Unknown | Place::OnTime => signs.ectopic_qrs.then_some(Reason::Premature),
            };
            let of_rhythm = of_rhythm.filter(|&reason| !accept.contains(reason as u8));
            signs.before_rhythm.or(of_rhythm).or(signs.after_rhythm).unwrap_or(Reason::Accepted)
        };
        places(&self.timings).into_iter().enumerate().map(verdict).collect()
    }
}
