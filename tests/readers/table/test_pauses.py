"""Time that must be neither closed up nor invented: dates, pauses and slow channels."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from lusitropy import LusitropyError, LusitropyWarning, read
from lusitropy.readers import from_table, resampled_channel, with_channel
from readers import lab_files
from readers.lab_files import COUNT, FS, PRESSURE, TIME, cells, rows, text, write_workbook

HOURS = 30
TIMES = (3600 * np.arange(HOURS)[:, None] + TIME).ravel()
START = pd.Timestamp("2024-03-13 08:00")


def check_schedule(recording, channel="ECG"):
    filled = np.flatnonzero(~np.isnan(recording.pressure))
    assert_array_equal(recording.pressure[filled], np.tile(PRESSURE, HOURS))
    assert_allclose(recording.time_of(filled), TIMES, rtol=0, atol=1e-6)
    assert len(recording.pressure) < 2 * len(TIMES)
    other = resampled_channel(recording, channel)
    assert_allclose(other[filled[::2]], np.tile(lab_files.ecg(), HOURS)[::2])
    assert recording.events.to_numpy().tolist() == [[7201, "dose"]]
    assert recording.start == START


def test_scheduled_telemetry_takes_memory_for_its_samples_only():
    frame = pd.DataFrame({"Time": START + pd.to_timedelta(TIMES, "s"), "Note": ""})
    frame["LVP"], frame["ECG"] = np.tile(PRESSURE, HOURS), np.tile(lab_files.ecg(), HOURS)
    frame.loc[1::2, "ECG"], frame.loc[2 * COUNT + FS, "Note"] = np.nan, "dose"
    with pytest.warns(LusitropyWarning, match="jumps by 3596 s.*pause"):
        recording = from_table(frame)
    check_schedule(recording)
    slow = with_channel(recording, "ECG")
    assert_allclose(slow.time_of(np.flatnonzero(~np.isnan(slow.pressure))), TIMES[::2])


@pytest.mark.slow
def test_labchart_blocks_that_a_timer_started_are_one_recording(saved):
    def block(hour):
        written = (START + pd.Timedelta(hours=hour)).strftime("%m/%d/%Y %H:%M:%S")
        content = lab_files.labchart_block(comments=[(FS, "#* dose ")] * (hour == 2))
        return content.replace("3/15/2023 10:00:00.5", written)

    path = saved("".join(map(block, range(HOURS))))
    with pytest.warns(LusitropyWarning, match="joined its 30 blocks, which begin 3600 s apart"):
        check_schedule(read(path))
    assert_array_equal(read(path, block=3).pressure, PRESSURE)
    with pytest.raises(LusitropyError, match="12 blocks; give block="):
        read(saved("".join(map(block, [*range(11), 11.4]))))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", "2024-03-04"),
        ("%d.%m.%y;%H:%M:%S,%f", "2024-03-04"),
        ("%m/%d/%Y %I:%M:%S.%f %p", "2024-03-04"),
        ("%d/%m/%Y %H:%M:%S.%f", "2024-03-04"),
        ("%d-%b-%Y %H:%M:%S.%f", "2024-12-31"),
    ],
)
def test_the_date_of_a_timestamp_counts(saved, form, start):
    times = TIME + 86_410 * (TIME >= 2)
    start = pd.Timestamp(f"{start} 10:00")
    stamps = (start + pd.to_timedelta(times, "s")).strftime(form)
    names = ["Date;Time" if ";" in form else "Time", "LVP", "RVP"]
    with pytest.warns(LusitropyWarning, match="jumps by 86410 s"):
        recording = read(saved(text([names, *rows(stamps, PRESSURE, PRESSURE)], ";")))
    assert_allclose(recording.time_of(np.flatnonzero(~np.isnan(recording.pressure))), times)
    assert recording.start == start


def test_a_date_that_reads_both_ways_gives_no_start(saved):
    stamps = [f"01/02/2024 10:00:{t:06.3f}" for t in TIME]
    assert read(saved(text([["Time", "LVP"], *rows(stamps, PRESSURE)]))).start is None


@pytest.mark.parametrize(
    ("head", "start"),
    [
        ("Start time: 2024-03-13 08:00:00", "08:02"),
        ("Date,2024/03/13\nTime,08:00:00", "08:02"),
        ('Date and time of first sample :,"Mar 13, 2024 - 08:00:00 AM.000"', "08:00"),
    ],
)
def test_a_header_tells_the_start(saved, head, start):
    path = saved(f"{head}\nTime,LVP\n" + text(rows(TIME + 120, PRESSURE)))
    assert read(path).start == pd.Timestamp(f"2024-03-13 {start}")


@pytest.mark.slow
def test_a_workbook_has_dates_and_error_cells(tmp_path):
    start = datetime.datetime(2024, 3, 13, 23, 59, 58)
    lines = [[start + datetime.timedelta(seconds=t), p] for t, _, p in cells()[2:]]
    lines[7][1], lines[9][1] = datetime.date(2024, 5, 12), datetime.time(12, 30)
    with pytest.warns(
        LusitropyWarning, match="text in 2 of its cells, first '2024-05-12' in row 9"
    ):
        recording = read(write_workbook(tmp_path / "a.xlsx", data=[["Time", "LVP"], *lines]))
    assert (recording.start, recording.fs) == (start, FS)
    assert np.flatnonzero(np.isnan(recording.pressure)).tolist() == [7, 9]
    lines = [["LVP"], *(["#N/A" if 50 <= i < 52 else p] for i, p in enumerate(PRESSURE))]
    pressure = read(write_workbook(tmp_path / "b.xlsx", data=lines), fs=FS).pressure
    assert_array_equal(pressure, np.r_[PRESSURE[:50], np.nan, np.nan, PRESSURE[52:]])


def test_a_far_note_adds_no_channels(tmp_path):
    lines = cells()
    lines[FS + 2] += [None] * 500 + ["flush"]
    recording = read(write_workbook(tmp_path / "a.xlsx", data=lines))
    assert list(recording.channels) == ["ECG", "LVP"]
    assert recording.events.to_numpy().tolist() == [[1, "flush"]]


def test_a_channel_with_empty_cells_between_its_samples_has_its_own_rate(saved):
    slow = [p if i % 4 == 1 else "" for i, p in enumerate(PRESSURE)]
    path = saved(text([["t", "ECG", "LVP"], *rows(TIME, lab_files.ecg(), slow)]))
    for fs in (None, FS, FS / 4):
        recording = read(path, fs=fs)
        assert (recording.fs, recording.channel_fs) == (FS / 4, {"ECG": FS})
        assert_array_equal(recording.pressure, PRESSURE[1::4])
        assert_array_equal(resampled_channel(recording, "ECG"), lab_files.ecg()[1::4])
    with pytest.warns(LusitropyWarning, match="one row of 4"):
        untimed = read(saved(text([["ECG", "LVP"], *rows(lab_files.ecg(), slow)])), fs=FS)
    assert (untimed.fs, untimed.channel_fs) == (FS / 4, {"ECG": FS})
    uneven = [p if i % 10 in (0, 3, 7) else "" for i, p in enumerate(PRESSURE)]
    with pytest.warns(LusitropyWarning, match="most cells of 'LVP' are empty"):
        read(saved(text([["t", "LVP"], *rows(TIME, uneven)])))


def test_spike2_keeps_its_pause_and_its_keys(tmp_path):
    times = 5 + TIME + 30 * (TIME >= 2)
    variables = {
        "LVP": {"values": PRESSURE, "interval": 1 / FS, "times": times},
        "ECG": {"values": PRESSURE[::2], "interval": 2 / FS, "times": times[::2]},
        "Ch31": {"title": "Keyboard", "times": [38.0], "codes": np.uint8([[ord("d"), 0, 0, 0]])},
        "file": {"start": [2024, 3, 13, 7, 59, 55]},
    }
    savemat(tmp_path / "a.mat", variables)
    with pytest.warns(LusitropyWarning, match="jumps by 30 s"):
        recording = read(tmp_path / "a.mat")
    assert_array_equal(recording.pressure[32 * FS :], PRESSURE[2 * FS :])
    assert_array_equal(recording.channels["ECG"], recording.pressure[::2])
    assert (recording.events.to_numpy().tolist(), recording.start) == ([[33, "d"]], START)


def test_edf_keeps_its_pause(tmp_path):
    lab_files.write_edf(path := tmp_path / "a.edf", PRESSURE, "mmHg")
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content.replace(b"+3\x14\x14", b"+9\x14\x14"))
    with pytest.warns(LusitropyWarning, match="resumes at 9 s"):
        pressure = read(path).pressure
    assert_allclose(pressure, np.insert(PRESSURE, 3 * FS, np.full(6 * FS, np.nan)), atol=0.005)
