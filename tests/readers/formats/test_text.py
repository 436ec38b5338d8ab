import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lusitropy import LusitropyError, LusitropyWarning
from lusitropy.readers import list_channels, read
from readers.lab_files import COUNT, FS, PRESSURE, TIME, ecg, labchart_block, rows, table, text

NAMES, *BODY = table()
CLEAN = text(table())


def with_row(row, line, lines=None):
    lines = table() if lines is None else lines
    lines[row + 1] = line
    return lines


def with_nan(*at):
    expected = PRESSURE.copy()
    expected[list(at)] = np.nan
    return expected


DIALECTS = {
    "tabs": text(table(), "\t"),
    "bars": text(table(), "|"),
    "spaces": text(table(), "   "),
    "spaces and a hash": "# " + text(table(), " "),
    "spaces and decimal commas": text(table(), " ").replace(".", ","),
    "semicolons and decimal commas": text(table(), ";").replace(".", ","),
    "tabs and decimal commas": text(table(), "\t").replace(".", ","),
    "quoted decimal commas": text([[f'"{x}"' for x in row] for row in table()]).replace(".", ","),
    "space after the comma": text(table(), ", "),
    "Windows line ends": text(table(), end="\r\n"),
    "old Mac line ends": text(table(), end="\r"),
    "doubled line ends": text(table(), end="\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "a delimiter ends each row": text(table(), end=",\n"),
    "a delimiter ends the rows of numbers": text([NAMES]) + text(BODY, end=",\n"),
    "an empty first column": text([["", *row] for row in table()]),
    "upper case": CLEAN.upper(),
    "Excel's sep line": "sep=;\n" + text(table(), ";"),
    "titles": "Rat 7; day 2, morning\n\nWeight,312.5\n2024\n,,\n" + CLEAN,
    "a title with a stray quote": '"Rat 7\n' + CLEAN,
    "a name on two lines": CLEAN.replace("LVP (mmHg)", '"LVP\n(mmHg)"'),
    "names of groups": text([["", "Signals", "Signals"], *table()]),
    "descriptions": text([NAMES, ["since start", "lead two", "Millar"], *BODY]),
    "a rule under the names": text([NAMES, ["---"] * 3, *BODY]),
    "counts under the names": text([NAMES, ["", "2000", "2000"], *BODY]),
    "empty rows": text([NAMES, [], *BODY[:9], [], ["", "", ""], [" "], *BODY[9:], [], []]),
    "a remark between rows": text([NAMES, *BODY[:3], ["# flushed, twice"], *BODY[3:]]),
    "the header again on each page": text([NAMES, *BODY[:60], NAMES, *BODY[60:]]),
    "a footer": CLEAN + "Mean,0.1,48.2\n\nExported by,lab\n",
    "a sum under the column": CLEAN + ",,\n,,48.2\n",
    "time last": text([row[::-1] for row in table()]),
    "row numbers from pandas": text([["", *NAMES], *([str(i), *r] for i, r in enumerate(BODY))]),
    "row numbers from R": text([NAMES, *([str(i), *r] for i, r in enumerate(BODY, 1))], " "),
    "units in the cells": text([["t", "LVP"], *([f"{t} s", f"{p} mmHg"] for t, _, p in BODY)]),
    "dates": text([NAMES, *([f"2024-03-01 10:00:{float(t):06.3f}", *r] for t, *r in BODY)], "\t"),
    "a date column": text([["Date", *NAMES], *(["01.03.2024", *row] for row in BODY)]),
    "a rate for a time column": "Sampling rate: 0.5 kHz\n" + text([row[1:] for row in table()]),
    "an interval for a time column": text([["Interval (ms)", "2"], *(r[1:] for r in table())]),
    "one column with decimal commas": "fs = 500\n"
    + text([row[2:] for row in table()]).replace(".", ","),
    "AcqKnowledge": "a.acq\n2 msec/sample\n2 channels\nECG\nmV\nLVP\nmmHg\nsec\tCH1\tCH2\t\n"
    "\t2000\t2000\t\n" + text(BODY, "\t", "\t\n"),
    "LabVIEW without time": "Samples\t2000\t2000\nY_Unit_Label\tVolts\tmmHg\nX0\t0.0\t0.0\n"
    "Delta_X\t0.002\t0.002\n***End_of_Header***\nX_Value\tECG\tLVP\tComment\n"
    + text([["", *row[1:]] for row in BODY], "\t"),
    "decimal commas that could all be thousands": "t;LVP\n"
    + "".join(f"{t + 1:.3f};{p:.3f}\n" for t, p in np.c_[TIME, PRESSURE]).replace(".", ","),
    "LabChart without time": labchart_block(time=False),
    "LabChart with decimal commas": labchart_block().replace(".", ","),
    "LabChart with dates": re.sub(r"(?m)^([\d.]+)\t", r"\1\t3/15/2023\t", labchart_block()),
    "LabChart saved again as CSV": labchart_block().replace("\t", ","),
}


@pytest.mark.slow
@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_dialect_reads_like_the_clean_file(saved, dialect):
    recording = read(saved(DIALECTS[dialect]))
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.fs == FS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_an_encoding_keeps_the_names(saved, encoding):
    recording = read(saved(CLEAN.replace("ECG (mV)", "Dérivation (µV)"), encoding=encoding))
    assert_array_equal(recording.pressure, PRESSURE)
    assert list(recording.channels) == ["Dérivation (µV)", "LVP (mmHg)"]


@pytest.mark.parametrize(("encoding", "title"), [("cp1251", "Крыса"), ("cp932", "ラット表")])
def test_another_code_page_keeps_the_numbers(saved, encoding, title):
    assert_array_equal(read(saved(f"{title}\n{CLEAN}", encoding=encoding)).pressure, PRESSURE)


def test_every_digit_is_kept(saved):
    pressure = PRESSURE + np.random.default_rng(0).random(COUNT)
    assert_array_equal(read(saved(text([["t", "LVP"], *rows(TIME, pressure)]))).pressure, pressure)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("\N{MINUS SIGN}1.5", -1.5),
        ("1.5-", -1.5),
        ("(1.5)", -1.5),
        ('"1,234.5"', 1234.5),
        ('"1.234,5"', 1234.5),
        ("1\N{NO-BREAK SPACE}234.5", 1234.5),
        ("15.93(E)", 15.93),
        *((missing, np.nan) for missing in ("", "NaN", "n/a", "#DIV/0!", "inf", "1e999", "-")),
    ],
)
def test_spellings_of_a_number(saved, cell, value):
    pressure = read(saved(text(with_row(7, [*BODY[7][:2], cell])))).pressure
    assert_array_equal(pressure, np.r_[PRESSURE[:7], value, PRESSURE[8:]])


