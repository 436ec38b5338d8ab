"""Pressure-volume loops in cards, reports and the methods paragraph."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ..analysis import By, OneRecording, PressureVolume, recordings_of, with_stated_pressures
from ..base import FIGURES, LOOP_MEASURES, LOOP_REASONS, ML_PER, in_unit, with_spread
from ..study import Study, mean_of_animals, relations_and_warnings
from . import html

# The columns that say where each occlusion lies, with their titles on a page.
_PLACE_TITLES = {
    "recording": "Recording", "condition": "Condition", "direction": "Load",
    "first_beat": "First beat", "last_beat": "Last beat",
}  # fmt: skip
_FIGURE_TITLES = {
    "ees": "Ees", "prsw_mmhg": "PRSW", "edpvr_beta": "Stiffness β", "ea": "Ea",
    "ees_over_ea": "Ees/Ea",
}  # fmt: skip
# A day with an occlusion every few minutes is better read in `relations` than on a page.
_MAX_ROWS = 200
# This many groups fit side by side on a card.
_MAX_GROUPS = 6
_SPREAD_MEANING = (
    "± the standard deviation over plausible choices of the first and last beat, which is no "
    "standard error"
)


def relations_html(result: PressureVolume, why_no_run: str) -> str:
    """Return the card of a `PressureVolume`."""
    return html.card("Pressure-volume relations", relations_table(result, why_no_run))


def relations_table(result: PressureVolume, why_no_run: str) -> str:
    """Return a table of every measure of one occlusion, or of the main measures of several."""
    rows, unit = result.relations, result.volume_unit
    if rows.empty:
        return f"<p>{html.text(why_no_run or 'There is no occlusion.')}</p>"
    if len(rows) > 1:
        main = html.table(
            main_figures(result, titled=True), f"Each value {_SPREAD_MEANING}", _MAX_ROWS
        )
        return main + _dropped_note(result) + _calibration_note(unit)
    row = rows.iloc[0]
    figures = [
        (
            column.meaning.partition(",")[0],
            name,
            with_spread(row[name], row[f"{name}_spread"]),
            in_unit(column, unit).unit,
            row[f"{name}_status"],
        )
        for name, column in with_stated_pressures(FIGURES, rows).items()
        if name in row
    ]
    table = pd.DataFrame(figures, columns=["Measure", "Column", "Value", "Unit", "Status"])
    beats = f"Beats {row['first_beat']} to {row['last_beat']}, {_SPREAD_MEANING}"
    return html.table(table, beats, _MAX_ROWS) + _dropped_note(result) + _calibration_note(unit)


def main_figures(result: PressureVolume, *, titled: bool = False) -> pd.DataFrame:
    """Return the main measures of each occlusion as text, with any status other than ``ok``.

    The headings are the columns' names, or titles if `titled`.
    """
    rows = result.relations
    table = rows.filter(list(_PLACE_TITLES))
    if (rows["direction"] == "falling").all():
        table = table.drop(columns="direction")
    for name, title in _FIGURE_TITLES.items():
        heading = title if titled else name
        unit = in_unit(FIGURES[name], result.volume_unit).unit
        cells = rows[[name, f"{name}_spread", f"{name}_status"]].itertuples(index=False)
        table[f"{heading} ({unit})" if unit else heading] = [_with_status(*cell) for cell in cells]
    return table.rename(columns=_PLACE_TITLES) if titled else table


def _with_status(value: float, spread: float, status: str) -> str:
    if np.isnan(value):
        return status
    return with_spread(value, spread) + ("" if status == "ok" else f" ({status})")


def _dropped_note(result: PressureVolume) -> str:
    counts = result.points["reason"][~result.points["used"]].value_counts()
    causes = ", ".join(f"{reason}: {count:,}" for reason, count in counts.items() if count)
    return f"<p>Beats were dropped ({html.text(causes)}).</p>" if causes else ""


def found_relations(result: OneRecording | Study) -> tuple[PressureVolume | None, list[str]]:
    """Return the relations for a page, or None without a volume, and the warnings about them."""
    return relations_and_warnings(result) if _has_loops(result) else (None, [])


def loops_table(result: OneRecording | Study, by: By = None, max_groups: int = _MAX_GROUPS) -> str:
    """Return the loops' measures in each group, or nothing without a volume."""
    if not _has_loops(result):
        return ""
    if isinstance(result, Study):
        groups = mean_of_animals(result, by)[:max_groups]
        caption = "The median loop of each recording, averaged as in the summary"
    else:
        groups, caption = result.aggregate(by)[:max_groups], "The median loop"
    table = pd.DataFrame(
        {
            in_unit(column, result.volume_unit).label: groups[name].map(with_spread)
            for name, column in LOOP_MEASURES.items()
            if name in groups
        }
    )
    table.insert(0, "Accepted loops", groups["n_loops"].astype(str))
    names = [", ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in groups.index]
    table = table.T.set_axis(names, axis="columns").reset_index(names=" ")
    return html.table(table, caption, len(table))


def loops_section(
    result: OneRecording | Study, by: By, found: PressureVolume | None, warnings: Collection[str]
) -> str:
    """Return a report's tables of loops and relations, from what `found_relations` gave."""
    if found is None:
        return ""
    measures = loops_table(result, by, _MAX_ROWS)
    counts = _count_loops(result).drop("", errors="ignore")
    rows = [(name, count, LOOP_REASONS.get(str(name), "")) for name, count in counts.items()]
    rejected = html.table(pd.DataFrame(rows, columns=["Reason", "Loops", "Meaning"]), "Rejected")
    why_no_run = _explain_no_run(result) if found.relations.empty else ""
    return (
        f'<h2>Pressure-volume loops</h2><div style="overflow-x:auto">{measures}</div>{rejected}'
        f"{relations_table(found, why_no_run)}{html.warnings(warnings)}"
    )


def _explain_no_run(result: OneRecording | Study) -> str:
    is_chosen = [recording.chosen_runs is not None for recording in recordings_of(result)]
    if all(is_chosen):
        return "The analyst ruled out any occlusion."
    text = "No occlusion was found."
    if any(is_chosen):
        text = f"{_ruled_out(sum(is_chosen))} In the other recordings, none was found."
    if len(result.occlusions(direction="rising")):
        text += (
            " There is a run of rising load. To have its relations here, make the report of "
            'result.with_occlusions(result.occlusions(direction="rising")).'
        )
    return text


def _ruled_out(count: int) -> str:
    return f"The analyst ruled out any occlusion in {count:,} recording{'' if count == 1 else 's'}."


def loops_text(
    result: OneRecording | Study, cutoffs_hz: str, relations: pd.DataFrame | None
) -> Iterator[str]:
    """Yield the sentences of the methods paragraph about the volume, if there is one.

    `relations` are those that the page shows, or None if it shows none.
    """
    if not _has_loops(result):
        return
    unit, each = result.volume_unit, result.settings
    settings = next(iter(each.values())) if isinstance(each, dict) else each
    filtered, lag = "not filtered", settings.volume_lag_ms
    if settings.volume_cutoff_hz is not None:
        filtered = f"low-pass filtered at {cutoffs_hz} Hz (Butterworth, order 4, zero phase)"
    moved = f", and moved {abs(lag):g} ms {'earlier' if lag > 0 else 'later'}" if lag else ""
    yield f"Ventricular volume (V){f', in {unit},' if unit else ''} was {filtered}{moved}."
    yield (
        "A loop ran from one end-diastole to the next, stroke work was its area, and end-systole "
        "was its top left corner, with P and V each scaled to its range."
    )
    counts = _count_loops(result)
    accepted, counts = counts.get("", 0), counts.drop("", errors="ignore")
    causes = ", ".join(f"{name}: {count:,}" for name, count in counts.items())
    yield (
        f"Loops were judged apart from tau: {accepted:,} were accepted, "
        f"and {f'{counts.sum():,} rejected ({causes})' if causes else 'none rejected'}."
    )
    if relations is not None:
        yield from _relations_text(result, relations)


def _relations_text(result: OneRecording | Study, relations: pd.DataFrame) -> Iterator[str]:
    """Yield the sentences about the runs and their relations, if there is a run."""
    chosen = [recording.chosen_runs for recording in recordings_of(result)]
    n_chosen = sum(len(runs or ()) for runs in chosen)
    n_found = len(result.occlusions()) - n_chosen
    if n_found > 0:
        yield (
            f"{_count_runs(n_found)} of falling load {'was' if n_found == 1 else 'were'} found "
            "automatically. A run was ended at any lasting change of the heart rate by 10%, and "
            "where its end-systolic points or its stroke work left the relation that the earlier "
            "beats drew."
        )
    if n_chosen:
        yield (
            f"{_count_runs(n_chosen)} of changing load {'was' if n_chosen == 1 else 'were'} chosen "
            "by hand, and used whole but for rejected loops."
        )
    if n_without := chosen.count(()):
        yield _ruled_out(n_without)
    if len(relations):
        yield (
            "Over a run, relations were fitted by least squares: the end-systolic relation as the "
            f"line ESP = Ees (ESV \N{MINUS SIGN} V0), with {_end_systoles(relations)}; "
            "the end-diastolic relation as EDP = C + A exp(β EDV), "
            "after any regular swing of the EDP with breathing had been fitted and subtracted; and "
            "stroke work (PRSW) and dP/dt max as lines against EDV. Ea was ESP over stroke volume "
            "in the run's baseline beat. Spreads are not standard errors, but standard deviations "
            "over choices of beats that began up to a fifth of the run earlier or later, and ended "
            "up to a third earlier."
        )


def _end_systoles(relations: pd.DataFrame) -> str:
    """Return where the end-systolic relations took end-systole, which needs the samples to move."""
    n_corners = (relations["end_systole"] == "corner").sum()
    if n_corners == len(relations):
        return "end-systole at each loop's corner"
    moved = "end-systole moved iteratively to where that line touched each loop"
    others = f" (but left at the corner in {n_corners:,} of {len(relations):,} runs)"
    return moved + others if n_corners else moved


def _has_loops(result: OneRecording | Study) -> bool:
    return result.volume_unit is not None and "loop_accepted" in result.beats


def _count_runs(count: int) -> str:
    return "One run" if count == 1 else f"In all, {count:,} runs"


def _count_loops(result: OneRecording | Study) -> "pd.Series[int]":
    """Return how many loops have each reason. The empty reason counts the accepted loops."""
    each = [recording.log.verdicts.loop_reason for recording in recordings_of(result)]
    reasons = [reasons for reasons in each if reasons is not None]
    return pd.Series(np.concatenate([np.zeros(0, object), *reasons])).value_counts()


def _calibration_note(unit: str) -> str:
    note = "Unless the volume is calibrated, only PRSW, Ees/Ea and efficiency hold."
    return "" if unit in ML_PER else f"<p>{note}</p>"
