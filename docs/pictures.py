"""Draw the manual's pictures from simulated beats. `make pictures` runs this.

The shading is the verdict that `analyze` gave, so a fault that it misses is an error here.
"""

import io
import os
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import practice_files
from PIL import Image

import faults
import lusitropy as lu

DOCS = Path(__file__).resolve().parent
INK, REJECTED, BLUE = "#222222", "#d55e00", "#0072b2"


def save(figure, name, dpi=100):
    """Write a PNG of few colours, which is a third of the size."""
    picture = io.BytesIO()
    figure.savefig(picture, dpi=dpi)
    plt.close(figure)
    Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(DOCS / name)


def panels(count, width, height, **shared):
    """Return a figure and its row of axes."""
    figure, axes = plt.subplots(1, count, figsize=(width, height), layout="constrained", **shared)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def examples_of_reasons():
    """Return an analysis for each reason, in which some beat has it."""
    base = pressure, fs, truth = faults.steady("human")
    time, fall_s = np.arange(len(pressure)) / fs, truth["dpdt_min_s"][20]
    near_fall = np.abs(time - fall_s - 0.03)
    strong = faults.steady("human", pulse=np.where(np.arange(40) == 20, 150, 120))[0]
    early = np.full(40, 60 / 70)
    early[[20, 21]] *= 0.42, 1.58
    pulses = np.where(np.arange(40) == 21, 90, 120)
    signals = {
        "incomplete": pressure[round(truth["start_s"][0] * fs) + 50 :],
        "gap": np.where(near_fall < 0.06, np.nan, pressure),
        "clipped": np.minimum(strong, 135),
        "premature": faults.bigeminy()[0],
        "interrupted": faults.train(early, fs, pulses, 11, 22, 0.33)[0],
        "ringing": faults.whip(base, height=12)[0],
        "artefact": pressure + 40 * (near_fall < 0.008),
        "not_ventricular": faults.pull_back(base, truth["start_s"][20] + 0.2)[0],
        "distorted": faults.late_entrapment("human")[0],
    }
    results = {reason: lu.analyze(signal, fs) for reason, signal in signals.items()}
    lead_off = np.random.default_rng(0).normal(size=len(pressure))
    recording = lu.Recording(pressure, fs, {"ecg": lead_off})
    results["no_r_wave"] = lu.analyze(recording, ecg="ecg")
    return results


def draw_reason(reason, result):
    """Draw five beats around the first that has this reason, and shade those that have it."""
    beats, recording = result.beats, result.recording
    time = np.arange(len(recording.pressure)) / recording.fs
    edges = np.r_[time[beats["ed_index"]], time[-1]]
    marked = np.flatnonzero(beats["reason"] == reason)
    if not len(marked):
        raise SystemExit(f"no beat was rejected as {reason}")
    first = max(marked[0] - 2, 0)
    shown = (time >= edges[first]) & (time <= edges[first + 5])
    figure, ax = panels(1, 6, 1.4)
    ax.plot(time[shown], recording.pressure[shown], color=INK, linewidth=1)
    for beat in marked:
        ax.axvspan(edges[beat], edges[beat + 1], color=REJECTED, alpha=0.2, linewidth=0)
    if "ecg" in recording.channels:
        ax.plot(time[shown], 170 + 5 * recording.channels["ecg"][shown], color=BLUE, linewidth=0.5)
    ax.set(xlim=edges[[first, first + 5]], xticks=[], yticks=[0, 100], ylabel="mmHg")
    save(figure, f"pictures/{reason}.png")


def draw_hum():
    """Draw each beat's tau under mains hum, without and with the notch."""
    rat = lu.simulate("rat", hum_mmhg=1, duration_s=12)
    figure, axes = panels(2, 6, 1.8, sharey=True)
    for ax, notch_hz in zip(axes, [None, 50], strict=True):
        beats = lu.analyze(rat, settings=lu.Settings(notch_hz=notch_hz)).beats
        ax.plot(beats["time_s"], beats["tau_logistic_ms"], ".", color=BLUE)
        ax.axhline(rat.truth["tau_ms"].median(), color=INK, linewidth=0.8)
        ax.set(title=f"notch_hz={notch_hz}", xlabel="Time (s)")
    axes[0].set_ylabel("Logistic tau (ms)")
    save(figure, "pictures/hum.png")


