"""One recording in random ordinary layouts. Each must read right, without a warning."""

import datetime
import os
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lusitropy import read
from readers.lab_files import ventricle, write_workbook

LAYOUTS = int(os.environ.get("LUSITROPY_LAYOUTS", "108"))
COUNT = 600
START = datetime.datetime(2024, 3, 13, 23, 59, 59, 500_000)
PER_MMHG = {"mmHg": 1, "kPa": 0.1333224, "cmH2O": 1.35951}
NOTES = ["baseline", "5 min", "10 mg", "10:32", "occlusion #2 on", "dose 2, slowly", "5 µg/kg"]
NOTES_OF_TWO_LINES = ["dobutamine\n5 ug/kg/min", "dose\n5, then 10"]
# As laboratories and their programs name the two ventricles' pressures, and other signals.
LEFT_NAMES = [
    "LVP", "LV Pressure", "P_LV", "Plv", "LVP calibrated", "LVP reperfusion", "Perfused LVP",
    "A3-I4-LVP-Tel", "1001.LVP", "Left Ventricular Pressure", "Millar LVP", "LV_Press", "pLV",
    "LVP filtered", "LVP corrected", "/'Untitled'/'LVP'", "Ventriculaire PVG", "LVP isovolumic",
]  # fmt: skip
RIGHT_NAMES = ["RVP", "RV Pressure", "P_RV", "Right ventricle"]
OTHER_NAMES = [
    "ECG",
    "Lead II",
    "LV dP/dt",
    "LVEDP",
    "Aortic Pressure",
    "Perfusion pressure",
    "CVP",
]


def stamps(form, time):
    return [(START + datetime.timedelta(seconds=t)).strftime(form) for t in time]


