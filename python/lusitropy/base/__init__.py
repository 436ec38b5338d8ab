"""What every other part needs: checks, units, names, settings and the recording."""

from .atomic import replacing
from .catalogue import (
    COLUMNS,
    DECISIONS,
    DEFAULT_METHODS,
    END_RULE_NAMES,
    LANDMARKS,
    MEASURES,
    METHODS,
    REASON_NAMES,
    REASONS,
    REGIMES,
    STATUS_NAMES,
    STATUSES,
    TIME,
    Column,
    as_methods,
    decode_names,
    regime_codes,
)
from .checks import (
    Samples,
    as_choice,
    as_continuous,
    as_count,
    as_number,
    as_path,
    as_rate,
    as_samples,
    as_span,
    as_spans,
    as_threads,
    as_unit,
    skipped_rows,
)
from .identity import (
    Identity,
    RecordingNames,
    comparable_name,
    identity_of,
    printable,
    share_path_ending,
)
from .progress import progress_bar
from .public import publish
from .pv_columns import (
    FIGURE_FITS,
    FIGURE_STATUSES,
    FIGURES,
    LOOP_MEASURES,
    LOOP_REASON_NAMES,
    LOOP_REASONS,
    ML_PER,
    in_unit,
    volume_factor,
    volume_power,
    volume_unit,
    with_spread,
)
from .recording import Recording
from .settings import HIGHEST_ORDER, Derivative, Settings, as_settings, small_pulse_of, window_of
from .units import is_blank, is_unit, is_voltage, mmhg_per, pressure_units, seconds_per, split_unit
from .window import Window

__all__ = [
    "COLUMNS", "DECISIONS", "DEFAULT_METHODS", "END_RULE_NAMES", "FIGURES", "FIGURE_FITS",
    "FIGURE_STATUSES", "HIGHEST_ORDER", "LANDMARKS", "LOOP_MEASURES", "LOOP_REASONS",
    "LOOP_REASON_NAMES", "MEASURES", "METHODS", "ML_PER", "REASONS", "REASON_NAMES", "REGIMES",
    "STATUSES", "STATUS_NAMES", "TIME", "Column", "Derivative", "Identity", "Recording",
    "RecordingNames", "Samples", "Settings", "Window", "as_choice", "as_continuous", "as_count",
    "as_methods", "as_number", "as_path", "as_rate", "as_samples", "as_settings", "as_span",
    "as_spans", "as_threads", "as_unit", "comparable_name", "decode_names", "identity_of",
    "in_unit", "is_blank", "is_unit", "is_voltage", "mmhg_per", "pressure_units", "printable",
    "progress_bar", "publish", "regime_codes", "replacing", "seconds_per", "share_path_ending",
    "skipped_rows", "small_pulse_of", "split_unit", "volume_factor", "volume_power", "volume_unit",
    "window_of", "with_spread",
]  # fmt: skip
