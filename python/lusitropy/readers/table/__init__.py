"""From rows and columns of cells to a block of channels, whichever format they came from."""

from .cells import MISSING, as_text, decimal_mark, is_number, parse_cell
from .column import Column, blank_column, parse_column, with_text
from .decode import HEAD_BYTES, TextFile, decoded, is_text
from .gaps import MAX_GAP_VALUES, Stretches, describe, open_gaps
from .header import HEAD_ROWS, Header, Rows, first_rows
from .notes import may_be_notes
from .rates import SAME_RATE, Stated, settle
from .table import MIN_RATE_HZ, Table, table_block, table_blocks
from .timebase import fit_grid, nominal_rate
from .vendors import read_header

__all__ = [
    "HEAD_BYTES",
    "HEAD_ROWS",
    "MAX_GAP_VALUES",
    "MIN_RATE_HZ",
    "MISSING",
    "SAME_RATE",
    "Column",
    "Header",
    "Rows",
    "Stated",
    "Stretches",
    "Table",
    "TextFile",
    "as_text",
    "blank_column",
    "decimal_mark",
    "decoded",
    "describe",
    "first_rows",
    "fit_grid",
    "is_number",
    "is_text",
    "may_be_notes",
    "nominal_rate",
    "open_gaps",
    "parse_cell",
    "parse_column",
    "read_header",
    "settle",
    "table_block",
    "table_blocks",
    "with_text",
]
