"""The largest, smallest and mean value of another channel in each beat."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lab import table
from lusitropy.cli import main

DOG = lu.simulate("dog", duration_s=10, fs=500)
COLUMNS = ["aortic_max", "aortic_min", "aortic_mean"]


def cycles(result):
    starts = result.beats["ed_index"].to_numpy()
    return list(pairwise(starts))


def test_each_cycle_has_the_values_of_its_samples_unless_it_has_a_gap():
    aortic = np.random.default_rng(0).normal(100, 10, len(DOG.pressure))
    aortic[2000] = np.nan
    result = lu.analyze(DOG, other_channels={"aortic": aortic})
    expected = [[f(aortic[a:b]) for f in (np.max, np.min, np.mean)] for a, b in cycles(result)]
    np.testing.assert_allclose(result.beats[COLUMNS], [*expected, [np.nan] * 3])
    assert np.isnan(expected).sum() == 3
    pd.testing.assert_frame_equal(result.beats.drop(columns=COLUMNS), lu.analyze(DOG).beats)
    assert set(COLUMNS) < set(result.aggregate().columns)


@pytest.mark.parametrize("fs", [0.5, 33, 2000])
def test_a_channel_may_have_its_own_rate(fs):
    clock = np.arange(round(12 * fs)) / fs
    recording = replace(DOG, channels={"Clock": clock}, channel_fs={"Clock": fs})
    result = lu.analyze(recording, other_channels={"aortic": "clock"})
    expected = np.array([[b, a, (a + b) / 2] for a, b in cycles(result)]) / DOG.fs
    np.testing.assert_allclose(result.beats[COLUMNS][:-1], expected, atol=1.01 / DOG.fs)


def test_a_faster_channel_keeps_a_peak_between_the_pressures_samples():
    flow = np.zeros(4 * len(DOG.pressure))
    flow[8001] = 7
    recording = replace(DOG, channels={"Flow": flow}, channel_fs={"Flow": 2000})
    assert lu.analyze(recording, other_channels=["Flow"]).beats["Flow_max"].max() == 7


@pytest.mark.parametrize(
    ("others", "cause"),
    [
        ({"aortic": np.zeros(10)}, "has 10 samples and the pressure has 5,000"),
        ({"aortic": "AoP"}, "no channel"),
        ({"v": DOG.pressure}, "'v_max', which is a measure of loops"),
        ({1: DOG.pressure}, "needs text as its name"),
        (DOG.pressure, "other_channels must be like"),
    ],
)
def test_a_wrong_channel_is_refused(others, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        lu.analyze(DOG, other_channels=others)


def test_a_channel_without_samples_is_a_warning():
    with pytest.warns(lu.LusitropyWarning, match="lacks samples in every cycle"):
        lu.analyze(DOG, other_channels={"aortic": np.nan * DOG.pressure})


@pytest.mark.slow
def test_a_study_has_one_unit_and_keeps_a_recording_that_lacks_the_channel(tmp_path, capsys):
    columns = {"a": ("AoP (mmHg)", 90), "b": ("AoP (mmHg)", 100), "c": ("AoP (kPa)", 12)}
    columns |= {"d": ("AoP (V)", 1), "e": ("Other", 1)}
    for name, (heading, value) in columns.items():
        table().assign(**{heading: value}).to_csv(tmp_path / f"{name}.csv", index=False)
    with pytest.warns(lu.LusitropyWarning, match="2 of 5 recordings gave warnings"):
        study = lu.analyze_study(tmp_path, other_channels={"aortic": "AoP"})
    assert "cannot be pooled" in study.warnings["d.csv"][0]
    assert "there is no channel 'AoP'" in study.warnings["e.csv"][0]
    saved = lu.load(study.save(tmp_path / "study.xlsx"))
    found = saved.table()
    expected = [90, 100, 12 * 7.50062, np.nan, np.nan]
    np.testing.assert_allclose(found.animals["aortic_mean"], expected, rtol=1e-5)
    assert found.text().loc["Aortic mean (mmHg)", "All"] == "93.3 ± 3.3 (3)"
    assert saved["c.csv"].beats["aortic_mean"].median() == pytest.approx(12)
    assert main(["analyze", str(tmp_path / "a.csv"), "--other-channels", "aortic=AoP"]) == 0
    assert capsys.readouterr().out.split()[-3:] == ["90.0"] * 3


@pytest.mark.filterwarnings("ignore::lusitropy.LusitropyWarning")
@pytest.mark.parametrize(
    ("stage", "laboratory"),
    list(enumerate([(121, 97, 110), (92, 77, 84), (74, 56, 62), (52, 37, 43)])),
)
def test_a_pigs_aortic_pressures_are_those_of_its_laboratory(data, stage, laboratory):
    pig = np.load(data / "more" / f"pig_haemorrhage_{stage}.npz")
    result = lu.analyze(pig["pressure"], float(pig["fs"]), other_channels={"aortic": pig["aortic"]})
    np.testing.assert_allclose(result.aggregate()[COLUMNS].iloc[0], laboratory, atol=2)
