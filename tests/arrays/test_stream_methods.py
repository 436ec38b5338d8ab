"""The offline estimators in a stream, its recording and its copies."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu

LEARNING = 3
DOG = lu.simulate("dog", duration_s=12)


def streamed(pressure, fs, size=None, **options):
    stream, size = lu.Stream(fs, **options), size or len(pressure)
    rows = [stream.push(pressure[i : i + size]) for i in range(0, len(pressure), size)]
    return np.concatenate([*rows, stream.flush()])


def beside_offline(pressure, fs, methods):
    offline = lu.analyze(pressure, fs, methods=methods).beats
    live = pd.DataFrame(streamed(pressure, fs, methods=methods))[LEARNING:-1]
    on = {"on": "dpdt_min_index", "direction": "nearest", "suffixes": ("", "_offline")}
    return pd.merge_asof(live, offline, **on)


@pytest.mark.parametrize("species", ["human", "dog", "rat", "mouse"])
@pytest.mark.filterwarnings("ignore::lusitropy.LusitropyWarning")
def test_live_taus_are_the_offline_ones(species):
    recording = lu.simulate(species, duration_s=20 if species in ("human", "dog") else 4)
    beats = beside_offline(recording.pressure, recording.fs, "all")
    assert beats["accepted"].all()
    columns = [name for name in beats if f"{name}_offline" in beats and name.startswith("tau_")]
    assert len(columns) == 12
    for name in [*columns, "edp_mmhg"]:
        live, offline = beats[name], beats[f"{name}_offline"]
        assert (live.isna() == offline.isna()).mean() > 0.9, name
        assert offline.isna().all() or (live / offline - 1).abs().median() < 0.01, name


@pytest.mark.slow
def test_methods_change_neither_chuns_fields_nor_the_bits_of_any_chunking():
    pressure = DOG.pressure.copy()
    pressure[5000:5200] = np.nan
    whole, plain = streamed(pressure, DOG.fs, methods="all"), streamed(pressure, DOG.fs)
    assert whole[list(plain.dtype.names)].astype(plain.dtype).tobytes() == plain.tobytes()
    for size in (1, 37, 1000):
        assert streamed(pressure, DOG.fs, size, methods="all").tobytes() == whole.tobytes()


@pytest.mark.parametrize(("species", "fs"), [("human", 250), ("rat", 1000), ("mouse", 1000)])
def test_a_row_comes_before_the_next_peak(species, fs):
    pressure = lu.simulate(species, fs=fs, duration_s=4000 / fs).pressure
    peaks = lu.analyze(pressure, fs, methods=["weiss"]).beats["peak_index"].to_numpy()
    stream = lu.Stream(fs, methods=["weiss"])
    came = [(row["dpdt_min_index"], i) for i, p in enumerate(pressure) for row in stream.push(p)]
    falls, times = np.transpose(came)
    assert len(came) >= len(peaks) - 2
    np.testing.assert_array_equal(peaks.searchsorted(falls), peaks.searchsorted(times, "right"))


def test_a_row_does_not_wait_for_a_heart_that_has_stopped():
    end = lu.analyze(DOG).beats["ed_index"].iloc[10]
    stream = lu.Stream(DOG.fs, methods=["weiss"])
    rows = stream.push(np.r_[DOG.pressure[:end], np.full(2000, DOG.pressure[end])])
    assert rows["dpdt_min_index"][-1] > end - 500
    assert rows["accepted"][-1]
    assert not len(stream.flush())


def test_clipped_beats_are_rejected():
    rows = streamed(np.minimum(DOG.pressure, 0.85 * DOG.pressure.max()), DOG.fs, methods=[])
    assert set(rows["reason"][1:-1]) == {"clipped"}
    assert not rows["accepted"].any()


def test_premature_beats_are_rejected():
    recording = lu.simulate("dog", duration_s=60, premature=0.05)
    beats = beside_offline(recording.pressure, recording.fs, ["weiss"])
    early = beats["reason_offline"] == "premature"
    assert early.sum() >= 3
    assert not beats["accepted"][early].any()
    assert beats["accepted"][beats["accepted_offline"]].mean() > 0.95


def test_noise_is_never_accepted():
    noise = np.convolve(np.random.default_rng(0).normal(size=30_000), np.hanning(90))
    rows = streamed(5 * noise + 50, 1000, methods=["weiss"])
    assert len(rows) > 20
    assert not rows["accepted"].any()


def test_a_calibration_loses_no_row_that_waits():
    end = lu.analyze(DOG).beats["ed_index"].iloc[10]
    streams = lu.Stream(DOG.fs), lu.Stream(DOG.fs, methods=["weiss"])
    found = []
    for stream in streams:
        before = stream.push(DOG.pressure[:end])
        stream.calibrate(0, 1)
        found.append(
            np.concatenate([before, stream.push(DOG.pressure[end:] / 100), stream.flush()])
        )
    np.testing.assert_array_equal(found[0]["tau_ms"], found[1]["tau_ms"])


def test_the_recording_is_what_was_pushed_in_mmhg():
    stream = lu.Stream(DOG.fs, record=True)
    assert len(stream.recording().pressure) == 0
    stream.calibrate(1, 3)
    stream.push(1 + DOG.pressure / 50)
    first = stream.recording()
    stream.push([np.inf, 2])
    np.testing.assert_allclose(first.pressure, DOG.pressure, atol=1e-12)
    np.testing.assert_array_equal(stream.recording().pressure[-2:], [np.nan, 50])
    assert len(lu.analyze(first).beats) == len(lu.analyze(DOG).beats)
    with pytest.raises(lu.LusitropyError, match="record=True"):
        lu.Stream(DOG.fs).recording()


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy])
def test_a_copy_goes_on_by_itself(clone):
    stream = lu.Stream(DOG.fs, methods=["weiss"], record=True)
    stream.push(DOG.pressure[:5300])
    twin = clone(stream)
    rows = stream.push(DOG.pressure[5300:])
    assert len(twin.recording().pressure) == 5300
    assert twin.push(DOG.pressure[5300:]).tobytes() == rows.tobytes()


def test_a_stream_says_that_it_cannot_be_pickled():
    with pytest.raises(lu.LusitropyError, match="cannot be pickled"):
        pickle.dumps(lu.Stream(1000))


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"methods": ["wiess"]}, "weiss"), ({"record": "a.csv"}, "True or False")],
)
def test_wrong_options_are_refused(options, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        lu.Stream(1000, **options)
