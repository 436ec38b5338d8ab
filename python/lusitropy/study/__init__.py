"""Many recordings in one table."""

from .loading import load
from .manifest import read_spans
from .plan import Plan, plan_study
from .run import analyze_study, run_plan
from .study import Study
from .tables import animal_column, binned_blocks, labels_of

__all__ = [
    "Plan", "Study", "analyze_study", "animal_column", "binned_blocks", "labels_of", "load",
    "plan_study", "read_spans", "run_plan",
]  # fmt: skip
