"""Time and memory for 24 hours at 1 kHz, from a memory map, and the wait after Ctrl-C.

Each case runs in a process of its own. Memory is the peak of what is not mapped from the file, as
Linux reports it.
"""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import lusitropy as lu

HOUR = 3_600_000


def anonymous_bytes():
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.partition("RssAnon:")[2].split()[0])


def run(path, hours):
    pressure = np.load(path, mmap_mode="r")[: hours * HOUR]
    lu.analyze(pressure[:20_000], 1000)
    pressure.sum()
    seen, done = [anonymous_bytes()], threading.Event()

    def watch():
        while not done.wait(0.005):
            seen.append(anonymous_bytes())

    threading.Thread(target=watch).start()
    start = time.perf_counter()
    result = lu.analyze(pressure, 1000)
    seconds = time.perf_counter() - start
    done.set()
    share = (max(*seen, anonymous_bytes()) - seen[0]) / pressure.nbytes
    print(
        f"{Path(path).stem:6}{hours:3} h {len(result.beats):7} beats {seconds:5.2f} s "
        f"{1000 * seconds / hours:5.1f} ms/h, extra memory {share:.2f} of the input"
    )


def interrupt(path):
    result = lu.analyze(np.load(path, mmap_mode="r"), 1000, methods="all")
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.perf_counter()
    try:
        result.uncertainty()
    except KeyboardInterrupt:
        print(f"uncertainty() stopped {time.perf_counter() - start - 0.3:.2f} s after Ctrl-C")


def main():
    with tempfile.TemporaryDirectory() as folder:
        for species in ("mouse", "rat", "dog"):
            path = Path(folder, f"{species}.npy")
            np.save(path, lu.simulate(species, fs=1000, duration_s=86_400).pressure)
            for hours in ("3", "24"):
                subprocess.run([sys.executable, __file__, path, hours], check=True)
        interrupt(path)


if __name__ == "__main__":
    run(sys.argv[1], int(sys.argv[2])) if len(sys.argv) > 1 else main()
