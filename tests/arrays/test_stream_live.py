import time

import matplotlib.pyplot as plt
import numpy as np
import pytest

import lusitropy as lu

RECORDING = lu.simulate("dog", duration_s=6)


@pytest.mark.slow
def test_the_view_shows_the_rows_that_it_returns():
    stream = lu.Stream(1000)
    expected = np.concatenate([stream.push(RECORDING.pressure), stream.flush()])
    rows = lu.Stream(1000).watch(np.array_split(RECORDING.pressure, 7))
    assert rows.tobytes() == expected.tobytes()
    trend, tau, _, pressure = plt.gcf().axes
    drawn = np.concatenate([line.get_ydata() for line in trend.lines[:2]])
    np.testing.assert_array_equal(np.sort(drawn), np.sort(rows["tau_ms"]))
    assert tau.lines[-1].get_ydata()[0] == pytest.approx(rows["tau_ms"][-1])
    np.testing.assert_array_equal(pressure.lines[0].get_ydata()[-99:], RECORDING.pressure[-99:])


def ending_in(error):
    yield RECORDING.pressure
    raise error


@pytest.mark.slow
def test_an_interrupt_ends_the_view_with_the_rows_so_far():
    assert len(lu.Stream(1000).watch(ending_in(KeyboardInterrupt))) == len(RECORDING.truth)


@pytest.mark.slow
def test_a_source_that_fails_loses_no_rows():
    with pytest.raises(OSError, match="unplugged") as raised:
        lu.Stream(1000).watch(ending_in(OSError("unplugged")))
    assert raised.value.beats.tobytes() == lu.Stream(1000).push(RECORDING.pressure).tobytes()


@pytest.mark.slow
def test_the_view_of_nothing_says_so():
    assert not len(lu.Stream(1000).watch([]))
    assert "No beat yet" in [text.get_text() for text in plt.gcf().texts]
    with pytest.raises(lu.LusitropyError, match="replay"):
        lu.Stream(1000).watch(RECORDING)


def test_replay_keeps_time_even_with_a_slow_consumer(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.__setitem__(0, clock[0] + seconds))
    chunks, times = [], []
    for chunk in lu.Stream.replay(RECORDING, speed=2, chunk_s=1):
        chunks.append(chunk)
        times.append(clock[0])
        time.sleep(0.75 if len(chunks) == 2 else 0.1)
    assert times == pytest.approx([0.5, 1, 1.75, 2, 2.5, 3])
    np.testing.assert_array_equal(np.concatenate(chunks), RECORDING.pressure)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([1, 2], {}, "fs is missing"),
        (RECORDING, {"fs": 5}, "leave it"),
        (RECORDING, {"speed": 0}, "speed"),
    ],
)
def test_replay_checks_its_arguments_at_once(source, options, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        lu.Stream.replay(source, **options)


@pytest.mark.slow
def test_the_view_with_methods_shows_the_accepted_beats_of_each():
    pressure = RECORDING.pressure.copy()
    pressure[-1500:] = np.minimum(1.3 * pressure[-1500:], 1.05 * pressure.max())
    rows = lu.Stream(1000, methods=["weiss", "logistic"]).watch(np.array_split(pressure, 3))
    weiss, logistic, crosses = plt.gcf().axes[0].lines
    accepted = rows[rows["accepted"]]
    np.testing.assert_array_equal(weiss.get_ydata(), accepted["tau_weiss_ms"])
    np.testing.assert_array_equal(logistic.get_ydata(), accepted["tau_logistic_ms"])
    assert 0 < len(crosses.get_xdata()) == len(rows) - len(accepted) < len(rows)
    assert "Last beat: rejected (clipped)" in [text.get_text() for text in plt.gcf().texts]
    last = lu.Stream(1000, methods="weiss").watch([pressure[:3300]])[-1]
    assert plt.gcf().texts[0].get_text() == f"Last beat: Weiss {last['tau_weiss_ms']:.1f} ms"
