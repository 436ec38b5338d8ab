"""Beats as tables: `analyze`, its result, decisions, conditions, and fits over the beats."""

from .aggregate import (
    COUNTS,
    MAIN_MEASURES,
    STATISTICS,
    By,
    as_names,
    bin_times,
    has_spans,
    main_columns,
    measures_in,
    rows_for_grouping,
    summarise_groups,
    with_empty_groups,
)
from .analysis import Analysis, beats_of, trace_of
from .conditions import (
    NOTHING_FOR,
    SPAN_COLUMNS,
    Spans,
    as_span_table,
    check_spans_fit,
    label_beats,
    no_spans,
    span_labels,
    span_rows,
    trim_spans,
)
from .one_recording import OneRecording, only_recording, provenance_of
from .pressure_volume import (
    PressureVolume,
    calibrate_volume,
    conductance_alpha,
    klotz_edpvr,
    parallel_volume,
    pressure_volume,
)
from .recording_result import ChosenRuns, RecordingResult
from .regression import Regression, load_dependence, load_independent_index
from .result import (
    Result,
    Warnings,
    copy_history,
    current_beats,
    identities_in,
    new_warnings,
    parts_to_save,
    recordings_of,
)
from .run import analyze
from .saved import SavedAnalysis
from .summary import spread
from .verdicts import (
    VerdictLog,
    Verdicts,
    as_decisions,
    as_entries,
    count_loops_as_before,
    guess_automatic,
    no_decisions,
    unpack_log,
)

__all__ = [
    "COUNTS", "MAIN_MEASURES", "NOTHING_FOR", "SPAN_COLUMNS", "STATISTICS", "Analysis", "By",
    "ChosenRuns", "OneRecording", "PressureVolume", "RecordingResult", "Regression", "Result",
    "SavedAnalysis", "Spans", "VerdictLog", "Verdicts", "Warnings", "analyze", "as_decisions",
    "as_entries", "as_names", "as_span_table", "beats_of", "bin_times", "calibrate_volume",
    "check_spans_fit", "conductance_alpha", "copy_history", "count_loops_as_before",
    "current_beats", "guess_automatic", "has_spans", "identities_in", "klotz_edpvr", "label_beats",
    "load_dependence", "load_independent_index", "main_columns", "measures_in", "new_warnings",
    "no_decisions", "no_spans", "only_recording", "parallel_volume", "parts_to_save",
    "pressure_volume", "provenance_of", "recordings_of", "rows_for_grouping", "span_labels",
    "span_rows", "spread", "summarise_groups", "trace_of", "trim_spans", "unpack_log",
    "with_empty_groups",
]  # fmt: skip
