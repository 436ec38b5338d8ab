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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("methods", [["kinematic"], []])
def test_the_load_independent_index_does_not_move(methods, tmp_path):
    pig = lu.simulate("pig", fall="kinematic", occlusion=True)
    usual, unfiltered = (
        lu.analyze(pig, methods=methods, settings=lu.Settings(dpdt_cutoff_hz=cutoff_hz))
        for cutoff_hz in ("same", None)
    )
    pd.testing.assert_frame_equal(
        lu.load_independent_index(unfiltered).points, lu.load_independent_index(usual).points
    )
    with pytest.raises(lu.LusitropyError, match="has no samples"):
        lu.load_independent_index(lu.load(unfiltered.save(tmp_path / "pig.csv")))


@pytest.mark.parametrize("cutoff_hz", ["same", None, 7.3])
def test_a_damped_line_is_a_warning_whatever_the_cutoff(cutoff_hz):
    dog = lu.simulate("dog", noise_mmhg=0)
    damped = signal.sosfilt(signal.butter(2, 16.5, fs=dog.fs, output="sos"), dog.pressure)
    result = quietly(damped, dog.fs, settings=lu.Settings(dpdt_cutoff_hz=cutoff_hz))
    assert any("unusually smooth" in text for text in result.warnings)
