import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lusitropy as lu
from lusitropy import _core
from waves import quietly, recording

OCCLUSION = lu.analyze(lu.simulate("pig", fall="kinematic", occlusion=0.5, noise_mmhg=0.05))


def test_the_index_of_a_critically_damped_heart_is_e_over_2():
    # Let go from a height X, the steepest slope is X w / e, with c = 2 w and Ek = w².
    assert lu.load_independent_index(OCCLUSION).slope == pytest.approx(np.e / 2, rel=0.04)


def test_the_statistics_of_the_index_equal_scipys():
    line = lu.load_independent_index(OCCLUSION)
    expected = stats.linregress(line.points.iloc[:, 0], line.points.iloc[:, 1])
    margin = stats.t.ppf(0.975, line.n_beats - 2) * expected.stderr
    assert (line.slope, line.intercept, line.r_squared, *line.slope_ci) == pytest.approx(
        (*expected[:2], expected.rvalue**2, expected.slope - margin, expected.slope + margin)
    )


def test_screening_keeps_the_lower_half_or_those_below_the_mean():
    rmse = lu.load_independent_index(OCCLUSION, screen="none").points["rmse_mmhg_s"]
    for screen, cut in [("median", rmse.median()), ("mean", rmse.mean())]:
        kept = lu.load_independent_index(OCCLUSION, screen=screen).points
        assert kept.index.tolist() == rmse.index[rmse <= cut].tolist()


@pytest.mark.parametrize("slope", [0, 0.08])
def test_a_planted_load_dependence_is_recovered(slope):
    simulated = lu.simulate("dog", occlusion=0.5, tau_ms_per_mmhg=slope, duration_s=100)
    line = lu.load_dependence(lu.analyze(simulated, methods=[]), method="logistic")
    assert line.slope == pytest.approx(slope, abs=0.008)


def test_excluded_beats_are_left_out_and_too_few_is_an_error():
    assert lu.load_dependence(OCCLUSION.exclude(range(1, 40, 2))).points.index.tolist() == [
        *range(0, 40, 2)
    ]
    with pytest.raises(lu.LusitropyError, match="3 accepted beats"):
        lu.load_dependence(OCCLUSION.exclude(range(3, 40)))


@pytest.mark.parametrize("make", [lu.load_independent_index, lu.load_dependence])
@pytest.mark.parametrize("breathing", [0, 4])
def test_a_steady_load_is_a_warning(make, breathing):
    with pytest.warns(lu.LusitropyWarning, match="load hardly changes"):
        make(lu.analyze(lu.simulate("pig", fall="kinematic", breathing_mmhg=breathing)))


