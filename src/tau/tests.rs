//! What every method must hold to, and each method on the exact curve of its model.

use std::collections::HashSet;
use std::f64::consts::LN_2;

use ndarray::{Array1, s};

use super::method::MAX_DETAILS;
use super::*;
use crate::fixtures::FS;
use crate::parallel::Workers;
use crate::signal::Derivative;

const TAU_MS: f64 = 30.0;

/// The fit of `count` samples of a curve that is given against time in ms.
fn fit(method: &Method, count: usize, edp: f64, curve: impl Fn(f64) -> f64) -> Fit {
    fit_at(FS, method, count, edp, curve)
}

/// The same at another sample rate, with the curve given against time in samples.
fn fit_at(fs: f64, method: &Method, count: usize, edp: f64, curve: impl Fn(f64) -> f64) -> Fit {
    let pressure = Array1::from_shape_fn(count, |i| curve(i as f64));
    let slope = |t: f64| fs * (curve(t + 1e-4) - curve(t - 1e-4)) / 2e-4;
    let dpdt = Array1::from_shape_fn(count, |i| slope(i as f64));
    let (pressure, dpdt) = (pressure.view(), dpdt.view());
    let samples = FitSamples { pressure, dpdt, fs, lead: 0, edp, spacing: 10, fall: None };
    method.fit(&samples, 600.0, &mut Vec::new())
}

fn named(name: &str) -> &'static Method {
    METHODS.iter().find(|method| method.name == name).unwrap()
}

fn exponential(floor: f64) -> impl Fn(f64) -> f64 {
    move |ms| floor + 80.0 * (-ms / TAU_MS).exp()
}

fn logistic(ms: f64) -> f64 {
    2.0 + 160.0 / (1.0 + (ms / TAU_MS).exp())
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-4, "{found} is not {expected}");
}

#[test]
fn every_method_has_its_own_name_and_title_and_a_description() {
    let (mut names, mut titles) = (HashSet::new(), HashSet::new());
    for method in METHODS {
        let Method { name, title, description, origin, .. } = **method;
        assert!(![name, title, description, origin].contains(&""), "{method:?}");
        assert!(name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_'));
        assert!(names.insert(name) && titles.insert(title), "{name} is there twice");
        assert!(method.details.len() <= MAX_DETAILS, "{name}");
    }
}

#[test]
fn every_method_gives_a_tau_that_scales_with_time_and_not_with_pressure() {
    for method in METHODS {
        let tau = |fs, scale: f64| fit_at(fs, method, 90, scale, |t| scale * logistic(t)).tau_ms;
        assert!(tau(FS, 1.0) > 0.0, "{}", method.name);
        assert_near(tau(FS, 0.1), tau(FS, 1.0));
        assert_near(tau(FS / 4.0, 1.0), 4.0 * tau(FS, 1.0));
    }
}

#[test]
fn every_method_refuses_too_few_samples() {
    for method in METHODS {
        for count in 0..method.min_samples {
            assert_eq!(fit(method, count, 1.0, logistic).status, Status::TooFewSamples);
        }
    }
}

#[test]
fn no_method_gives_a_tau_for_a_pressure_that_does_not_fall() {
    let curves: [fn(f64) -> f64; 3] = [|_| 40.0, |ms| 10.0 + ms, |ms| 10.0 * (ms / 50.0).exp()];
    for method in METHODS {
        for curve in curves {
            let fit = fit(method, 60, 1.0, curve);
            assert!(fit.status != Status::Ok && fit.tau_ms.is_nan(), "{}: {fit:?}", method.name);
        }
    }
}

#[test]
fn every_method_fits_a_strided_view_as_it_fits_a_copy_and_reports_a_gap() {
    let mut twice = Array1::from_shape_fn(200, |i| logistic(i as f64 / 2.0));
    twice[190] = f64::NAN;
    let (strided, derivative) = (twice.slice(s![..;2]), Derivative::FivePoint);
    let copy = Array1::from_vec(strided.to_vec());
    let windows =
        [0..80, 0..100].map(|range| UserWindow { range, edp: 1.0, spacing: 10, derivative });
    for method in METHODS {
        let [ours, plain] = [strided, copy.view()]
            .map(|view| fit_windows(view, FS, method, &windows, &mut Workers::default()).unwrap());
        assert_eq!(ours[0].tau_ms, plain[0].tau_ms, "{}", method.name);
        assert_eq!(ours[1].status, Status::Incomplete);
    }
}

#[test]
fn an_exponential_towards_zero_gives_its_tau_and_its_half_time() {
    for name in ["weiss", "rousseau", "rousseau_late", "chun"] {
        assert_near(fit(named(name), 60, 5.0, exponential(0.0)).tau_ms, TAU_MS);
        assert_eq!(fit(named(name), 60, 5.0, exponential(-20.0)).status, Status::NonPositive);
    }
    // Interpolation along a line is off by at most 1 / (8 tau) samples.
    let half_time = fit(named("half_time"), 60, 5.0, exponential(0.0)).tau_ms;
    assert!((half_time - TAU_MS * LN_2).abs() < 1.0 / (8.0 * TAU_MS));
}

#[test]
fn an_exponential_with_a_floor_gives_its_tau_and_that_floor() {
    for name in ["thompson", "glantz", "exponential", "log_dpdt", "developed"] {
        for floor in [-20.0, 7.0] {
            let fit = fit(named(name), 60, floor, exponential(floor));
            assert_near(fit.tau_ms, TAU_MS);
            assert_near(fit.p_inf_mmhg, floor);
            assert!(fit.rmse_mmhg < 1e-4, "{name}");
        }
    }
}

#[test]
fn a_logistic_curve_gives_its_tau_and_its_floor() {
    let fit = fit(named("logistic"), 90, 5.0, logistic);
    assert_near(fit.tau_ms, TAU_MS);
    assert_near(fit.p_inf_mmhg, 2.0);
}

#[test]
fn a_critically_damped_spring_gives_its_constants_and_one_exponential_does_not() {
    // (1 + w t) exp(-w t) solves x'' + 2 w x' + w² x = 0, and peaks at t = 0.
    let w = 2.0 / TAU_MS;
    let spring = |ms: f64| 3.0 + 100.0 * (1.0 + w * (ms + 5.0)) * (-w * (ms + 5.0)).exp();
    let Fit { tau_ms, p_inf_mmhg, details, .. } = fit(named("kinematic"), 80, 5.0, spring);
    assert_near(tau_ms, TAU_MS);
    assert_near(p_inf_mmhg, 3.0);
    for (found, expected) in details.into_iter().zip([2e3 * w, (1e3 * w).powi(2), 1.0, 103.0]) {
        assert_near(found, expected);
    }
    assert_eq!(fit(named("kinematic"), 80, 5.0, exponential(3.0)).status, Status::NotSeparable);
}

#[test]
fn chuns_profile_has_the_true_tau_and_no_error_until_filling_starts() {
    let fall = Array1::from_shape_fn(300, |i| exponential(0.0)(i.min(80) as f64));
    let profile = Profile::of(&fall, FS, 600.0);
    for i in 1..=80 {
        assert_near(profile.tau_ms[i], TAU_MS);
        assert!(profile.error[i] < 1e-20);
    }
    assert!(profile.error[profile.error.len() - 1] > ERROR_LIMIT);
}
