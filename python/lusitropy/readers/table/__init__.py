"""From rows and columns of cells to a block of channels, whichever format they came from."""

from .cells import MISSING, as_text, decimal_mark, is_number, parse_cell
from .code_pages import as_encoding, is_utf8
from .column import Column, blank_column, complete_column, parse_column
from .decode import HEAD_BYTES, TextFile, decode_text, is_text
from .gaps import MAX_GAP_VALUES, Stretches, describe_jumps, open_gaps
from .header import HEAD_ROWS, Header, Rows, first_rows
from .rates import SAME_RATE, StatedRate, settle_rate, stated_rates
from .split import table_block, table_blocks
from .table import Table
from .time_column import MIN_RATE_HZ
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
    "StatedRate",
    "Stretches",
    "Table",
    "TextFile",
    "as_encoding",
    "as_text",
    "blank_column",
    "complete_column",
    "decimal_mark",
    "decode_text",
    "describe_jumps",
    "first_rows",
    "fit_grid",
    "is_number",
    "is_text",
    "is_utf8",
    "nominal_rate",
    "open_gaps",
    "parse_cell",
    "parse_column",
    "read_header",
    "settle_rate",
    "stated_rates",
    "table_block",
    "table_blocks",
]
