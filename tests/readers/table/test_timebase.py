import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from lusitropy import LusitropyError, LusitropyWarning
from lusitropy.readers import from_table, read
from readers.lab_files import COUNT, FS, PRESSURE, TIME, table, text

RATES = [100, 128, 240, 250, 300, 1000 / 3, 360, 512, 750, 900, 960, 1000, 1024, 2000, 4000]


def timed(time, name="Time (s)", **options):
    return from_table(pd.DataFrame({name: time, "LVP": np.arange(len(time)) % 97.0}), **options)


@pytest.mark.slow
@pytest.mark.parametrize("fs", RATES)
@pytest.mark.parametrize(
    "spoil",
    [
        lambda t: t,
        lambda t: np.round(t, 3),
        lambda t: np.floor(t + 35_000.4),
        lambda t: (t + 100).astype(np.float32),
        lambda t: [float(f"{x:.5g}") for x in t],
        lambda t: t + 1.7e9,
        lambda t: t + np.random.default_rng(0).uniform(-0.3, 0.3, len(t)) * t[1],
    ],
    ids=["exact", "whole ms", "whole s", "single", "five digits", "epoch", "jitter"],
)
def test_rounded_times_give_the_rate_that_was_meant(fs, spoil):
    count = round(20 * fs)
    recording = timed(spoil(np.arange(count) / fs))
    assert recording.fs == pytest.approx(fs, rel=1e-12)
    assert len(recording.pressure) == count


def test_an_odd_rate_is_not_rounded_away():
    assert timed(np.round(np.arange(20_000) / 1001.6, 5)).fs == pytest.approx(1001.6)


@pytest.mark.parametrize(
    ("name", "per_s"),
    [("time_ms", 1e3), ("TIME [MS]", 1e3), ("t/µs", 1e6), ("Zeit", 1), ("min", 1 / 60)],
)
def test_the_unit_of_time_comes_from_its_name(name, per_s):
    assert timed(TIME * per_s, name).fs == FS


@pytest.mark.parametrize(("unit", "per_s"), [("ms", 1e3), ("µs", 1e6), ("days", 1 / 86_400)])
def test_a_unit_of_time_that_is_inferred_is_a_warning_until_fs_confirms_it(unit, per_s):
    with pytest.warns(LusitropyWarning, match=f"time in {unit}, which gives 500 Hz"):
        assert timed(TIME * per_s, "Time").fs == FS
    assert timed(TIME * per_s, "Time", fs=FS).warnings == ()


@pytest.mark.parametrize(("name", "per_s"), [("Time (s)", 1e3), ("Time (ms)", 1)])
def test_a_stated_unit_that_gives_an_absurd_rate_is_a_warning(name, per_s):
    with pytest.warns(LusitropyWarning, match="give fs= if that rate is wrong"):
        timed(TIME * per_s, name)


@pytest.mark.parametrize(
    ("start", "form"),
    [
        ("23:59:58", "%H:%M:%S.%f"),
        ("11:59:58", "%I:%M:%S.%f %p"),
        ("12:59:58", "%I:%M:%S,%f"),
        ("10:59:58", "%M:%S.%f"),
        ("23:59:58", "%Y-%m-%dT%H:%M:%S.%fZ"),
        ("23:59:58", "%d %b %Y %H:%M:%S.%f"),
    ],
)
def test_a_clock_runs_on_past_the_end_of_its_dial(start, form):
    clock = (pd.Timestamp(f"2024-03-01 {start}") + pd.to_timedelta(TIME, "s")).strftime(form)
    recording = timed(clock, "stamp")
    assert (recording.fs, len(recording.pressure)) == (FS, COUNT)


