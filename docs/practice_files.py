"""Write the simulated recordings that the manual's examples read.

Run this in an empty folder, with `python practice_files.py`, or in a notebook with
`%run practice_files.py`. It replaces no file. None of the values come from a real animal.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import lusitropy as lu


def write(name, text):
    """Write a new file, and leave alone any that has its name."""
    path = Path(name)
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")


def labchart_block(pressure, fs, comments=None, start=None):
    """Return one block of a LabChart text export. `comments` has the texts by sample."""
    header = [f"Interval=\t{1 / fs} s"]
    if start is not None:
        days = (start - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        header.append(f"ExcelDateTime=\t{days:.12f}\t{start:%d/%m/%Y %H:%M:%S}")
    header += ["ChannelTitle=\tLVP", "UnitName=\tmmHg"]
    rows = [f"{sample / fs:.4f}\t{value:.2f}" for sample, value in enumerate(pressure)]
    for sample, comment in (comments or {}).items():
        rows[sample] += f"\t#* {comment}"
    return "\n".join(header + rows) + "\n"


def csv_table(channels, fs):
    """Return these channels as a CSV table, with a column of times."""
    table = pd.DataFrame(channels).round(3)
    table.index = table.index / fs
    return table.to_csv(index_label="Time (s)", lineterminator="\n")


def meeting_samples(first, second):
    """Return where to stop one simulation and start the next, so that no beat is cut."""
    last_beat_s, first_beat_s = first.truth["time_s"].iloc[-1], second.truth["time_s"].iloc[0]
    return round(last_beat_s * first.fs), round(first_beat_s * second.fs)


def one_dog():
    """Write a dog's pressure, with a premature beat."""
    dog = lu.simulate("dog", fs=500, duration_s=15, premature=0.06)
    write("dog1.txt", labchart_block(dog.pressure, dog.fs))


def mice_given_dobutamine():
    """Write six mice, each with 4 s of baseline and 4 s of dobutamine, and their manifest."""
    random = np.random.default_rng(1)
    animals = [f"m0{number}" for number in range(1, 7)]
    for seed, animal in enumerate(animals):
        rate_bpm, tau_ms = random.normal(500, 25), random.normal(4.6, 0.4)
        faster, shorter = random.normal(1.2, 0.03), random.normal(0.75, 0.05)
        options = {"fs": 2000, "duration_s": 4, "offset_mmhg": random.normal(0, 1), "seed": seed}
        baseline = lu.simulate("mouse", heart_rate_bpm=rate_bpm, tau_ms=tau_ms, **options)
        drug = lu.simulate(
            "mouse", heart_rate_bpm=rate_bpm * faster, tau_ms=tau_ms * shorter, **options
        )
        stop, start = meeting_samples(baseline, drug)
        first, second = baseline.pressure[:stop], drug.pressure[start:]
        comments = {0: "baseline", len(first): "dobutamine"}
        write(f"mice/{animal}.txt", labchart_block([*first, *second], 2000, comments))
    manifest = pd.DataFrame({"file": [f"mice/{animal}.txt" for animal in animals]})
    manifest = manifest.assign(animal=animals, sex=["female", "male"] * 3)
    if not Path("manifest.xlsx").exists():
        manifest.to_excel("manifest.xlsx", index=False)


def paced_dogs():
    """Write four dogs, each paced from the right atrium at two rates."""
    taus_ms = {"d1": (16, 14), "d2": (20, 17), "d3": (13, 12), "d4": (18, 15.5)}
    for seed, (animal, own_taus_ms) in enumerate(taus_ms.items()):
        for rate, tau_ms in zip((90, 120), own_taus_ms, strict=True):
            options = {"fs": 500, "duration_s": 8, "seed": seed}
            dog = lu.simulate("dog", heart_rate_bpm=rate, tau_ms=tau_ms, **options)
            write(f"dogs/{animal}_RA{rate}.csv", csv_table({"LVP (mmHg)": dog.pressure}, dog.fs))


def pigs_with_occlusions():
    """Write three sham pigs and three with an infarct: steady beats, then a caval occlusion."""
    # Each pig's tau in ms, its stroke volume as a share of the simulator's, and its dilation.
    pigs = {
        "sham_p1": (20, 1.0, 0.0),
        "sham_p2": (18, 0.9, 0.0),
        "sham_p3": (22, 1.1, 0.0),
        "infarct_p4": (26, 0.85, 1.1),
        "infarct_p5": (28, 0.8, 1.4),
        "infarct_p6": (24, 0.9, 0.9),
    }
    for seed, (name, (tau_ms, stroke, dilation)) in enumerate(pigs.items()):
        options = {"fs": 250, "volume": True, "tau_ms": tau_ms, "noise_mmhg": 0.1}
        steady = lu.simulate("pig", duration_s=5, seed=seed + 10, **options)
        occluded = lu.simulate("pig", occlusion=0.4, seed=seed, **options)
        volumes = []
        for part in (steady, occluded):
            # A dilated ventricle keeps more blood at end-systole, which lowers its Ees.
            times_s = np.arange(len(part.pressure)) / part.fs
            esv = np.interp(times_s, part.truth["time_s"], part.truth["esv"])
            volumes.append(stroke * part.channels["volume"] + dilation * esv)
        stop, start = meeting_samples(steady, occluded)
        pressure = np.concatenate([steady.pressure[:stop], occluded.pressure[start:]])
        volume = np.concatenate([volumes[0][:stop], volumes[1][start:]])
        channels = {"LVP (mmHg)": pressure, "LVV (mL)": volume, "AoP (mmHg)": pressure.clip(50)}
        write(f"pigs/{name}.csv", csv_table(channels, steady.fs))


def telemetry_of_two_rats():
    """Write a day of each of two rats, with 2 s of every hour.

    Their hearts are faster at night, and for three hours after the comment "dose".
    """
    for animal, first_hour, dose_hour, resting_bpm in [("a", 7, 10, 330), ("b", 9, 13, 350)]:
        blocks = []
        for hour in range(first_hour, first_hour + 24):
            start = pd.Timestamp("2024-03-01") + pd.Timedelta(hours=hour)
            rate_bpm = resting_bpm + (0 if 7 <= start.hour < 19 else 60)
            rate_bpm += {0: 90, 1: 60, 2: 30}.get(hour - dose_hour, 0)
            rat = lu.simulate("rat", fs=1000, duration_s=2, heart_rate_bpm=rate_bpm, seed=hour)
            comments = {0: "dose"} if hour == dose_hour else None
            blocks.append(labchart_block(rat.pressure, rat.fs, comments, start))
        write(f"telemetry/rat_{animal}.txt", "".join(blocks))


if __name__ == "__main__":
    one_dog()
    mice_given_dobutamine()
    paced_dogs()
    pigs_with_occlusions()
    telemetry_of_two_rats()
    print("The practice files are in", Path.cwd())
