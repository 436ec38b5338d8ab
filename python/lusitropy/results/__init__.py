"""Results in files. docs/results.md gives the format, which every later version must read.

`document` says what is saved, `columns` how a table comes back exactly, and each kind of file
has a module that only stores a header and tables.
"""

from .csv_file import write_plain
from .decisions_file import DecisionsFile, ReviewRow, is_decisions_file
from .document import read_results, write_results
from .files import as_target, is_annotation, is_saved

__all__ = [
    "DecisionsFile", "ReviewRow", "as_target", "is_annotation", "is_decisions_file", "is_saved",
    "read_results", "write_plain", "write_results",
]  # fmt: skip
