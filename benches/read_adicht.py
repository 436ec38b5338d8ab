"""Time `read` on an hour of four channels in a LabChart document, against a decoder in NumPy.

Run with: python benches/read_adicht.py [minutes]

The peer is handed the compressed pages, so it neither opens the file nor parses its index.
Peak memory is measured on Linux only.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import lusitropy as lu
from peak_memory import peak_and_array_bytes

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from readers.adicht_writer import PAGE_TICKS, Input, Record, document, page

FS = 1000
REPEATS = 3
# Each channel repeats after this many pages, since writing them in Python is slow.
DISTINCT_PAGES = 4
TITLES = ["LVP", "Aortic", "Volume", "ECG"]
MMHG_PER_COUNT = 1 / 32
# A page's length, its coding and its plain size.
PAGE_HEADER_BYTES = 20


def decode_page(content, count):
    runs, planes, at = content[PAGE_HEADER_BYTES:], bytearray(), 0
    while at < len(runs):
        code = runs[at]
        planes += (
            runs[at + 1 : at + code + 2] if code < 128 else runs[at + 1 : at + 2] * (257 - code)
        )
        at += code + 2 if code < 128 else 2
    bits = np.unpackbits(np.frombuffer(planes, np.uint8), bitorder="little").reshape(17, -1)
    sizes = (1 << np.arange(16)) @ bits[1:, :count]
    return np.cumsum(np.where(bits[0, :count], -sizes, sizes)).astype(np.int16)


def decode_in_numpy(channels):
    return [np.concatenate([decode_page(*x) for x in pages]) * MMHG_PER_COUNT for pages in channels]


def seconds(call):
    """Return a call's wall time and its CPU time."""
    start = time.perf_counter(), time.process_time()
    call()
    return time.perf_counter() - start[0], time.process_time() - start[1]


def main(minutes=60.0):
    pressure = lu.simulate("rat", duration_s=DISTINCT_PAGES * PAGE_TICKS / FS, fs=FS).pressure
    noise = np.random.default_rng(0).normal(0, 4, (len(TITLES), len(pressure)))
    stored = np.round(pressure / MMHG_PER_COUNT + noise).astype(np.int16)
    stored = [np.resize(counts, int(60 * minutes * FS)) for counts in stored]
    cuts = range(PAGE_TICKS, len(stored[0]), PAGE_TICKS)
    pages = [[(page(x, False), len(x)) for x in np.split(counts, cuts)] for counts in stored]
    inputs = [Input(counts, step=MMHG_PER_COUNT) for counts in stored]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rat.adicht")
        path.write_bytes(document(TITLES, [Record(inputs, (1, FS))]))

        def read_all():
            return list(lu.read(path).channels.values())

        assert np.array_equal(read_all(), decode_in_numpy(pages))
        calls = read_all, lambda: decode_in_numpy(pages)
        ours, theirs = np.min([[seconds(call) for call in calls] for _ in range(REPEATS)], axis=0)
        wall, cpu = theirs / ours
        print(
            f"{minutes:g} minutes of 4 channels, {path.stat().st_size / 1e6:.0f} MB: "
            f"{ours[0]:.3f} s, NumPy {theirs[0]:.3f} s; {wall:.1f} times its speed "
            f"({cpu:.1f} by CPU time)"
        )
        for titles in (TITLES, TITLES[:1]) if sys.platform == "linux" else ():
            peak, arrays = peak_and_array_bytes(path, titles)
            print(f"  peak memory with {len(titles)} in use: {peak / arrays:.2f} times the arrays")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
