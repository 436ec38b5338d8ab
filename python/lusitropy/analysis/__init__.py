"""One recording as tables: `analyze`, its result, and regressions over its beats."""

from .aggregate import (
    COUNTS,
    MAIN_MEASURES,
    STATISTICS,
    By,
    as_names,
    binned,
    counted,
    grouped,
    has_spans,
    main_columns,
    measures_in,
    with_empty_groups,
)
from .analysis import Analysis, beats_of, conditions_of, trace_of, with_history
from .calibration import calibrate_volume, conductance_alpha, klotz_edpvr, parallel_volume
from .conditions import (
    NOTHING_FOR,
    SPAN_COLUMNS,
    Spans,
    as_span_table,
    found_spans,
    labelled,
    misfits,
    no_spans,
    span_at,
    span_labels,
    trimmed,
)
from .decisions import Verdicts, as_decisions, is_by_hand, no_decisions, same_recording
from .loops import LOOP_VERDICT, loop_reasons
from .occlusions import occlusion_table
from .regression import Regression, load_dependence, load_independent_index
from .relations import Loops, PressureVolume, relations_of
from .run import analyze
from .saved import SavedAnalysis
from .summary import spread

__all__ = [
    "COUNTS", "LOOP_VERDICT", "MAIN_MEASURES", "NOTHING_FOR", "SPAN_COLUMNS", "STATISTICS",
    "Analysis", "By", "Loops", "PressureVolume", "Regression", "SavedAnalysis", "Spans", "Verdicts",
    "analyze", "as_decisions", "as_names", "as_span_table", "beats_of", "binned",
    "calibrate_volume", "conditions_of", "conductance_alpha", "counted", "found_spans", "grouped",
    "has_spans", "is_by_hand", "klotz_edpvr", "labelled", "load_dependence",
    "load_independent_index", "loop_reasons", "main_columns", "measures_in", "misfits",
    "no_decisions", "no_spans", "occlusion_table", "parallel_volume", "relations_of",
    "same_recording", "span_at", "span_labels", "spread", "trace_of", "trimmed",
    "with_empty_groups", "with_history",
]  # fmt: skip
