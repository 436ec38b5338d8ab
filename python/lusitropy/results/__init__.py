"""Results in files. docs/saved-formats.md gives the format, which every later version must read.

`document` says what is saved, `columns` how a table comes back exactly, and each kind of file
has a module that only stores a header and tables.
"""

from .csv_file import write_plain
from .decisions_file import DecisionsFile, ReviewRow, is_decisions_file
from .document import read_results, write_results
from .excel_file import write_sheets
from .files import as_target, is_annotation, is_saved
from .sheets import Sheet
from .table_file import TABLE_SHEETS, as_table_target, is_table_file

__all__ = [
    "TABLE_SHEETS", "DecisionsFile", "ReviewRow", "Sheet", "as_table_target", "as_target",
    "is_annotation", "is_decisions_file", "is_saved", "is_table_file", "read_results",
    "write_plain", "write_results", "write_sheets",
]  # fmt: skip
