"""Which beats and loops count: the rules' verdicts, and a log of what people decided."""

from .automatic import AutomaticVerdicts
from .decisions import as_decisions, as_entries, decisions_table, no_decisions
from .edited_table import EditedTable, TracedRows, text_array, values_of
from .log import VerdictLog, Verdicts
from .old_formats import (
    count_loops_as_before,
    guess_automatic,
    guess_duration_s,
    with_decisions_in_table,
)
from .packing import pack_log, unpack_log

__all__ = [
    "AutomaticVerdicts", "EditedTable", "TracedRows", "VerdictLog", "Verdicts", "as_decisions",
    "as_entries", "count_loops_as_before", "decisions_table", "guess_automatic", "guess_duration_s",
    "no_decisions", "pack_log", "text_array", "unpack_log", "values_of", "with_decisions_in_table",
]  # fmt: skip
