//! Places the landmarks of each contraction.

use std::ops::Range;

use super::end_diastole::{foot, gopinath};
use super::r_wave::r_waves;
use super::trough::middle_of_steepest;
use super::{Contraction, Trace};
use crate::settings::EndDiastole;
use crate::signal::{argmax, argmin, first_at_or_above, first_at_or_below, minimum, noise_level};
use crate::view::{Part, contiguous};

/// The trough of dP/dt can outlast the steep part of the fall, so it is followed for this share of
/// that part's length beyond it.
const STEEPEST_OVERHANG_SHARE: f64 = 0.25;
/// Noise is measured for this long after the peak: over the fall and diastole, which are smooth.
const NOISE_SPAN_PERIODS: f64 = 0.8;
/// The bottom is looked for this far into the search for the next upstroke, which can begin while
/// the pressure still falls.
const MAX_OVERLAP_PERIODS: f64 = 0.1;
/// A fall can end only in this lowest share of its height. A halt above that is a shoulder.
const MAX_END_LEVEL_SHARE: f64 = 0.25;
/// A fall has flattened out at this share of its steepest slope: 3.5 time constants if exponential.
const MAX_FLAT_SLOPE_SHARE: f64 = 0.03;
/// A lull farther than this share of the height from the bottom is a halt, not the flattening.
const MAX_FLAT_LEVEL_SHARE: f64 = 0.08;
/// A fall has ended when a stretch this long brings no new low. It outlasts a swing of a ringing
/// catheter.
const NO_NEW_LOW_PERIODS: f64 = 0.06;
/// At an edge or a gap, a rise or a fall lower than this share of the other was not seen whole. A
/// whole beat comes down about as far as it went up.
const MIN_WHOLE_SHARE: f64 = 0.7;
/// A lower rise or fall is whole all the same if this much was recorded beside it: then the heart
/// made it low, and not the edge.
const MIN_SEEN_BESIDE_PERIODS: f64 = 0.3;
/// The filter bends the signal for about this long beside an edge or a gap. At the default cut-off,
/// that is at least 0.6 of a cycle at the cut-off frequency, unless the sample rate limits it.
pub const CLEARANCE_PERIODS: f64 = 0.03;

/// The landmarks of a beat, as indices into its trace.
#[derive(Debug, Clone, Copy)]
pub struct Landmarks {
    /// End-diastole by the chosen rule, or the first sample seen if that is not `started`.
    pub ed: usize,
    /// The steepest point of the QRS complex, or `ed` if there is none.
    pub qrs: usize,
    /// The foot of the upstroke, whatever the rule.
    pub foot: usize,
    /// The steepest rise.
    pub dpdt_max: usize,
    /// The highest pressure.
    pub peak: usize,
    /// The middle of the steepest fall, where relaxation is timed from.
    pub dpdt_min: usize,
    /// Where the fall flattens out.
    pub flat: usize,
    /// The bottom of the fall.
    pub bottom: usize,
    /// Whether the pressure rests there, and then dives: what follows is not the heart's.
    pub dives: bool,
    /// The most negative dP/dt.
    pub steepest: f64,
    /// The standard deviation of the noise in the raw pressure.
    pub noise: f64,
    /// Whether the upstroke was seen from its start.
    pub started: bool,
    /// Whether the fall was seen to its end.
    pub ended: bool,
    /// Whether an R wave was wanted and not found, so that `ed` is the foot.
    pub lacks_r_wave: bool,
}

/// A beat for each contraction. Without an ECG, each is located only when it is asked for, so that
/// whoever goes on to measure it finds its samples in the cache.
pub fn locate<'a>(
    trace: &'a Trace,
    contractions: &'a [Contraction],
    rule: EndDiastole,
) -> Box<dyn Iterator<Item = Landmarks> + 'a> {
    let beats = from_pressure(trace, contractions, rule, |_, peak| noise_after(trace, peak));
    if rule != EndDiastole::RWave {
        return Box::new(beats);
    }
    let beats: Vec<Landmarks> = beats.collect();
    Box::new(r_waves(trace, &beats).into_iter().zip(beats).map(|(r_wave, beat)| Landmarks {
        ed: r_wave.map_or(beat.foot, |found| found.peak),
        qrs: r_wave.map_or(beat.foot, |found| found.steepest),
        lacks_r_wave: r_wave.is_none(),
        ..beat
    }))
}

/// As [`locate`], in a changed copy of the filtered pressure. The raw pressure and the ECG are
/// those of the `recorded` beats, so their noise and their R waves stand.
pub fn locate_in_copy(
    trace: &Trace,
    contractions: &[Contraction],
    rule: EndDiastole,
    recorded: &[Landmarks],
) -> Vec<Landmarks> {
    let mut beats: Vec<Landmarks> =
        from_pressure(trace, contractions, rule, |i, _| recorded[i].noise).collect();
    if rule == EndDiastole::RWave {
        for (beat, recorded) in beats.iter_mut().zip(recorded) {
            beat.lacks_r_wave = recorded.lacks_r_wave;
            beat.ed = if beat.lacks_r_wave { beat.foot } else { recorded.ed };
        }
    }
    beats
}

