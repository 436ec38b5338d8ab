import numpy as np
import pytest
from scipy import stats

import lusitropy as lu

RAT = lu.simulate("rat", volume=True)
VOLUME = RAT.channels["volume"]


def test_two_imaged_volumes_turn_a_signal_into_the_true_volume():
    signal = 0.02 * VOLUME + 11
    readings = lu.analyze(RAT, volume=signal).beats[["edv", "esv"]].median()
    volume = lu.calibrate_volume(signal, readings, RAT.truth[["edv", "esv"]].median(), unit="ul")
    np.testing.assert_allclose(volume, VOLUME, rtol=0.02)
    assert lu.analyze(RAT, volume=(volume - 5) / 0.9).volume_unit == "µL"


def test_wells_give_the_least_squares_line():
    readings, wells = [1.1, 1.9, 3.2, 3.9], [10, 20, 30, 40]
    expected = np.polyval(np.polyfit(readings, wells, 1), [0, 5])
    np.testing.assert_allclose(lu.calibrate_volume([0, 5], readings, wells, unit="mL"), expected)
    with pytest.warns(lu.LusitropyWarning, match="no line"):
        lu.calibrate_volume([0], readings, [10, 30, 20, 40], unit="mL")
    with pytest.warns(lu.LusitropyWarning, match="inverts"):
        lu.calibrate_volume([0], readings, wells[::-1], unit="mL")


def test_alpha_is_the_catheters_gain():
    true = (RAT.truth["edv"] - RAT.truth["esv"]).median()
    result = lu.analyze(RAT, volume=0.7 * VOLUME + 90)
    assert lu.conductance_alpha(result, true) == pytest.approx(0.7, rel=0.01)


def test_a_saline_bolus_gives_the_parallel_volume():
    # The blood's conductivity rises from beat to beat, and that of the tissue stays.
    beat = RAT.truth["time_s"].searchsorted(np.arange(len(VOLUME)) / RAT.fs + 0.02)
    result = lu.analyze(RAT, volume=VOLUME * (1 + 0.02 * np.clip(beat - 10, 0, 20)) + 300)
    rising = tuple(result.beats["time_s"][[10, 28]])
    assert lu.parallel_volume(result, rising) == pytest.approx(300, rel=0.03)
    with pytest.raises(lu.LusitropyError, match="no saline bolus"):
        lu.parallel_volume(result, (0, 1.5))


def test_a_weak_bolus_gives_its_parallel_volume_with_a_warning_of_the_margin():
    beat = RAT.truth["time_s"].searchsorted(np.arange(len(VOLUME)) / RAT.fs + 0.02)
    noise = np.random.default_rng(0).normal(0, 3, len(VOLUME))
    result = lu.analyze(RAT, volume=VOLUME * (1 + 0.015 * np.clip(beat - 10, 0, 9)) + 100 + noise)
    with pytest.warns(lu.LusitropyWarning, match="fixes the parallel volume only") as caught:
        parallel = lu.parallel_volume(result, tuple(result.beats["time_s"][[10, 18]]))
    # The delta method for k / (1 - m), from NumPy's covariance of the line.
    (m, k), cov = np.polyfit(*result.beats.loc[10:18, ["edv", "esv"]].T.to_numpy(), 1, cov=True)
    gradient = np.array([k / (1 - m) ** 2, 1 / (1 - m)])
    margin = stats.t.ppf(0.975, 7) * np.sqrt(gradient @ cov @ gradient)
    assert parallel == pytest.approx(k / (1 - m))
    assert f"± {margin:.2g} (95%" in str(caught[0].message)


@pytest.mark.parametrize(("edp", "level", "share"), [(12, 30, 1), (26, 15, 0.8)])
def test_klotzs_curve_passes_through_its_second_point(edp, level, share):
    v0, v30, exponent = lu.klotz_edpvr(100, edp)
    assert v0 == pytest.approx(60 - 0.6 * edp)
    assert 27.78 * ((100 - v0) / (v30 - v0)) ** 2.76 == pytest.approx(edp)
    assert edp * ((v0 + share * (v30 - v0)) / 100) ** exponent == pytest.approx(level)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lu.calibrate_volume([1], [1], [1], unit="mL"), "two or more"),
        (lambda: lu.calibrate_volume([1], [1, 1], [1, 2], unit="mL"), "must differ"),
        (lambda: lu.calibrate_volume([1], [1, 2], [1, 2], unit="RVU"), "unit must be"),
        (lambda: lu.conductance_alpha(lu.analyze(RAT), 200), "volume="),
        (lambda: lu.parallel_volume(lu.analyze(RAT, volume="volume"), (0, 0.4)), "needs 5"),
        (lambda: lu.klotz_edpvr(100, -1), "edp_mmhg must be above 0"),
    ],
)
def test_wrong_arguments_are_named(call, words):
    with pytest.raises(lu.LusitropyError, match=words):
        call()
