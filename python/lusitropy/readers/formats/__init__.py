"""A reader for each format, and the registry that picks one for a file."""

from .excel import sheets
from .manifest import read_manifest
from .registry import EXCEL, READABLE, SUFFIXES, opened
from .wfdb import wfdb_parts

__all__ = ["EXCEL", "READABLE", "SUFFIXES", "opened", "read_manifest", "sheets", "wfdb_parts"]
