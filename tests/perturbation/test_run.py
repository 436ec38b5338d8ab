import numpy as np
import pandas as pd
import pytest

from lusitropy import LusitropyError
from lusitropy import perturbation as pt
from perturbation.rig import record

T = np.arange(4000) / 1000
FLOW = np.sin(2 * np.pi * 20 * T)


def impedance(run):
    table = run.impedance()
    return table["resistance_mmhg_s_ml"] + 1j * table["reactance_mmhg_s_ml"]


@pytest.mark.parametrize("frequency_hz", [3.3, 13, 50, 173.9])
def test_a_known_impedance_is_found_at_any_frequency(frequency_hz):
    flow = 9 * np.exp(1j * (2 * np.pi * frequency_hz * T + 2))
    run = pt.Run(8 + ((0.02 - 0.05j) * flow).real, flow.real + 1.5, 1000, np.full(4000, 8))
    table = run.impedance()
    np.testing.assert_allclose(impedance(run), 0.02 - 0.05j, rtol=1e-6)
    np.testing.assert_allclose(table["frequency_hz"], frequency_hz, rtol=1e-7)
    np.testing.assert_allclose(table["pressure_mmhg"], 8, rtol=1e-6)
    assert len(table) >= 4 * frequency_hz - 2


def test_periods_run_from_peak_to_peak_of_the_flow():
    middles_s = pt.Run(FLOW, FLOW, 1000).impedance()["time_s"]
    assert np.sin(2 * np.pi * 20 * middles_s).max() < -0.99


def test_the_frequency_is_found_under_noise_as_strong_as_the_flow():
    flow = FLOW + np.random.default_rng(0).normal(0, 0.7, 4000)
    assert pt.Run(FLOW, flow, 1000).impedance()["frequency_hz"][0] == pytest.approx(20, rel=1e-3)


def test_periods_in_which_the_pump_is_off_have_no_row():
    flow = np.where((T > 1.013) & (T < 2.981), FLOW, 0)
    run = pt.Run(0.3 * flow, flow, 1000, 0 * flow)
    assert 35 <= len(run.impedance()) <= 39
    np.testing.assert_allclose(impedance(run), 0.3, rtol=1e-6)


def test_a_pump_that_starts_again_at_another_phase_keeps_its_frequency():
    flow = np.select([T < 1.5, T > 2], [FLOW, np.roll(FLOW, 11)])
    assert pt.Run(flow, flow, 1000).impedance()["frequency_hz"][0] == pytest.approx(20, rel=1e-6)


def test_filtering_comes_close_to_the_baseline_at_a_high_frequency():
    run = pt.simulate(frequency_hz=50)
    filtered = impedance(pt.Run(run.pressure, run.flow, run.fs))
    np.testing.assert_allclose(filtered, impedance(run), rtol=2e-3)


def test_a_filter_too_slow_for_the_contractions_gives_only_filling():
    table = record(12, baseline=False).impedance()
    assert 0.2 < table["filling"].mean() < 0.6
    assert table["reactance_mmhg_s_ml"].notna().equals(table["filling"])


def test_lists_series_and_strided_arrays_are_taken():
    run = pt.Run(list(2 * FLOW), pd.Series(FLOW), 1000, np.zeros(8000, dtype=int)[::2])
    np.testing.assert_allclose(impedance(run), 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FLOW, FLOW[1:], 1000), "pressure and flow must have the same length"),
        ((FLOW, FLOW, 1000, FLOW[1:]), "pressure and baseline must have the same length"),
        ((np.where(T == 1, np.nan, FLOW), FLOW, 1000), "not finite at sample 1000"),
        ((FLOW, FLOW, None), "fs"),
    ],
)
def test_signals_that_do_not_belong_together_are_refused(arguments, message):
    with pytest.raises(LusitropyError, match=message):
        pt.Run(*arguments)


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (0 * T, "no oscillation"),
        (0 * T + 0.1, "no oscillation"),
        (T, "no oscillation"),
        (np.random.default_rng(0).normal(size=4000), "no oscillation"),
        (np.convolve(np.random.default_rng(0).normal(size=4000), np.ones(9)), "no oscillation"),
        (FLOW[:200], "too few periods"),
        (FLOW[:30], "too few periods"),
        (FLOW[:0], "too few periods"),
    ],
)
def test_a_flow_without_enough_oscillation_is_refused(flow, message):
    with pytest.raises(LusitropyError, match=message):
        pt.Run(flow, flow, 1000).impedance()
