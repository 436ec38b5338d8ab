import itertools
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

from lusitropy import LusitropyError, LusitropyWarning
from lusitropy import perturbation as pt
from perturbation.rig import THESIS, arrested, errors_pct, half_sine, record, thesis_runs

METHODS = ["model_fit", "two_frequency", "high_frequency"]


def measured(**conditions):
    return [record(frequency_hz, **conditions) for frequency_hz in (43.7, 11.3)]


def test_two_frequency_reproduces_the_thesis():
    fit = pt.identify(thesis_runs(), method="two_frequency")
    assert np.all(errors_pct(fit, THESIS) < [0.01, 0.01, 0.3])


def test_high_frequency_has_the_bias_that_its_assumption_implies():
    fit = pt.identify(thesis_runs(), method="high_frequency")
    assert fit.inertance == pytest.approx(5e-4 - 0.1 / (2 * np.pi * 50) ** 2, rel=1e-4)
    assert fit.compliance_max == pytest.approx(10 / (1 - (10 / 50) ** 2), rel=2e-3)
    with pytest.warns(LusitropyWarning, match="overstates the filling compliance by 33%"):
        pt.identify(thesis_runs((20, 40)), method="high_frequency")


@pytest.mark.parametrize("frequencies_hz", [(10, 50), (13, 47)])
def test_model_fit_holds_over_the_range_of_the_thesis(frequencies_hz):
    for k, inertance in itertools.product((1e-4, 2.1e-3), (3e-4, 7e-4)):
        fit = pt.identify(thesis_runs(frequencies_hz, k, inertance))
        assert errors_pct(fit, (k, inertance, 10)).max() < 1e-3


@pytest.mark.slow
def test_model_fit_beats_the_thesis_under_its_noise_and_knows_its_error():
    slow = pt.simulate(frequency_hz=10)
    fits = [
        pt.identify([slow, pt.simulate(frequency_hz=50, noise_mmhg=0.1, noise_ml_s=1, seed=seed)])
        for seed in range(20)
    ]
    rms_pct = np.sqrt(np.mean([errors_pct(fit, THESIS) ** 2 for fit in fits], axis=0))
    assert np.all(rms_pct < [0.2, 0.04, 0.84])
    stated = np.mean([(fit.inertance_se, fit.compliance_max_se) for fit in fits], axis=0)
    assert 100 * stated / THESIS[1:] == pytest.approx(rms_pct[1:], rel=0.4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("conditions", "tolerance_pct"),
    [
        ({}, 0.01),
        ({"shape": half_sine}, 0.01),
        ({"shape": arrested}, 0.01),
        ({"period_s": 0.15}, 0.01),
        ({"fs": 250}, 0.01),
        ({"duration_s": 1}, 0.01),
        ({"zero_mmhg": -7}, 0.01),
        ({"harmonic": 0.03}, 0.2),
        ({"breathing_mmhg": 1}, 1),
        ({"delay_s": 1e-4}, 0.01),
        ({"delay_s": -4e-3}, 0.01),
        ({"delay_s": 2e-3, "zero_mmhg": 5}, 0.01),
        ({"delay_s": 2e-3, "shape": arrested}, 0.01),
        ({"delay_s": 2e-3, "noise": 0.02}, 3),
        ({"delay_s": 2e-3, "baseline": False}, 0.5),
        ({"noise": 0.02}, 3),
        ({"baseline": False}, 0.5),
        ({"baseline": False, "breathing_mmhg": 1}, 1),
    ],
    ids=lambda value: re.sub(" at 0x\\w+", "", str(value)),
)
def test_model_fit_needs_none_of_the_simulators_constants(conditions, tolerance_pct):
    assert errors_pct(pt.identify(measured(**conditions))).max() < tolerance_pct


def late(signal, *delays_ms):
    return [
        replace(run, **{signal: np.roll(getattr(run, signal), round(10 * ms))})
        for run, ms in zip(thesis_runs(), delays_ms, strict=True)
    ]


@pytest.mark.parametrize("delays_ms", [(0.3, 0.3), (1, -1), (-5, 5)])
def test_model_fit_takes_up_a_baseline_that_is_out_of_step(delays_ms):
    assert errors_pct(pt.identify(late("baseline", *delays_ms)), THESIS).max() < 0.3


