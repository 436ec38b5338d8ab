"""The card of a `Study` in a notebook."""

from typing import TYPE_CHECKING

import pandas as pd

from .._catalogue import REASONS
from .._html import card, facts, table

if TYPE_CHECKING:
    from ._study import Study

# A column with more values than this is described by their number.
_MOST_VALUES = 8


def study_html(study: "Study") -> str:
    """Return what the study holds, what failed, the doubts, and why beats were rejected."""
    beats, recordings = study.beats, study.recordings
    found: dict[str, object] = {
        "Recordings": f"{len(recordings):,} analysed, {len(study.failures):,} failed",
        "Beats": f"{beats['accepted'].sum():,} of {len(beats):,} accepted",
        "Methods": ", ".join(study.methods),
    }
    labels = recordings.loc[:, "recording":"file"].iloc[:, 1:-1]
    doubts = [(name, text) for name, texts in study.warnings.items() for text in texts]
    counts = beats.loc[~beats["accepted"], "reason"].value_counts()
    rejected = [(reason, count, REASONS.get(str(reason), "")) for reason, count in counts.items()]
    return card(
        "Study",
        facts(found | {str(name): _values(column) for name, column in labels.items()}),
        table(study.failures[["error"]].set_axis(["Recording and cause"], axis=1), "Failures"),
        table(pd.DataFrame(doubts, columns=["Recording", "Warning"]), "Warnings"),
        table(pd.DataFrame(rejected, columns=["Reason", "Beats", "Meaning"]), "Rejected beats"),
    )


def _values(column: "pd.Series[str]") -> str:
    values = column.drop_duplicates()
    return ", ".join(map(str, values)) if len(values) <= _MOST_VALUES else f"{len(values)} values"
