"""Beats as tables: `analyze`, its result, decisions, conditions, and fits over the beats."""

from .aggregate import (
    COUNTS,
    MAIN_MEASURES,
    STATISTICS,
    By,
    as_names,
    groups_by_span,
    groups_or_conditions,
    has_spans,
    main_columns,
    measures_in,
    rows_for_grouping,
    summarise_groups,
    with_empty_groups,
)
from .analysis import Analysis, beats_of, trace_of
from .average import AverageBeat, average_beats
from .comments import Names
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
    span_rows_by_recording,
    trim_spans,
)
from .occlusions import Direction, occlusions_in
from .one_recording import OneRecording, only_recording, provenance_of
from .other_channels import OtherChannels, as_other_channels, columns_of_channel
from .owners import identities_in
from .pressure_volume import (
    PressureVolume,
    calibrate_volume,
    conductance_alpha,
    klotz_edpvr,
    parallel_volume,
)
from .recording_result import ChosenRuns, RecordingResult
from .recording_warnings import Warnings, new_warnings
from .regression import Regression, load_dependence, load_independent_index
from .result import (
    Result,
    copy_history,
    current_beats,
    other_units_of,
    parts_to_save,
    recordings_of,
    spans_of,
    trimming_of,
)
from .run import analyze
from .saved import SavedAnalysis
from .sheets import sheet_of_columns
from .summary import spread
from .time_bins import bin_times, count_from_origin, list_bins, with_clock_times
from .titles import (
    STATED_PRESSURES,
    decimals_for,
    describe_measures,
    measure_title,
    with_stated_pressures,
)
from .verdicts import (
    VerdictLog,
    Verdicts,
    as_decisions,
    as_entries,
    count_loops_as_before,
    guess_automatic,
    guess_duration_s,
    no_decisions,
    unpack_log,
    with_decisions_in_table,
)

__all__ = [
    "COUNTS", "MAIN_MEASURES", "NOTHING_FOR", "SPAN_COLUMNS", "STATED_PRESSURES", "STATISTICS",
    "Analysis", "AverageBeat", "By", "ChosenRuns", "Direction", "Names", "OneRecording",
    "OtherChannels", "PressureVolume", "RecordingResult", "Regression", "Result", "SavedAnalysis",
    "Spans", "VerdictLog", "Verdicts", "Warnings", "analyze", "as_decisions", "as_entries",
    "as_names", "as_other_channels", "as_span_table", "average_beats", "beats_of", "bin_times",
    "calibrate_volume", "check_spans_fit", "columns_of_channel", "conductance_alpha",
    "copy_history", "count_from_origin", "count_loops_as_before", "current_beats", "decimals_for",
    "describe_measures", "groups_by_span", "groups_or_conditions", "guess_automatic",
    "guess_duration_s", "has_spans", "identities_in", "klotz_edpvr", "label_beats", "list_bins",
    "load_dependence", "load_independent_index", "main_columns", "measure_title", "measures_in",
    "new_warnings", "no_decisions", "no_spans", "occlusions_in", "only_recording", "other_units_of",
    "parallel_volume", "parts_to_save", "provenance_of", "recordings_of", "rows_for_grouping",
    "sheet_of_columns", "span_labels", "span_rows", "span_rows_by_recording", "spans_of", "spread",
    "summarise_groups", "trace_of", "trim_spans", "trimming_of", "unpack_log", "with_clock_times",
    "with_decisions_in_table", "with_empty_groups", "with_stated_pressures",
]  # fmt: skip
