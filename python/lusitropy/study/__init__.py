"""Many recordings in one table."""

from .pressure_volume import pressure_volume
from .manifest import read_spans
from .plan import plan_study
from .run import analyze_study, run_plan
from .saved import load
from .study import Study
from .tables import animal_column, binned_blocks, labels_of

__all__ = [
    "Study", "analyze_study", "animal_column", "binned_blocks", "labels_of", "load",
    "plan_study", "pressure_volume", "read_spans", "run_plan",
]  # fmt: skip
