"""Signals from formulas, and files that hold them as each instrument would write them."""

import datetime
import struct

import numpy as np

FS = 500
COUNT = 2000
TIME = np.arange(COUNT) / FS


def phase(bpm=120, time=TIME):
    return time * bpm / 60 % 1


def ventricle(low=4.0, height=110.0, bpm=120, time=TIME):
    x = phase(bpm, time)
    systole = 1 / (1 + np.exp((0.15 - x) / 0.015)) / (1 + np.exp((x - 0.55) / 0.02))
    return np.round(low + height * systole, 2)


def artery():
    return np.interp(phase(), [0, 0.17, 0.3, 0.53, 0.56, 1], [82, 78, 114, 102, 104, 82])


def volume():
    return np.interp(phase(), [0, 0.2, 0.5, 0.62, 0.75, 1], [60, 60, 25, 25, 50, 60])


def ecg():
    x = phase()
    waves = np.exp(-(((x - 0.08) / 0.01) ** 2)) + 0.25 * np.exp(-(((x - 0.5) / 0.05) ** 2))
    return np.round(waves, 3)


PRESSURE = ventricle()


def rows(*columns):
    return [[str(cell) for cell in row] for row in zip(*columns, strict=True)]


def table():
    return [["Time (s)", "ECG (mV)", "LVP (mmHg)"], *rows(TIME, ecg(), PRESSURE)]


def text(lines, delimiter=",", end="\n"):
    return "".join(delimiter.join(line) + end for line in lines)


def labchart_block(pressure=PRESSURE, unit="mmHg", time=True, comments=()):
    body = rows(*[TIME] * time, ecg(), pressure)
    for row, comment in comments:
        body[row].append(comment)
    header = [
        ["Interval=", "0.002 s"],
        ["ExcelDateTime=", "4.5e+004", "3/15/2023 10:00:00.5"],
        ["TimeFormat=", "StartOfBlock"],
        ["DateFormat=", ""],
        ["ChannelTitle=", "ECG", "LVP"],
        ["Range=", "2.000 mV", "10.000 V"],
        ["UnitName=", "*", unit],
    ]
    return text(header + body, "\t", "\r\n")


def write_workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(list(line))
    book.save(path)
    return path


def cells(pressure=PRESSURE, unit="mmHg"):
    return [["Time (s)", "ECG", "LVP"], ["", "mV", unit], *np.c_[TIME, ecg(), pressure].tolist()]


# Each writer takes a path, the pressure and its unit, and writes the channels ECG and LVP.


def write_csv(path, pressure, unit):
    path.write_text(text([map(str, line) for line in cells(pressure, unit)]))


def write_labchart_text(path, pressure, unit):
    path.write_bytes(labchart_block(pressure, unit).encode())


def write_xlsx(path, pressure, unit):
    write_workbook(path, data=cells(pressure, unit))


def write_xlsx_clock(path, pressure, unit):
    names, units, *body = cells(pressure, unit)
    start = datetime.datetime(2020, 1, 1, 23, 59, 58)
    body = [[(start + datetime.timedelta(seconds=t)).time(), *rest] for t, *rest in body]
    write_workbook(path, data=[["Site-time", *names[1:]], units, *body, [], ["Last sample:", "x"]])


def write_xls(path, pressure, unit):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, line in enumerate(cells(pressure, unit)):
        for k, cell in enumerate(line):
            sheet.write(i, k, cell)
    book.save(path)


def labchart_variables(pressure, unit):
    return {
        "data": np.r_[ecg(), pressure][None],
        "datastart": np.array([[1.0], [COUNT + 1]]),
        "dataend": np.array([[COUNT], [2.0 * COUNT]]),
        "titles": np.array(["ECG", "LVP"]),
        "unittext": np.array(["mV", unit]),
        "unittextmap": np.array([[1.0], [2.0]]),
        "samplerate": np.full((2, 1), float(FS)),
        "tickrate": float(FS),
        "comtext": np.array(["occlusion"]),
        "com": np.array([[-1.0, 1, FS, 1, 1]]),
    }


def write_labchart_mat(path, pressure, unit):
    from scipy.io import savemat

    savemat(path, labchart_variables(pressure, unit), format="4")


def write_labchart_simple_mat(path, pressure, unit):
    from scipy.io import savemat

    variables = {"data": np.array([ecg(), pressure]), "ticktimes": TIME}
    variables |= {"titles": np.array(["ECG", "LVP"]), "units": np.array(["mV", unit])}
    savemat(path, {f"{name}_block1": value for name, value in variables.items()})


def write_acqknowledge_mat(path, pressure, unit):
    from scipy.io import savemat

    labels = {"labels": np.array(["ECG", "LVP"]), "units": np.array(["mV", unit])}
    savemat(path, {"data": np.c_[ecg(), pressure], "isi": 2.0, "isi_units": "ms", **labels})


def write_spike2(path, pressure, unit):
    import h5py

    with h5py.File(path, "w", userblock_size=512) as file:
        for title, values, units in (("ECG", ecg(), "mV"), ("LVP", pressure, unit)):
            group = file.create_group(f"rat_{title}")
            group["values"], group["interval"], group["start"] = values[None], [[1 / FS]], [[9.0]]
            for key, word in (("title", title), ("units", units)):
                group[key] = np.array([[ord(letter)] for letter in word], np.uint16)
                group[key].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def write_wfdb(path, pressure, unit):
    import wfdb

    signals = np.c_[ecg(), pressure]
    wfdb.wrsamp(
        path.stem, FS, ["mV", unit], ["ECG", "LVP"], signals, fmt=["16"] * 2, write_dir=path.parent
    )


def write_edf(path, pressure, unit, ecg_every=1):
    from edfio import Edf, EdfAnnotation, EdfSignal

    signals = [
        EdfSignal(ecg()[::ecg_every], FS / ecg_every, label="ECG", physical_dimension="mV"),
        EdfSignal(pressure, FS, label="LVP", physical_dimension=unit),
    ]
    Edf(signals, annotations=[EdfAnnotation(1.0, None, "occlusion")]).write(path)


def write_biopac(path, pressure, unit):
    """Write revision 30 of the format, from BIOPAC's application note 156."""
    graph = struct.pack("<hllhhhd", 0, 30, 2048, 2, 0, 0, 1000 / FS).ljust(2048, b"\0")
    channels = b""
    for number, (name, units) in enumerate([("ECG", "mV"), ("LVP", unit)]):
        fields = name.encode(), b"", 0, 0.0, 1.0, units.encode(), COUNT, 1.0, 0.0, number
        channels += struct.pack("<lh40s4shdd20slddh", 256, number, *fields).ljust(256, b"\0")
    foreign, types = struct.pack("<hh", 4, 0), struct.pack("<hh", 8, 1) * 2
    markers = struct.pack("<lllhhh", 20, 1, FS, 0, 0, 10) + b"occlusion\0"
    samples = np.c_[ecg(), pressure].astype("<f8").tobytes()
    path.write_bytes(graph + channels + foreign + types + samples + markers)


WRITERS = {
    "table.csv": write_csv,
    "labchart.txt": write_labchart_text,
    "book.xlsx": write_xlsx,
    "clock.xlsx": write_xlsx_clock,
    "book.xls": write_xls,
    "labchart.mat": write_labchart_mat,
    "simple.mat": write_labchart_simple_mat,
    "acqknowledge.mat": write_acqknowledge_mat,
    "spike2.mat": write_spike2,
    "record.hea": write_wfdb,
    "record.edf": write_edf,
    "graph.acq": write_biopac,
}