@pytest.mark.parametrize(
    ("name", "slope"),
    [("pig_drug_203_baseline_0", 1.08), ("pig_occlusion_1", 0.88), ("rat_1", 1.18)],
)
def test_real_indices_are_near_those_of_a_scipy_version(data, name, slope):
    real = recording(data, name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*load hardly changes")
        index = lu.load_independent_index(quietly(real["pressure"], real["fs"]))
    assert index.slope == pytest.approx(slope, abs=0.1)


def test_a_real_occlusion_whose_beats_keep_their_height_is_a_change_of_load(data):
    real = recording(data, "pig_occlusion_1")
    result = lu.analyze(real["pressure"], real["fs"])
    assert lu.load_independent_index(result).n_beats == 15
    assert lu.load_dependence(result, occlusion=0).n_beats == 19


def test_the_slope_is_the_line_with_the_least_distance_between_residuals():
    # Jaeckel (1972): the weighted median of the slopes minimises this sum.
    line = lu.load_dependence(OCCLUSION)
    x, y = line.points.to_numpy().T
    sums = [
        np.abs(np.subtract.outer(y - slope * x, y - slope * x)).sum()
        for slope in line.slope + np.array([-1e-5, 0, 1e-5])
    ]
    assert np.argmin(sums) == 1
    assert line.r_squared == pytest.approx(stats.pearsonr(x, y)[0] ** 2)


def test_outliers_hardly_move_the_slope():
    result = lu.analyze(lu.simulate("dog", occlusion=0.5, tau_ms_per_mmhg=0.1))
    result.beats.loc[[33, 38], "tau_logistic_ms"] = 200
    assert lu.load_dependence(result).slope == pytest.approx(0.1, abs=0.03)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::lusitropy.LusitropyWarning")
@pytest.mark.parametrize("breathing", [0, 3])
def test_the_interval_covers_the_true_slope(breathing):
    options = {"fs": 250, "noise_mmhg": 0.5, "breathing_mmhg": breathing, "tau_ms_per_mmhg": 0.1}
    runs = (lu.simulate("pig", occlusion=True, seed=seed, **options) for seed in range(120))
    covered = []
    for run in runs:
        beats = lu.measure_beats(run.pressure, run.fs, methods="logistic")
        beats = beats[beats["accepted"] & np.isfinite(beats["tau_logistic_ms"])]
        x, y = beats["esp_mmhg"].copy(), beats["tau_logistic_ms"].copy()
        slope, _, _, margin = _core.regress(x, y, True)
        covered.append(abs(slope - 0.1) <= margin)
    assert 0.9 <= np.mean(covered) <= 0.98


def test_a_method_that_moves_with_the_floor_is_a_warning():
    with pytest.warns(lu.LusitropyWarning, match="weiss assumes a zero asymptote"):
        lu.load_dependence(OCCLUSION, "weiss")


def test_a_condition_or_an_occlusion_chooses_the_beats():
    result = OCCLUSION.with_conditions({"late": (12, 25)})
    late = result.beats.index[result.beats["condition"] == "late"]
    assert lu.load_dependence(result, condition="late").points.index.tolist() == late.tolist()
    first, last = result.occlusions().loc[0, ["first_beat", "last_beat"]].astype(int)
    assert lu.load_dependence(result, occlusion=0).points.index.tolist() == [
        *range(first, last + 1)
    ]
    for source, choice, message in [
        (result, {"condition": "lat"}, "Did you mean 'late'"),
        (OCCLUSION, {"condition": "late"}, "with_conditions"),
        (result, {"occlusion": 1}, "finds 1"),
        (result.beats, {}, "got a DataFrame"),
    ]:
        with pytest.raises(lu.LusitropyError, match=message):
            lu.load_dependence(source, **choice)


@pytest.mark.slow
@pytest.mark.parametrize("methods", [["weiss"], ["logistic", "kinematic"]])
@pytest.mark.parametrize("make", [lu.load_independent_index, lu.load_dependence])
def test_a_study_gives_a_row_per_recording(tmp_path, methods, make):
    for name, run in [("a", OCCLUSION.recording), ("b", lu.simulate("pig"))]:
        pd.DataFrame({"LVP": run.pressure}).to_csv(tmp_path / f"{name}.csv", index=False)
    study = lu.analyze_study(tmp_path, fs=500, pattern="{animal}.csv", methods=methods)
    with pytest.warns(lu.LusitropyWarning, match="1 of 2 recordings.*finds 0"):
        table = make(study, occlusion=0).set_index("animal")
    assert table["slope"]["a"] == pytest.approx(make(OCCLUSION, occlusion=0).slope)
    assert table[f"tau_{methods[0]}_ms"]["a"] > 0
    assert (table["n_beats"]["b"], np.isnan(table["slope"]["b"])) == (0, True)


def test_a_chosen_run_keeps_its_number_without_its_first_row():
    result = OCCLUSION.with_occlusions([(8, 16), (17, 25)])
    first, last = result.occlusions().loc[0, ["first_beat", "last_beat"]].astype(int)
    result.beats = result.beats.drop(first)
    used = lu.load_dependence(result, occlusion=0).points.index
    assert used.tolist() == [*range(first + 1, last + 1)]


def test_an_occlusion_is_in_the_condition_of_most_of_its_beats():
    (run,) = OCCLUSION.occlusions().itertuples()
    third_s = OCCLUSION.beats["time_s"][run.first_beat + 2]
    result = OCCLUSION.with_conditions({"rest": (0, third_s), "drug": (third_s, None)})
    used = lu.load_dependence(result, condition="drug", occlusion=0).points.index
    assert used.tolist() == [*range(run.first_beat + 2, run.last_beat + 1)]
    with pytest.raises(lu.LusitropyError, match="finds 0 in 'rest'"):
        lu.load_dependence(result, condition="rest", occlusion=0)
