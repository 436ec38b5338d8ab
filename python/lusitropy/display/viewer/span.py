"""The chosen span: its beats' count and main measures, and with a volume its relations."""

from typing import Any

import numpy as np
import pandas as pd

from ...analysis import MAIN_MEASURES
from ...analysis.pressure_volume import pressure_volume
from ...base import FIGURE_STATUSES, FIGURES, Samples, in_unit, with_spread
from ...errors import LusitropyError
from .caught import catching_warnings
from .editor import Editor
from .scene import Reply, Span, title_of

_MAIN_LOOP_MEASURES = ("edv", "stroke_volume", "ejection_fraction")
_SHOWN_FIGURES = {
    "ees": "Ees",
    "v0": "V0",
    "prsw_mmhg": "PRSW",
    "edpvr_beta": "EDPVR β",
    "edpvr_slope": "EDPVR slope",
}
# An occlusion of half a minute in a mouse has this many beats. Fitting more would be too slow to
# keep up while the user drags the span.
_MAX_FITTED_BEATS = 300
# More loops than this merge into a blot.
_MAX_DRAWN_LOOPS = 60
# The points along a drawn relation.
_CURVE_POINTS = 40


def summarise_span(editor: Editor, span: Span, more_measures: list[str]) -> Reply:
    """Return what is said and drawn of a span. The medians are those that `aggregate` gives."""
    scene, verdicts = editor.scene, editor.verdicts
    rows = scene.rows_within(*span)
    count = f"{verdicts.accepted[rows].sum():,} of {rows.stop - rows.start:,} beats"
    if verdicts.loop_accepted is not None:
        count += f" and {verdicts.loop_accepted[rows].sum():,} loops"
    medians = []
    for name in dict.fromkeys([*MAIN_MEASURES, *more_measures, *_MAIN_LOOP_MEASURES]):
        if column := scene.measures.get(name):
            values = scene.values(name)[rows][verdicts.counts_for(name)[rows]]
            values = values[np.isfinite(values)]
            median = float(np.median(values)) if len(values) else np.nan
            medians.append([title_of(column), with_spread(median), column.unit])
    return {
        "count": f"{count} accepted",
        "medians": medians,
        "relations": None if verdicts.loop_accepted is None else _relations(editor, span),
    }


def _relations(editor: Editor, span: Span) -> Reply:
    scene, rows = editor.scene, editor.scene.rows_within(*span)
    if rows.start == rows.stop:
        return {"problem": "No beat starts in this span"}
    if rows.stop - rows.start > _MAX_FITTED_BEATS:
        return {"problem": f"Choose at most {_MAX_FITTED_BEATS} beats to see their loops"}
    try:
        with catching_warnings() as warnings:
            found = pressure_volume(editor.analysis(), between_s=span)
    except LusitropyError as error:
        return {"problem": str(error)}
    fit: Any = found.relations.to_dict("records")[0]
    points, unit = found.points, found.volume_unit
    used, dropped = points[points["used"]], points[~points["used"]]

    def drawn(some: pd.DataFrame) -> Reply:
        shown = np.flatnonzero(np.isin(scene.numbers[rows], some["beat"])) + rows.start
        corners = ("beat", "esv", "pv_esp_mmhg", "edv", "edp_mmhg")
        loops = scene.loops(shown[:: len(shown) // _MAX_DRAWN_LOOPS + 1].tolist())
        return loops | {name: some[name].to_numpy(float, na_value=np.nan) for name in corners}

    return {
        "problem": None,
        "unit": unit,
        "used": drawn(used),
        "dropped": drawn(dropped),
        "espvr": _espvr(fit, used),
        "edpvr": _edpvr(fit, used),
        "figures": [_figure(fit, name, unit) for name in _SHOWN_FIGURES],
        "notes": [_account_for_beats(len(used), dropped), *warnings],
    }


def _volumes_across(volumes: "pd.Series[float]") -> Samples:
    return np.linspace(volumes.min(), volumes.max(), _CURVE_POINTS if len(volumes) else 0)


def _espvr(fit: Any, used: pd.DataFrame) -> Reply:
    volumes = _volumes_across(used["esv"])
    return {"volume": volumes, "pressure": fit["ees"] * (volumes - fit["v0"])}


def _edpvr(fit: Any, used: pd.DataFrame) -> Reply:
    """Return the exponential, or where the beats do not fix one, the line."""
    volumes = _volumes_across(used["edv"])
    if np.isnan(fit["edpvr_beta"]):
        pressures = used["edp_mmhg"].mean() + fit["edpvr_slope"] * (volumes - used["edv"].mean())
    else:
        rise = np.exp(np.log(fit["edpvr_scale_mmhg"]) + fit["edpvr_beta"] * volumes)
        pressures = fit["edpvr_offset_mmhg"] + rise
    return {"volume": volumes, "pressure": pressures}


def _figure(fit: Any, name: str, unit: str) -> Reply:
    status = fit[f"{name}_status"]
    return {
        "title": _SHOWN_FIGURES[name],
        "value": with_spread(fit[name], fit[f"{name}_spread"]),
        "unit": in_unit(FIGURES[name], unit).unit.removeprefix("1"),
        "status": status.replace("_", " "),
        "meaning": FIGURE_STATUSES[status],
    }


def _account_for_beats(used: int, dropped: pd.DataFrame) -> str:
    by_reason = [
        f"{', '.join(map(str, beats))} ({reason})"
        for reason, beats in dropped.groupby("reason", sort=False)["beat"]
    ]
    return f"Loops used: {used}. Dropped: {'; '.join(by_reason) or 'none'}."
