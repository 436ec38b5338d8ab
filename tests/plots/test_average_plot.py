"""The mean beat and loop of each condition."""

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lab import write_loops

FS = 250
RISE_S, FALL_S, FALL_AT_S = 0.012, 0.02, 0.25


def beat(time_s, height=100):
    """A beat whose upstroke is at half height at time 0."""
    return (
        5 + height * (np.tanh(time_s / RISE_S / 2) - np.tanh((time_s - FALL_AT_S) / FALL_S / 2)) / 2
    )


def beats_at(starts_s, heights):
    time_s = np.arange(round((starts_s[-1] + 0.6) * FS)) / FS
    pairs = zip(starts_s, heights, strict=True)
    pressure = 5 + sum(beat(time_s - start, height) - 5 for start, height in pairs)
    return pressure + np.random.default_rng(0).normal(0, 0.05, len(time_s))


def mean_lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines if line.get_linewidth() > 1}


def test_beats_are_aligned_between_samples_and_never_stretched():
    starts_s = 0.3 + np.cumsum(np.random.default_rng(1).uniform(0.76, 0.84, 30))
    result = lu.analyze(beats_at(starts_s, [100] * 30), FS, settings=lu.Settings(cutoff_hz=None))
    ((times_ms, pressure),) = (
        line.T for line in mean_lines(result.plot_average().axes[0]).values()
    )
    # End-diastole lies a little up the foot, so half height is slightly late.
    late_s = 2 * RISE_S * np.arctanh((result.beats["edp_mmhg"].median() - 5) / 100)
    np.testing.assert_allclose(pressure, beat(times_ms / 1000 + late_s), atol=0.15)
    assert np.ptp(times_ms) == pytest.approx(800, abs=20)


def test_a_beat_whose_cycle_or_the_one_before_is_unusual_is_left_out():
    cycles_s, heights = np.full(20, 0.8), np.full(20, 100)
    cycles_s[10], heights[9:11] = 0.95, 115
    result = lu.analyze(beats_at(np.cumsum(cycles_s), heights), FS)
    result = result.restore(result.beats.index).exclude(5)
    ((title, line),) = mean_lines(result.plot_average().axes[0]).items()
    # The first beat has no cycle before it, and the last has none of its own.
    assert title == "All (15 beats)"
    assert line[:, 1].max() == pytest.approx(105, abs=0.6)


def test_each_condition_has_its_beat_and_a_loop_with_its_stroke_work():
    dog = lu.simulate("dog", volume=True)
    spans = {"b": (0, 9), "a": (9, 19), "none": (19.9, 19.91)}
    result = lu.analyze(dog, volume="volume").with_conditions(spans)
    with pytest.warns(lu.LusitropyWarning, match=r"no mean beat for \['none'\]"):
        _, loops = result.plot_average().axes
    found = mean_lines(loops)
    assert [title.split()[0] for title in found] == ["b", "a"]
    for (volume, pressure), work in zip(
        (line.T for line in found.values()),
        result.aggregate("condition")["stroke_work"],
        strict=False,
    ):
        area = -np.sum((pressure[1:] + pressure[:-1]) / 2 * np.diff(volume))
        assert area == pytest.approx(work, rel=0.01)


@pytest.mark.slow
def test_a_study_counts_each_animal_once(tmp_path):
    for name, (count, height) in {"a_1": (30, 80), "a_2": (8, 100), "b_1": (8, 130)}.items():
        pressure = beats_at(0.8 * np.arange(1, count), [height] * (count - 1))
        table = pd.DataFrame({"Time (s)": np.arange(len(pressure)) / FS, "LVP": pressure})
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    (ax,) = lu.analyze_study(tmp_path, pattern="{animal}_{}").plot_average().axes
    assert [line.get_ydata().max() for line in ax.lines] == pytest.approx([95, 135, 115], abs=0.7)
    assert list(mean_lines(ax)) == ["All (2 animals)"]


@pytest.mark.slow
def test_a_study_draws_its_loops_in_one_unit(tmp_path):
    table = pd.read_csv(write_loops(tmp_path / "a.csv", occlusion=0, premature=0, duration_s=6))
    table.assign(**{"LVV (µL)": table.pop("LVV (mL)") * 1000}).filter(regex="Time|LVP|µL").to_csv(
        tmp_path / "b.csv", index=False
    )
    first, second, _ = lu.analyze_study(tmp_path, volume="LVV").plot_average().axes[1].lines
    np.testing.assert_allclose(first.get_xydata(), second.get_xydata(), rtol=1e-6)
