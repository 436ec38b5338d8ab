"""Answers the browser: moves the selection, makes the edits, and says what is then in view."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base import DECISIONS, METHODS, as_choice
from ...errors import LusitropyError
from ...looks import condition_colours
from .closeup import closeup
from .editor import Editor
from .readings import readings_at
from .recordings import Recordings
from .scene import Reply, Scene, Span, method_key
from .span import summarise_span

# The viewer opens on this many beats, and closes in on this many.
_OPENING_BEATS, _CLOSE_BEATS = 20, 5
# The selected beat is kept this share of the view away from its edges.
_EDGE_SHARE = 0.08
# The most pixel columns that are sent: a screen of 8K has no more.
_MAX_COLUMNS = 8000
# Beyond half an hour, the time axis is a clock.
_MAX_SECONDS = 1800
# The methods that are ticked at first: a fixed asymptote, a free one, and the logistic model.
_FIRST_METHODS = ("weiss", "glantz", "logistic")

# The actions, by what their replies carry.
_EDITS = ("decide", "overrule_loop", "name", "mark_occlusion", "undo")
_RENEWALS = ("open", "turn", "refresh", "save", *_EDITS)
_SELECTIONS = ("step", "go_to", "pick", "close_in")
_QUESTIONS = ("look", "read", "measure")


@dataclass
class View:
    """What a browser shows.

    Attributes
    ----------
    start_s, stop_s, columns
        The time in view, and the pixel columns that it takes.
    place, beat : int
        The recording's place in the list, and the selected beat's number.
    methods, channels : list of str
        The ticked methods, and the keys of the channels below the pressure.
    trend : str or None
        The measure in the trend. With None, it has the taus of `methods`.
    span, pointer_s
        The chosen span and the pointer's time, if any.
    """

    start_s: float
    stop_s: float
    columns: int
    place: int
    beat: int
    methods: list[str]
    channels: list[str]
    trend: str | None
    span: Span | None
    pointer_s: float | None

    def trend_measures(self) -> list[str]:
        """Return the columns that the trend shows."""
        return [self.trend] if self.trend else self.taus()

    def taus(self) -> list[str]:
        """Return the columns of the ticked methods."""
        return [METHODS[name].tau.name for name in self.methods]

    def channels_in(self, scene: Scene) -> list[str]:
        """Return the ticked channels that this recording has, and that can be read."""
        return [
            key
            for key in scene.channels
            if key in self.channels and not scene.channels[key].refusal
        ]

    def refusal_in(self, scene: Scene) -> str | None:
        """Return why a ticked channel of this recording cannot be read, if any cannot."""
        refusals = (
            signal.refusal for key, signal in scene.channels.items() if key in self.channels
        )
        return next(filter(None, refusals), None)

    def centre(self, time_s: float, whole_s: Span, length_s: float | None = None) -> None:
        """Put a time in the middle, as far as the recording allows."""
        first_s, last_s = whole_s
        length_s = min(length_s or self.stop_s - self.start_s, last_s - first_s)
        self.start_s = min(max(time_s - length_s / 2, first_s), last_s - length_s)
        self.stop_s = self.start_s + length_s


class Server:
    """Each action is a method, which may change the browser's view and return a message.

    Each of `savers` is a button. It writes something, and returns what to tell the user.
    """

    def __init__(
        self, recordings: Recordings, savers: Mapping[str, Callable[[], str]] | None = None
    ) -> None:
        self._recordings, self._savers = recordings, savers or {}

    def answer(self, request: dict[str, Any]) -> Reply:
        """Return the reply to a request. The browser waits for one, so an error is a reply too."""
        try:
            reply = self._reply_to(request["action"], request["options"], View(**request["view"]))
        except (LusitropyError, OSError) as error:
            # Half a reply could put one recording's name over another's trace.
            reply = {"message": str(error)}
        except Exception as error:
            reply = {"message": f"Internal error in lusitropy ({error!r}); please report it."}
        return reply | {"id": request.get("id")}

    @property
    def _editor(self) -> Editor:
        return self._recordings.editor()

    def _reply_to(self, action: str, options: dict[str, Any], view: View) -> Reply:
        as_choice(action, "the action", (*_RENEWALS, *_SELECTIONS, *_QUESTIONS))
        shown_s = view.start_s, view.stop_s
        view.columns = min(max(view.columns, 1), _MAX_COLUMNS)
        if view.beat is None:  # This browser has only just started.
            action, options = "open", {}
        elif action != "open" and view.place != self._recordings.place:
            self._recordings.turn(view.place, 0)  # Another window has turned to another recording.
        messages = [self._recordings.refresh()] if action in _RENEWALS else []
        if action not in ("refresh", *_QUESTIONS):
            messages.append(getattr(self, f"_{action}")(view, **options))
        if action in ("open", "turn", "refresh"):
            messages.append(view.refusal_in(self._editor.scene))
        reply: Reply = {"message": " ".join(filter(None, messages)) or None}
        if action in ("open", "turn"):
            view.span = None
            reply |= {"about": self._about(), "trend": view.trend}
            reply |= {"methods": view.methods, "channels": view.channels}
        if action in ("turn", *_EDITS):
            reply["others_should"] = "open" if action == "turn" else "refresh"
        if "about" in reply or shown_s != (view.start_s, view.stop_s):
            reply["view"] = view.start_s, view.stop_s
        self._add_news(reply, action, view)
        return reply

    def _add_news(self, reply: Reply, action: str, view: View) -> None:
        """Add whatever the action may have changed on the screen, and no more."""
        editor, is_renewal = self._editor, action in _RENEWALS
        scene, trend = editor.scene, view.trend_measures()
        channels = view.channels_in(scene)
        if is_renewal or action == "look" or "view" in reply:
            reply["frame"] = self._frame((view.start_s, view.stop_s), view.columns, trend, channels)
        if is_renewal or action in _SELECTIONS:
            row = self._row(view)
            reply["beat"] = closeup(scene, row, view.methods, editor.verdicts)
            reply["beat"]["decisions"] = editor.possible_decisions(row)
        if is_renewal:
            reply["overview"] = self._frame(scene.whole_s, view.columns, trend[:1], [])
            reply["edits"] = self._edits()
        if view.span and (is_renewal or action == "measure"):
            reply["summary"] = summarise_span(editor, view.span, [*view.taus(), *trend])
        if view.pointer_s is not None and action == "read":
            reply["readings"] = readings_at(editor, view.pointer_s, channels, trend)

    def _open(self, view: View) -> str | None:
        problem = None if self._recordings.is_open else self._recordings.turn(0, 1)
        scene = self._editor.scene
        wanted = _FIRST_METHODS if view.methods is None else view.methods
        view.methods = [name for name in scene.methods if name in wanted] or scene.methods[:1]
        if view.channels is None:
            view.channels = [key for key in ("volume", "ecg") if key in scene.channels] or ["dpdt"]
        view.trend = view.trend if view.trend in scene.measures else None
        view.beat = scene.numbers[self._editor.verdicts.accepted[:_OPENING_BEATS].argmax()]
        length_s = _OPENING_BEATS * np.median(scene.stops_s - scene.starts_s)
        view.centre(scene.starts_s[0] + (0.5 - _EDGE_SHARE) * length_s, scene.whole_s, length_s)
        return problem

    def _turn(self, view: View, by: int = 0, to: int | None = None) -> str | None:
        problem = self._recordings.turn(self._recordings.place + by if to is None else to, by)
        self._open(view)
        return problem

    def _step(self, view: View, by: int, rejected: bool) -> None:
        """Select the next beat in the direction `by`.

        With `rejected`, skip to the next beat that is or was rejected, or whose loop is or was.
        """
        editor, row = self._editor, self._row(view)
        if not rejected:
            self._select(view, min(max(row + by, 0), len(editor.scene.numbers) - 1))
            return
        rows = np.flatnonzero(~(editor.verdicts.is_faultless() & editor.at_first.is_faultless()))
        if not len(ahead := rows[by * (rows - row) > 0][::by]):
            raise LusitropyError(f"No beat {'after' if by > 0 else 'before'} this one is rejected.")
        self._select(view, ahead[0])

    def _go_to(self, view: View, number: int) -> None:
        view.beat = number
        self._select(view, self._row(view))

    def _pick(self, view: View, time_s: float, near: Any = None, centred: bool = False) -> None:
        """Select the beat whose point in the trend is near a click, or the beat at that time."""
        scene, verdicts = self._editor.scene, self._editor.verdicts
        row = scene.row_at(time_s)
        if time_s > scene.stops_s[row]:  # In a gap, the next beat may be the nearer.
            row += int(np.abs(scene.falls_s[row : row + 2] - time_s).argmin())
        if near and (measures := view.trend_measures()[: near["series"]]):
            reach_s, reach = near["reach"]
            rows = slice(*scene.falls_s.searchsorted([time_s - reach_s, time_s + reach_s]))
            # A value beyond the scale is drawn at its edge.
            values = np.clip([scene.values(name)[rows] for name in measures], *near["range"])
            if near["is_crowded"]:
                values[:, ~verdicts.counts_for(measures[0])[rows]] = np.nan  # These are not drawn.
            across = (scene.falls_s[rows] - time_s) / reach_s
            distances = np.fmin.reduce(np.hypot(across, (values - near["value"]) / reach))
            if (distances <= 1).any():
                row = rows.start + int(np.nanargmin(distances))
        view.beat = scene.numbers[row]
        if centred:
            view.centre(scene.falls_s[row], scene.whole_s)

    def _close_in(self, view: View) -> None:
        scene, row = self._editor.scene, self._row(view)
        length_s = _CLOSE_BEATS * (scene.stops_s[row] - scene.starts_s[row])
        view.centre(scene.falls_s[row], scene.whole_s, length_s)

    def _decide(self, view: View, decision: str, span: list[float] | None) -> str | None:
        if span:
            rows = self._editor.scene.rows_within(*span)
        else:
            rows = slice(self._row(view), self._row(view) + 1)
            self._select(view, rows.start)  # What a key changes must be in sight.
        return self._recordings.decide(rows, as_choice(decision, "the decision", DECISIONS))

    def _overrule_loop(self, view: View) -> str | None:
        if (accepted := self._editor.verdicts.loop_accepted) is None:
            raise LusitropyError("This recording has no loops: it was analysed without a volume.")
        decision = "loop_excluded" if accepted[self._row(view)] else "loop_restored"
        return self._decide(view, decision, None)

    def _mark_occlusion(self, view: View, is_one: bool, span: list[float]) -> str | None:
        start_s, stop_s = _as_span(span)
        runs, are_chosen = self._editor.occlusions()
        if problem := self._recordings.make(self._editor.mark_occlusion(is_one, start_s, stop_s)):
            return problem
        others = [
            f"{run[0]} to {run[1]} s" for run in runs if run[1] <= start_s or run[0] >= stop_s
        ]
        if are_chosen or not others:
            return None
        return (
            "Only the occlusions that you keep count now. Found here, but not kept: "
            f"{', '.join(others)}."
        )

    def _save(self, view: View, what: str) -> str:
        save = self._savers[as_choice(what, "what to save", self._savers)]
        self._recordings.flush()
        return save()

    def _name(
        self, view: View, name: str | None, span: list[float], old_span: list[float] | None = None
    ) -> str | None:
        self._recordings.check_nameable()
        old = _as_span(old_span) if old_span else None
        return self._recordings.make(self._editor.name(name or "", *_as_span(span), old))

    def _undo(self, view: View) -> str | None:
        before = self._editor.verdicts
        problem = self._recordings.undo()
        after = self._editor.verdicts
        differs = (before.accepted != after.accepted) | (before.is_excluded != after.is_excluded)
        if len(changed := np.flatnonzero(differs | (before.loop_accepted != after.loop_accepted))):
            self._select(view, changed[0])
        return problem

    def _row(self, view: View) -> int:
        numbers = self._editor.scene.numbers
        return min(int(numbers.searchsorted(view.beat)), len(numbers) - 1)

    def _select(self, view: View, row: int) -> None:
        scene, margin_s = self._editor.scene, _EDGE_SHARE * (view.stop_s - view.start_s)
        view.beat = scene.numbers[row]
        if not view.start_s + margin_s <= scene.falls_s[row] <= view.stop_s - margin_s:
            view.centre(scene.falls_s[row], scene.whole_s)

    def _frame(self, span: Span, columns: int, trend: list[str], channels: list[str]) -> Reply:
        editor, (start_s, stop_s) = self._editor, span
        spans = editor.conditions()
        colours = condition_colours([span.condition for span in spans])
        shown = [
            {"name": name, "colour": colours[name], "start_s": first_s, "stop_s": last_s}
            for name, first_s, last_s in spans
            if last_s >= start_s and first_s <= stop_s
        ]
        frame = editor.scene.frame(span, columns, trend, channels, editor.verdicts)
        return frame | {"conditions": shown}

    def _about(self) -> Reply:
        scene = self._editor.scene
        start = scene.recording.start
        clock_s = 0.0 if start is None else (start - start.normalize()).total_seconds()
        return {
            "name": scene.recording.name,
            "names": list(self._recordings.titles.values()),
            "place": self._recordings.place,
            "fs": scene.recording.fs,
            "whole": scene.whole_s,
            "clock_s": clock_s if scene.whole_s[1] > _MAX_SECONDS else None,
            "methods": [method_key(name) for name in scene.methods],
            "channels": [
                {"key": key, "title": signal.title, "unit": signal.unit, "note": signal.note}
                for key, signal in scene.channels.items()
            ],
            "measures": [[name, column.label] for name, column in scene.measures.items()],
            "savers": list(self._savers),
            "warnings": self._recordings.warnings,
        }

    def _edits(self) -> Reply:
        verdicts, (runs, are_chosen) = self._editor.verdicts, self._editor.occlusions()
        count = f"{verdicts.accepted.sum():,} of {len(verdicts.accepted):,} beats"
        if verdicts.loop_accepted is not None:
            count += f" and {verdicts.loop_accepted.sum():,} loops"
        # Whoever saves with the buttons writes no Python.
        code = "" if self._savers else self._recordings.short_code()
        return {
            "count": f"{count} accepted",
            "occlusions": {"spans": runs, "are_chosen": are_chosen},
            "can_undo": self._recordings.can_undo,
            "saved": self._recordings.whereabouts,
            "code": "Review.code has the expression" if code is None else code,
        }


def _as_span(ends: list[float]) -> Span:
    """Return floats, since a browser sends a whole number of seconds as an integer."""
    return float(ends[0]), float(ends[1])
