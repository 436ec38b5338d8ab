//! Rhythms that are written down beat by beat.

use super::*;

const SINUS: Timing = Timing {
    interval: 600.0,
    pulse: 100.0,
    floor: 5.0,
    fall_rate: 1500.0,
    fall: 40.0,
    rests: true,
    conducted: false,
};
const ECTOPIC: Timing =
    Timing { interval: 400.0, pulse: 70.0, fall_rate: 800.0, fall: 55.0, ..SINUS };
const PAUSE: Timing = Timing { interval: 850.0, ..SINUS };

/// The places of these beats between two steady stretches.
fn between_steady(beats: &[Timing]) -> Vec<Place> {
    places(&[&[SINUS; 10][..], beats, &[SINUS; 10][..]].concat())[10..10 + beats.len()].to_vec()
}

#[test]
fn a_regular_run_of_weak_beats_is_ectopic() {
    let found = between_steady(&[&[ECTOPIC; 12][..], &[PAUSE][..]].concat());
    assert_eq!(found[..12], [Place::Ectopic; 12]);
    assert_eq!(found[12], Place::Unknown);
}

#[test]
fn a_fast_rate_that_lasts_is_on_time() {
    assert_eq!(between_steady(&[ECTOPIC; 100]), [Place::OnTime; 100]);
}

#[test]
fn a_run_without_rest_above_the_floor_is_fused_however_long_it_lasts() {
    let fused = Timing { floor: 25.0, rests: false, ..ECTOPIC };
    assert_eq!(between_steady(&[fused; 100]), [Place::Fused; 100]);
}

#[test]
fn the_beats_between_dropped_ones_are_on_time() {
    let dropped = Timing { interval: 1200.0, pulse: 130.0, ..SINUS };
    let found = between_steady(&[dropped, SINUS, dropped]);
    assert_eq!(found, [Place::Unknown, Place::OnTime, Place::Unknown]);
}

#[test]
fn without_a_steady_stretch_nothing_is_known() {
    assert_eq!(places(&[SINUS, ECTOPIC, PAUSE]), [Place::Unknown; 3]);
    assert!(places(&[]).is_empty());
}
