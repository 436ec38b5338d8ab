"""The groups that ``--by`` asks for, which are the same in ``analyze`` and ``review``."""

import argparse
from collections.abc import Collection

import pandas as pd

from ..analysis import Spans, has_spans
from ..errors import LusitropyError
from ..study import Plan, Study, animal_or_recording
from .inputs import split_names


def read_by(arguments: argparse.Namespace, planned: Plan, spans: Spans | None) -> list[str] | None:
    """Return the columns after --by. An unknown one is refused before any analysis."""
    by, columns = split_names(arguments.by), {"recording", *planned.labels}
    if arguments.conditions or arguments.decisions:
        columns.add("condition")
    if isinstance(spans, pd.DataFrame):
        columns.update(spans.columns)
    columns.update(*(job.spans.columns for job in planned.jobs if job.spans is not None))
    _refuse_unknown(by or [], columns)
    return by


def summary_groups(study: Study, by: list[str] | None) -> list[str] | None:
    """Return `by`, with the condition if the groups would otherwise mix baseline and drug."""
    _refuse_unknown(by or [], study.beats.columns)
    if by and has_spans(study) and not {*by} & {*study.conditions.columns[1:]}:
        return [*by, "condition"]
    return by


def table_groups(study: Study, by: list[str] | None) -> list[str] | None:
    """Return the groups of the table and the report. The animals are their n, and so no group."""
    per, groups = animal_or_recording(study.beats), summary_groups(study, by)
    return None if groups is None else [name for name in groups if name != per]


def _refuse_unknown(by: list[str], columns: Collection[str]) -> None:
    if unknown := [name for name in by if name not in columns]:
        raise LusitropyError(f"--by takes columns of the pattern or manifest, not {unknown[0]!r}")
