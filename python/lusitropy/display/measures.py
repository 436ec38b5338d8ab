"""The main measures of each group, and a note where the methods disagree about a change."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ..analysis import decimals_for, main_columns, measure_title, measures_in
from ..arrays import asymptote_of
from ..base import COLUMNS, METHODS, Column
from . import html

# This many groups fit side by side on a page.
_GROUPS_ABREAST = 6
# A smaller change in tau, as a share of it, is taken for no change and has no direction.
_MIN_CHANGE_SHARE = 0.05
# More notes than this say nothing new.
_MAX_NOTES = 3
_HEADINGS = {"n_recordings": "Recordings", "n_accepted": "Accepted beats"}
_HEADINGS |= {asymptote_of(name): "\N{EM SPACE}its asymptote (mmHg)" for name in METHODS}


def measures_html(table: pd.DataFrame, caption: str, max_groups: int = _GROUPS_ABREAST) -> str:
    """Return a result of ``aggregate`` with a row per main measure and a column per group."""
    names = [*table.filter(["n_recordings", "n_accepted"]), *main_columns(table)]
    headings = [_HEADINGS.get(name) or COLUMNS[name].label for name in names]
    shown = (
        table[names][:max_groups]
        .astype(object)
        .T.set_axis(_group_names(table)[:max_groups], axis=1)
    )
    parts = []
    for start in range(0, shown.shape[1], _GROUPS_ABREAST):
        part = shown.iloc[:, start : start + _GROUPS_ABREAST].copy()
        part.insert(0, "", headings, allow_duplicates=True)
        parts.append(html.table(part, "" if start else caption, len(part)))
    more = f"<div>and {len(table) - max_groups:,} more</div>" if len(table) > max_groups else ""
    return "".join(parts) + more


def with_titles(table: pd.DataFrame, known: dict[str, Column], labels: list[str]) -> pd.DataFrame:
    """Return a table with a column per measure as text: titles, units and suitable decimals."""
    shown = table.copy()
    for name in measures_in(table, labels):
        decimals = decimals_for(known.get(name), table[name])
        shown[name] = [
            "\N{EN DASH}"
            if pd.isna(value)
            else f"{value:.{decimals}f}".replace("-", "\N{MINUS SIGN}")
            for value in table[name]
        ]
    return shown.rename(columns=lambda name: name if name in labels else measure_title(known, name))


def disagreements(table: pd.DataFrame, methods: Sequence[str]) -> list[str]:
    """Return notes on the conditions in which one method's tau falls and another's rises.

    Each is compared with the first and with the one before, within the table's other groups.
    """
    if "condition" not in table.index.names:
        return []
    others = [name for name in table.index.names if name != "condition"]
    groups = [rows for _, rows in table.groupby(others, observed=True)] if others else [table]
    notes = [note for rows in groups for note in _notes(rows, methods)]
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES:] = [f"They disagree about {len(notes) - _MAX_NOTES} more conditions too."]
    return notes


def _notes(table: pd.DataFrame, methods: Sequence[str]) -> Iterator[str]:
    table = table[table["n_accepted"] > 0]
    names = _group_names(table)
    taus = {name: METHODS[name].tau.name for name in methods if METHODS[name].tau.name in table}
    values = table[list(taus.values())].set_axis(list(taus), axis="columns")
    for second in range(1, len(table)):
        for first in sorted({0, second - 1}):
            before, after = values.iloc[first], values.iloc[second]
            change = (after / before - 1).dropna()
            if not (change.min() < -_MIN_CHANGE_SHARE and change.max() > _MIN_CHANGE_SHARE):
                continue
            accounts = []
            for method, verb in (
                (str(change.idxmin()), "shortens"),
                (str(change.idxmax()), "lengthens"),
            ):
                account = f"tau by {METHODS[method].title} {verb} from {before[method]:.3g} "
                account += f"to {after[method]:.3g} ms"
                if asymptote_of(method) in table:
                    old, new = table[asymptote_of(method)].iloc[[first, second]]
                    account += f", as its asymptote goes from {old:.1f} to {new:.1f} mmHg"
                accounts.append(account)
            shorter, longer = (
                ", ".join(
                    METHODS[name].title for name in change.index[sign * change > _MIN_CHANGE_SHARE]
                )
                for sign in (-1, 1)
            )
            yield (
                f"The methods disagree in direction from {names[first]!r} to {names[second]!r}: "
                f"{accounts[0]}, but {accounts[1]} (shorter: {shorter}; longer: {longer}). A tau "
                "depends on the pressure that its curve falls towards, so report it with its "
                "asymptote, and do not rest a conclusion on one method."
            )
            break


def _group_names(table: pd.DataFrame) -> list[str]:
    return [", ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in table.index]
