//! A volume to go with the simulated pressure, such that the loops obey known relations.
//!
//! Each beat fills to the volume that the exponential EDPVR gives for its load, and ejects until
//! its loop just touches the ESPVR. The pressure stays as it is, so every tau keeps its truth.

use ndarray::ArrayViewMut1;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::rhythm::{ECTOPIC_HEIGHT, EMPTY_FILLING, FILLING, SUCTION_MMHG};
use super::{Heart, Recorder, SimulatedBeat};

/// V0, as a share of the EDV at full load.
const V0_SHARE: f64 = 0.1;
/// The volume at which the ESPVR reaches the full peak, likewise. It gives an ejection fraction
/// of about 0.6.
const ESV_SHARE: f64 = 0.42;
/// β times the EDV at full load. The deepest occlusion then still leaves something to eject.
const BEND: f64 = 3.0;
/// Ejection starts at this share of the time to dP/dt min, as the upstroke levels off.
const OPENING_SHARE: f64 = 0.28;
/// It ends when the fall has this share of its height left.
const CLOSING_SHARE: f64 = 0.85;
/// The moments of a systole at which its pressure is looked at.
const STEPS: usize = 200;

/// The planted relations, in the pressure as it is recorded, with its offset.
#[derive(Debug, Clone, Copy)]
pub struct Chamber {
    /// The EDV at full load.
    pub edv: f64,
    /// The slope of the ESPVR.
    pub ees: f64,
    /// The volume at which it reaches zero.
    pub v0: f64,
    /// β in EDP = C + A exp(β EDV).
    pub beta: f64,
    /// C.
    pub edpvr_offset_mmhg: f64,
}

/// The volumes of one beat.
#[derive(Debug, Clone, Copy)]
pub struct Stroke {
    /// The end-diastolic volume.
    pub edv: f64,
    /// The volume and the pressure where the loop touches the ESPVR.
    pub end_systole: [f64; 2],
    ejection_s: [f64; 2],
    ejected: f64,
    filled: f64,
}

/// The share of a flow that has passed at `t`. It starts briskly and tails off.
fn passed(t: f64, [start, stop]: [f64; 2]) -> f64 {
    let u = if t > start { ((t - start) / (stop - start)).min(1.0) } else { 0.0 };
    u * u * (6.0 + u * (3.0 * u - 8.0))
}

impl Chamber {
    /// The relations of this heart, if it holds `edv` at full load.
    pub fn of(heart: &Heart, edv: f64) -> Self {
        let ees = heart.peak_mmhg / ((ESV_SHARE - V0_SHARE) * edv);
        Self {
            edv,
            ees,
            v0: V0_SHARE * edv - heart.offset_mmhg / ees,
            beta: BEND / edv,
            edpvr_offset_mmhg: heart.offset_mmhg - SUCTION_MMHG + EMPTY_FILLING * heart.edp_mmhg,
        }
    }

    /// The stroke of each beat.
    pub fn strokes(&self, heart: &Heart, beats: &[SimulatedBeat]) -> Vec<Stroke> {
        // The EDP above C is proportional to the load, which the floor tells.
        let load =
            |beat: &SimulatedBeat| 1.0 + (beat.floor_mmhg - heart.offset_mmhg) / SUCTION_MMHG;
        let full = |beat: &SimulatedBeat| self.edv + load(beat).ln() / self.beta;
        let mut edv = beats.first().map_or(self.edv, full);
        let of_beat = |(i, beat): (usize, &SimulatedBeat)| {
            let mut stroke = self.eject(beat, edv);
            let [opens, closes] = beat.filling_s;
            let time = if opens < closes { (closes - opens) * heart.rate_bpm / 60.0 } else { 0.0 };
            let left = edv - stroke.ejected;
            let wanted = full(beats.get(i + 1).unwrap_or(beat));
            stroke.filled = (wanted - left) * (time / FILLING).min(1.0);
            edv = left + stroke.filled;
            stroke
        };
        beats.iter().enumerate().map(of_beat).collect()
    }

    /// The largest ejection from `edv` that keeps the loop on its side of the ESPVR.
    fn eject(&self, beat: &SimulatedBeat, edv: f64) -> Stroke {
        let opens = beat.start_s + OPENING_SHARE * (beat.dpdt_min_s - beat.start_s);
        let moments = |until: f64| {
            (1..=STEPS).map(move |step| opens + (until - opens) * step as f64 / STEPS as f64)
        };
        let left = |t: f64| beat.relaxation.left(t - beat.dpdt_min_s, beat.tau_s);
        let earliest = (opens + beat.dpdt_min_s) / 2.0;
        let closes = moments(beat.dpdt_min_s).find(|&t| t >= earliest && left(t) <= CLOSING_SHARE);
        let ejection_s = [opens, closes.unwrap_or(beat.dpdt_min_s)];
        let ees = self.ees * if beat.premature { ECTOPIC_HEIGHT } else { 1.0 };
        let at_rest = SimulatedBeat {
            top_mmhg: beat.edp_mmhg,
            floor_mmhg: beat.edp_mmhg,
            filling_mmhg: 0.0,
            ..*beat
        };
        let limits = moments(ejection_s[1]).map(|t| {
            let pressure = beat.pressure(t, &at_rest);
            let least = (self.v0 + pressure / ees).min(edv);
            ((edv - least) / passed(t, ejection_s), [least, pressure])
        });
        let (ejected, end_systole) = limits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Stroke { edv, end_systole, ejection_s, ejected, filled: 0.0 }
    }

    /// Fills `out` with the volume. Its noise is the same share of the EDV as the pressure's is of
    /// the peak.
    pub fn record(
        &self,
        (heart, recorder, seed): (&Heart, &Recorder, u64),
        beats: &[SimulatedBeat],
        mut out: ArrayViewMut1<f64>,
    ) -> Vec<Stroke> {
        let strokes = self.strokes(heart, beats);
        let noise = recorder.noise_mmhg * self.edv / heart.peak_mmhg;
        let (mut rng, mut current) = (Pcg64::seed_from_u64(!seed), 0);
        for (i, sample) in out.iter_mut().enumerate() {
            let t = i as f64 / recorder.fs;
            while beats.get(current + 1).is_some_and(|next| next.start_s <= t) {
                current += 1;
            }
            let volume = strokes.get(current).map_or(self.edv, |stroke| {
                stroke.edv - stroke.ejected * passed(t, stroke.ejection_s)
                    + stroke.filled * passed(t, beats[current].filling_s)
            });
            *sample = volume + noise * rng.sample::<f64, _>(StandardNormal);
        }
        strokes
    }
}