@pytest.mark.slow
@pytest.mark.parametrize("row", [0, 3, 1500, COUNT - 1])
@pytest.mark.parametrize("cell", ["flush", '"flush', "12abc", "True", "about 12"])
@pytest.mark.parametrize("timed", [True, False])
def test_text_for_a_pressure_is_a_gap_in_its_place(saved, row, cell, timed):
    lines = [line[not timed :] for line in with_row(row, [*BODY[row][:2], cell])]
    with pytest.warns(LusitropyWarning, match=f"text in 1 of its cells.* line {row + 2};"):
        assert_array_equal(read(saved(text(lines)), fs=FS).pressure, with_nan(row))


@pytest.mark.parametrize("row", [0, 1, 1500])
@pytest.mark.parametrize("cell", ["", "oops", "#REF!"])
def test_text_for_a_time_loses_nothing(saved, row, cell):
    recording = read(saved(text(with_row(row, [cell, *BODY[row][1:]]))))
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.fs == FS


@pytest.mark.parametrize(
    ("delimiter", "cells"), [(",", ["lead", " off"]), (",", ["1", "234.5"]), (" ", [])]
)
def test_a_cell_too_many_or_too_few_never_moves_a_number(saved, delimiter, cells):
    lines = with_row(700, [BODY[700][0], *cells, BODY[700][2]])
    with pytest.warns(LusitropyWarning, match=r"do not line up.*line 702"):
        recording = read(saved(text(lines, delimiter)))
    assert_array_equal(recording.pressure, with_nan(700))
    assert np.isnan(recording.channels["ECG (mV)"][700])


@pytest.mark.slow
def test_text_is_placed_rightly_across_the_pieces_of_a_long_file(saved):
    pressure = np.tile(PRESSURE, 40)
    lines = [["t", "LVP"], *rows(np.arange(len(pressure)) / FS, pressure)]
    lines[70_001][1], pressure[70_000] = "x", np.nan
    with pytest.warns(LusitropyWarning, match="line 70002"):
        assert_array_equal(read(saved(text(lines))).pressure, pressure)


