//! Decides which beats give no trustworthy tau, and why.

use super::Cycle;
use super::shape::{Shape, dives};
use crate::codes;
use crate::signal::{median, quantile};

/// A beat is compared with this many on each side.
const NEIGHBOURS: usize = 4;
/// An interval below this share of the usual one is early.
const EARLY: f64 = 0.85;
/// A rhythm is regular if most intervals are within this share of their median.
const REGULAR: f64 = 0.08;
/// A beat lower than this share of the strong ones around it is weak.
const WEAK: f64 = 0.78;
/// A fall that ends this share of the pulse above its EDP has not come down.
const LEFT_HIGH: f64 = 0.08;
/// If it then rests for this share of a period, it is complete all the same.
const REST: f64 = 0.1;
/// A contraction that lands on a fall draws it out by three times or more. From beat to beat,
/// nothing else reaches this factor, but for a premature beat's own slow fall, which is brief.
const DRAWN_OUT: f64 = 1.7;
/// One that lands high on the fall draws it out by less, lengthens systole by this factor, and
/// leaves a compensatory pause.
const LONGER: f64 = 1.25;
const PAUSE: f64 = 1.4;
/// In clean recordings a fall steepens again by at most 0.2 of dP/dt min.
const REBOUND: f64 = 0.45;
/// A fall with one notch dives twice. Ringing dives more often.
const RINGING_DIVES: usize = 3;
/// After its peak, a clean beat climbs by a few percent of its pulse.
const CLIMB: f64 = 0.2;
/// Dives with this share of dP/dt min could be taken for it.
const AS_STEEP: f64 = 0.6;
/// A spike is above this share of the pulse, this many SDs of noise, and this many times what the
/// filter takes off the beats around it.
const SPIKE_PULSE: f64 = 0.08;
const SPIKE_SD: f64 = 6.0;
const SPIKE_USUAL: f64 = 2.5;
/// With noise above this share of the pulse, the "beat" may be noise itself.
const NOISY: f64 = 0.15;
/// A heart comes back to its floor within this share of the pulse, in most beats of a stretch.
/// Slow noise does so in one swing of five.
const STEADY: f64 = 0.15;
const MOST: f64 = 0.6;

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
        Artefact = "artefact": "A spike, a step or a notch lies on the fall, or the signal is noise.",
        NoRWave = "no_r_wave": "End-diastole is to be at the R wave, and the ECG shows none. It is measured from the foot.",
        Excluded = "excluded": "You excluded it.",
    }
}

/// The verdict on each beat.
pub fn judge(cycles: &[Cycle], shapes: &[Shape]) -> impl Iterator<Item = Reason> {
    (0..cycles.len()).map(|at| Context { cycles, shapes, at }.verdict())
}

/// Whether the next contraction began before the pressure had come down.
pub fn is_cut_short(cycle: &Cycle) -> bool {
    let (beat, trace) = (cycle.beat, cycle.trace);
    let above = cycle.p_min - trace.pressure[beat.foot];
    above > LEFT_HIGH * cycle.pulse()
        && cycle.next.is_some_and(|next| next.foot < beat.flat + trace.span(REST))
}

fn is_ringing(cycle: &Cycle, shape: &Shape) -> bool {
    // Ringing on the plateau matters only if it is about as steep as the fall itself.
    (shape.rebound > REBOUND && dives(cycle, REBOUND / 2.0) >= RINGING_DIVES)
        || (shape.climb > CLIMB && dives(cycle, AS_STEEP) >= RINGING_DIVES)
}

/// The beat `at` among its neighbours.
struct Context<'a> {
    cycles: &'a [Cycle<'a>],
    shapes: &'a [Shape],
    at: usize,
}

