from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

import lusitropy as lu
from lusitropy.analysis import trace_of
from lusitropy.arrays import summarise_bins
from plots.drawn import analyze_quietly, dog


def column_by_column(samples, edges):
    columns = [samples[start:stop] for start, stop in pairwise(edges)]
    found = [[x for x in column.tolist() if x == x] or [np.nan] for column in columns]
    return [list(map(min, found)), list(map(max, found))]


def test_the_envelope_is_that_of_scipys_filter_with_the_offset():
    pressure = lu.simulate("dog", duration_s=300, noise_mmhg=1).pressure
    result = analyze_quietly(pressure, 1000, settings=lu.Settings(cutoff_hz=40, offset_mmhg=2))
    edges = np.sort(np.random.default_rng(1).integers(1000, 299_000, 400))
    smooth = signal.sosfiltfilt(signal.butter(4, 40, fs=1000, output="sos"), pressure) + 2
    np.testing.assert_allclose(
        trace_of(result).envelope(edges), column_by_column(smooth, edges), atol=1e-6
    )


@pytest.mark.parametrize(
    "edges", [[0, 0, 1, 5, 5, 140_000, 140_050, 141_000, 300_000, 300_000], [7, 7], [0, 300_000]]
)
def test_a_column_without_samples_is_nan_and_a_gap_hides_nothing_beside_it(edges):
    pressure = lu.simulate("dog", duration_s=300).pressure
    pressure[140_000:140_100] = np.nan
    trace = trace_of(analyze_quietly(pressure, 1000, settings=lu.Settings(cutoff_hz=None)))
    expected = column_by_column(pressure, edges)
    np.testing.assert_array_equal(trace.envelope(edges), expected)
    np.testing.assert_array_equal(summarise_bins(pressure, np.array(edges))[:2], expected)


@pytest.mark.parametrize("edges", [[5, 3], [0, 10**9]])
def test_edges_that_fall_or_lie_outside_are_refused(edges):
    with pytest.raises(lu.LusitropyError, match="edges"):
        trace_of(dog()).envelope(edges)


def test_one_beats_fits_are_those_of_the_table():
    result = lu.analyze(lu.simulate("mouse", duration_s=60), methods="all")
    beat = len(result.beats) - 5
    rows = result.fits.query("beat == @beat").set_index("method")
    for name, fit in trace_of(result).beat_fits(beat, result.methods).items():
        assert [fit.start, fit.stop, fit.status] == rows.loc[
            name, ["start", "stop", "status"]
        ].tolist()
        np.testing.assert_array_equal(fit.tau_ms, rows["tau_ms"][name])
