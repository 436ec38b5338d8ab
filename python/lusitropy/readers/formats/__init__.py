"""A reader for each format, and the registry that picks one for a file."""

from .dataframe import frame_as_table, frame_block
from .manifest import read_manifest
from .registry import EXCEL, READABLE, SUFFIXES, opened
from .wfdb import wfdb_parts
from .workbook import sheets

__all__ = [
    "EXCEL",
    "READABLE",
    "SUFFIXES",
    "frame_as_table",
    "frame_block",
    "opened",
    "read_manifest",
    "sheets",
    "wfdb_parts",
]
