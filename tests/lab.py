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