class Layout:
    """The choices that all formats share, and what reading must give."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.fs = rng.choice([200, 250, 500])
        self.time = np.arange(COUNT) / self.fs
        self.pressure = ventricle(bpm=200, time=self.time)
        self.decimal = rng.choice("..,")
        self.name = rng.choice(LEFT_NAMES)
        unit = rng.choice(list(PER_MMHG))
        others = [
            (rng.choice(RIGHT_NAMES), "mmHg", self.numbers(self.pressure / 4)),
            (rng.choice(OTHER_NAMES), "mV", self.numbers(np.sin(40 * self.time))),
            ("Temp", "°C", ["37"] * COUNT),
            ("Flow", "mL/min", [""] * COUNT),
            ("Spare", "V", [""] * COUNT),
            ("Volume", "uL", self.numbers(40 + np.cos(9 * self.time), every=2)),
        ]
        self.channels = rng.sample(others, rng.randrange(len(others) + 1))
        self.channels.append((self.name, unit, self.numbers(self.pressure * PER_MMHG[unit])))
        rng.shuffle(self.channels)
        count = rng.randrange(4)
        at = sorted(rng.sample(range(0, COUNT, 7), count))
        self.notes = dict(zip(at, rng.sample(NOTES, count), strict=True))
        self.given_fs, self.start = None, None

    def numbers(self, values, every=1):
        cells = [f"{x:.4f}".replace(".", self.decimal) for x in values]
        return [cell if i % every == 0 else "" for i, cell in enumerate(cells)]

    def save(self, path, lines, delimiter):
        def quoted(cell):
            return f'"{cell}"' if delimiter in cell or "\n" in cell else cell

        end = self.rng.choice(["\n", "\r\n"])
        content = "".join(delimiter.join(map(quoted, line)) + end for line in lines)
        path.write_bytes(
            content.encode(self.rng.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"]))
        )
        return path


def plain(layout, path):
    rng, time = layout.rng, layout.time
    times = rng.choice(
        [
            [],
            [("Time", "s", layout.numbers(time + rng.choice([0, 120])))],
            [("Time", "ms", [f"{1000 * t:.0f}" for t in time])],
            [("Clock", "", stamps("%H:%M:%S.%f", time))],
            [("Timestamp", "", stamps("%Y-%m-%dT%H:%M:%S.%f", time))],
            [("Timestamp", "", stamps("%m/%d/%Y %I:%M:%S.%f %p", time))],
            [("Date", "", stamps("%d.%m.%Y", time)), ("Time", "", stamps("%H:%M:%S.%f", time))],
        ]
    )
    layout.start = START if times and times[0][0] in ("Timestamp", "Date") else None
    lines = rng.choice([[], [["Rat 7"], []], [["Weight", "312"]]])
    if not times and rng.random() < 0.5:
        lines.append([rng.choice(["Sample rate: {} Hz", "{} samples/s"]).format(layout.fs)])
    elif not times:
        layout.given_fs = layout.fs
    columns = rng.choice([times + layout.channels, layout.channels + times])
    if rng.random() < 0.4:
        layout.notes = dict(
            sorted({**layout.notes, 7 * 20: rng.choice(NOTES_OF_TWO_LINES)}.items())
        )
    notes = [layout.notes.get(row, "") for row in range(COUNT)]
    columns.insert(rng.randrange(len(columns) + 1), (rng.choice(["Notes", "Event"]), "", notes))
    names, units, cells = zip(*columns, strict=True)
    if rng.random() < 0.5:
        lines += [names, units]
    else:
        lines.append([f"{name} ({unit})" if unit else name for name, unit, _ in columns])
    return save_table(layout, path, [*lines, *zip(*cells, strict=True)])


def save_table(layout, path, lines):
    rng = layout.rng
    if rng.random() < 0.15:
        return write_workbook(path.with_suffix(".xlsx"), data=[map(typed, x) for x in lines])
    return layout.save(path, lines, rng.choice(",;\t|"))


def keyed(layout, path):
    layout.notes = {}
    filled = [channel for channel in layout.channels if channel[2][0]]
    names, units, cells = zip(("TIME", "s", layout.numbers(layout.time)), *filled, strict=True)
    head = layout.rng.sample([["SIGNAL", *names], ["VERT_UNITS", *units]], 2)
    return save_table(layout, path, [["NUM_SIGS", "3"], *head, ["DATA"], *zip(*cells, strict=True)])


def side_by_side(layout, path):
    layout.notes = {}
    own = next(channel for channel in layout.channels if channel[0] == layout.name)
    other_time = layout.time * layout.rng.choice([0.5, 2, 5])
    groups = [
        [("Time", "s", layout.numbers(layout.time)), own],
        [
            ("Time", "s", layout.numbers(other_time)),
            ("RVP", "mmHg", layout.numbers(layout.pressure)),
        ],
    ]
    first, second = layout.rng.sample(groups, 2)
    space = [("", "", [""] * COUNT)] * layout.rng.randrange(2)
    names, units, cells = zip(*first, *space, *second, strict=True)
    return save_table(layout, path, [names, units, *zip(*cells, strict=True)])


def packets(layout, path):
    layout.notes, layout.given_fs = {}, layout.fs
    size, row = layout.rng.choice([10, 26, 32]), np.arange(COUNT)
    time = (row - row % size / (size + 1)) / layout.fs
    clock = ("Time", "", stamps("%H:%M:%S.%f", time))
    own = next(channel for channel in layout.channels if channel[0] == layout.name)
    names, units, cells = zip(clock, own, strict=True)
    return save_table(layout, path, [names, units, *zip(*cells, strict=True)])


def dataquest(layout, path):
    layout.notes = {}
    filled = [channel for channel in layout.channels if channel[2][0]]
    head = [[f"# Col: {name}", "7", "1", "Signal", unit] for name, unit, _ in filled]
    body = zip(layout.numbers(layout.time), *(cells for *_, cells in filled), strict=True)
    return layout.save(path, [["# Period: Seconds"], *head, *body], ",")


def typed(cell):
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return cell or None


def labchart(layout, path):
    rng = layout.rng
    names, units, cells = zip(*layout.channels, strict=True)
    date = stamps(rng.choice(["%m/%d/%Y", "%d. %m. %Y"]), layout.time)
    times = rng.choice([[], [layout.numbers(layout.time)], [layout.numbers(layout.time), date]])
    body = [list(row) for row in zip(*times, *cells, strict=True)]
    for row, note in layout.notes.items():
        body[row].append(f"#* {note} ")
    head = [["Interval=", f"{1 / layout.fs} s".replace(".", layout.decimal)]]
    head += [["ChannelTitle=", *names], ["Range=", *(f"10 {unit}" for unit in units)]]
    return layout.save(path, head + body, "\t")


def acqknowledge(layout, path):
    rng, layout.notes = layout.rng, {}
    channels = [channel for channel in layout.channels if channel[2][0]]
    head = [["rat.acq"], [f"{1000 // layout.fs} msec/sample"], [f"{len(channels)} channels"]]
    head += [[label] for channel in channels for label in channel[:2]]
    columns = [[f"CH{i}", str(COUNT), *cells] for i, (*_, cells) in enumerate(channels, 1)]
    if unit := rng.choice([None, ("sec", 1), ("milliSec", 1000)]):
        columns.insert(0, [unit[0], "", *layout.numbers(layout.time * unit[1])])
    return layout.save(path, head + [[*row, ""] for row in zip(*columns, strict=True)], "\t")


KINDS = [plain, labchart, plain, acqknowledge, plain, keyed, side_by_side, packets, dataquest]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(LAYOUTS))
def test_a_random_layout_is_never_misread(tmp_path, seed):
    layout = Layout(seed)
    path = KINDS[seed % len(KINDS)](layout, tmp_path / "rat.txt")
    recording = read(path, fs=layout.given_fs)
    assert recording.channel.startswith(layout.name)
    assert recording.fs == layout.fs
    assert_allclose(recording.pressure, layout.pressure, atol=1e-3)
    events = [(round(time_s * layout.fs), text) for time_s, text in recording.events.to_numpy()]
    assert events == [(row, note.replace("\n", " ")) for row, note in layout.notes.items()]
    assert recording.start == layout.start
