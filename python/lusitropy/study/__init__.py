"""Many recordings in one table."""

from .by_group import mean_of_animals
from .labels import in_sheet_order, merged_labels
from .loading import load
from .manifest import read_spans
from .occlusion_values import relations_and_warnings
from .plan import Plan, plan_study
from .run import analyze_study, run_plan
from .saved import save_study
from .study import Study
from .study_table import StudyTable, caption_of, count_groups, design_of, group_name
from .tables import animal_column, animal_or_recording, labels_of
from .tabulate import usual_table

__all__ = [
    "Plan", "Study", "StudyTable", "analyze_study", "animal_column", "animal_or_recording",
    "caption_of", "count_groups", "design_of", "group_name", "in_sheet_order", "labels_of", "load",
    "mean_of_animals", "merged_labels", "plan_study", "read_spans", "relations_and_warnings",
    "run_plan", "save_study", "usual_table",
]  # fmt: skip
