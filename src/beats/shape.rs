//! The traits of a beat that rejection goes by.

use super::{Cycle, Trace};
use crate::lanes::sums;
use crate::signal::turns;

/// The fall is timed between these shares of its height: below any plateau, above any slow tail.
const TIMED: [f64; 2] = [0.6, 0.15];
/// Noise alone makes the slope swing by about this many of its SDs within a fall.
const NOISE_SWING_SD: f64 = 4.0;
/// Ringing is followed for this share of a period after the fall.
const AFTER_FALL: f64 = 0.15;

/// Times are in samples. Whatever was not recorded is NaN.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// Since the upstroke before.
    pub interval: f64,
    /// From the peak down to the floor.
    pub pulse: f64,
    /// The time that the middle of the fall takes.
    pub fall: f64,
    /// From the upstroke to the end of that part.
    pub systole: f64,
    /// How much the fall steepens again after easing, beyond noise, as a share of dP/dt min.
    pub rebound: f64,
    /// How much the pressure climbs between the peak and the end of the fall, as a share of the pulse.
    pub climb: f64,
    /// The most that the filter takes off a sample of the fall.
    pub spike: f64,
}

impl Shape {
    /// The traits of this beat.
    pub fn of(cycle: &Cycle) -> Self {
        let (beat, Trace { raw, pressure, dpdt, offset, .. }) = (cycle.beat, *cycle.trace);
        let interval = cycle
            .before
            .filter(|before| before.started)
            .map_or(f64::NAN, |before| beat.dpdt_max as f64 - before.dpdt_max as f64);
        let pulse = pressure[beat.peak] - cycle.p_min;
        let [high, low] = TIMED.map(|share| cycle.p_min + share * pulse);
        let mut from = beat.dpdt_min;
        while from > beat.peak && pressure[from] <= high {
            from -= 1;
        }
        let crossing = |level: f64, from: usize| {
            let steps = pressure[from..=beat.bottom].windows(2);
            let (i, two) = steps.enumerate().find(|(_, two)| two[1] <= level)?;
            Some((from + i) as f64 + ((two[0] - level) / (two[0] - two[1])).clamp(0.0, 1.0))
        };
        let start = crossing(high, from).unwrap_or(beat.bottom as f64);
        let end = crossing(low, start as usize).unwrap_or(beat.bottom as f64);

        // Only the part that is fitted counts, and that ends at the EDP.
        let (mut gentlest, mut rebound, edp) = (f64::NEG_INFINITY, 0.0, cycle.edp());
        for i in (beat.dpdt_min..beat.flat).take_while(|&i| pressure[i] > edp) {
            gentlest = if dpdt[i] > gentlest { dpdt[i] } else { gentlest };
            rebound = if gentlest - dpdt[i] > rebound { gentlest - dpdt[i] } else { rebound };
        }
        let [climbed] = sums([&dpdt[beat.peak..beat.flat]], |[slope]| {
            [slope.map(|x| if x > 0.0 { x } else { 0.0 })]
        });
        let fall = from..beat.flat;
        let taken =
            raw[fall.clone()].iter().zip(&pressure[fall]).map(|(raw, p)| (raw + offset - p).abs());
        Self {
            interval,
            pulse,
            fall: if beat.ended { end - start } else { f64::NAN },
            systole: if beat.started && beat.ended { end - beat.dpdt_max as f64 } else { f64::NAN },
            rebound: (rebound - NOISE_SWING_SD * cycle.trace.slope_noise(beat.noise))
                / -beat.steepest,
            climb: climbed / (cycle.trace.fs * pulse),
            spike: taken.fold(0.0, |most, x| if x > most { x } else { most }),
        }
    }
}

/// How often the pressure dives, from the peak until a little after the fall: once in a clean beat.
/// A dive counts if the slope swings by this share of dP/dt min, beyond noise.
pub fn dives(cycle: &Cycle, share: f64) -> usize {
    let (beat, trace) = (cycle.beat, cycle.trace);
    let end = (beat.bottom + trace.span(AFTER_FALL)).min(trace.dpdt.len());
    let swing = -share * beat.steepest + NOISE_SWING_SD * trace.slope_noise(beat.noise);
    let turns = turns(&trace.dpdt[beat.dpdt_max..end], swing);
    turns.iter().filter(|turn| !turn.top && turn.value < share * beat.steepest).count()
}
