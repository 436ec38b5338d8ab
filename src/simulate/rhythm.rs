//! When the beats come, and how load changes them.

use rand::Rng;
use rand_distr::StandardNormal;

use super::waveform::smooth_step;
use super::{Relaxation, SimulatedBeat};

/// The recording starts this share of a period before its first beat.
const LEAD_IN: f64 = 0.25;
/// An occlusion takes hold between these shares of the recording.
const OCCLUSION: [f64; 2] = [0.15, 0.95];
/// An emptied ventricle sucks: with all of the load gone, the floor is this far down, and the EDP
/// keeps this share of its height above the floor.
pub(super) const SUCTION_MMHG: f64 = 7.0;
pub(super) const EMPTY_FILLING: f64 = 0.25;
/// An ectopic beat comes at this share of the period, with this share of the height and of systole,
/// and relaxes more slowly by this factor.
const ECTOPIC_COUPLING: f64 = 0.68;
pub(super) const ECTOPIC_HEIGHT: f64 = 0.65;
const ECTOPIC_SYSTOLE: f64 = 0.9;
const ECTOPIC_TAU: f64 = 1.3;
/// The heart cannot be excited until this many systoles after the last start.
const REFRACTORY: f64 = 1.15;
/// Filling starts when the fall has this share of the EDP's height left, and takes at least this
/// share of a period to be complete.
const OPENING: f64 = 0.6;
pub(super) const FILLING: f64 = 0.15;

/// The heart to simulate.
#[derive(Debug, Clone, Copy)]
pub struct Heart {
    /// The mean rate.
    pub rate_bpm: f64,
    /// From end-diastole to dP/dt min.
    pub systole_s: f64,
    /// The top of a beat at full load.
    pub peak_mmhg: f64,
    /// The EDP at full load.
    pub edp_mmhg: f64,
    /// The model of the fall.
    pub relaxation: Relaxation,
    /// Its time constant at full load.
    pub tau_s: f64,
    /// How much tau grows with the pressure at dP/dt min.
    pub tau_s_per_mmhg: f64,
    /// Added to every pressure.
    pub offset_mmhg: f64,
    /// The share of the peak that an occlusion takes.
    pub occlusion: f64,
    /// The standard deviation of the logarithm of the period.
    pub irregularity: f64,
    /// The chance that a normal beat is followed by an ectopic one.
    pub premature: f64,
}

impl Heart {
    /// The beats that fit whole into the recording, after one that lies before it.
    pub(super) fn beats(&self, duration_s: f64, rng: &mut impl Rng) -> Vec<SimulatedBeat> {
        let period = 60.0 / self.rate_bpm;
        let load = |t: f64| {
            let held = (t / duration_s - OCCLUSION[0]) / (OCCLUSION[1] - OCCLUSION[0]);
            1.0 - self.occlusion * smooth_step(held)
        };
        let mut beats = vec![self.beat((LEAD_IN - 1.0) * period, 1.0, false)];
        let (mut start, mut premature) = (LEAD_IN * period, false);
        loop {
            let fits = start + period <= duration_s;
            let mut next = self.beat(start, load(start), premature);
            let last = beats.len() - 1;
            next.edp_mmhg = self.fill(&mut beats[last], &next);
            if !fits {
                return beats;
            }
            beats.push(next);
            let wander = (self.irregularity * rng.sample::<f64, _>(StandardNormal)).exp();
            let ectopic = rng.random::<f64>() < self.premature && !premature;
            let share = match (premature, ectopic) {
                (true, _) => 2.0 - ECTOPIC_COUPLING,
                (_, true) => ECTOPIC_COUPLING,
                _ => wander,
            };
            start += (share * period).max(REFRACTORY * self.systole_s);
            premature = ectopic;
        }
    }

    /// A beat without filling, whose EDP is the one that its load calls for.
    fn beat(&self, start_s: f64, load: f64, premature: bool) -> SimulatedBeat {
        let ectopic = |factor: f64| if premature { factor } else { 1.0 };
        let floor = -SUCTION_MMHG * (1.0 - load);
        let top = floor + (load * self.peak_mmhg - floor) * ectopic(ECTOPIC_HEIGHT);
        let left = self.relaxation.left(0.0, self.tau_s);
        let lower = left * self.peak_mmhg - (floor + left * (top - floor));
        SimulatedBeat {
            start_s,
            dpdt_min_s: start_s + self.systole_s * ectopic(ECTOPIC_SYSTOLE),
            relaxation: self.relaxation,
            tau_s: (self.tau_s - self.tau_s_per_mmhg * lower) * ectopic(ECTOPIC_TAU),
            edp_mmhg: self.offset_mmhg
                + floor
                + self.edp_mmhg * (EMPTY_FILLING + (1.0 - EMPTY_FILLING) * load),
            top_mmhg: self.offset_mmhg + top,
            floor_mmhg: self.offset_mmhg + floor,
            filling_s: [f64::INFINITY; 2],
            filling_mmhg: 0.0,
            premature,
        }
    }

    /// Fills the ventricle towards the next beat's EDP, as time allows. Returns the EDP reached.
    fn fill(&self, beat: &mut SimulatedBeat, next: &SimulatedBeat) -> f64 {
        let wanted = next.edp_mmhg;
        let level = beat.floor_mmhg + OPENING * (wanted.min(beat.edp_mmhg) - beat.floor_mmhg);
        let (mut above, mut below) = (beat.dpdt_min_s, next.start_s);
        for _ in 0..30 {
            let middle = (above + below) / 2.0;
            if beat.relaxing(middle) > level { above = middle } else { below = middle }
        }
        let time = (next.start_s - below) * self.rate_bpm / (60.0 * FILLING);
        if time > 0.0 {
            beat.filling_mmhg = (wanted - beat.relaxing(next.start_s)) * time.min(1.0);
            beat.filling_s = [below, next.start_s];
        }
        beat.relaxing(next.start_s)
    }
}
