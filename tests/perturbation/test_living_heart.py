"""Hearts that never repeat. benches/perturbation_living.py runs many more."""

from dataclasses import replace

import numpy as np
import pytest

from lusitropy import LusitropyWarning
from lusitropy import perturbation as pt
from perturbation.living_heart import SHAPES, TRUTH, experiment, outcomes

UNSTEADY = {"jitter": 0.03, "drift": 0.05, "strength": 0.02}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("baseline", [False, True])
def test_a_slow_heart_gives_all_four(shape, baseline):
    runs = experiment(1, bpm=60, shape=shape, baseline=baseline, **UNSTEADY)
    assert set(outcomes(runs).values()) == {"right"}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("bpm", [90, 120, 150])
def test_a_fast_heart_gives_nothing_wrong(shape, bpm):
    for heart in ({"baseline": False, "noise": 0}, {"baseline": True, **UNSTEADY}):
        runs = experiment(bpm, bpm=bpm, shape=shape, fs=2000, **heart)
        for method in ("model_fit", "two_frequency"):
            assert "wrong" not in outcomes(runs, method).values()


def test_a_baseline_of_other_beats_is_left_out():
    runs = experiment(2, bpm=60, baseline=True, jitter=0.002)
    with pytest.warns(LusitropyWarning, match=r"baseline of runs\[[01]\] does not match"):
        fit = pt.identify(runs, "two_frequency")
    without = pt.identify([replace(run, baseline=None) for run in runs], "two_frequency")
    assert fit.compliance.equals(without.compliance)
    truth = fit.run.true_elastance[np.round(fit.compliance["time_s"] * fit.run.fs).astype(int)]
    np.testing.assert_allclose(fit.compliance["elastance_mmhg_ml"], truth, atol=0.3)
    with pytest.warns(LusitropyWarning, match="baseline of the run does not match"):
        runs[1].impedance()


def test_a_noisy_baseline_of_the_same_beats_is_used():
    fit = pt.identify(experiment(3, bpm=120, baseline=True))
    assert fit.compliance_max == pytest.approx(10, rel=0.1)


def test_standard_errors_cover_what_repeats_in_every_beat():
    # Without noise or jitter, only the tails of the contractions are left to cause an error.
    for seed, bpm in enumerate((70, 75, 80)):
        fit = pt.identify(experiment(seed, bpm=bpm, baseline=False, noise=0, fs=2000))
        assert abs(fit.compliance_max - TRUTH["compliance_max"]) < 3 * fit.compliance_max_se


def test_an_elastance_that_lacks_its_contractions_says_so():
    runs = experiment(4, (20, 30), bpm=90, baseline=False, noise=0, fs=2000)
    with pytest.warns(LusitropyWarning, match=r"peak of the elastance E\(t\)"):
        fit = pt.identify(runs)
    assert fit.compliance.query("not filling")["elastance_mmhg_ml"].isna().all()
