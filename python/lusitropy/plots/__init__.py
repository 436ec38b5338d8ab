"""Figures. Nothing here is imported until a plot is asked for."""

from .average import plot_average
from .beat import plot_beat
from .chun import plot_profile
from .live import watch
from .load import plot_regression
from .perturbation import plot_errors, plot_fit, plot_run
from .phase_plane import plot_phase_plane
from .pressure_volume import plot_loops, plot_steady_loops
from .recording import plot_filter, plot_recording, plot_taus
from .signals import typical_beats
from .study import plot_study
from .study_table import plot_table
from .style import as_png

__all__ = [
    "as_png", "plot_average", "plot_beat", "plot_errors", "plot_filter", "plot_fit", "plot_loops",
    "plot_phase_plane", "plot_profile", "plot_recording", "plot_regression", "plot_run",
    "plot_steady_loops", "plot_study", "plot_table", "plot_taus", "typical_beats", "watch",
]  # fmt: skip
