"""The mean beat and the mean loop of each group."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..analysis import AverageBeat, Result, average_beats, groups_by_span, recordings_of
from ..errors import LusitropyError, warn
from ..looks import condition_colours
from ..study import Study, group_name, in_sheet_order
from .style import label, legend, new_figure, note, plain

# More groups than this cannot be told apart by six colours and four kinds of line.
_COLOURS, _LINES = 6, ("-", "--", ":", "-.")
_ANIMAL_LINE: dict[str, Any] = {"linewidth": 0.5, "alpha": 0.5}
_MEAN_LINE: dict[str, Any] = {"linewidth": 1.8, "zorder": 3}
# The mean beats of a group's recordings, by animal.
_Animals = dict[Any, list[AverageBeat]]


def plot_average(result: Result, keys: list[str], per: str | None) -> Figure:
    """Draw each group's mean beat and loop. In a study, `per` tells the animals apart."""
    groups: dict[str, _Animals] = {name: defaultdict(list) for name in _group_names(result, keys)}
    if len(groups) > _COLOURS * len(_LINES):
        raise LusitropyError(f"by={keys} makes {len(groups)} groups, too many to draw")
    is_by_span = groups_by_span(result, keys)
    for recording in recordings_of(result):
        for values, average in average_beats(recording, keys, result.volume_unit, is_by_span):
            animal = None if per is None else recording.beats[per].iloc[0]
            groups[group_name(values)][animal].append(average)
    if lacking := [name for name, animals in groups.items() if not animals]:
        warn(
            f"There is no mean beat for {lacking}: no accepted beat there has its cycle and the "
            "one before within 10% of the median. Choose a span with a steadier rhythm."
        )

    has_loops = result.volume_unit is not None and "loop_accepted" in result.beats
    figure = new_figure(9 if has_loops else 6.5, 3.6)
    axes = figure.subplots(1, 1 + has_loops, squeeze=False, sharey=True)[0]
    colours = condition_colours(groups)
    for place, (name, animals) in enumerate(groups.items()):
        if animals:
            beats = sum(average.n_beats for own in animals.values() for average in own)
            unit = "beat" if per is None else "recording" if per == "recording" else "animal"
            count = beats if per is None else len(animals)
            title = f"{plain(name)} ({count:,} {unit}{'' if count == 1 else 's'})"
            style = {"color": colours[name], "linestyle": _LINES[place // _COLOURS]}
            _draw_group(axes, animals, title, style)
    label(axes[0], "Time from half height of the upstroke (ms)", "Pressure (mmHg)")
    if has_loops:
        label(axes[1], f"Volume ({plain(result.volume_unit or 'unknown unit')})", None)
    legend(axes[-1])
    if len(lacking) == len(groups):
        note(axes[0], "No steady accepted beat")
    return figure


def _group_names(result: Result, keys: list[str]) -> list[str]:
    """Return the groups in the order that tables have them."""
    if not keys:
        return [group_name([])]
    beats = result.beats
    if groups_by_span(result, keys):
        if keys == ["condition"]:  # A condition without beats is listed too.
            names = beats["condition"].astype("category").cat.categories
            return [group_name([name]) for name in names]
        beats = beats[beats["condition"].notna()]
    if isinstance(result, Study):
        beats = in_sheet_order(beats, result.recordings, keys)
    rows = beats[keys].drop_duplicates().reset_index(drop=True).sort_values(keys)
    return [group_name(row) for row in rows.to_numpy(object)]


def _draw_group(axes: Any, animals: _Animals, title: str, style: dict[str, Any]) -> None:
    """Draw the mean of the animals, and each of them faintly if there are several."""
    each = [_mean_of(own) for own in animals.values()]
    curves = [(own, _ANIMAL_LINE) for own in each if len(each) > 1]
    curves.append((_mean_of(each), _MEAN_LINE | {"label": title}))
    for average, look in curves:
        axes[0].plot(1000 * average.times_s, average.pressure, **style, **look)
        if len(axes) > 1:
            loop = np.zeros((2, 0)) if average.loop is None else average.loop
            axes[1].plot(*np.hstack([loop, loop[:, :1]]), **style, **look)


def _mean_of(averages: list[AverageBeat]) -> AverageBeat:
    """Return the mean of several average beats.

    The mean pressure covers only the times that all the beats have. The mean loop must close, so it
    runs to the end of the longest cycle. A shorter loop keeps its last value until then.
    """
    if len(averages) == 1:
        return averages[0]
    step_s = min(own.times_s[1] - own.times_s[0] for own in averages)
    firsts, lasts = (np.array([own.times_s[end] for own in averages]) for end in (0, -1))
    common_s = np.arange(firsts.max(), lasts.min() + step_s / 2, step_s)
    firsts, lasts = (np.array([own.loop_times_s[end] for own in averages]) for end in (0, -1))
    longest_s = np.arange(firsts.min(), lasts.max() + step_s / 2, step_s)
    pressures = [np.interp(common_s, own.times_s, own.pressure) for own in averages]
    loops = [
        [np.interp(longest_s, own.loop_times_s, signal) for signal in own.loop]
        for own in averages
        if own.loop is not None
    ]
    loop = np.mean(loops, axis=0) if loops else None
    n_beats = sum(own.n_beats for own in averages)
    return AverageBeat(common_s, np.mean(pressures, axis=0), longest_s, loop, n_beats)