@pytest.mark.parametrize("cell", ["NaN", "nan", '""', "ERR"])
def test_a_missing_sample_in_a_lone_column_keeps_its_place(saved, cell):
    lines = with_row(5, [cell], [row[2:] for row in table()])
    assert_array_equal(read(saved(text(lines)), fs=FS).pressure, with_nan(5))


def test_empty_rows_without_time_are_skipped_alone_and_a_gap_together(saved):
    lines = [row[2:] for row in table()]
    lines[101:104] = [[]] * 3
    lines.insert(50, [])
    with pytest.warns(LusitropyWarning, match="empty rows, first line 51"):
        assert_array_equal(read(saved(text(lines)), fs=FS).pressure, with_nan(100, 101, 102))


def test_a_line_cut_short_is_left_out(saved):
    lines = [[t, p, e] for t, e, p in table()]
    with pytest.warns(LusitropyWarning, match="truncated"):
        recording = read(saved(text(lines[:1001]) + "2.0,1"))
    assert_array_equal(recording.pressure, PRESSURE[:1000])


def test_a_table_of_results_below_the_samples_is_left_out(saved):
    with pytest.warns(LusitropyWarning, match="from line 2003 on"):
        recording = read(saved(CLEAN + "\nBeat,Tau,EDP\n1,30.1,4\n2,30.4,4\n3,29.9,5\n"))
    assert_array_equal(recording.pressure, PRESSURE)


def test_a_first_row_of_0_and_1_is_a_sample(saved):
    assert_array_equal(read(saved("t,LVP\n0,1\n0.001,2\n0.002,5\n")).pressure, [1, 2, 5])


@pytest.mark.parametrize("cell", ["", "NaN"])
def test_no_other_channel_stands_in_for_an_empty_pressure(saved, cell):
    lines = [["t", "Pressure", "LVP"], *([t, p, cell] for t, _, p in BODY)]
    with pytest.raises(LusitropyError, match="'LVP' holds no numbers"):
        read(saved(text(lines)))


def test_commas_for_both_cells_and_decimals_are_refused(saved):
    with pytest.raises(LusitropyError, match="commas seem to mark both"):
        read(saved(CLEAN.replace(".", ",")))


def test_notes_become_events_where_they_change(saved):
    notes = ["rest"] * 500 + ['"caval, then\nrelease"'] + [""] * 499 + ["rest"] * 1000
    lines = [[*row, note] for row, note in zip(table(), ["Note", *notes], strict=True)]
    events = read(saved(text(lines))).events.to_numpy().tolist()
    assert events == [[0, "rest"], [1, "caval, then release"], [2, "rest"]]


def test_labchart_blocks_are_chosen_and_have_their_own_units_and_comments(saved):
    comments = [(250, '#* 2" in, 5 µg #2 flush '), (500, "#1 10 ")]
    second = labchart_block(PRESSURE / 7.50062, "kPa", comments=comments)
    path = saved(labchart_block() + second, "chart.txt", "cp1252")
    with pytest.raises(LusitropyError, match="2 blocks; give block="):
        read(path)
    assert read(path, block=0).events.empty
    recording = read(path, block=1)
    assert_allclose(recording.pressure, PRESSURE, rtol=1e-6)
    assert recording.events.to_numpy().tolist() == [[0.5, '2" in, 5 µg'], [0.5, "flush"], [1, "10"]]
    assert list_channels(path)["block"].tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    "lines",
    [
        table() + rows(TIME, ecg(), PRESSURE + 1),
        [*table(), [], ["Second run"], NAMES, *rows(TIME, ecg(), PRESSURE + 1)],
        [*table(), ["Time", "LVP", "ECG"], *rows(TIME, PRESSURE + 1, ecg())],
        [row[1:] for row in table() + table()[:1] + rows(TIME, ecg(), PRESSURE + 1)],
    ],
    ids=["bare", "titled", "other order", "no time"],
)
def test_tables_one_below_another_are_blocks(saved, lines):
    path = saved(text(lines))
    with pytest.raises(LusitropyError, match="2 blocks"):
        read(path, fs=FS)
    assert_array_equal(read(path, block=0, fs=FS).pressure, PRESSURE)
    assert_array_equal(read(path, block=1, fs=FS).pressure, PRESSURE + 1)


def test_samples_along_a_row_are_refused(saved):
    with pytest.raises(LusitropyError, match="2,000 columns, and the limit is 1,000"):
        read(saved(text([map(str, PRESSURE)])), fs=FS)