@pytest.mark.parametrize(("fs", "digits"), [(1000, 3), (500, 3), (300, 3), (1024, 6)])
@pytest.mark.parametrize(
    "lost",
    [[2500], [1], range(1000, 3000), np.random.default_rng(0).choice(4990, 200, replace=False) + 5],
    ids=["one", "the second", "a pause", "one in 25"],
)
def test_a_jump_in_time_is_a_gap_of_that_length(fs, digits, lost):
    frame = pd.DataFrame({"t": np.round(np.arange(5000) / fs, digits), "LVP": np.arange(5000) % 97})
    with pytest.warns(LusitropyWarning, match="time jumps"):
        recording = from_table(frame.drop(index=lost))
    assert recording.fs == fs
    assert_array_equal(recording.pressure, frame["LVP"].mask(frame.index.isin(lost)))


def test_events_keep_their_time_after_a_gap(saved):
    lines = table()
    lines[1501].append("#* release")
    with pytest.warns(LusitropyWarning, match="jumps by 1 s at line 502"):
        recording = read(saved(text(lines[:501] + lines[1001:])))
    assert recording.events.to_numpy().tolist() == [[3.0, "release"]]


@pytest.mark.parametrize("typo", [0.0, 99.0])
def test_one_mistyped_time_moves_nothing(typo):
    recording = timed(np.r_[TIME[:700], typo, TIME[701:]])
    assert (recording.fs, len(recording.pressure)) == (FS, COUNT)


def test_a_jump_past_the_limit_is_refused():
    with pytest.raises(LusitropyError, match=r"jumps by 1e\+09 s at row 1000.*50,000,000"):
        timed(TIME + 1e9 * (TIME >= 2))


@pytest.mark.parametrize(
    "time",
    [
        np.cumsum(np.random.default_rng(0).exponential(0.002, COUNT)),
        np.r_[TIME[:1200], TIME[1200] + TIME[:800] / 2],
        np.floor(TIME[:1250]),
        TIME * 0,
    ],
    ids=["random", "a change of rate", "too coarse", "stuck"],
)
def test_times_that_give_no_rate_need_fs(time):
    with pytest.raises(LusitropyError, match=r"'Time \(s\)'.*fs="):
        timed(time)
    with pytest.warns(LusitropyWarning, match="follow one another at 500 Hz"):
        assert len(timed(time, fs=FS).pressure) == len(time)


def test_a_header_that_contradicts_the_times_is_a_warning(saved):
    with pytest.warns(LusitropyWarning, match="header says 1000 Hz"):
        assert read(saved("Sample rate,1000\n" + text(table()))).fs == FS


def test_a_heart_rate_in_the_title_is_no_sample_rate(saved):
    with pytest.raises(LusitropyError, match="no time column"):
        read(saved("Pacing rate,120\nFilter: 50 Hz\n" + text([row[1:] for row in table()])))


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(TIME, name="time"),
        pd.Index(np.arange(COUNT) * 2, name="time_ms"),
        pd.to_timedelta(TIME, "s"),
        pd.date_range("2024-03-01", periods=COUNT, freq="2ms", tz="UTC"),
    ],
)
def test_a_time_like_index_gives_the_rate(index):
    recording = from_table(pd.DataFrame({"LVP": PRESSURE}, index))
    assert recording.fs == FS
    assert_array_equal(recording.pressure, PRESSURE)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"LVP": PRESSURE}),
        pd.DataFrame({"LVP": PRESSURE}).iloc[::2],
        pd.DataFrame({"LVP": PRESSURE}, np.arange(COUNT) * 4),
        pd.DataFrame({"LVP": PRESSURE}, np.arange(COUNT) * 1.0),
        pd.DataFrame({"Sample": np.arange(COUNT), "LVP": PRESSURE}),
        pd.DataFrame({"x": np.arange(COUNT), "LVP": PRESSURE}),
    ],
)
def test_row_numbers_are_no_time_base(frame):
    with pytest.raises(LusitropyError, match="no time column"):
        from_table(frame)
    assert_array_equal(from_table(frame, fs=FS).pressure, frame["LVP"])


def test_a_frame_keeps_its_missing_rows_and_is_left_as_it_was():
    frame = pd.DataFrame({"LVP": pd.array([1, None, 3, None], "Int64"), 7: [5, np.nan, 6, np.nan]})
    before = frame.copy()
    assert_array_equal(from_table(frame, fs=FS).pressure, [1, np.nan, 3, np.nan])
    recording = from_table(frame, fs=FS, channel=7)
    assert_array_equal(recording.pressure, frame[7])
    recording.channels["7"][0] = 0
    pd.testing.assert_frame_equal(frame, before)


