"""Files as a lab would have them, with a known tau."""

import numpy as np
import pandas as pd
import xlsxwriter

import lusitropy as lu

PATTERN = "{animal}_{site}{rate:d}_{load}"


def table(tau_ms=14, seconds=4, **more):
    recording = lu.simulate("dog", tau_ms=tau_ms, duration_s=seconds, fs=500, **more)
    time = np.arange(len(recording.pressure)) / recording.fs
    return pd.DataFrame({"Time (s)": time, "LVP (mmHg)": recording.pressure.round(3)})


def write_csv(path, tau_ms=14, **more):
    path.parent.mkdir(parents=True, exist_ok=True)
    table(tau_ms, **more).to_csv(path, index=False)
    return path


def write_workbook(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            for place, (heading, column) in enumerate(frame.items()):
                sheet.write_column(0, place, [heading, *column])
    return path


def write_labchart(path, taus_ms):
    head = "Interval=\t0.002 s\nChannelTitle=\tLVP\nUnitName=\tmmHg\n"
    blocks = (table(tau).to_csv(sep="\t", header=False, index=False) for tau in taus_ms)
    path.write_bytes("".join(head + block for block in blocks).encode())
    return path


def write_experiment(path, phases, species="mouse", seconds=3, **more):
    """Write LabChart text with a comment for each phase, which has the simulator's arguments.

    Beat 4 has a gap, and so is rejected.
    """
    parts = [lu.simulate(species, fs=2000, duration_s=seconds, **more | x) for x in phases.values()]
    parts[0].pressure[round(parts[0].truth["dpdt_min_time_s"][4] * 2000)] = np.nan
    lines = ["Interval=\t0.0005 s", "ChannelTitle=\tLVP", "UnitName=\tmmHg"]
    for comment, part in zip(phases, parts, strict=True):
        first = len(lines)
        lines += [f"{(first + i - 3) / 2000:.4f}\t{p:.3f}" for i, p in enumerate(part.pressure)]
        lines[first] += f"\t#* {comment}" if comment else ""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return dict(zip(phases, parts, strict=True))


def write_loops(path, seed=1, **more):
    """Write a dog's occlusion with its volume, and with a few premature beats."""
    more = {"occlusion": 0.4, "premature": 0.08, "duration_s": 20} | more
    dog = lu.simulate("dog", fs=250, volume=True, seed=seed, **more)
    columns = {"Time (s)": np.arange(len(dog.pressure)) / 250, "LVP (mmHg)": dog.pressure}
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(columns | {"LVV (mL)": dog.channels["volume"]}).round(3).to_csv(path, index=False)
    return path