/// The beats without their R waves. `noise` is given a beat's number and its peak.
fn from_pressure(
    trace: &Trace,
    contractions: &[Contraction],
    rule: EndDiastole,
    noise: impl Fn(usize, usize) -> f64,
) -> impl Iterator<Item = Landmarks> {
    let mut earliest = 0;
    contractions.iter().enumerate().map(move |(i, contraction)| {
        let latest = contractions.get(i + 1).map(|next| next.rise.start + 1);
        let beat = landmarks(trace, contraction, earliest, latest, rule, |peak| noise(i, peak));
        earliest = beat.flat;
        beat
    })
}

/// The standard deviation of the noise in the raw pressure after this peak.
fn noise_after(trace: &Trace, peak: usize) -> f64 {
    // This lag measures the noise at twice the cut-off, where little of the beat is left.
    let lag = ((trace.fs / (4.0 * trace.cutoff_hz) + 0.5) as usize).max(1);
    let end = trace.raw.len().min(peak + trace.span(NOISE_SPAN_PERIODS));
    noise_level(trace.raw.part(peak..end), lag)
}

fn landmarks(
    trace: &Trace,
    contraction: &Contraction,
    earliest: usize,
    latest: Option<usize>,
    rule: EndDiastole,
    noise_after: impl Fn(usize) -> f64,
) -> Landmarks {
    let Trace { pressure, dpdt, .. } = *trace;
    let Contraction { rise, fall, floor_before, floor_after, rest } = contraction.clone();
    let dpdt_max = argmax(dpdt, rise.start.max(earliest).min(rise.end - 1)..rise.end);
    let peak = argmax(pressure, dpdt_max..fall.end);
    let steepest = argmin(dpdt, fall.start.max(peak)..fall.end);
    let (risen, fallen) = (pressure[peak] - floor_before, pressure[peak] - floor_after);

    let noise = noise_after(peak);
    let overhang = (STEEPEST_OVERHANG_SHARE * fall.len() as f64) as usize;
    let beyond = latest.unwrap_or(pressure.len()).min(fall.end + overhang);
    let steep = fall.start.max(peak)..beyond.max(fall.end);
    let dpdt_min = middle_of_steepest(trace, steepest, steep, noise);

    let limit = latest.map_or(pressure.len(), |next| next + trace.span(MAX_OVERLAP_PERIODS));
    let limit = rest.map_or(limit, |rest| rest.min(limit)).clamp(dpdt_min + 1, pressure.len());
    let (flat, bottom) = end_of_fall(
        trace,
        dpdt_min..limit,
        floor_after,
        fallen,
        MAX_FLAT_SLOPE_SHARE * dpdt[steepest],
    );

    let earliest = earliest.min(dpdt_max);
    let foot = foot(trace, earliest..dpdt_max, floor_before, risen, noise);
    let ed = if rule == EndDiastole::Gopinath { gopinath(trace, earliest..dpdt_max) } else { foot };
    let (clearance, beside) = (trace.span(CLEARANCE_PERIODS), trace.span(MIN_SEEN_BESIDE_PERIODS));
    let seen = |from: Option<usize>, to: usize| from.is_some_and(|from| trace.has(from..to));
    let beside_start = |at: usize| seen(at.checked_sub(beside), at);
    Landmarks {
        ed,
        qrs: ed,
        foot,
        dpdt_max,
        peak,
        dpdt_min,
        flat,
        bottom,
        dives: rest.is_some(),
        steepest: dpdt[steepest],
        noise,
        started: seen(ed.min(foot).checked_sub(clearance), peak + 1)
            && (risen >= MIN_WHOLE_SHARE * fallen || beside_start(foot)),
        ended: seen(Some(peak), flat + 1 + clearance)
            && (fallen >= MIN_WHOLE_SHARE * risen || seen(Some(flat), flat + beside)),
        lacks_r_wave: false,
    }
}

/// Where a fall of this `height` towards `floor` flattens out, and its bottom. Both stop at a gap
/// and at the end of `within`.
fn end_of_fall(
    trace: &Trace,
    within: Range<usize>,
    floor: f64,
    height: f64,
    flat_slope: f64,
) -> (usize, usize) {
    let recorded = |samples: &[f64]| samples.iter().take_while(|p| !p.is_nan()).count().max(1);
    let fall = &*contiguous(trace.pressure.part(within.clone()));
    let fall = if trace.gapless { fall } else { &fall[..recorded(fall)] };
    let Some(low) = first_at_or_below(fall, floor + MAX_END_LEVEL_SHARE * height) else {
        let bottom = within.start + argmin(fall, 0..fall.len());
        return (bottom, bottom);
    };
    let mut lowest = fall[low];
    for stretch in fall[low + 1..].chunks(trace.span(NO_NEW_LOW_PERIODS)) {
        let new = minimum(stretch);
        if new >= lowest {
            break;
        }
        lowest = new;
    }
    let [near, bottom] = [lowest + MAX_FLAT_LEVEL_SHARE * height, lowest]
        .map(|level| within.start + low + first_at_or_below(&fall[low..], level).unwrap_or(0));
    let slopes = trace.dpdt.get_part(near..bottom);
    let flat = slopes.and_then(|slopes| first_at_or_above(slopes, flat_slope));
    (flat.map_or(bottom, |i| near + i), bottom)
}