impl Context<'_> {
    fn verdict(&self) -> Reason {
        let (cycle, shape) = (&self.cycles[self.at], &self.shapes[self.at]);
        let beat = cycle.beat;
        if cycle.touches_gap {
            Reason::Gap
        } else if !(beat.started && beat.ended) {
            Reason::Incomplete
        } else if shape.clipped {
            Reason::Clipped
        } else if beat.noise > NOISY * shape.pulse || beat.steepest >= 0.0 {
            Reason::Artefact
        } else if self.is_premature() {
            Reason::Premature
        } else if is_ringing(cycle, shape) {
            Reason::Ringing
        } else if is_cut_short(cycle) || self.is_drawn_out() {
            Reason::Interrupted
        } else if shape.rebound > REBOUND || self.has_spike() || self.floor_wanders() {
            Reason::Artefact
        } else if beat.lacks_r_wave {
            Reason::NoRWave
        } else {
            Reason::Accepted
        }
    }

    /// The places of the beats up to `reach` away, without this one.
    fn others(&self, reach: usize) -> impl Iterator<Item = usize> {
        let after = self.at + 1..self.shapes.len().min(self.at + reach + 1);
        (self.at.saturating_sub(reach)..self.at).chain(after)
    }

    /// A trait of the neighbours that have it.
    fn around(&self, of: impl Fn(&Shape) -> f64) -> Vec<f64> {
        self.others(NEIGHBOURS).map(|i| of(&self.shapes[i])).filter(|x| !x.is_nan()).collect()
    }

    /// Whether `test` holds for any neighbour. It spares most beats the sorting for a quantile.
    fn any(&self, test: impl Fn(&Shape) -> bool) -> bool {
        self.others(NEIGHBOURS).any(|i| test(&self.shapes[i]))
    }

    /// The interval before beat `i`, if there is such a beat.
    fn interval(&self, i: usize) -> f64 {
        self.shapes.get(i).map_or(f64::NAN, |shape| shape.interval)
    }

    fn is_premature(&self) -> bool {
        let Shape { interval, pulse, .. } = self.shapes[self.at];
        if !self.any(|other| interval < EARLY * other.interval) {
            return false;
        }
        let mut intervals = self.around(|other| other.interval);
        // Where ectopic beats are many, they shorten the median, so a longer interval is the usual.
        let early = interval < EARLY * quantile(&mut intervals, 0.7);
        let weak = pulse < WEAK * quantile(&mut self.around(|other| other.pulse), 0.7);
        let fused = self.at > 0 && is_cut_short(&self.cycles[self.at - 1]);
        (early && (weak || fused)) || self.breaks_regular_rhythm(&mut intervals)
    }

    fn breaks_regular_rhythm(&self, intervals: &mut [f64]) -> bool {
        let usual = median(intervals);
        let on_time = intervals.iter().filter(|&x| (x / usual - 1.0).abs() < REGULAR).count();
        // One of the intervals is the pause that follows.
        let regular = on_time >= 3 && on_time as f64 >= MOST * (intervals.len() - 1) as f64;
        let is_early = |i: usize| self.interval(i) < EARLY * usual;
        // A step in the pacing rate makes a run of short intervals that does not end.
        let new_rate = (0..NEIGHBOURS).all(|k| is_early(self.at + k))
            || (0..NEIGHBOURS).all(|k| is_early(self.at.wrapping_sub(k)));
        is_early(self.at) && regular && !new_rate
    }

    fn is_drawn_out(&self) -> bool {
        let Shape { fall, systole, .. } = self.shapes[self.at];
        if !self.any(|other| fall > LONGER * other.fall) {
            return false;
        }
        // The lower third, since every other beat can be hit; of each side, since a lasting change
        // is no interruption.
        let usual = |before: bool| {
            let side = self.others(NEIGHBOURS).filter(|&i| (i < self.at) == before);
            let falls = side.map(|i| self.shapes[i].fall).filter(|fall| !fall.is_nan());
            quantile(&mut falls.collect::<Vec<_>>(), 0.35)
        };
        let slower = fall / usual(true).max(usual(false));
        let longer = systole / median(&mut self.around(|other| other.systole));
        let pause =
            self.interval(self.at + 1) > PAUSE * median(&mut self.around(|other| other.interval));
        (slower > DRAWN_OUT && longer > 1.0) || (slower > LONGER && longer > LONGER && pause)
    }

    fn has_spike(&self) -> bool {
        let Shape { spike, pulse, .. } = self.shapes[self.at];
        spike > (SPIKE_PULSE * pulse).max(SPIKE_SD * self.cycles[self.at].beat.noise)
            && spike > SPIKE_USUAL * quantile(&mut self.around(|other| other.spike), 0.35)
    }

    fn floor_wanders(&self) -> bool {
        let near = self.at.saturating_sub(2 * NEIGHBOURS)
            ..self.shapes.len().min(self.at + 2 * NEIGHBOURS + 1);
        let (mut steady, mut known) = (0u32, 0u32);
        for shape in &self.shapes[near] {
            steady += u32::from(shape.floor_step < STEADY);
            known += u32::from(!shape.floor_step.is_nan());
        }
        f64::from(steady) < MOST * f64::from(known)
    }
}
