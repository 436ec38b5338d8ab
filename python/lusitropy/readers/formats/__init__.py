"""A reader for each format, and the registry that picks one for a file."""

from .dataframe import frame_as_table, frame_block
from .manifest import read_manifest, settle_decimal_mark
from .registry import ADICHT, EXCEL, READABLE, SUFFIXES, opened
from .wfdb import wfdb_parts
from .workbook import SheetColumn, sheet_columns, sheets

__all__ = [
    "ADICHT",
    "EXCEL",
    "READABLE",
    "SUFFIXES",
    "SheetColumn",
    "frame_as_table",
    "frame_block",
    "opened",
    "read_manifest",
    "settle_decimal_mark",
    "sheet_columns",
    "sheets",
    "wfdb_parts",
]
