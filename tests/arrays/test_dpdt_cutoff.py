"""The filter for the values of dP/dt max and min."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import faults
import lusitropy as lu
from lusitropy.display.methods_text import methods_text
from waves import quietly

EXTREMES = ["dpdt_max_mmhg_s", "dpdt_min_mmhg_s"]


def beats_with(pressure, fs, **settings):
    return quietly(pressure, fs, settings=lu.Settings(derivative="central", **settings)).beats


@pytest.mark.parametrize("cutoff_hz", [None, 120, 20])
def test_the_extremes_are_those_of_scipy_and_nothing_else_moves(cutoff_hz):
    pressure, fs, truth = faults.steady("pig", 400, tau_ms=6)
    usual, beats = beats_with(pressure, fs), beats_with(pressure, fs, dpdt_cutoff_hz=cutoff_hz)
    pd.testing.assert_frame_equal(beats.drop(columns=EXTREMES), usual.drop(columns=EXTREMES))
    if cutoff_hz:
        pressure = signal.sosfiltfilt(signal.butter(4, cutoff_hz, fs=fs, output="sos"), pressure)
    slopes, starts = np.gradient(pressure) * fs, (truth["start_s"] * fs).astype(int)
    expected = [extreme.reduceat(slopes, starts) for extreme in (np.maximum, np.minimum)]
    np.testing.assert_allclose(beats[EXTREMES].T, expected, rtol=1e-4)


def test_a_cutoff_past_the_nyquist_frequency_is_refused_by_its_name():
    with pytest.raises(lu.LusitropyError, match="dpdt_cutoff_hz must be below"):
        beats_with(*faults.steady("pig")[:2], dpdt_cutoff_hz=300)


@pytest.mark.parametrize(
    ("cutoff_hz", "words"),
    [("same", "after the same filter"), (None, "without the low-pass"), (150, "at 150 Hz")],
)
def test_the_methods_paragraph_names_the_filter(cutoff_hz, words):
    result = lu.analyze(lu.simulate("dog"), settings=lu.Settings(dpdt_cutoff_hz=cutoff_hz))
    assert result.settings.dpdt_cutoff_hz == cutoff_hz
    assert words in methods_text(result)[0]
