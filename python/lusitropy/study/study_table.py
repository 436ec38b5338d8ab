"""The table of a paper: each measure by group, between animals."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis import decimals_for, measure_title
from ..base import Column, as_choice, replacing
from ..results import as_table_target, write_plain, write_sheets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SPREADS = {"sem": "Mean ± SEM (n)", "sd": "Mean ± SD (n)", "iqr": "Median [Q1, Q3] (n)"}
# The columns of `StudyTable.groups` that are in the measure's unit, with their titles.
STATISTIC_TITLES = {
    "mean": "Mean",
    "sd": "SD",
    "sem": "SEM",
    "median": "Median",
    "q1": "Q1",
    "q3": "Q3",
}
_MINUS, _DASH = "\N{MINUS SIGN}", "\N{EN DASH}"


@dataclass(frozen=True, eq=False)
class Design:
    """What a `StudyTable` compares, and how it names things.

    Attributes
    ----------
    per : str
        The column that tells the animals apart.
    by : list of str
        The columns that make the groups.
    measures : list of str
        The measures, in order.
    known : dict of str to Column
        The titles and units of measures.
    baseline : (str, object) or None
        One of `by`, and its value at baseline.
    repeated : str or None
        The one of `by` in whose groups the same animals were measured, if that is known. In other
        columns, such as a genotype, two animals may merely share a name.
    remarks : list of str
        Sentences about what the values rest on, for the caption and the methods paragraph.
    notes : list of str
        What a reader of the table must be told: the warnings that arose in making it.
    describe_methods : callable
        Returns the study's methods paragraph for this table, and its references.
    """

    per: str
    by: list[str]
    measures: list[str]
    known: dict[str, Column]
    baseline: tuple[str, Any] | None
    repeated: str | None
    remarks: list[str]
    notes: list[str]
    describe_methods: Callable[["StudyTable"], tuple[str, list[str]]]

    @property
    def unit(self) -> str:
        """What n counts."""
        return "recording" if self.per == "recording" else "animal"

    def title(self, measure: str) -> str:
        """Return a measure's title, with its unit."""
        return measure_title(self.known, measure)


