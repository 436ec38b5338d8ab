import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lusitropy import LusitropyError
from lusitropy import perturbation as pt


def solve_thesis(t, flow, acceleration, k, inertance):
    """Integrate the thesis's eq. 6 with its eqs. 8 and 9, and apply eq. 10."""

    def slope(t, elastic):
        u = 2 * (t % 1 - 0.5)
        bump = 10 / np.sqrt(2 * np.pi) * np.exp(-24.5 * u**2)
        return (bump + 0.1) * flow(t) + elastic * -98 * u * bump / (bump + 0.1)

    solved = solve_ivp(slope, t[[0, -1]], [5.0], "DOP853", t, rtol=1e-11, atol=1e-11, max_step=5e-3)
    return (solved.y[0] + inertance * acceleration(t)) / (1 - k * flow(t))


@pytest.mark.slow
@pytest.mark.parametrize("frequency_hz", [10, 47])
def test_a_sinusoid_agrees_with_the_differential_equation(frequency_hz):
    run = pt.simulate(frequency_hz=frequency_hz, k=2e-3, inertance=7e-4, duration_s=1.5)
    w = 2 * np.pi * frequency_hz
    expected = solve_thesis(
        np.arange(15_000) / 10_000,
        lambda t: 0.2 * w * np.cos(w * t),
        lambda t: -0.2 * w**2 * np.sin(w * t),
        2e-3,
        7e-4,
    )
    np.testing.assert_allclose(run.pressure, expected, rtol=0, atol=1e-6)
    assert run.baseline.max() == pytest.approx(204.5, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("at_s", [0.43, 0.49], ids=["mid", "late"])
def test_withdrawing_2_ml_at_100_ml_s_agrees_with_the_differential_equation(at_s):
    def step(t):
        return np.tanh((t - at_s) / 0.01)

    t = np.arange(20_000) / 20_000
    run = pt.simulate(waveform_ml=-1 - step(t), fs=20_000)
    expected = solve_thesis(
        t,
        lambda t: -100 * (1 - step(t) ** 2),
        lambda t: 20_000 * step(t) * (1 - step(t) ** 2),
        2e-4,
        5e-4,
    )
    np.testing.assert_allclose(run.pressure, expected, rtol=0, atol=1e-6)
    assert run.flow.min() == pytest.approx(-100)


def test_every_constant_of_the_ventricle_is_an_argument():
    heart = pt.Ventricle(period_s=0.4, volume_ml=20, elastance_min=0.3, elastance_max=6, width=0.05)
    run = pt.simulate(frequency_hz=30, phase_rad=np.pi, ventricle=heart, fs=1000, duration_s=0.8)
    one_sd_later = 20 * (0.3 + 5.7 * np.exp(-0.5))
    assert run.baseline[[0, 200, 220, 600]] == pytest.approx([6, 120, one_sd_later, 120])
    assert run.flow[0] == pytest.approx(-0.2 * 2 * np.pi * 30)


def test_noise_is_uniform_independent_and_seeded():
    clean = pt.simulate(frequency_hz=50)
    first, again, other = (
        pt.simulate(frequency_hz=50, noise_mmhg=0.1, noise_ml_s=1, seed=seed) for seed in (1, 1, 2)
    )
    errors = np.array([(first.pressure - clean.pressure) / 0.1, first.flow - clean.flow])
    assert np.abs(errors).max(axis=1) == pytest.approx([1, 1], abs=1e-3)
    np.testing.assert_allclose(np.cov(errors), np.eye(2) / 3, atol=0.005)
    assert np.array_equal(first.pressure, again.pressure)
    assert not np.array_equal(first.pressure, other.pressure)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frequency_hz": 50, "k": 0.016}, "k times the flow reaches 1"),
        ({"waveform_ml": np.arange(50.0)}, "k times the flow reaches 1"),
        ({"frequency_hz": 10, "amplitude_ml": 60}, "withdraws"),
        ({"frequency_hz": 5000}, "below half of fs"),
        ({"frequency_hz": 10, "duration_s": 1e9}, "duration_s"),
        ({"frequency_hz": 10, "inertance": -1}, "inertance"),
        ({"frequency_hz": 10, "ventricle": 50}, "Ventricle"),
        ({"frequency_hz": 10, "waveform_ml": np.zeros(9)}, "either"),
        ({"waveform_ml": [0, 1]}, "waveform_ml"),
        ({}, "either"),
    ],
)
def test_an_impossible_experiment_is_refused(arguments, message):
    with pytest.raises(LusitropyError, match=message):
        pt.simulate(**arguments)
