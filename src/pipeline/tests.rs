//! The whole job on a simulated dog: blocks, threads, close-ups and changed samples.

use ndarray::{Array1, s};

use super::*;
use crate::beats::Reason;
use crate::error::Error;
use crate::fixtures::{DOG, FS, record};
use crate::settings::{Edp, EndDiastole, Settings, Window};
use crate::signal::Derivative;
use crate::simulate::Heart;
use crate::tau::METHODS;

/// Long enough for three blocks.
const LONG_S: f64 = 250.0;

/// Weiss's method, with the default settings.
fn request() -> Request {
    let settings = Settings {
        dpdt_cutoff_hz: None,
        notch_hz: None,
        accept: Default::default(),
        cutoff_hz: None,
        filter_order: 4,
        derivative: Derivative::FivePoint,
        end_diastole: EndDiastole::Foot,
        edp: Edp::Preceding,
        offset_mmhg: Some(0.0),
        thompson_spacing_ms: None,
        allow_overrun: false,
        typical_rate_bpm: None,
        typical_pulse_mmhg: None,
    };
    let weiss = *METHODS.iter().find(|method| method.name == "weiss").unwrap();
    let methods = vec![(weiss, weiss.window)];
    Request { fs: FS, settings, methods, mean_window: Window::to_level(5.0) }
}

fn run<'a>(
    pressure: ArrayView1<'a, f64>,
    request: &'a Request,
    threads: usize,
) -> (Table, Plan<'a>) {
    measure(pressure, None, request, &mut Workers { threads: Some(threads), watcher: None })
        .unwrap()
}

/// All of a table, in a form in which NaN equals NaN. A float's text tells its bits.
fn text(table: &Table) -> String {
    format!("{table:?}")
}

#[test]
fn blocks_share_out_the_samples_and_see_beyond_their_own() {
    let (pressure, request) = (record(&DOG, LONG_S).0, request());
    let plan = Plan::new(pressure.view(), None, &request, &mut Workers::default()).unwrap();
    let blocks: Vec<_> = (0..plan.blocks()).map(|i| plan.block(i)).collect();
    assert!(blocks.len() > 2);
    assert!(blocks.iter().flat_map(|(own, _)| own.clone()).eq(0..pressure.len()));
    for ((own, seen), (next_own, next_seen)) in blocks.iter().zip(&blocks[1..]) {
        // Rejection looks at eight beats on each side, of 600 samples each.
        assert!(seen.end > own.end + 8 * 600 && next_seen.start + 8 * 600 < next_own.start);
    }
}

#[test]
fn every_beat_has_one_row_with_the_true_tau_wherever_the_blocks_meet() {
    let ((pressure, truth), request) = (record(&DOG, LONG_S), request());
    // Shortening the recording moves the edges of the blocks within their beats.
    for cut in (0..1800).step_by(150) {
        let end = pressure.len() - cut;
        let (table, _) = run(pressure.slice(s![..end]), &request, 1);
        let whole = truth.iter().take_while(|beat| (beat.start_s + 0.6) * FS < end as f64).count();
        let [.., dpdt_min] = &table.landmarks;
        assert!((whole..=whole + 1).contains(&dpdt_min.len()));
        for (i, beat) in truth[..whole].iter().enumerate() {
            assert!((dpdt_min[i] as f64 - beat.dpdt_min_s * FS).abs() < 8.0);
            assert!((table.fits[0].numbers[0][i] / (1000.0 * DOG.tau_s) - 1.0).abs() < 0.02);
            assert_eq!(table.reasons[i], Reason::Accepted as u8);
        }
    }
}

#[test]
fn the_table_is_the_same_at_any_thread_count_and_for_a_strided_view() {
    let heart = Heart { premature: 0.1, irregularity: 0.05, ..DOG };
    let (pressure, mut request) = (record(&heart, LONG_S).0, request());
    request.methods = METHODS.iter().map(|&method| (method, method.window)).collect();
    let (table, _) = run(pressure.view(), &request, 1);
    assert!(table.reasons.len() > 400);
    assert!(text(&run(pressure.view(), &request, 3).0) == text(&table));
    let twice: Array1<f64> = pressure.iter().flat_map(|&p| [p, f64::NAN]).collect();
    assert!(text(&run(twice.slice(s![..;2]), &request, 1).0) == text(&table));
}

#[test]
fn a_closeup_shows_the_true_fall_over_the_window_of_the_table() {
    let ((pressure, truth), request) = (record(&DOG, LONG_S), request());
    let (table, plan) = run(pressure.view(), &request, 1);
    let [ed, _, peak, dpdt_min] = &table.landmarks;
    for row in [0, truth.len() / 2, truth.len() - 1] {
        let closeup = plan.closeup(peak[row] as usize).unwrap();
        assert!((closeup.edp_mmhg - DOG.edp_mmhg).abs() < 0.5);
        assert_eq!(closeup.curves[0].len(), table.fits[0].samples[row] as usize);
        for (i, fitted) in (dpdt_min[row]..).zip(&closeup.curves[0]) {
            assert!((fitted / truth[row].relaxing(i as f64 / FS) - 1.0).abs() < 0.02);
        }
    }
    let diastole = ed[5] as usize - 50;
    let missing = Error::Invalid(format!("no beat peaks at sample {diastole}"));
    assert_eq!(plan.closeup(diastole).err(), Some(missing));
}

#[test]
fn a_changed_sample_is_an_error_where_it_is_used() {
    let (mut pressure, mut request) = (record(&DOG, LONG_S).0, request());
    let (table, Plan { settings, .. }) = run(pressure.view(), &request, 1);
    request.settings = settings;
    let again = |pressure: &Array1<f64>, used| {
        let plan = Plan::again(pressure.view(), None, &request, &table.checksums).unwrap();
        plan.check_unchanged(used).err()
    };
    assert_eq!(again(&pressure, 0..usize::MAX), None);
    pressure[200_000] += 1e-6;
    assert_eq!(again(&pressure, 0..100_000), None);
    for used in [200_000..200_001, 0..usize::MAX] {
        assert!(again(&pressure, used).unwrap().to_string().contains("was changed"));
    }
}

#[test]
fn an_ecg_of_another_length_is_refused() {
    let (pressure, mut request) = (record(&DOG, 5.0).0, request());
    request.settings.end_diastole = EndDiastole::RWave;
    let ecg = Some(pressure.slice(s![1..]));
    let error = Plan::new(pressure.view(), ecg, &request, &mut Workers::default()).unwrap_err();
    assert!(error.to_string().contains("ecg has 4999 samples and pressure has 5000"));
}
