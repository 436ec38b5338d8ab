import numpy as np
import pytest

import lusitropy as lu
import reference
from waves import quietly, recording

T = np.arange(60.0)
FREE_FLOOR = ["thompson", "glantz", "exponential", "logistic", "log_dpdt"]
EVERY = [*FREE_FLOOR, "weiss", "rousseau", "rousseau_late", "half_time", "developed", "kinematic"]


def fit(pressure, method, edp=0.0):
    return lu.fit_tau(pressure, 1000, 0, len(pressure), method=method, edp_mmhg=edp)[0]


@pytest.mark.parametrize(
    ("method", "pressure", "tau"),
    [
        ("weiss", np.exp(4.62 - 2.3 * T / 1000), 434.78),
        ("rousseau", 80 * np.exp(-13.54 * T / 1000), 73.855),
        ("thompson", 0.217 * np.exp(-0.131 * T) + 6.83, 7.634),
        ("glantz", 55.98 * np.exp(-T / 22), 22),
    ],
)
def test_table_1_of_gopinath(method, pressure, tau):
    assert fit(pressure, method)["tau_ms"] == pytest.approx(tau, rel=1e-4)


@pytest.mark.parametrize("method", ["thompson", "glantz", "exponential", "log_dpdt", "developed"])
def test_an_exponential_gives_back_its_tau_and_floor(method):
    found = fit(70 * np.exp(-T / 25) - 6, method, edp=-6)
    assert found["status"] == "ok"
    assert [*found][:3] == pytest.approx([25, -6, 0], abs=1e-4)


def test_a_logistic_gives_back_its_tau_and_floor():
    assert [*fit(120 / (1 + np.exp(T / 14)) + 3, "logistic")][:3] == pytest.approx(
        [14, 3, 0], abs=1e-5
    )


def test_half_time_is_tau_ln_2():
    assert fit(70 * np.exp(-T / 25), "half_time")["tau_ms"] == pytest.approx(
        25 * np.log(2), rel=1e-3
    )


def rough_fall(seed):
    rng = np.random.default_rng(seed)
    t = np.arange(-10, 70)
    return 150 / (1 + np.exp(t / rng.uniform(10, 25))) + 4 + rng.normal(0, 0.005, len(t))


@pytest.mark.parametrize("seed", range(5))
def test_an_offset_leaves_free_floor_fits_unchanged(seed):
    for method in [*FREE_FLOOR, "kinematic"]:
        plain, moved = (
            lu.fit_tau(rough_fall(seed) + by, 1000, 10, 75, method=method)[0] for by in (0, -37)
        )
        assert moved["tau_ms"] == pytest.approx(plain["tau_ms"], rel=1e-6)
        assert moved["p_inf_mmhg"] == pytest.approx(plain["p_inf_mmhg"] - 37, abs=1e-4)


@pytest.mark.parametrize("scale", [1e-3, 0.133, 750])
def test_scaling_leaves_tau_unchanged(scale):
    for method in EVERY:
        plain, scaled = fit(rough_fall(1)[10:], method), fit(scale * rough_fall(1)[10:], method)
        assert scaled["tau_ms"] == pytest.approx(plain["tau_ms"], rel=1e-6)


@pytest.mark.parametrize("method", EVERY)
@pytest.mark.parametrize(
    "pressure",
    [np.full(60, 9.0), 10 + T, 10 + np.exp(T / 20), np.array([9.0, 4]), np.array([]), T * np.nan],
)
def test_what_does_not_fall_gives_no_tau_and_says_why(method, pressure):
    found = fit(pressure, method)
    assert np.isnan(found["tau_ms"])
    assert found["status"] not in ("ok", "")


def test_a_pressure_below_zero_has_no_logarithm():
    assert fit(70 * np.exp(-T / 15) - 6, "weiss")["status"] == "non_positive"


def test_thompson_leaves_out_the_triples_that_do_not_decay():
    pressure = rough_fall(0)[:70]
    assert fit(pressure, "thompson")["tau_ms"] == pytest.approx(
        reference.thompson(pressure, 1000, 10)
    )
    assert fit(100 - T**2 / 50, "thompson")["status"] == "few_decaying_triples"


def test_windows_broadcast_and_keep_their_order():
    taus = np.linspace(10, 40, 1200)
    pressure = np.exp(-T / taus[:, None]).ravel()
    starts = 60 * np.arange(1200)
    np.testing.assert_allclose(
        lu.fit_tau(pressure, 1000, starts, starts + 60, method="weiss")["tau_ms"], taus
    )
    assert len(lu.fit_tau(pressure, 1000, 0, [30, 40], method="weiss")) == 2
    assert len(lu.fit_tau(pressure, 1000, [], [], method="weiss")) == 0


@pytest.mark.parametrize(
    ("start", "stop", "method", "message"),
    [
        (0, 61, "weiss", "outside the pressure.*<= 60"),
        (-1, 10, "weiss", "outside"),
        (20, 10, "weiss", "reversed"),
        (0.01, 0.05, "weiss", "not times"),
        ([0, 1], [5, 6, 7], "weiss", "2 values"),
        (0, 10, "Glanz", "Did you mean 'glantz'"),
        (0, 10, "developed", "edp_mmhg"),
    ],
)
def test_wrong_windows_and_methods_are_named(start, stop, method, message):
    with pytest.raises(lu.LusitropyError, match=message):
        lu.fit_tau(T, 1000, start, stop, method=method)


def assert_fits_agree_with_scipy(pressure, fs):
    result = quietly(pressure, fs, methods=[name for name in EVERY if name != "kinematic"])
    smooth = reference.lowpass(pressure, fs, result.settings.cutoff_hz)
    slopes = reference.five_point(smooth, fs)
    spacing = round(result.settings.thompson_spacing_ms * fs / 1000)
    fits = result.fits.query("status == 'ok' and beat < 12")
    assert fits["method"].nunique() >= 6
    for row in fits.itertuples():
        p, dpdt = smooth[row.start : row.stop], slopes[row.start : row.stop]
        if row.method in reference.SHAPES:
            tau, rmse = reference.curve(row.method, p, fs)
            assert row.tau_ms == pytest.approx(tau, rel=1e-3) or row.rmse_mmhg < rmse
            assert row.rmse_mmhg <= rmse * (1 + 1e-6)
            continue
        match row.method:
            case "glantz":
                tau = reference.glantz(p, dpdt)
            case "thompson":
                tau = reference.thompson(p, fs, spacing)
            case "half_time":
                tau = reference.half_time(p, fs)
            case "log_dpdt":
                tau = reference.log_line(-dpdt, fs)
            case "developed":
                tau = reference.log_line(p - smooth[result.beats["ed_index"][row.beat]], fs)
            case _:
                tau = reference.log_line(p, fs)
        assert row.tau_ms == pytest.approx(tau, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("species", ["mouse", "dog", "human"])
def test_simulated_fits_agree_with_scipy(species):
    simulated = lu.simulate(species, noise_mmhg=0.5, breathing_mmhg=1)
    assert_fits_agree_with_scipy(simulated.pressure, simulated.fs)


@pytest.mark.parametrize(
    "name", ["pig_occlusion_1", "pig_steady_1", "human_16_1", "human_04_1", "rat_3", "mouse_rv_2"]
)
def test_real_fits_agree_with_scipy(data, name):
    real = recording(data, name)
    assert_fits_agree_with_scipy(real["pressure"], real["fs"])
