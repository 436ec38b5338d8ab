"""Times lusitropy beside SciPy, Numba and a plain copy, after checking that they agree."""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

import lusitropy as lu
import peer_numba
import peer_scipy

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import reference

FS, PERIOD, CUTOFF = 1000, 500, 50
FOUR = ["weiss", "rousseau", "thompson", "glantz"]
SIX = [*FOUR, "exponential", "logistic"]
MEASURES = [
    "p_max_mmhg",
    "p_min_mmhg",
    "dpdt_max_mmhg_s",
    "pressure_time_index_mmhg_s",
    "dpdt_mean_mmhg_s",
]


def by_turns(calls, rounds):
    """Return each call's times. They take turns, so that a busy spell hits all alike."""
    times = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - start)
    return times


def fastest(calls, rounds):
    return {name: min(times) for name, times in by_turns(calls, rounds).items()}


def median_gain(ours, peer, rounds):
    """Return the median of the peer's time over ours. A short call's best time flatters it."""
    times = by_turns({"peer": peer, "pause": let_threads_settle, "ours": ours}, rounds)
    return np.median(np.divide(times["peer"], times["ours"]))


def let_threads_settle():
    """Numba's threads spin for a while after each call."""
    time.sleep(0.03)


def check(pressure, rows, methods):
    """The peers take the single steepest sample, so only some windows are the same as ours."""
    beats = lu.analyze(pressure, FS, methods=methods).beats
    ours = beats[[*(f"tau_{name}_ms" for name in methods), *MEASURES]].to_numpy()
    assert len(rows) == len(beats)
    same = (rows[:, :2] == beats[["ed_index", "dpdt_min_index"]]).all(axis=1)
    assert same.mean() > 0.5
    np.testing.assert_allclose(rows[same, 2:6], ours[same, :4], rtol=1e-6)
    np.testing.assert_allclose(rows[same, 2:], ours[same], rtol=1e-3)
    np.testing.assert_allclose(np.median(rows[:, 2:], 0), np.median(ours, 0), rtol=0.01)


def kinematic_times():
    simulated = lu.simulate("pig", duration_s=120, noise_mmhg=0.3)
    fs, fits = simulated.fs, lu.analyze(simulated, methods=["kinematic"]).fits[:-1]
    smooth = reference.lowpass(simulated.pressure, fs, CUTOFF)
    dpdt, windows = reference.five_point(smooth, fs), fits[["start", "stop"]].to_numpy()
    calls = {
        "kinematic": lambda: lu.fit_kinematic(smooth, fs, *windows.T)["rmse_mmhg_s"],
        "least_squares": lambda: [reference.kinematic(dpdt[a:b], fs)[2] for a, b in windows],
    }
    np.testing.assert_allclose(*(call() for call in calls.values()), rtol=1e-4)
    return fastest(calls, 3)


def main():
    hour = lu.simulate("dog", duration_s=3600, heart_rate_bpm=60 * FS / PERIOD).pressure
    check(hour, peer_numba.measure(hour, FS, PERIOD, CUTOFF), FOUR)
    check(hour, peer_scipy.measure(hour, FS, PERIOD, CUTOFF, nonlinear=True), SIX)
    quick = {
        "four": lambda: lu.analyze(hour, FS, methods=FOUR),
        "four, one thread": lambda: lu.analyze(hour, FS, methods=FOUR, threads=1),
        "four, two threads": lambda: lu.analyze(hour, FS, methods=FOUR, threads=2),
        "six": lambda: lu.analyze(hour, FS, methods=SIX),
        "lowpass": lambda: lu.lowpass(hour, FS, cutoff_hz=CUTOFF),
        "sosfiltfilt": lambda: reference.lowpass(hour, FS, CUTOFF),
        "copy": hour.copy,
    }
    slow = {
        "SciPy, four": lambda: peer_scipy.measure(hour, FS, PERIOD, CUTOFF),
        "SciPy, six": lambda: peer_scipy.measure(hour, FS, PERIOD, CUTOFF, nonlinear=True),
    }
    times = fastest(quick, 100) | fastest(slow, 2) | kinematic_times()
    uncertainty = lu.analyze(hour, FS).uncertainty
    times |= fastest({"default": lambda: lu.analyze(hour, FS), "uncertainty": uncertainty}, 10)
    times |= fastest({"10 s": lambda: lu.measure_beats(hour[: 10 * FS], FS)}, 3000)
    numba = partial(peer_numba.measure, hour, FS, PERIOD, CUTOFF)
    turns = {"Numba, four": numba, "pause": let_threads_settle, "four, by turns": quick["four"]}
    times |= fastest(turns, 200)
    del times["pause"]
    for name, seconds in times.items():
        print(f"{name:20}{1000 * seconds:10.2f} ms")
    for ours, peer in [
        ("four", "SciPy, four"),
        ("four, by turns", "Numba, four"),
        ("four", "copy"),
        ("six", "SciPy, six"),
        ("lowpass", "sosfiltfilt"),
        ("four, two threads", "four, one thread"),
        ("kinematic", "least_squares"),
        ("default", "uncertainty"),
    ]:
        print(f"{ours:20}{times[peer] / times[ours]:10.2f} times as fast as {peer}")
    for name, peer, rounds in [("SciPy", slow["SciPy, four"], 15), ("Numba", numba, 100)]:
        gain = median_gain(quick["four"], peer, rounds)
        print(f"{'four, median':20}{gain:10.2f} times as fast as {name}")


if __name__ == "__main__":
    main()
