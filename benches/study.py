"""Times what is done to a study of 500 short recordings, as a share of analysing it."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import lusitropy as lu

RECORDINGS = 500


def best_time(call, rounds=3):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def write_recordings(folder):
    for seed in range(RECORDINGS):
        rat = lu.simulate("rat", fs=1000, duration_s=4, occlusion=0.4, seed=seed)
        times_s = np.arange(len(rat.pressure)) / rat.fs
        table = pd.DataFrame({"Time (s)": times_s, "LVP (mmHg)": rat.pressure.round(2)})
        table.to_csv(Path(folder, f"m{seed}.csv"), index=False)


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_recordings(folder)
        analysing_s = best_time(lambda: lu.analyze_study(folder, pattern="{animal}"))
        study = lu.analyze_study(folder, pattern="{animal}")
    decisions = study.beats.query("beat in (3, 9)")[["recording", "time_s"]]
    decisions = decisions.assign(decision="excluded")
    reviewed = study.with_decisions(decisions)
    calls = {
        "with_conditions": lambda: reviewed.with_conditions({"a": (0, 2), "b": (2, 4)}),
        "with_decisions": lambda: study.with_decisions(decisions),
        "decisions": lambda: reviewed.decisions,
        "occlusions": reviewed.occlusions,
    }
    print(f"{'analyze_study':16}{analysing_s:6.2f} s")
    for name, call in calls.items():
        print(f"{name:16}{best_time(call) / analysing_s:6.3f} of that")


if __name__ == "__main__":
    main()