def draw_disagreement():
    """Draw a fall that slows while its floor drops, and what each method makes of that."""
    methods = ["weiss", "half_time", "glantz", "exponential", "logistic"]
    figure, (falls, changes) = panels(2, 7, 2.4)
    taus = []
    for name, colour, tau_ms, floor in [("before", INK, 30, 0), ("after", BLUE, 34, -8)]:
        dog = lu.simulate("dog", fall="exponential", tau_ms=tau_ms, offset_mmhg=floor)
        result = lu.analyze(dog, methods=methods)
        taus.append(result.aggregate().iloc[0][[f"tau_{method}_ms" for method in methods]])
        start = result.beats["dpdt_min_index"][5]
        label = f"{name}: {tau_ms} ms, towards {floor} mmHg".replace("-", "\N{MINUS SIGN}")
        falls.plot(dog.pressure[start : start + 120], color=colour, label=label)
    falls.set(xlabel="Time from dP/dt min (ms)", ylabel="mmHg")
    falls.legend(frameon=False, handlelength=1, borderaxespad=0)
    percent = 100 * (taus[1] / taus[0] - 1).astype(float)
    changes.bar_label(changes.barh(methods, percent, color=BLUE), fmt="%+.0f%%", padding=2)
    changes.axvline(0, color=INK, linewidth=0.8)
    changes.set(xlabel="Change in tau (%)", xmargin=0.25)
    changes.invert_yaxis()
    save(figure, "pictures/disagreement.png")


def draw_examples():
    """Draw what the examples of the first page and of the loops show."""
    dog = lu.simulate("dog", occlusion=0.5, premature=0.03, noise_mmhg=0.1)
    save(lu.analyze(dog, methods=["weiss", "glantz", "logistic"]).plot(), "overview.png")
    pig = lu.simulate("pig", occlusion=0.4, volume=True)
    save(lu.pressure_volume(lu.analyze(pig, volume="volume")).plot(), "pictures/loops.png", 80)


def draw_mice():
    """Draw the worked experiment's figure, and the mean beats of its conditions."""
    practice_files.mice_given_dobutamine()
    study = lu.analyze_study("mice", pattern="{animal}").with_conditions("events", last_s=2)
    save(study.plot_average(), "pictures/mean_beat.png", 80)
    study = study.with_decisions(study["m03.txt"].exclude(between_s=(6.5, 7)).decisions)
    table = study.table("condition", measures=["heart_rate_bpm", "tau_weiss_ms"])
    save(table.plot(), "pictures/experiment.png", 170)


def draw_telemetry():
    """Draw two rats' heart rates by the time of day."""
    practice_files.telemetry_of_two_rats()
    study = lu.analyze_study("telemetry", pattern="rat_{animal}", join_blocks=True)
    hourly = study.aggregate("animal", every_s=3600, origin="clock")
    rates = hourly["heart_rate_bpm"].unstack("animal")
    rates.index = rates.index / 3600
    figure, ax = panels(1, 6, 2.6)
    rates.plot(marker="o", xlabel="Hours from midnight", ylabel="Heart rate (bpm)", ax=ax)
    save(figure, "pictures/telemetry.png")


def draw_from_practice_files():
    """Draw the pictures that need practice files, which are written into a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            draw_mice()
            draw_telemetry()
        finally:
            os.chdir(DOCS)


if __name__ == "__main__":
    warnings.simplefilter("ignore", lu.LusitropyWarning)
    (DOCS / "pictures").mkdir(exist_ok=True)
    draw_examples()
    draw_from_practice_files()
    plt.rcParams.update({"font.size": 9, "axes.titlesize": 9})
    draw_hum()
    draw_disagreement()
    for reason, result in examples_of_reasons().items():
        draw_reason(reason, result)
