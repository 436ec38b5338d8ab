from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import lusitropy as lu
from waves import quietly, recording

LEARNING = 3


def streamed(pressure, fs, cuts=()):
    stream = lu.Stream(fs)
    return np.concatenate([*map(stream.push, np.split(pressure, cuts)), stream.flush()])


def falls_of(simulated):
    return simulated.truth["dpdt_min_time_s"].to_numpy() * simulated.fs


def measured(rows, falls):
    """Return whether each fall has a row with a tau."""
    distances = np.abs(falls[:, None] - rows["dpdt_min_index"][rows["status"] == "ok"])
    return distances.min(axis=1) < 0.15 * np.median(np.diff(falls))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("species", "fs"),
    [("mouse", 1000), ("mouse", 5000), ("rat", 500), ("human", 250), ("pig", 4000)],
)
@pytest.mark.parametrize(
    "scene",
    [
        {"noise_mmhg": 0},
        {"noise_mmhg": 1.5, "hum_mmhg": 1},
        {"occlusion": True},
        {"premature": 0.2},
        {"irregularity": 0.25},
        {"step_mmhg": 2, "breathing_mmhg": 4},
    ],
    ids=lambda scene: "+".join(scene),
)
@pytest.mark.parametrize("scale", [1, 0.25], ids=["left", "right"])
def test_every_beat_after_the_first_three_gets_one_tau(species, fs, scene, scale):
    simulated = lu.simulate(species, fs=fs, **scene)
    rows, falls = streamed(scale * simulated.pressure, fs), falls_of(simulated)
    assert measured(rows, falls)[LEARNING:-1].all()
    assert len(rows) <= len(falls)
    assert (np.isnan(rows["tau_ms"]) == (rows["status"] != "ok")).all()


@pytest.mark.parametrize("species", ["mouse", "rat", "dog", "human"])
def test_a_fall_towards_zero_gives_the_planted_tau(species):
    simulated = lu.simulate(species, fall="exponential", noise_mmhg=0.05)
    rows = streamed(simulated.pressure - simulated.truth["p_inf_mmhg"].median(), simulated.fs)
    assert np.nanmedian(rows["tau_ms"]) == pytest.approx(simulated.truth["tau_ms"][0], rel=0.1)


def test_a_ringing_catheter_adds_no_beats():
    simulated, w = lu.simulate("human"), 2 * np.pi * 12
    ringing = signal.lfilter(
        *signal.bilinear([w * w], [1, 0.15 * w, w * w], 500), simulated.pressure
    )
    rows, falls = streamed(ringing, 500), falls_of(simulated)
    assert measured(rows, falls)[LEARNING:-1].all()
    assert (rows["status"] == "ok").sum() <= len(falls)


def test_any_chunking_gives_the_same_bits():
    pressure = lu.simulate("rat", occlusion=True, premature=0.1).pressure.copy()
    pressure[2000:2100] = np.nan
    whole = streamed(pressure, 1000)
    assert len(whole) > 30
    random = np.sort(np.random.default_rng(0).integers(0, len(pressure), 900))
    for cuts in (np.arange(len(pressure)), random, [0, 0, 5]):
        assert streamed(pressure, 1000, cuts).tobytes() == whole.tobytes()


@pytest.mark.parametrize("scene", [{}, {"irregularity": 0.25}, {"premature": 0.3}])
def test_a_beat_is_reported_before_the_next_peak(scene):
    simulated = lu.simulate("dog", fs=500, **scene)
    peaks = lu.detect_beats(simulated.pressure, 500)["peak_index"]
    stream = lu.Stream(500)
    reports = [(i, row) for i, p in enumerate(simulated.pressure) for row in stream.push(p)]
    assert len(reports) >= len(peaks) - 1
    for now, row in reports:
        assert row["stop"] <= now + 1
        assert not ((peaks > row["dpdt_min_index"]) & (peaks <= now)).any()


@pytest.mark.slow
@pytest.mark.parametrize("species", ["mouse", "human"])
@pytest.mark.parametrize("periods", [0.1, 1.3, 12.4])
@pytest.mark.parametrize("fill", [np.nan, np.inf, 0.0, 50.0, "held"])
def test_a_gap_or_a_flat_stretch_drops_only_the_beats_near_it(species, periods, fill):
    simulated = lu.simulate(species)
    falls = falls_of(simulated)
    clean, period = streamed(simulated.pressure, simulated.fs), np.median(np.diff(falls))
    for start in (falls[10] + period * np.arange(0.01, 1, 0.07)).astype(int):
        stop, pressure = start + int(periods * period), simulated.pressure.copy()
        pressure[start:stop] = pressure[start] if fill == "held" else fill
        rows = streamed(pressure, simulated.fs)
        clear = (falls < start - 0.5 * period) | (falls > stop + LEARNING * period)
        assert measured(rows, falls)[LEARNING:-1][clear[LEARNING:-1]].all()
        good = rows[rows["status"] == "ok"]
        # A value held at the very floor is a flat diastole.
        if fill != "held" or pressure[start] > simulated.pressure.min() + 4:
            assert not ((good["dpdt_min_index"] < stop) & (good["stop"] > start + 1)).any()
        assert np.abs(good["tau_ms"] / np.nanmedian(clean["tau_ms"]) - 1).max() < 0.3


