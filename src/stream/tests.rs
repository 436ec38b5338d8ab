//! The stream as a whole, on simulated beats whose relaxation is known.

use ndarray::aview_mut1;

use super::*;
use crate::simulate::{self, Heart, Recorder, simulate};

const FS: f64 = 1000.0;
const TAU_MS: f64 = 40.0;

/// Twelve seconds at 60 bpm, falling exponentially towards 0 mmHg.
fn recording(noise_mmhg: f64) -> (Vec<f64>, Vec<simulate::SimulatedBeat>) {
    let heart = Heart {
        rate_bpm: 60.0,
        systole_s: 0.35,
        peak_mmhg: 120.0,
        edp_mmhg: 8.0,
        relaxation: simulate::Relaxation::Exponential,
        tau_s: TAU_MS / 1000.0,
        tau_s_per_mmhg: 0.0,
        offset_mmhg: 0.0,
        occlusion: 0.0,
        irregularity: 0.0,
        premature: 0.0,
    };
    let recorder = Recorder {
        fs: FS,
        breathing_mmhg: 0.0,
        noise_mmhg,
        hum_mmhg: 0.0,
        mains_hz: 50.0,
        step_mmhg: 0.0,
    };
    let mut pressure = vec![0.0; 12_000];
    let beats = simulate(&heart, &recorder, 1, aview_mut1(&mut pressure));
    (pressure, beats)
}

fn rows(pressure: &[f64], chunk: usize) -> Vec<Row> {
    let mut stream = Stream::new(FS).unwrap();
    let mut rows: Vec<Row> = pressure.chunks(chunk).flat_map(|chunk| stream.push(chunk)).collect();
    rows.extend(stream.flush());
    rows
}

#[test]
fn each_beat_has_a_row_at_its_steepest_fall() {
    let (pressure, beats) = recording(0.0);
    let rows = rows(&pressure, 500);
    assert_eq!(rows.len(), beats.len());
    assert_eq!(rows[0].status, Status::Unconfirmed);
    for (row, beat) in rows.iter().zip(&beats).skip(3) {
        assert_eq!(row.status, Status::Ok);
        // The slope is smoothed over 20 ms, and the fall is not symmetric.
        assert!((row.dpdt_min as f64 - beat.dpdt_min_s * FS).abs() <= 10.0, "{row:?}");
    }
}

#[test]
fn an_exact_exponential_gives_its_tau() {
    // A raised cosine of 600 ms is cut at 450 ms, halfway down, where it falls by 0.52 mmHg a
    // sample. The exponential from there falls by 1.25, so it holds the steepest fall.
    let beat = |ms: f64| match ms {
        ..450.0 => 50.0 * (1.0 - (std::f64::consts::TAU * ms / 600.0).cos()),
        _ => 50.0 * ((450.0 - ms) / TAU_MS).exp(),
    };
    let pressure: Vec<f64> = (0..10_000).map(|i| beat(f64::from(i % 1000))).collect();
    let rows = rows(&pressure, 500);
    assert_eq!(rows.len(), 10);
    for row in &rows[3..] {
        assert!((row.tau_ms - TAU_MS).abs() < 1e-9, "{row:?}");
    }
}

#[test]
fn chunks_do_not_matter() {
    let (mut pressure, _) = recording(0.3);
    pressure[6610..6700].fill(f64::NAN);
    let whole = rows(&pressure, pressure.len());
    assert!(whole.iter().any(|row| row.status == Status::Ok));
    for chunk in [1, 7, 1000] {
        // A float prints with all of its bits, and NaN like NaN.
        assert_eq!(format!("{:?}", rows(&pressure, chunk)), format!("{whole:?}"));
    }
}

#[test]
fn a_gap_in_a_fall_costs_that_tau_and_no_other() {
    for missing in [f64::NAN, f64::INFINITY, -1e300] {
        let (mut pressure, beats) = recording(0.0);
        pressure[(beats[6].dpdt_min_s * FS) as usize + 30] = missing;
        let rows = rows(&pressure, 500);
        let lost: Vec<usize> =
            (3..beats.len()).filter(|&beat| rows[beat].tau_ms.is_nan()).collect();
        assert_eq!((lost, rows[6].status), (vec![6], Status::Incomplete));
    }
}

#[test]
fn the_latest_samples_are_kept_in_mmhg_as_the_ring_wraps() {
    let mut stream = Stream::new(50.0).unwrap();
    stream.calibrate(2.0, 1.0);
    stream.push(&[0.0, 1.0]);
    assert_eq!(stream.latest(5), [1.0, 3.0]);
    stream.push(&(2..1300).map(f64::from).collect::<Vec<_>>());
    let ten_seconds: Vec<f64> = (800..1300).map(|i| f64::from(2 * i + 1)).collect();
    assert_eq!((stream.count(), stream.latest(usize::MAX)), (1300, &ten_seconds[..]));
}

#[test]
fn volts_give_no_rows_and_their_pulse_is_reported_once() {
    let volts: Vec<f64> = recording(0.0).0.iter().map(|mmhg| mmhg / 100.0).collect();
    let mut stream = Stream::new(FS).unwrap();
    assert!(stream.push(&volts).is_empty());
    // The beats rise to 120 mmHg from between 0 and the EDP.
    assert!((1.1..=1.2).contains(&stream.take_faint_pulse().unwrap()));
    stream.push(&volts);
    assert_eq!(stream.take_faint_pulse(), None);
}
