"""Time `read` on a LabChart text export against `pandas.read_csv` on its bare numbers.

Run with: python benches/read_labchart.py [megabytes]
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from lusitropy.readers import read

FS = 1000
REPEATS = 5
HEADER = (
    "Interval=\t0.001 s\r\nExcelDateTime=\t4.5e+004\t3/15/2023 10:00:00\r\n"
    "TimeFormat=\tStartOfBlock\r\nDateFormat=\t\r\nChannelTitle=\tLVP\tVolume\tECG\tAoP\r\n"
    "Range=\t10.000 V\t10.000 V\t2.000 mV\t10.000 V\r\nUnitName=\tmmHg\tµL\t*\tmmHg\r\n"
)


def write(folder, megabytes):
    """Write the export, with a comment every ten seconds, and the same numbers bare."""
    noise = np.random.default_rng(0).normal(size=(10 * FS, 4)) * [30, 10, 1, 10] + [50, 40, 0, 90]
    tails = ["".join(f"\t{x:.7g}" for x in row) for row in noise]
    export, bare, count = folder / "export.txt", folder / "bare.txt", 0
    with export.open("wb") as full, bare.open("wb") as plain:
        full.write(HEADER.encode("cp1252"))
        while full.tell() < megabytes * 1e6:
            lines = "\r\n".join(f"{i / FS:.3f}{tail}" for i, tail in enumerate(tails, count))
            full.write(f"{lines}\t#* dose \r\n".encode())
            plain.write(f"{lines}\r\n".encode())
            count += len(tails)
    return export, bare, count


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def peak_bytes(call):
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def measure(megabytes):
    with tempfile.TemporaryDirectory() as folder:
        export, bare, count = write(Path(folder), megabytes)
        recording = read(export)
        assert (len(recording.pressure), len(recording.events)) == (count, count // (10 * FS))
        calls = [lambda: read(export), lambda: pd.read_csv(bare, sep="\t", header=None)]
        ours, peer = np.min([list(map(cpu_seconds, calls)) for _ in range(REPEATS)], axis=0)
        memory = peak_bytes(calls[0]) / export.stat().st_size
    print(
        f"{megabytes:g} MB, {count:,} rows: read {ours:.2f} s, read_csv {peer:.2f} s, "
        f"ratio {ours / peer:.2f}; peak memory {memory:.1f} times the file"
    )
    return ours


if __name__ == "__main__":
    size = float(sys.argv[1]) if len(sys.argv) > 1 else 200
    small, large = measure(size / 10), measure(size)
    print(f"ten times the rows take {large / small:.1f} times as long")
