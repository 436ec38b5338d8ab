"""A small writer of LabChart documents, in the layout of LabChart 8.1."""

import re
import struct
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

TAG = 0x80000000
PAGE_TICKS = 16_000
CLUSTER_BITS = 9


@dataclass
class Input:
    """A channel's stored samples, as int16 or float32, and how LabChart is to show them."""

    stored: np.ndarray
    every: int = 1
    step: float = 1.0
    input_unit: str = "mmHg"
    input_prefix: int = 1
    # The slope, the offset, the unit, its prefix's code, and the four texts of the calibration.
    conversion: tuple | None = None
    setup: str = ""
    is_plain: bool = False


@dataclass
class Record:
    """A block. An input that is off is None, and a comment is its tick and its text."""

    inputs: list
    tick: tuple = (1, 500)
    comments: list = field(default_factory=list)
    start_s: float = 0.0
    utc_minus_local_s: float = np.nan


def pack(form, *values):
    return struct.pack("<" + form, *values)


def count(n):
    return pack("ii", n, -n)


def listed(items):
    return count(len(items)) + b"".join(items)


def text(words):
    units = (words + "\0").encode("utf-16-le")
    return pack("I", TAG | 1) + count(len(units) // 2) + units


@lru_cache(64)
def shorten_runs(planes):
    """Code three or more equal bytes as a run, and the bytes between runs as they are."""
    coded, done = bytearray(), 0
    for run in re.finditer(rb"(.)\1{2,128}|\Z", planes, re.DOTALL):
        for first in range(done, run.start(), 128):
            part = planes[first : min(first + 128, run.start())]
            coded += bytes([len(part) - 1]) + part
        if run[0]:
            coded += bytes([257 - len(run[0])]) + run[1]
        done = run.end()
    return bytes(coded)


def bit_planes(stored):
    padding = -len(stored) % 32
    if stored.dtype == np.int16:
        steps = np.pad(np.diff(stored.astype(np.int32), prepend=0), (0, padding))
        bits = [steps < 0, *(np.abs(steps) >> bit & 1 for bit in range(16))]
    else:
        before = np.nan_to_num(np.append(np.float32(0), stored[:-1]))
        steps = np.pad(stored - before, (0, padding)).view(np.uint32).reshape(-1, 32)[:, ::-1]
        bits = [steps.ravel() >> bit & 1 for bit in reversed(range(32))]
    return np.packbits(np.array(bits, np.uint8), bitorder="little").tobytes()


def page(stored, is_plain):
    if is_plain:
        body = pack("I", TAG | 0x100) + stored.tobytes()
    else:
        coding = 0x104 if stored.dtype == np.int16 else 0x105
        body = pack("Ii", coding, stored.nbytes) + shorten_runs(bit_planes(stored))
    return pack("iii", len(body) + 8, 0, -len(body) - 8) + body


def units(one):
    slope, offset, unit, prefix, points = one.conversion or (1, 0, "", 1, [""] * 4)
    return (
        pack("iiddffiih", 5, 2, one.step, 0, 32767, -32767, 3, one.input_prefix, 1)
        + text(one.input_unit)
        + pack("ddiiII", slope, offset, 2, prefix, 0x10000 * bool(one.conversion), 0)
        + b"".join(map(text, [unit, *points]))
        + b"\0"
    )


class Streams:
    """The map and the samples, which grow together."""

    def __init__(self):
        self.samples, self.objects = bytearray(b"\x55\x55\x03\xaa"), 0

    def shared(self, content):
        self.objects += 1
        return pack("I", TAG | self.objects) + content

    def channel(self, position, one, tick):
        kind = 0x80020001 if one.stored.dtype == np.int16 else 0x80020003
        pages = []
        for first in range(0, len(one.stored), PAGE_TICKS):
            part = one.stored[first : first + PAGE_TICKS]
            extremes = np.fmin.reduce(part), np.fmax.reduce(part)
            pages.append(pack("Iqiiffq", kind, 0, len(part), 0, *extremes, len(self.samples)))
            self.samples += page(part, one.is_plain)
        return (
            pack("BIiiII", 1, 0x801B0000, 3, position, 0, kind)
            + pack("5q", 1, one.every, 0, tick[0] * one.every, tick[1])
            + self.shared(units(one))
            + pack("i", 1)
            + self.shared(pack("i", 2) + text("") + text(one.setup))
            + pack("q12x", len(one.stored))
            + listed(pages)
        )

    def record(self, record):
        ticks = min(len(one.stored) * one.every for one in record.inputs if one)
        pages = []
        for first in range(0, ticks, PAGE_TICKS):
            own = [
                pack("iiihh", 2, 0, 1, -1, tick - first) + text(words)
                for tick, words in record.comments
                if first <= tick < first + PAGE_TICKS
            ]
            length = min(PAGE_TICKS, ticks - first)
            pages.append(pack("iiIhh", 3, length, 0, 0, len(own)) + b"".join(own))
        inputs = enumerate(record.inputs)
        return (
            pack("iqqdd12xiq", 3, *record.tick, record.start_s, record.utc_minus_local_s, 0, ticks)
            + text("")
            + pack("II", 0, 0)
            + listed(pages)
            + listed([self.channel(i, one, record.tick) if one else b"\0" for i, one in inputs])
        )

    def map(self, titles, records):
        head = b"\xaa\xaa\x15\x55" + pack("i8xH", 2, 25) + b"ADInstruments Chart Data\0"
        body = b"".join(pack("ii", i, 0) + self.record(x) for i, x in enumerate(records))
        end = listed([*map(text, titles)]) + pack("qq", 0, len(self.samples) - 4) + text("")
        return head + pack("hhhB", 3, 7, len(titles), 0) + body + pack("i", -1) + end


def registrar(add_ons):
    """Return the settings of add-ons, each given with the positions that it calculates."""
    body, entries = b"", []
    for owner, positions in enumerate(add_ons.values(), 1):
        for position in positions:
            key = bytes(12) + b"\3" + bytes(15) + pack("i", position)
            for content, whose in (key, 0), (bytes(20), owner):
                entries.append(pack("4i", 1, 16 + len(body), len(content), whose))
                body += content
    index = pack("i", 1) + listed(entries) + listed([*map(text, ["Default", *add_ons])])
    return pack("12xi", 16 + len(body)) + body + index


def container(root):
    """Return a file of nested dicts of streams. Every stream's last cluster comes first."""
    size, clusters, links = 1 << CLUSTER_BITS, [], [(0, 0), (0, 0)]

    def entry(name, content):
        is_folder = isinstance(content, dict)
        content = listed([entry(*item) for item in content.items()]) if is_folder else content
        parts = [content[i : i + size].ljust(size, b"\0") for i in range(0, len(content), size)]
        chain = [*range(len(links) + 1, len(links) + len(parts)), len(links)]
        own = list(zip([*chain[1:], 0], [0, *chain[:-1]], strict=True))
        clusters.extend(parts[-1:] + parts[:-1])
        links.extend(own[-1:] + own[:-1])
        place = chain[0], len(content), chain[-1]
        return pack("72s3q44xi16x", name.encode("utf-16-le"), *place, is_folder)

    top = entry("Root", root)
    head = "ADInstruments Compound File".encode("utf-16-le").ljust(0x80, b"\0")
    head += pack("ii16xiiiiiq4x", 29, 512, CLUSTER_BITS, len(links), 0, -len(links), 0, len(links))
    return (head + top).ljust(512, b"\0") + b"".join(clusters) + np.array(links, "<i4").tobytes()


def document(titles, records, add_ons=None):
    """Return the bytes of an .adicht file."""
    streams = Streams()
    index = streams.map(titles, records)
    settings = {"SettingsRegistrar": registrar({"DataPad(8)": [], **(add_ons or {})})}
    return container({"Settings": settings, "Map": index, "Blocks_0": bytes(streams.samples)})


def write_with_export(path, export_path, pressure):
    """Write a pressure at 1 kHz as a document, and as the text that LabChart exports of it."""
    stored = pressure.astype(np.float32)
    path.write_bytes(document(["LVP"], [Record([Input(stored, is_plain=True)], (1, 1000))]))
    head = "Interval=\t0.001 s\nChannelTitle=\tLVP\nUnitName=\tmmHg\n"
    export_path.write_text(head + "".join(f"{i / 1000}\t{x:.2f}\n" for i, x in enumerate(stored)))
