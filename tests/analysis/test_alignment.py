"""A Series of volume is paired with the pressure by time."""

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lusitropy.errors import muted

DOG = lu.simulate("dog", duration_s=6, volume=True)
SECONDS = pd.Index(np.arange(len(DOG.pressure)) / DOG.fs, name="Time (s)")
CLOCK = pd.Timestamp("2024-01-01") + pd.to_timedelta(SECONDS, "s")


def signals(index):
    return pd.Series(DOG.pressure, index, name="LVP"), pd.Series(DOG.channels["volume"], index)


@pytest.mark.parametrize("index", [SECONDS, CLOCK], ids=["seconds", "clock"])
def test_a_volume_that_starts_later_is_paired_by_its_times(index):
    pressure, volume = signals(index)
    right = lu.analyze(pressure, volume=volume).beats["stroke_work"]
    with pytest.warns(lu.LusitropyWarning, match="paired by those times"):
        shifted = lu.analyze(pressure.iloc[:-60], volume=volume.iloc[60:])
    np.testing.assert_allclose(shifted.beats["stroke_work"][1:8], right[1:8], rtol=1e-4)
    assert len(shifted.warnings) == 1


def test_a_volume_of_another_time_is_refused():
    pressure, volume = signals(SECONDS)
    with pytest.raises(lu.LusitropyError, match="no time in common"):
        lu.analyze(pressure, volume=volume.set_axis(SECONDS + 100))


def test_other_row_numbers_give_a_warning():
    pressure, volume = signals(pd.RangeIndex(len(SECONDS)))
    with pytest.warns(lu.LusitropyWarning, match="paired by position"):
        lu.analyze(pressure[:-5], DOG.fs, volume=volume[5:])


def test_indexes_that_start_together_are_told_apart_by_their_lengths():
    pressure, volume = signals(SECONDS)
    with pytest.warns(lu.LusitropyWarning, match="has 5,940 times, .* pressure has 6,000"):
        lu.analyze(pressure, volume=volume.iloc[:-60])


def test_a_column_given_as_samples_across_a_pause_is_to_be_named():
    times_s = SECONDS + 600 * (SECONDS >= 3)
    table = pd.DataFrame({"Time (s)": times_s, "LVP": DOG.pressure, "Q": DOG.pressure / 2})
    with muted(), pytest.raises(lu.LusitropyError, match=r"name .* the table's column"):
        lu.analyze(table, other_channels={"flow": table["Q"]})
