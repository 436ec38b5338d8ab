"""A recording's comments as the starts of conditions, and as the origin of time bins."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from ..errors import LusitropyError, list_first
from .conditions import SPAN_COLUMNS, spans_of_comments

Names = Mapping[str, str | None] | Iterable[str]

NO_NAMED_COMMENT = (
    "None of its comments is among names, so its beats have no condition and are left out of "
    "every table by condition. Add its comments to names."
)
_TAKEN_FOR_A_NOTE = "was taken for a note and did not change the condition"
# An eight-letter word with two wrong letters has a likeness of 0.75 to its right spelling.
_MIN_LIKENESS = 0.7
# With one wrong letter the likeness is 0.875. A different comment such as "dobutamine ready" has a
# likeness of only 0.77 to "dobutamine".
_MIN_TYPO_LIKENESS = 0.85
# An error with more comments than this cannot be read.
_MAX_LISTED = 12


def fold_comment(text: object) -> str:
    """Return a comment without its differences of letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def list_comments(events: pd.DataFrame) -> str:
    """Return the different comments, for an error."""
    texts = [repr(text) for text in events["text"].dropna().unique()]
    return list_first(texts, _MAX_LISTED) or "none"


def as_condition_names(names: object) -> dict[str, str | None]:
    """Return the condition that each comment starts, or None if the comment only ends one.

    The keys are the comments as `fold_comment` gives them.
    """
    if isinstance(names, Mapping):
        pairs = list(names.items())
    else:
        is_several = isinstance(names, Iterable) and not isinstance(names, str)
        pairs = [(name, name) for name in (names if is_several else [names])]  # type: ignore[attr-defined]
    conditions: dict[str, str | None] = {}
    for comment, condition in pairs:
        for text in (comment,) if condition is None else (comment, condition):
            if not isinstance(text, str) or not text.strip():
                raise LusitropyError(
                    'names must be comments, as in ["baseline", "drug"], or give the condition of '
                    f'each, as in {{"basline": "baseline", "stop": None}}; got {text!r}'
                )
        if conditions.setdefault(fold_comment(comment), condition) != condition:
            raise LusitropyError(
                f"names has the comment {comment!r} twice, for different conditions; letter case "
                "and spacing do not tell comments apart"
            )
    if not any(conditions.values()):
        raise LusitropyError("names has no condition; give the comments that start one")
    return conditions


def spans_of_named_comments(events: pd.DataFrame, names: Mapping[str, str | None]) -> pd.DataFrame:
    """Return a span from each comment among `names` until the next that changes the condition."""
    folded = events["text"].map(fold_comment).astype(object)
    named = events.assign(text=folded)[folded.isin(list(names))]
    spans = spans_of_comments(named)
    spans["condition"] = [names[comment] or "" for comment in spans["condition"]]
    before = spans.groupby("recording", observed=True)["condition"].shift()
    spans = spans[spans["condition"].ne(before)]
    starts_s = spans.groupby("recording", observed=True)["start_s"]
    spans = spans.assign(stop_s=starts_s.shift(-1, fill_value=np.inf))
    return spans[spans["condition"] != ""].astype(SPAN_COLUMNS)


def find_misspellings(
    events: pd.DataFrame, names: Mapping[str, str | None]
) -> dict[str, list[str]]:
    """Return warnings, by recording, of notes that may have been meant to change the condition.

    The beats after such a note count towards the condition before it.
    """
    warnings: dict[str, list[str]] = {}
    in_order = events.sort_values("time_s", kind="stable")
    for recording, own in in_order.groupby("recording", observed=True):
        folded = [fold_comment(text) for text in own["text"]]
        present = {names[comment] for comment in folded if comment in names}
        lacking = {comment for comment, condition in names.items() if condition not in present}
        current = None
        for comment, text, time_s in zip(folded, own["text"], own["time_s"], strict=True):
            if comment in names:
                current = names[comment]
            elif (meant := _most_alike(comment, names, lacking)) and names[meant] != current:
                warnings.setdefault(str(recording), []).append(
                    f"The comment {text!r} at {time_s:.1f} s {_TAKEN_FOR_A_NOTE}, though it "
                    f"resembles {meant!r}. If the condition changed, give names as a dict that "
                    f"has {text!r}: {names[meant]!r}."
                )
    return warnings


def find_missing_conditions(
    events: pd.DataFrame, spans: pd.DataFrame, names: Mapping[str, str | None]
) -> dict[str, list[str]]:
    """Return a warning for each recording that has notes, and lacks a condition that most have.

    One of its notes may stand for that condition in other words, as "BL" does for "baseline".
    """
    present = spans.groupby("recording", observed=True)["condition"].agg(set)
    counts = Counter(condition for conditions in present for condition in conditions)
    usual = {condition for condition, count in counts.items() if 2 * count > len(present)}
    notes = events[~events["text"].map(fold_comment).astype(object).isin(list(names))]
    return {
        str(recording): [
            f"It lacks the condition {min(lacking)!r}, which most recordings have. Each of its "
            f"comments {list_comments(own)} {_TAKEN_FOR_A_NOTE}. If one of them starts "
            f"{min(lacking)!r}, give names as a dict that says so."
        ]
        for recording, own in notes.groupby("recording", observed=True)
        if (lacking := usual - present.get(recording, usual))
    }


def is_about_comments(warning: str) -> bool:
    """Tell whether a warning is about comments that are missing from `names`, or misspelled."""
    return warning == NO_NAMED_COMMENT or _TAKEN_FOR_A_NOTE in warning


def _most_alike(note: str, comments: Iterable[str], lacking: Collection[str]) -> str | None:
    """Return the one of `comments` that `note` was probably meant to be, or None.

    As a rule, the note must be a near misspelling. `lacking` has the comments whose condition the
    recording does not have. Those match more loosely: the note may also be the start of the
    comment, or contain it.
    """
    likeness = {comment: SequenceMatcher(None, note, comment).ratio() for comment in comments}

    def is_alike(comment: str) -> bool:
        if comment not in lacking:
            return likeness[comment] >= _MIN_TYPO_LIKENESS
        return likeness[comment] >= _MIN_LIKENESS or comment.startswith(note) or comment in note

    return max(filter(is_alike, likeness), key=likeness.__getitem__, default=None) if note else None