@pytest.mark.parametrize(
    ("lead", "change", "status"),
    [(-60, np.nan, "incomplete"), (8, np.nan, "incomplete"), (12, 30, "artefact")],
)
def test_a_spoilt_beat_keeps_its_row(lead, change, status):
    simulated = lu.simulate("dog")
    pressure, fall = simulated.pressure.copy(), int(falls_of(simulated)[10])
    pressure[fall + lead] += change
    rows = streamed(pressure, 1000)
    assert rows["status"][9:12].tolist() == ["ok", status, "ok"]
    assert abs(rows["dpdt_min_index"][10] - fall) < 25


@pytest.mark.parametrize(("gain", "shift"), [(0.35, 0), (0.15, 0), (4, 0), (1, 150)])
def test_the_stream_follows_a_sudden_change_of_pulse_or_baseline(gain, shift):
    simulated = lu.simulate("dog")
    pressure, at = simulated.pressure.copy(), int(1000 * simulated.truth["time_s"][15])
    pressure[at:] = gain * pressure[at:] + shift
    assert measured(streamed(pressure, 1000), falls_of(simulated))[23:-1].all()


@pytest.mark.parametrize("scale", [1, 0.2])
@pytest.mark.parametrize("before", [1, 2, 8, "human"])
def test_a_much_faster_rhythm_is_taken_up_within_a_few_beats(before, scale):
    if before == "human":
        slow = lu.simulate("human", fs=1000, duration_s=8).pressure
    else:
        slow = np.tile(np.repeat([0.0, 100.0], 1000), before)
    mouse = lu.simulate("mouse", fs=1000, duration_s=4)
    rows = streamed(np.r_[slow, scale * mouse.pressure], 1000)
    assert measured(rows, len(slow) + falls_of(mouse))[7:-1].all()


@pytest.mark.parametrize(("species", "volts_per_mmhg"), [("mouse", 0.01), ("human", 1e-5)])
def test_uncalibrated_volts_earn_one_warning(species, volts_per_mmhg):
    volts = volts_per_mmhg * lu.simulate(species, fs=1000, duration_s=12).pressure
    for chunks in (volts, [volts, volts]):
        stream = lu.Stream(1000)
        with pytest.warns(lu.LusitropyWarning, match="volts.*calibrate") as caught:
            assert not sum(len(stream.push(chunk)) for chunk in chunks)
        assert len(caught) == 1


def test_a_pulse_that_fades_is_not_taken_for_volts():
    pressure = lu.simulate("rat", fs=1000, duration_s=20).pressure
    rows = streamed(np.r_[pressure, 0.01 * pressure], 1000)
    assert rows["stop"][-1] == pytest.approx(len(pressure), abs=500)


def test_the_beat_after_a_pause_is_measured():
    simulated = lu.simulate("dog")
    at, falls = int(1000 * simulated.truth["time_s"][15]), falls_of(simulated)
    for pause in range(200, 2500, 100):
        pressure = np.insert(simulated.pressure, at, np.full(pause, simulated.pressure[at]))
        assert measured(streamed(pressure, 1000), falls + pause * (falls > at))[LEARNING:-1].all()


@pytest.mark.parametrize("fs", [250, 2000])
def test_noise_hum_and_flat_lines_give_no_tau(fs):
    white = np.random.default_rng(2).normal(size=60 * fs)
    slow = [signal.sosfilt(signal.butter(2, hz, fs=fs, output="sos"), white) for hz in (2, 10, 40)]
    hum = np.sin(2 * np.pi * 50 * np.arange(len(white)) / fs)
    for noise in (white, *slow, white.cumsum(), hum):
        assert np.isnan(streamed(60 + 15 * noise / noise.std(), fs)["tau_ms"]).all()
    for level in (0, 80, np.nan, 1e308):
        assert not len(streamed(np.full(20 * fs, level), fs))


@pytest.mark.slow
def test_push_takes_any_real_numbers():
    counts = lu.simulate("rat", offset_mmhg=10).pressure.round()
    expected = lu.Stream(1000).push(counts).tobytes()
    packed = np.rec.fromarrays([counts.astype("i1"), counts])["f1"]
    odd = np.frombuffer(b"\0" + counts.tobytes(), offset=1)
    kinds = [counts.astype(kind) for kind in ("u1", "i2", ">f4", "f2", object)]
    for samples in (*kinds, counts.tolist(), packed, odd, pd.Series(counts, dtype="Int64")):
        assert lu.Stream(1000).push(samples).tobytes() == expected
    for scalar in (int, np.float32, np.array):
        stream = lu.Stream(1000)
        assert np.concatenate([stream.push(scalar(p)) for p in counts]).tobytes() == expected


