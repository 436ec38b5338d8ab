"""Prints, as Markdown, how near each method comes to the truth of simulated beats."""

import warnings

import numpy as np
import pandas as pd

import lusitropy as lu

HEARTS = [
    ("human", 50, 250),
    ("human", 70, 1000),
    ("pig", 90, 250),
    ("dog", 160, 250),
    ("dog", 110, 4000),
    ("rabbit", 250, 500),
    ("rat", 400, 1000),
    ("mouse", 700, 1000),
    ("mouse", 550, 4000),
]
BEATS = 600


def run(species, bpm, fs, methods=None, **options):
    duration_s = BEATS * 60 / bpm
    simulated = lu.simulate(species, heart_rate_bpm=bpm, fs=fs, duration_s=duration_s, **options)
    return lu.analyze(simulated, methods=methods), simulated.truth


def bias(result, truth):
    return 100 * (result.summary()["median_ms"] / truth["tau_ms"].median() - 1)


def show(title, table, form):
    cells = table.map(lambda value: "" if np.isnan(value) else format(value, form))
    print(f"\n{title}\n\n| | {' | '.join(table.columns)} |\n|{' --- |' * (len(table.columns) + 1)}")
    for name, row in cells.iterrows():
        print(f"| {name} | {' | '.join(row)} |")


def logistic_occlusions():
    rows = {}
    for species, bpm, fs in HEARTS:
        row = rows[f"{species}, {bpm} bpm, {fs} Hz"] = {}
        for noise in (0, 0.2, 1):
            result, truth = run(species, bpm, fs, occlusion=True, noise_mmhg=noise)
            assert len(result.beats) == len(truth)
            row[f"noise {noise} mmHg"] = bias(result, truth)["logistic"]
    show("Logistic occlusion: error of the median, %", pd.DataFrame(rows).T, "+.1f")


def exponential_falls():
    cases = {
        "human": ("human", 70, 1000, {}),
        "dog": ("dog", 110, 1000, {}),
        "rat": ("rat", 350, 1000, {}),
        "mouse": ("mouse", 550, 2000, {}),
        "dog, occlusion": ("dog", 110, 1000, {"occlusion": True}),
        "dog, +5 mmHg": ("dog", 110, 1000, {"offset_mmhg": 5}),
    }
    table = {
        name: bias(*run(*heart, methods="all", fall="exponential", **options))
        for name, (*heart, options) in cases.items()
    }
    show("Exponential fall: error of the median, %", pd.DataFrame(table), "+.0f")


def stated_errors():
    table = {}
    for heart in [("dog", 120, 1000), ("mouse", 600, 2000)]:
        for noise in (0.2, 1):
            result, _ = run(*heart, irregularity=0, noise_mmhg=noise)
            stated = result.uncertainty().groupby("method", sort=False)["tau_se_ms"].median()
            table[f"{heart[0]}, {noise} mmHg"] = stated / result.summary()["sd_ms"]
    show("Stated error over actual scatter", pd.DataFrame(table), ".2f")


def jitter():
    table = {}
    for fall in ("logistic", "kinematic"):
        options = {"fall": fall, "tau_ms": 14 if fall == "logistic" else 34, "irregularity": 0}
        result, truth = run("dog", 120, 1000, noise_mmhg=0.5, **options)
        smooth = lu.lowpass(result.recording.pressure, 1000, cutoff_hz=50)
        dpdt, middle = lu.derivative(smooth, 1000), result.beats["dpdt_min_index"].to_numpy()
        steepest = np.array([i - 20 + dpdt[i - 20 : i + 20].argmin() for i in middle])
        stop = result.fits.query("method == 'logistic'")["stop"]
        for name, start in (("steepest sample", steepest), ("middle", middle)):
            late = start - 1000 * truth["dpdt_min_time_s"]
            tau = lu.fit_tau(smooth, 1000, start, stop, method="logistic")["tau_ms"]
            table[f"{fall} fall, {name}"] = {
                "mean lateness": late.mean(),
                "SD of lateness": late.std(),
                "SD of logistic tau": tau.std(),
            }
    show("Placing dP/dt min, ms", pd.DataFrame(table).T, ".2f")


if __name__ == "__main__":
    warnings.simplefilter("ignore", lu.LusitropyWarning)
    logistic_occlusions()
    exponential_falls()
    stated_errors()
    jitter()
