import numpy as np
import pytest

import lusitropy as lu
from waves import quietly


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.1, 0.5, 1])
@pytest.mark.parametrize(("species", "bpm"), [("dog", 120), ("mouse", 600), ("mouse", 587)])
def test_the_stated_error_is_the_scatter_of_identical_beats(species, bpm, noise):
    simulated = lu.simulate(
        species, heart_rate_bpm=bpm, irregularity=0, noise_mmhg=noise, duration_s=300 * 60 / bpm
    )
    result = lu.analyze(simulated)
    stated = result.uncertainty().groupby("method")["tau_se_ms"].median()
    ratios = (stated / result.summary()["sd_ms"]).dropna()
    assert len(ratios) >= 6
    assert ratios.between(0.7, 1.4).all(), ratios


def test_the_offset_sensitivity_is_what_an_offset_does():
    simulated = lu.simulate("dog")
    lower, higher = (lu.analyze(simulated.pressure + by, 1000).fits["tau_ms"] for by in (-0.2, 0.2))
    table = lu.analyze(simulated).uncertainty()
    sensitivity = table.set_index("method")["offset_sensitivity_ms_per_mmhg"]
    np.testing.assert_allclose(sensitivity, (higher - lower) / 0.4, rtol=0.02, atol=1e-4)
    assert sensitivity["weiss"].min() > 0.3
    assert sensitivity["glantz"].abs().max() < 1e-6


def test_rows_match_the_fits_across_blocks_and_threads():
    result = quietly(
        lu.simulate("rat", duration_s=100, occlusion=True), methods=["weiss", "rousseau"]
    )
    table = result.uncertainty(threads=1)
    assert table[["beat", "method"]].equals(result.fits[["beat", "method"]])
    assert table["tau_se_ms"][result.fits["tau_ms"].isna()].isna().all()
    assert table.equals(result.uncertainty(threads=3))
    assert not table.equals(result.uncertainty(seed=1))


def test_no_beats_give_an_empty_table():
    assert quietly(np.zeros(500), 1000).uncertainty().shape == (0, 4)


@pytest.mark.parametrize("species", ["pig", "dog"])
def test_an_offset_always_lengthens_chuns_tau(species):
    # Adding to P flattens ln P at every sample, so the line through any window is less steep.
    table = quietly(lu.simulate(species, occlusion=True), methods="chun").uncertainty()
    assert (table["offset_sensitivity_ms_per_mmhg"] > 0).all()
