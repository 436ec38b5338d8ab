"""Text whose header says which program wrote it, and names that we made up."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from lusitropy import LusitropyError, LusitropyWarning, read
from lusitropy.readers import list_channels
from readers.lab_files import COUNT, FS, PRESSURE, TIME, labchart_block, rows, table, text

RIGHT, EMPTY = PRESSURE / 4, [""] * COUNT


def test_labchart_thinned_beside_an_empty_channel_keeps_its_titles(saved):
    head = [["Interval=", "0.001 s"], ["ChannelTitle=", "RVP", "LVP", "ECG"]]
    with pytest.warns(LusitropyWarning, match="header says 1000 Hz"):
        recording = read(saved(text(head + rows(TIME, RIGHT, PRESSURE, EMPTY), "\t")))
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.fs == FS


def test_labchart_gives_the_time_of_its_first_sample(saved):
    lines = labchart_block().splitlines(keepends=True)
    excerpt = "".join(lines[:7] + lines[7 + FS :])
    assert read(saved(excerpt)).start == pd.Timestamp("2023-03-15 10:00:01.5")


def test_a_block_goes_by_its_first_comment_and_by_its_position(saved):
    blocks = [labchart_block(PRESSURE + i, comments=[(5, f"#* {x} ")]) for i, x in enumerate("a0")]
    path = saved("".join(blocks))
    with pytest.raises(LusitropyError, match="0: 'a', 1: '0'"):
        read(path)
    assert read(path, block="A").name == "rat.csv [a]"
    assert read(path, block="0").name == "rat.csv [block 0]"
    assert list_channels(path)["sheet"].unique().tolist() == ["a", "0"]


def test_a_table_goes_by_the_line_above_it(saved):
    second = [table()[0], *rows(TIME, RIGHT, PRESSURE + 1)]
    path = saved(text([["Rest"], *table(), [], ["Pacing"], *second]))
    assert_array_equal(read(path, block="rest").pressure, PRESSURE)
    assert_array_equal(read(path, block="pacing").pressure, PRESSURE + 1)


def test_axon_channels_are_named_by_their_signals(saved):
    head = 'ATF\t1.0\n1\t3\n"Signals="\t"LVP"\t"RVP"\n"Time (s)"' + '\t"Trace #1 (mmHg)"' * 2
    recording = read(saved(f"{head}\n" + text(rows(TIME, PRESSURE, RIGHT), "\t"), "a.atf"))
    assert recording.channel_units == {"LVP": "mmHg", "RVP": "mmHg"}
    assert_array_equal(recording.pressure, PRESSURE)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ('"INFORMATION"\n"a.smr"\n\n"SUMMARY"\n1\n2\n3\n', "Spreadsheet Text"),
        (b"TDSm" + bytes(99), "TDMS.*export"),
        ("remark\n" * 1200 + text(table()), "within 1,000 rows"),
        (text([map(str, PRESSURE)]), "transpose"),
    ],
    ids=["Spike2", "TDMS", "preamble", "one row"],
)
def test_a_refusal_names_the_cause(saved, content, advice):
    with pytest.raises(LusitropyError, match=advice):
        read(saved(content))


@pytest.mark.parametrize(("left", "right", "name"), [(7, 0, "column H"), (1, 15, "column B")])
def test_a_name_that_we_made_up_means_nothing(saved, left, right, name):
    columns = np.zeros((20, COUNT))
    columns[left], columns[right] = PRESSURE, RIGHT
    with pytest.warns(LusitropyWarning, match="by its shape"):
        recording = read(saved(text(rows(*columns))), fs=FS)
    assert (recording.channel, recording.channel_units) == (name, {})


def test_a_row_of_counts_is_no_sample(saved):
    lines = [["RVP", "LVP"], [str(COUNT)] * 2, *rows(RIGHT, PRESSURE)]
    assert_array_equal(read(saved(text(lines)), fs=FS).pressure, PRESSURE)


def test_single_quotes_are_no_part_of_a_name(saved):
    times = [f"'0:{t:06.3f}'" for t in TIME]
    head = [["'Elapsed time'", "'LVP'"], ["'hh:mm:ss.mmm'", "'mmHg'"]]
    recording = read(saved(text(head + rows(times, PRESSURE))))
    assert (recording.channel_units, recording.fs, recording.start) == ({"LVP": "mmHg"}, FS, None)


@pytest.mark.parametrize(
    "words",
    [
        "TIME RESOLUTION: 2 ms/sample",
        "Time step: 2 ms",
        "Sampled at 500 Hz",
        "Recorded with 500 samples per second",
        "Samples/sec: 500",
        "Acquisition rate: 0.5 kHz",
    ],
)
def test_a_rate_in_words(saved, words):
    assert read(saved(text([[words], *(row[1:] for row in table())]))).fs == FS


def test_an_unquoted_note_keeps_its_commas(saved):
    lines = [[*row, ""] for row in table()]
    lines[0][-1], lines[FS + 1][-1] = "Comment", "dobutamine, 5 mg,2nd"
    assert read(saved(text(lines))).events.to_numpy().tolist() == [[1, "dobutamine, 5 mg,2nd"]]
