"""Times `Analysis.plot` on long recordings, against Matplotlib drawing every sample.

Both go to a PNG. The peer draws the pressure alone, unfiltered, with no beats or taus. Give a
number of hours to time another length than one.
"""

import io
import sys
import tempfile
import time

import matplotlib.pyplot as plt
import numpy as np

import lusitropy as lu

REPEATS = 5


def every_sample(result):
    figure, ax = plt.subplots(figsize=(10, 6))
    pressure = result.recording.pressure
    ax.plot(np.arange(len(pressure)) / result.recording.fs, pressure, lw=0.7)
    return figure


def seconds(draw, result):
    started = time.process_time()
    figure = draw(result)
    figure.savefig(io.BytesIO(), format="png")
    plt.close(figure)
    return time.process_time() - started


def report_seconds(result):
    with tempfile.TemporaryDirectory() as folder:
        started = time.process_time()
        result.report(f"{folder}/report.html")
        return time.process_time() - started


def main(hours):
    plt.switch_backend("Agg")
    for species in ("human", "dog", "mouse"):
        result = lu.analyze(lu.simulate(species, duration_s=3600 * hours, premature=0.01))
        # They take turns, so that a busy spell hits all alike.
        turns = [
            [
                seconds(lu.Analysis.plot, result),
                report_seconds(result),
                seconds(every_sample, result),
            ]
            for _ in range(REPEATS)
        ]
        ours, report, peer = np.median(turns, axis=0)
        print(
            f"{species}: {len(result.recording.pressure):,} samples, {len(result.beats):,} beats, "
            f"{ours:.2f} s of CPU time, {ours / peer:.2f} of the peer's {peer:.2f} s"
        )
        print(f"  its report: {report:.2f} s, {report / ours:.1f} times the plot")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1)
