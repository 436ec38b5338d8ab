"""Plain numbers take a shortcut past the XML parser, which must change no cell."""

import datetime
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from lusitropy.readers import sheets
from readers.lab_files import write_workbook

# Enough for the shortcut, and for several of the pieces in which a sheet is unpacked.
NUMBERS = np.random.default_rng(0).normal(50, 30, (2500, 3)).round(5).tolist()
SHEET = "xl/worksheets/sheet1.xml"


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    changed = change(parts[part])
    assert changed != parts[part]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (parts | {part: changed}).items():
            archive.writestr(name, content)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace(' t="n"', ""),
        lambda xml: xml.replace(' t="n"', ' s="0"'),
        lambda xml: re.sub(r'<c r="C\d+"', "<c", xml),
        lambda xml: re.sub(r'<c (r="B\d+") t="n"', r'<c t="n" \1', xml),
        lambda xml: re.sub(r'(<c r="B\d+" t="n">)', r"\1<f>1+1</f>", xml),
        lambda xml: xml.replace("</row>", '<!-- <c r="D7"><v>1</v></c> --></row>'),
        lambda xml: xml.replace("><c ", ">\n <c "),
    ],
    ids=["bare", "styled", "no address", "other order", "formula", "comment", "indented"],
)
def test_a_number_stays_in_its_place_however_it_is_written(tmp_path, change):
    path = rewritten(write_workbook(tmp_path / "a.xlsx", data=NUMBERS), SHEET, change)
    assert sheets(path)["data"]() == NUMBERS


@pytest.mark.slow
def test_times_and_text_among_the_numbers_keep_their_meaning(tmp_path):
    book = openpyxl.Workbook()
    for row in NUMBERS:
        book.active.append(row)
    book.active["A3"], book.active["B900"] = datetime.time(6, 30), "flush"
    book.active["C5"] = datetime.date(2024, 3, 1)
    book.active["A4"].number_format, book.active["B4"].number_format = "0.00E+00", '0.0 "mmHg"'
    book.save(tmp_path / "a.xlsx")
    expected = [row.copy() for row in NUMBERS]
    expected[2][0], expected[899][1], expected[4][2] = "06:30:00", "flush", "2024-03-01"
    assert sheets(tmp_path / "a.xlsx")["Sheet"]() == expected


@pytest.mark.slow
def test_a_sheet_is_found_by_its_name_and_not_by_its_place(tmp_path):
    def swap(xml):
        return re.sub(r"sheet([12])\.xml", lambda it: f"sheet{3 - int(it[1])}.xml", xml)

    path = write_workbook(tmp_path / "a.xlsx", **{"rest & drug": NUMBERS, "VCO": NUMBERS[::-1]})
    found = sheets(rewritten(path, "xl/_rels/workbook.xml.rels", swap))
    assert [found["rest & drug"](), found["VCO"]()] == [NUMBERS[::-1], NUMBERS]
