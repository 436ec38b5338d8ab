import multiprocessing
import os
import pickle

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from waves import quietly, rejected, train

LONG = lu.simulate("rat", duration_s=400, premature=0.02, irregularity=0.03)


@pytest.mark.slow
def test_the_thread_count_changes_no_bit():
    tables = {
        lu.measure_beats(LONG.pressure, LONG.fs, methods="all", threads=threads).tobytes()
        for threads in (1, 2, 7)
    }
    assert len(tables) == 1


@pytest.mark.parametrize(
    "settings", [None, lu.Settings.gopinath2011(), lu.Settings(cutoff_hz=None)]
)
def test_the_resolved_settings_give_the_same_bits(settings):
    first = quietly(lu.simulate("rabbit", occlusion=True), settings=settings)
    assert not {"auto", "lift"} & set(map(str, vars(first.settings).values()))
    again = quietly(first.recording, settings=lu.Settings.from_json(first.settings.to_json()))
    pd.testing.assert_frame_equal(again.fits, first.fits, check_exact=True)
    pd.testing.assert_frame_equal(again.beats, first.beats, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("skip", range(0, 171, 19))
def test_block_edges_lose_no_beat_and_change_no_tau(skip):
    whole = lu.analyze(LONG)
    part = lu.analyze(LONG.pressure[skip : -7 * skip - 1], LONG.fs, settings=whole.settings).beats
    part = part.set_index(part["peak_index"] + skip)[5:-10]
    expected = whole.beats.set_index("peak_index").loc[part.index[0] : part.index[-1]]
    assert part.index.tolist() == expected.index.tolist()
    assert part["reason"].tolist() == expected["reason"].tolist()
    np.testing.assert_allclose(part["tau_weiss_ms"], expected["tau_weiss_ms"], rtol=1e-9)
    assert len(whole.beats) == len(LONG.truth)


def mangled(rng):
    pressure = train(int(rng.choice([30, 100, 1000])), rng.uniform(0.1, 1), rng.integers(1, 12))[0]
    for _ in range(rng.integers(0, 12)):
        start = rng.integers(len(pressure))
        part = pressure[start : start + int(rng.choice([1, 2, 9, 80, 900]))]
        part[:] = [
            np.nan, np.inf, 0, 1e308, -1e308, 1e-310, part[::-1], 200 * rng.random(len(part))
        ][rng.integers(8)]  # fmt: skip
    return pressure[rng.integers(len(pressure) // 2 + 1) :]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_no_array_makes_it_panic(seed):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        pressure = mangled(rng)
        settings = lu.Settings(
            cutoff_hz=["auto", None, 9][rng.integers(3)],
            end_diastole=rng.choice(["auto", "gopinath"]),
            edp=rng.choice(["preceding", "following"]),
            typical_rate_bpm=["auto", "auto", 2, 100, 5000][rng.integers(5)],
            typical_pulse_mmhg=["auto", 1e-6, 50][rng.integers(3)],
            allow_overrun=True,
            windows={"weiss": lu.Window(duration_ms=1e30), "glantz": lu.Window(-5, start_ms=90)},
        )
        ecg = rng.permutation(pressure) if rng.random() < 0.3 else None
        fs = rng.choice([20, 250, 1000, 1e5])
        result = quietly(pressure, fs, ecg=ecg, methods="all", settings=settings)
        landmarks = result.beats.filter(like="_index").iloc[:, :4].to_numpy()
        assert (np.diff(landmarks.ravel()) >= 0).all()
        assert ((landmarks >= 0) & (landmarks < len(pressure))).all()
        assert (result.fits["tau_ms"].dropna() > 0).all()
        if rng.random() < 0.1:
            assert len(result.uncertainty()) == len(result.fits)


def count_beats(_):
    return len(lu.measure_beats(LONG.pressure, LONG.fs, threads=2))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_use_threads():
    expected = count_beats(None)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_beats, [None]).get(60) == expected


def test_clean_input_is_not_copied_and_the_result_pickles():
    result = lu.analyze(LONG.pressure, LONG.fs)
    assert np.shares_memory(result.recording.pressure, LONG.pressure)
    assert pickle.loads(pickle.dumps(result)).beats.equals(result.beats)


@pytest.mark.parametrize(("species", "cutoff"), [("human", 50), ("dog", 50), ("mouse", 550 / 3)])
def test_the_cutoff_scales_with_the_heart(species, cutoff):
    assert lu.analyze(lu.simulate(species)).settings.cutoff_hz == pytest.approx(cutoff, rel=0.01)


def arterial():
    pressure = [80.0]
    for flow in train(period=0.8)[0][1:] - 2:
        pressure.append(pressure[-1] * (1 - 1 / 900) + flow / 370)
    return np.array(pressure)


@pytest.mark.parametrize(
    ("pressure", "fs", "message"),
    [
        (train()[0] / 100, 1000, "volts"),
        (train()[0] / 7.5, 1000, "kPa"),
        (train()[0] * 133, 1000, "raw counts"),
        (train()[0], 200, "unlike a heart"),
        (train()[0] - 90, 1000, "far below zero"),
        (arterial(), 1000, "arterial"),
        (arterial() * 0.45, 1000, "arterial|kPa"),
        (lu.simulate("mouse", fs=250).pressure, 250, "too low for this heart"),
    ],
)
def test_doubtful_input_gets_a_warning(pressure, fs, message):
    with pytest.warns(lu.LusitropyWarning) as caught:
        result = lu.analyze(pressure, fs)
    assert result.warnings == tuple(str(warning.message) for warning in caught)
    assert pd.Series(result.warnings).str.contains(message).any()
    assert {warning.filename for warning in caught} == {__file__}


def test_a_dogs_filter_on_a_mouse_gets_a_warning():
    with pytest.warns(lu.LusitropyWarning, match="cut-off of 50 Hz is too low"):
        lu.analyze(lu.simulate("mouse"), settings=lu.Settings(cutoff_hz=50))


def test_settings_that_use_no_ecg_say_so_when_one_is_given():
    dog = lu.simulate()
    with pytest.warns(lu.LusitropyWarning, match="ecg was not used"):
        lu.analyze(dog, ecg=np.zeros(len(dog.pressure)), settings=lu.Settings(end_diastole="foot"))


def test_settings_that_want_an_ecg_say_when_there_is_none():
    with pytest.warns(lu.LusitropyWarning, match="no ecg"):
        result = lu.analyze(lu.simulate(), settings=lu.Settings.shmuylovich2008())
    assert (result.settings.end_diastole, rejected(result)) == ("foot", {})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "fs is missing"),
        ({"fs": 0.001}, "time between samples"),
        ({"fs": "1000"}, "fs must be a finite number"),
        ({"fs": 1000, "methods": ["tau"]}, "must be one of 'weiss'"),
        ({"fs": 1000, "settings": lu.Settings(cutoff_hz=500)}, "Nyquist"),
        ({"fs": 1000, "settings": {"cutoff_hz": 50}}, "must be a Settings"),
        ({"fs": 1000, "ecg": np.zeros(5)}, "ecg has 5 samples"),
        ({"fs": 1000, "ecg": "II"}, "no channels"),
        ({"fs": 1000, "channel": "LVP"}, "no channels"),
        ({"fs": 1000, "threads": 0}, "threads must be at least 1"),
    ],
)
def test_wrong_arguments_say_what_to_do(options, message):
    with pytest.raises(lu.LusitropyError, match=message):
        lu.analyze(train()[0], **options)
