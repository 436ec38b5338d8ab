"""The memory that reading a file takes, for the benchmarks of the readers. Linux only."""

import subprocess
import sys

_SCRIPT = """
import pathlib, re, sys, lusitropy as lu
def kilobytes(what):
    return int(re.search(what + r":\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
before = kilobytes("VmRSS")
recording = lu.read(sys.argv[1])
channels = [recording.channels[name] for name in sys.argv[2:] or recording.channels]
print(1024 * (kilobytes("VmHWM") - before), sum(x.nbytes for x in (recording.pressure, *channels)))
"""


def peak_and_array_bytes(path, channels=()):
    """Return how far reading raises a new process's peak memory, and the bytes of the arrays.

    It uses the `channels` that are named, or else all.
    """
    printed = subprocess.check_output([sys.executable, "-c", _SCRIPT, path, *channels])
    return tuple(map(int, printed.split()))