def test_masked_samples_are_gaps():
    pressure = lu.simulate("rat").pressure
    masked = np.ma.masked_where(np.arange(len(pressure)) // 300 == 9, pressure)
    expected = lu.Stream(1000).push(masked.filled(np.nan))
    assert len(expected) < len(lu.Stream(1000).push(pressure))
    stream = lu.Stream(1000)
    assert np.concatenate([stream.push(p) for p in masked]).tobytes() == expected.tobytes()
    assert lu.Stream(1000).push(masked).tobytes() == expected.tobytes()


@pytest.mark.parametrize("samples", ["12", None, [[1.0, 2.0]], [[1], [1, 2]], [1j], [True]])
def test_a_refused_chunk_leaves_the_stream_as_it_was(samples):
    stream = lu.Stream(1000)
    with pytest.raises(lu.LusitropyError, match="samples must be"):
        stream.push(samples)
    assert repr(stream) == "<Stream: 0 s at 1000 Hz>"


@pytest.mark.parametrize("fs", [None, 0, -1, np.nan, "600", 0.001, 1e9])
def test_a_rate_that_cannot_be_is_refused(fs):
    with pytest.raises(lu.LusitropyError, match="fs"):
        lu.Stream(fs)


def test_flush_reports_a_fall_once_and_the_stream_goes_on():
    simulated = lu.simulate("dog")
    cut, stream = int(falls_of(simulated)[10]) + 20, lu.Stream(1000)
    before = stream.push(simulated.pressure[:cut])
    assert stream.flush()["status"].tolist() == ["incomplete"]
    assert stream.flush().dtype == stream.push([]).dtype == before.dtype
    assert not len(stream.flush())
    after, whole = stream.push(simulated.pressure[cut:]), lu.Stream(1000).push(simulated.pressure)
    assert after["dpdt_min_index"].tolist() == whole["dpdt_min_index"][11:].tolist()
    assert (after["status"] == "ok").all()


def test_threads_take_turns():
    piece = np.tile(lu.simulate("rat", heart_rate_bpm=300, irregularity=0).pressure[1000:1200], 100)
    stream = lu.Stream(1000)
    with ThreadPoolExecutor(4) as pool:
        rows = np.concatenate(list(pool.map(stream.push, [piece] * 16)))
    rows = rows[np.argsort(rows["dpdt_min_index"])]
    assert rows.tobytes() == lu.Stream(1000).push(np.tile(piece, 16)).tobytes()


@pytest.mark.parametrize("gain", [0.01, -37.0])
def test_two_points_turn_raw_units_into_mmhg(gain):
    pressure, stream = lu.simulate("dog").pressure, lu.Stream(1000)
    stream.calibrate(3 + gain * np.array([19, 21, np.nan]), 3 + gain * 100, low_mmhg=20)
    expected = lu.Stream(1000).push(pressure)["tau_ms"]
    np.testing.assert_allclose(stream.push(3 + gain * pressure)["tau_ms"], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("low", "high", "cause"),
    [
        (1, 1, "told apart"),
        ([0, 2], [1, 3], "told apart"),
        ([], 1, "low holds"),
        (0, np.nan, "high"),
    ],
)
def test_a_calibration_needs_two_distinct_levels(low, high, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        lu.Stream(1000).calibrate(low, high)


def test_the_profile_is_that_of_the_last_row():
    pressure, stream = lu.simulate("dog").pressure, lu.Stream(1000)
    assert stream.profile().empty
    start, stop, tau_ms, *_ = stream.push(pressure)[-1]
    window = stream.profile().query("in_window")
    assert window["pressure_mmhg"].tolist() == pressure[start:stop].tolist()
    assert window["tau_ms"][stop - 1] == pytest.approx(tau_ms, rel=1e-9)


def test_regular_recordings_get_a_tau_for_99_percent_of_their_beats(data):
    names = [path.stem for path in (data / "recordings").glob("*.npz")]
    regular = [name for name in names if not name.startswith(("human", "rat_250hz"))]
    assert {"pig_steady_1", "pig_occlusion_1"} <= set(regular)
    for name in regular:
        real = recording(data, name)
        beats = quietly(real["pressure"], real["fs"]).beats[LEARNING:]
        falls = beats["dpdt_min_index"][beats["reason"] != "incomplete"].to_numpy()
        assert measured(streamed(real["pressure"], real["fs"]), falls).mean() >= 0.99, name
