"""Scheduled recordings of several animals, by the hour."""

import io

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lab import write_labchart
from lusitropy.cli import main

HOUR = 3600
RAT = lu.simulate("rat", duration_s=2, fs=500).pressure
BEATS = len(lu.analyze(RAT, 500).beats)
# Each rat's first block, and the block in which it was dosed. Both lack their sixth block.
RATS = {"a": ("2024-03-01 18:40", 2), "b": ("2024-03-04 19:10", 3)}


def write_blocks(path, start, dosed):
    rows = []
    for hour in [*range(5), *range(6, 13)]:
        time = pd.Timestamp(start) + pd.Timedelta(hours=hour)
        days = (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        rows += ["Interval=\t0.002 s", f"ExcelDateTime=\t{days:.12f}\t{time:%d/%m/%Y %H:%M:%S}"]
        rows += ["ChannelTitle=\tLVP", "UnitName=\tmmHg"]
        samples = [f"{i / 500:.3f}\t{p:.2f}" for i, p in enumerate(RAT)]
        samples[0] += "\t#* Dose" if hour == dosed else ""
        rows += samples
    path.write_text("\n".join(rows) + "\n")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rats")
    for name, schedule in RATS.items():
        write_blocks(folder / f"{name}.txt", *schedule)
    return folder


@pytest.fixture(scope="module")
def study(folder):
    return lu.analyze_study(folder, pattern="{animal}", join_blocks=True, methods="weiss")


@pytest.mark.slow
def test_a_files_blocks_are_one_recording_as_read_joins_them(study, folder, tmp_path):
    assert list(study) == ["a.txt", "b.txt"]
    with pytest.warns(lu.LusitropyWarning, match="joined its 12 blocks"):
        alone = lu.analyze(folder / "a.txt", methods="weiss")
    again = lu.load(study.save(tmp_path / "rats.csv"))["a.txt"]
    pd.testing.assert_frame_equal(again.beats, alone.beats)
    decided = study.with_decisions(alone.exclude(3).decisions)
    assert decided.beats.query("reason == 'excluded'")["beat"].tolist() == [3]


def test_an_hour_without_beats_keeps_its_row(study):
    counts = study.aggregate("animal", every_s=HOUR)["n_beats"].unstack()
    assert list(counts.columns) == [hour * HOUR for hour in range(13)]
    assert counts.to_numpy().tolist() == [[*[BEATS] * 5, 0, *[BEATS] * 7]] * 2
    assert study.aggregate(every_s=HOUR)["n_recordings"].tolist() == [*[2] * 5, 0, *[2] * 7]


@pytest.mark.slow
def test_bins_from_the_clock_start_on_the_hour(study):
    table = study.aggregate("animal", every_s=HOUR, origin="clock")
    assert list(table.loc["a"].index) == [hour * HOUR for hour in range(18, 31)]
    hours = list(pd.date_range("2024-03-04 19:00", periods=13, freq="h"))
    assert list(table.loc["b", "clock_time"]) == hours
    assert list(study["b"].aggregate(every_s=HOUR, origin="clock")["clock_time"]) == hours
    both = study.aggregate(every_s=HOUR, origin="clock")
    assert both["n_recordings"].tolist() == [1, 2, 2, 2, 2, 1, 1, *[2] * 6, 1]
    assert both["clock_time"].isna().all()


@pytest.mark.slow
def test_bins_from_a_comment_are_negative_before_it(study):
    table = study.aggregate("animal", every_s=HOUR, origin="dose")
    assert [table.loc[name].index[0] for name in RATS] == [-2 * HOUR, -3 * HOUR]
    assert table["n_beats"][table["n_beats"] != BEATS].to_dict() == {
        ("a", 3 * HOUR): 0,
        ("b", 2 * HOUR): 0,
    }
    alone = study["a"].aggregate(every_s=HOUR, origin="dose")
    assert alone["n_beats"].equals(table.loc["a", "n_beats"])
    assert alone["clock_time"][0].round("s") == pd.Timestamp("2024-03-01 20:40")


def test_an_origin_that_is_missing_or_repeated_is_never_passed_over(study, tmp_path):
    other = study.with_decisions(study.decisions)
    other.events["recording"] = "a.txt"
    with pytest.warns(lu.LusitropyWarning) as caught:
        table = other.aggregate("animal", every_s=HOUR, origin="Dose")
    assert "comes 2 times in 'a.txt'" in str(caught[0].message)
    assert "no comment 'Dose' in 'b.txt'" in str(caught[1].message)
    assert list(table.index.unique("animal")) == ["a"]
    with pytest.raises(lu.LusitropyError, match="no comment 'dos'; the comments are 'Dose'"):
        study.aggregate(every_s=HOUR, origin="dos")
    with pytest.raises(lu.LusitropyError, match="give every_s too"):
        study.aggregate(origin="clock")
    with pytest.raises(lu.LusitropyError, match="needs the column clock_time"):
        lu.analyze(RAT, 500).aggregate(every_s=1, origin="clock")


def test_bins_that_average_an_animals_days_are_a_warning(study):
    one_rat = study.with_decisions(study.decisions)
    one_rat.beats["animal"] = "a"
    for origin in ("clock", None):
        with pytest.warns(lu.LusitropyWarning, match="different days.*add 'recording' to by"):
            one_rat.aggregate("animal", every_s=HOUR, origin=origin)
    table = one_rat.aggregate(["animal", "recording"], every_s=HOUR, origin="clock")
    assert table["n_recordings"].max() == 1


@pytest.mark.slow
def test_blocks_that_are_not_joined_follow_one_another_by_the_clock(folder):
    blocks = lu.analyze_study(folder / "a.txt", methods="weiss")
    table = blocks.aggregate(every_s=HOUR, origin="clock")
    assert table["n_recordings"].sum() == np.count_nonzero(table["n_beats"]) == 12


def test_blocks_without_a_schedule_stay_apart_with_a_warning(tmp_path):
    with pytest.warns(lu.LusitropyWarning, match="blocks were not joined"):
        study = lu.analyze_study(write_labchart(tmp_path / "a.txt", [12, 16]), join_blocks=True)
    assert len(study.recordings) == 2


@pytest.mark.slow
def test_the_command_prints_the_hourly_table(folder, capsys):
    words = ["--join-blocks", "--every-s", "3600", "--origin", "Dose", "--by", "animal"]
    assert main(["analyze", str(folder), "--pattern", "{animal}", *words]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out), sep=r"\s+")
    assert (len(table), table["time_s"].min()) == (26, -3 * HOUR)
    assert "lusitropy:" not in printed.err  # A slow machine also shows a progress bar there.