class StudyTable:
    """Each measure by group, between animals, as `Study.table` returns it.

    Within each group, the value of a recording is the median of its accepted beats. For a measure
    such as Ees, it is the median of the recording's occlusions. The value of an animal is the mean
    of its recordings. No statistical test is made.

    Attributes
    ----------
    animals : DataFrame
        One row per animal and group, ready for a statistical test. It has the animal, the group
        columns, and one column per measure. ``n_beats`` is the number of accepted beats behind the
        row.
    groups : DataFrame
        One row per group and ``measure``. ``n`` is the number of animals that have a value.
        ``mean``, ``sd``, ``sem``, ``median`` and the quartiles ``q1`` and ``q3`` are taken between
        those animals.

        With a baseline there are four more columns:

        - ``n_pairs`` is the number of animals that also have a value at baseline.
        - ``change`` is the mean of those animals' changes from baseline.
        - ``change_sem`` is the SEM of those changes.
        - ``change_pct`` is the mean change in per cent. Each animal's change is divided by that
          animal's own baseline.
    """

    def __init__(self, animals: pd.DataFrame, design: Design, at_baseline: pd.DataFrame | None):
        self.animals, self._design = animals, design
        values = animals[design.measures]
        self._spread = _spread_by_group(animals, design.by, values)
        self._change = None
        self.groups = self._spread.copy()
        if at_baseline is not None:
            before = at_baseline[design.measures]
            self._change = _spread_by_group(animals, design.by, values - before)
            percent = 100 * (values - before) / before.where(before != 0)
            self.groups = self.groups.assign(
                n_pairs=self._change["n"],
                change=self._change["mean"],
                change_sem=self._change["sem"],
                change_pct=_spread_by_group(animals, design.by, percent)["mean"],
            )

    def text(self, spread: str = "sem") -> pd.DataFrame:
        """Format the table as a paper prints it, with cells such as ``36.2 ± 2.7 (3)``.

        Parameters
        ----------
        spread : {"sem", "sd", "iqr"}
            What each cell shows. The default, ``"sem"``, is the mean ± SEM. ``"sd"`` is the mean ±
            SD. ``"iqr"`` is the median with the quartiles.

        Returns
        -------
        DataFrame
            A table of text with one row per measure and one column per group. The number in
            brackets is the number of animals. With a baseline, further columns give each group's
            paired change from baseline. The name of the index says which spread the cells show.
        """
        as_choice(spread, "spread", SPREADS)
        design, count = self._design, len(self._design.measures)
        decimals = [decimals_of(self, measure) for measure in design.measures]
        headings, columns = [], []
        for table, is_change in ((self._spread, False), (self._change, True)):
            for start in range(0, 0 if table is None else len(table), count):
                assert table is not None
                rows = table.iloc[start : start + count].to_dict("records")
                name = group_name(rows[0][key] for key in design.by)
                if is_change and design.baseline is not None:
                    if rows[0][design.baseline[0]] == design.baseline[1]:
                        continue
                    name = f"Change: {name}"
                headings.append(name)
                columns.append(
                    [_cell(*both, spread, is_change) for both in zip(rows, decimals, strict=True)]
                )
        titles = pd.Index(
            [design.title(measure) for measure in design.measures], name=SPREADS[spread]
        )
        table = pd.DataFrame(dict(enumerate(columns)), index=titles)
        return table.set_axis(headings, axis="columns")

    def plot(self) -> "Figure":
        """Draw one panel per measure, with each animal's points beside the mean and the SEM.

        Returns
        -------
        Figure
            A Matplotlib figure. Lines join an animal's points in different conditions, or in the
            groups that are compared with a baseline. The figure is 85 mm wide, to fit a journal's
            column. It is wider if it has too many groups or measures for that.
        """
        from ..plots import plot_table

        return plot_table(self)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the table to a file, for a paper or for another program.

        `load` cannot read this file. To keep results that you can load again, use `Study.save`.

        Parameters
        ----------
        path : str or Path
            The file to write. The ending of its name decides what it holds:

            - ``.xlsx``: one sheet each for `text`, `groups` and `animals`, and one sheet that is
              laid out for GraphPad Prism.
            - ``.csv``: the table `groups`, with the title of each measure.
            - ``.html``: the table `text`, the figure and a methods paragraph.

        Returns
        -------
        Path
            The file that was written.
        """
        target = as_table_target(path)
        if target.suffix.lower() in (".html", ".htm"):
            from ..display import write_table_page

            return write_table_page(self, target)
        from .table_sheets import sheets_of_table

        with replacing(target) as file:
            if target.suffix.lower() == ".csv":
                titles = [self._design.title(name) for name in self.groups["measure"]]
                write_plain(file, pd.concat([self.groups, pd.Series(titles, name="title")], axis=1))
            else:
                write_sheets(file, sheets_of_table(self))
        return target

    def __repr__(self) -> str:
        text = self.text()
        # As the name of the columns, the spread's name needs no line of its own.
        text = text.rename_axis(index=None, columns=str(text.index.name))
        return "\n".join([text.to_string(), *caption_of(self)])

    def _repr_html_(self) -> str:
        from ..display import table_html

        return table_html(self)


def design_of(table: StudyTable) -> Design:
    """Return what a table compares, and how it names things."""
    return table._design  # noqa: SLF001


def count_groups(table: StudyTable) -> int:
    """Return how many groups a table has."""
    return len(table.groups) // len(design_of(table).measures)


def caption_of(table: StudyTable) -> Iterator[str]:
    """Yield the sentences that say what the table counts."""
    design = design_of(table)
    if design.per == "recording":
        yield "Mean ± SEM between recordings, with their number in brackets."
        yield "Each recording counts as its median."
    else:
        yield "Mean ± SEM between animals, with their number in brackets."
        yield "Each recording counts as its median, and each animal as the mean of its recordings."
    if design.baseline is not None:
        yield f"A change is from {design.baseline[1]}, paired within each {design.unit}."
    yield from design.remarks


def group_name(values: Any) -> str:
    """Return a group's heading, from its value in each of the columns that make the groups."""
    names = [
        _DASH if pd.isna(value) else f"{value:.12g}" if isinstance(value, float) else str(value)
        for value in values
    ]
    return ", ".join(names) or "All"


def decimals_of(table: StudyTable, measure: str) -> int:
    """Return a measure's decimals, with one more if every SEM would otherwise show as zero."""
    rows = table.groups[table.groups["measure"] == measure]
    decimals = decimals_for(design_of(table).known.get(measure), rows["mean"])
    largest_sem = rows["sem"].max()
    return decimals + bool(round(largest_sem, decimals) == 0 < round(largest_sem, decimals + 1))


def _spread_by_group(animals: pd.DataFrame, by: list[str], values: pd.DataFrame) -> pd.DataFrame:
    """Return a row per group and column of `values`, whose rows are those of `animals`."""
    keys: Any = [animals[name] for name in by] or np.zeros(len(animals))
    numbers = values.groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
    grouped = values.groupby(numbers)
    statistics = {
        "n": grouped.count(),
        "mean": grouped.mean(),
        "sd": grouped.std(),
        "sem": grouped.sem(),
        "median": grouped.median(),
        "q1": grouped.quantile(0.25),
        "q3": grouped.quantile(0.75),
    }
    firsts = np.unique(numbers, return_index=True)[1]
    table = animals[by].iloc[firsts.repeat(values.shape[1])].reset_index(drop=True)
    table["measure"] = list(values.columns) * len(firsts)
    return table.assign(**{name: each.to_numpy().ravel() for name, each in statistics.items()})


def _cell(row: dict[Any, Any], decimals: int, spread: str, is_change: bool) -> str:
    def number(name: str, sign: str = "") -> str:
        rounded = round(row[name], decimals) + 0.0  # The sum is never minus zero.
        return f"{rounded:{sign if rounded else ''}.{decimals}f}".replace("-", _MINUS)

    if not row["n"]:
        return f"{_DASH} (0)"
    middle = number("median" if spread == "iqr" else "mean", "+" if is_change else "")
    if row["n"] == 1:
        return f"{middle} (1)"
    around = f"[{number('q1')}, {number('q3')}]" if spread == "iqr" else f"± {number(spread)}"
    return f"{middle} {around} ({row['n']})"
