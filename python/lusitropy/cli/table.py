"""What ``lusitropy analyze`` prints of the table between animals."""

import argparse

from ..study import Study, StudyTable, animal_or_recording, design_of, group_name, usual_table
from .inputs import split_names
from .output import say


def table_leads(study: Study, by: list[str] | None, arguments: argparse.Namespace) -> bool:
    """Tell whether the table was asked for, or has the conditions of several animals to compare."""
    if arguments.table or arguments.baseline or arguments.table_rows:
        return True
    per = animal_or_recording(study.beats)
    has_animals = not {per, "recording"} & {*(by or [])} and study.beats[per].nunique() > 1
    return has_animals and "condition" in study.beats and arguments.every_s is None


def make_table(study: Study, by: list[str] | None, arguments: argparse.Namespace) -> StudyTable:
    """Return the table that the options ask for, and print its warnings."""
    baseline = arguments.baseline
    for name in by or []:  # A baseline such as a rate of 90 is typed as text.
        values = study.beats[name].dropna().drop_duplicates().tolist()
        baseline = next((value for value in values if group_name([value]) == baseline), baseline)
    table = usual_table(study, by, split_names(arguments.table_rows), baseline)
    printed = {warning for warnings in study.warnings.values() for warning in warnings}
    for warning in design_of(table).notes:
        if warning not in printed:
            say("warning", warning)
    if arguments.direction != "falling" and set(design_of(table).measures) - set(study.beats):
        say(
            "warning",
            "--direction holds only for the list of relations. The table between animals uses the "
            "occlusions with a falling load, or those that you chose in the viewer.",
        )
    return table


def show_paper_table(table: StudyTable) -> None:
    """Print the table and its caption, with a minus sign that any console has."""
    print(repr(table).replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-"), end="\n\n")