def untimed(saved, head):
    return saved(f"{head}\n" + text([row[1:] for row in table()]))


@pytest.mark.parametrize(
    "head",
    [
        "Sample rate: 1,000 Hz",
        "Sampling rate: 1.000 Hz",
        "Sample rate: 1 000 Hz",
        "Sample Rate,1000,Filter,50",
        "Sample rate,1,kHz",
        "Sample rate,1000,1000",
        "Rate,600,bpm\nfs=1000\nInterval: 1 ms",
    ],
)
def test_a_stated_rate_is_read_however_it_is_written(saved, head):
    assert read(untimed(saved, head)).fs == 1000


@pytest.mark.parametrize("other", ["ECG sample rate: 500 Hz", "Rate: 600"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_rate_of_something_else_yields_with_a_warning(saved, other, order):
    head = "\n".join(["LVP sample rate: 1000 Hz", other][::order])
    with pytest.warns(LusitropyWarning, match=f"disagree.*{other}"):
        assert read(untimed(saved, head)).fs == 1000


@pytest.mark.parametrize(
    "head", ["fs=1000\nInterval: 2 ms", "Sample rate,1000,500", "A fs: 1000 Hz; B fs: 500 Hz"]
)
def test_rates_that_disagree_need_fs(saved, head):
    with pytest.raises(LusitropyError, match=r"disagree.*fs="):
        read(untimed(saved, head))


@pytest.mark.parametrize("labels", [["LVP", "AoP"], [1, 2], None])
@pytest.mark.parametrize("fs", [None, FS])
def test_long_format_is_refused(labels, fs):
    frame = pd.DataFrame({"t": TIME.repeat(2), "P": np.c_[PRESSURE, PRESSURE / 4].ravel()})
    with pytest.raises(LusitropyError, match=r"long format.*column of its own"):
        from_table(frame.assign(which=labels * COUNT) if labels else frame, fs=fs)


def test_long_format_is_refused_with_unlike_rates_or_no_shared_times():
    fast = pd.DataFrame({"t": TIME, "which": "a", "P": PRESSURE})
    for other in (fast[::5], fast.assign(t=TIME + 0.5 / FS)):
        frame = pd.concat([fast, other.assign(which="b")]).sort_values("t", ignore_index=True)
        with pytest.raises(LusitropyError, match=r"pivot\(index='t', columns='which'\)"):
            from_table(frame)


@pytest.mark.parametrize("tick", [2, 5, 50])
def test_a_coarse_clock_beside_a_counter_and_a_label_is_not_long_format(tick):
    row = np.arange(COUNT)
    columns = {"t": row // tick * tick / FS, "n": row % tick, "LVP": PRESSURE}
    recording = from_table(pd.DataFrame(columns).assign(phase=np.where(row % 400 < 99, "a", "b")))
    assert (recording.fs, len(recording.pressure)) == (FS, COUNT)


@pytest.mark.parametrize("kept", [170, 190])
def test_exact_times_show_packets_that_are_lost_regularly(kept):
    row = np.arange(10_000 + kept)
    frame = pd.DataFrame({"Time (s)": row / 1000, "LVP": row % 97.0})
    is_kept = row % 200 < kept
    with pytest.warns(LusitropyWarning, match="time jumps"):
        recording = from_table(frame[is_kept])
    assert recording.fs == 1000
    assert_array_equal(recording.pressure, frame["LVP"].where(is_kept))


def test_stamps_in_whole_ms_that_jitter_are_not_taken_for_gaps():
    row = np.arange(5000)
    late_ms = np.random.default_rng(0).integers(0, 4, len(row))[row // 10]
    with pytest.warns(LusitropyWarning, match="uneven"):
        recording = timed(row // 10 * 40 + late_ms + row % 10, "Time (ms)")
    assert (recording.fs, len(recording.pressure)) == (250, len(row))
