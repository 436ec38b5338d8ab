"""Time `read` against Polars on text, clock times and a workbook, and a study on two threads.

Run with: python benches/read_files.py [scale]

At scale 1 the files are 114 MB of numbers, 600,000 clock times, a workbook of 20,000 by 17 and a
study of 80 such workbooks. Peak memory is measured on Linux only.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import xlsxwriter

import lusitropy as lu
from peak_memory import peak_and_array_bytes

FS = 1000
REPEATS = 5


def table(rows, others):
    """Return a time, a dog's pressure and other channels of noise."""
    pressure = lu.simulate("dog", duration_s=rows / FS, fs=FS).pressure
    noise = np.random.default_rng(0).normal(50, 10, (others, len(pressure)))
    columns = {"Time (s)": np.arange(len(pressure)) / FS, "LVP (mmHg)": pressure}
    return pl.DataFrame(columns | {f"Flow {i}": x for i, x in enumerate(noise)})


def write_workbook(path, frame):
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([frame.columns, *frame.to_numpy().round(4).tolist()]):
            sheet.write_row(i, 0, row)


def best(*calls, repeats=REPEATS):
    """Return each call's least wall time and CPU time, taking the calls by turns."""
    times = np.zeros((repeats, len(calls), 2))
    for repeat in times:
        for i, call in enumerate(calls):
            start = time.perf_counter(), time.process_time()
            call()
            repeat[i] = time.perf_counter() - start[0], time.process_time() - start[1]
    return times.min(axis=0)


def compare(what, path, peer):
    assert np.allclose(lu.read(path).pressure, peer(path)["LVP (mmHg)"], rtol=0, atol=1e-9)
    ours, theirs = best(lambda: lu.read(path), lambda: peer(path))
    wall, cpu = theirs / ours
    print(
        f"{what}, {path.stat().st_size / 1e6:.1f} MB: {ours[0]:.3f} s, Polars {theirs[0]:.3f} s; "
        f"{wall:.2f} times its speed ({cpu:.2f} by CPU time)"
    )


def memory(path):
    peak, arrays = peak_and_array_bytes(path)
    share = (peak - arrays) / path.stat().st_size
    print(f"  peak memory: the arrays ({arrays / 1e6:.0f} MB) plus {share:.2f} of the file")


def main(scale=1.0):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        numbers, clock, book = folder / "numbers.csv", folder / "clock.csv", folder / "0.xlsx"
        table(int(3_400_000 * scale), 2).write_csv(numbers, float_precision=4)
        compare("Numbers", numbers, pl.read_csv)
        if sys.platform == "linux":
            memory(numbers)

        frame = table(int(600_000 * scale), 2)
        stamps = pd.date_range("2024-03-13 10:00", periods=len(frame), freq="ms").to_numpy()
        frame = frame.drop("Time (s)").insert_column(
            0, pl.Series("Time", stamps).dt.cast_time_unit("ms")
        )
        frame.write_csv(clock, float_precision=4)
        compare("Clock times", clock, lambda path: pl.read_csv(path, try_parse_dates=True))

        write_workbook(book, table(20_000, 15))
        compare("Workbook", book, pl.read_excel)

        books = [shutil.copy(book, folder / f"dog{i}.xlsx") for i in range(max(2, int(80 * scale)))]
        studies = (lambda n=n: lu.analyze_study(books, threads=n) for n in (1, 2))
        one, two = best(*studies, repeats=2)
        print(
            f"Study of {len(books)} workbooks: {one[0]:.1f} s on one thread, {two[0]:.1f} s on "
            f"two; {one[0] / two[0]:.2f} times as fast"
        )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
