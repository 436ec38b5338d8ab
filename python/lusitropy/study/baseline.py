"""Each animal's change from its own baseline."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from ..errors import LusitropyError


def baseline_column(beats: pd.DataFrame, groups: Sequence[str], baseline: Any) -> str:
    """Return the column that has the baseline among its values: ``condition``, or else a group."""
    columns = list(dict.fromkeys(["condition", *groups] if "condition" in beats else groups))
    if not columns:
        raise LusitropyError(
            "baseline names a condition, but the beats have none; call with_conditions first, or "
            "give as by the column that has it"
        )
    values = {name: _values_of(beats[name]) for name in columns}
    if not pd.api.types.is_list_like(baseline):
        for name in columns:
            if baseline in values[name]:
                return name
    choices = ", ".join(repr(value) for own in values.values() for value in own)
    raise LusitropyError(f"baseline must be one of {choices}; got {baseline!r}")


def _values_of(column: "pd.Series[Any]") -> list[Any]:
    is_category = isinstance(column.dtype, pd.CategoricalDtype)
    return (
        list(column.cat.categories) if is_category else column.dropna().drop_duplicates().tolist()
    )


def baseline_values(
    animals: pd.DataFrame,
    keys: Sequence[str],
    column: str,
    baseline: Any,
    span_labels: Collection[str],
) -> pd.DataFrame:
    """Return for each row of `animals` that animal's row at baseline, or NaN if it has none.

    `keys` are the animal's column and then the group columns. A row is paired with the baseline row
    that has the same values in the other group columns. A column that only describes the condition,
    such as a dose, is ignored in the pairing.
    """
    per, *groups = keys
    at_baseline = animals[animals[column].isin([baseline])]

    def describes_condition(name: str) -> bool:
        follows = not animals[[column, name]].drop_duplicates()[column].duplicated().any()
        return at_baseline[name].nunique(dropna=False) <= 1 and (follows or name in span_labels)

    pairing = [per, *(name for name in groups if name != column and not describes_condition(name))]
    return animals[pairing].merge(at_baseline, "left", on=pairing).set_axis(animals.index)