@pytest.mark.parametrize(
    ("signal", "delays_ms"),
    [("flow", (6, 6)), ("flow", (20, 20)), ("flow", (0, 1))],
)
def test_a_delay_that_cannot_be_fitted_gives_no_compliance(signal, delays_ms):
    with pytest.warns(LusitropyWarning, match="in step with the pressure"):
        assert np.isnan(pt.identify(late(signal, *delays_ms)).compliance_max)


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_thesis_methods_warn_when_a_delay_or_the_zero_misleads_them(method):
    with pytest.warns(LusitropyWarning) as caught:
        pt.identify(late("flow", 0.3, 0.3), method)
    assert re.search(r"compliance_max = \S+ against 10\b", str(caught[-1].message))
    runs = [replace(r, pressure=r.pressure + 5, baseline=r.baseline + 5) for r in thesis_runs()]
    with pytest.warns(LusitropyWarning, match=r"k = \S+ against 0\.0002\b"):
        pt.identify(runs, method)


def test_two_frequency_finds_filling_in_another_heart():
    assert errors_pct(pt.identify(measured(period_s=0.35), method="two_frequency")).max() < 1


def test_a_clean_run_outweighs_a_noisy_one():
    runs = [record(9, noise=0.5), record(21, fs=1000), record(60, duration_s=3)]
    assert errors_pct(pt.identify(runs)).max() < 0.01


@pytest.mark.parametrize(
    ("method", "tolerance"), [("model_fit", 1e-4), ("two_frequency", 0.07), ("high_frequency", 0.2)]
)
def test_elastance_and_compliance_follow_the_cycle(method, tolerance):
    fit = pt.identify(thesis_runs((25, 100), k=1e-4), method=method)
    table = fit.compliance
    truth = 10 / np.sqrt(2 * np.pi) * np.exp(-98 * (table["time_s"] % 1 - 0.5) ** 2) + 0.1
    np.testing.assert_allclose(table["elastance_mmhg_ml"], truth, rtol=tolerance)
    np.testing.assert_allclose(table["compliance_ml_mmhg"], 1 / truth, rtol=tolerance)
    assert truth[table["filling"]].max() < 0.111 < truth[~table["filling"]].min() + 0.003


def test_a_compliance_lost_in_noise_is_nan_and_the_rest_is_kept():
    with pytest.warns(LusitropyWarning, match="^compliance_max cannot be told"):
        fit = pt.identify(measured(noise=0.5))
    assert np.isnan(fit.compliance_max)
    assert fit.compliance["compliance_ml_mmhg"].isna().all()
    assert errors_pct(fit)[:2].max() < 3


@pytest.mark.parametrize("method", METHODS)
def test_a_flow_of_the_wrong_sign_gives_no_numbers(method):
    runs = [replace(run, flow=-run.flow) for run in thesis_runs()]
    with pytest.warns(LusitropyWarning, match="positive into the ventricle"):
        assert np.isnan(errors_pct(pt.identify(runs, method))).all()


def test_a_heart_too_fast_to_filter_gives_no_numbers():
    with pytest.warns(LusitropyWarning, match="a baseline"):
        assert np.isnan(errors_pct(pt.identify(measured(period_s=0.2, baseline=False)))).all()


def test_a_muscle_without_resistance_or_inertance_has_zeros():
    fit = pt.identify(thesis_runs(k=0, inertance=0))
    assert (fit.k, fit.inertance, fit.compliance_max) == pytest.approx((0, 0, 10), abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_runs_that_cannot_separate_l_from_c_are_refused(method):
    with pytest.raises(LusitropyError, match="too close to separate L from C"):
        pt.identify(thesis_runs((48, 50)), method)
    with pytest.raises(LusitropyError, match="runs is empty"):
        pt.identify([], method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("frequencies_hz", [(50,), (50, 50)])
def test_one_frequency_gives_k_alone(method, frequencies_hz):
    with pytest.warns(LusitropyWarning, match="^one frequency") as caught:
        fit = pt.identify(thesis_runs(frequencies_hz), method)
    assert len(caught) == 1
    assert fit.k == pytest.approx(2e-4, rel=1e-4)
    assert np.isnan([fit.inertance, fit.compliance_max, *fit.compliance["elastance_mmhg_ml"]]).all()


def test_the_thesis_methods_need_whole_periods_in_filling():
    with pytest.raises(LusitropyError, match=r"11\.30 Hz run lie wholly in filling"):
        pt.identify(measured(period_s=0.15), method="two_frequency")


def test_an_error_names_the_run_at_fault():
    good = record(20)
    with pytest.raises(LusitropyError, match=r"runs\[1\]: the flow has no oscillation"):
        pt.identify([good, replace(good, flow=0 * good.flow)])
    with pytest.raises(LusitropyError, match=r"runs\[1\] must be a Run"):
        pt.identify([good, good.pressure])


def test_a_fit_survives_pickling():
    fit = pt.identify(measured(duration_s=1))
    assert pickle.loads(pickle.dumps(fit)).compliance.equals(fit.compliance)
