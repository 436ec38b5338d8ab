"""Answers the browser: moves the selection, makes the edits, and says what is then in view."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import LusitropyError
from ...looks import condition_colours
from .closeup import closeup
from .editor import Editor
from .recordings import Recordings
from .scene import Reply, Span, method_key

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
# More of the code than this cannot be checked by eye, and `Review.code` has it all.
_MAX_CODE_CHARACTERS = 2000
_EDITS = ("decide", "name", "undo")


@dataclass
class View:
    """What a browser shows: a span of time, some methods, and the selected beat's number."""

    start_s: float
    stop_s: float
    columns: int
    methods: list[str]
    beat: int

    def centre(self, time_s: float, whole_s: Span, length_s: float | None = None) -> None:
        """Put a time in the middle, as far as the recording allows."""
        first_s, last_s = whole_s
        length_s = min(length_s or self.stop_s - self.start_s, last_s - first_s)
        self.start_s = min(max(time_s - length_s / 2, first_s), last_s - length_s)
        self.stop_s = self.start_s + length_s


class Server:
    """Each action is a method, which may change the browser's view and return a message."""

    def __init__(self, recordings: Recordings) -> None:
        self._recordings = recordings

    def answer(self, request: dict[str, Any]) -> Reply:
        """Return the reply to a request. The browser waits for one, so an error is a reply too."""
        reply: Reply = {"id": request["id"]}
        try:
            self._fill(reply, request["action"], request["options"], View(**request["view"]))
        except (LusitropyError, OSError) as error:
            reply["message"] = str(error)
        except Exception as error:
            reply["message"] = f"Internal error in lusitropy ({error!r}); please report it."
        return reply

    @property
    def _editor(self) -> Editor:
        return self._recordings.editor()

    def _fill(self, reply: Reply, action: str, options: dict[str, Any], view: View) -> None:
        span = view.start_s, view.stop_s
        view.columns = min(view.columns, _MAX_COLUMNS)
        if view.beat is None:  # This browser has only just started.
            action, options = "open", {}
        if action in ("open", "turn", "refresh", *_EDITS):
            self._recordings.refresh()
        if action not in ("look", "refresh"):
            reply["message"] = getattr(self, f"_{action}")(view, **options)
        if action in ("open", "turn"):
            reply |= {"about": self._about(), "methods": view.methods}
        if action in ("turn", *_EDITS):
            reply["others_should"] = "open" if action == "turn" else "refresh"
        editor = self._editor
        if "about" in reply or span != (view.start_s, view.stop_s):
            reply["view"] = view.start_s, view.stop_s
        reply["frame"] = self._frame(view.start_s, view.stop_s, view.columns, view.methods)
        if action != "look":
            row = self._row(view)
            reply["beat"] = closeup(editor.scene, row, view.methods, editor.accepted[row])
        if action in ("open", "turn", "refresh", *_EDITS):
            reply["overview"] = self._frame(*editor.scene.whole_s, view.columns, view.methods[:1])
            reply["edits"] = self._edits()

    def _open(self, view: View) -> str | None:
        problem = None if self._recordings.is_open else self._recordings.turn(0, 1)
        scene = self._editor.scene
        wanted = _FIRST_METHODS if view.methods is None else view.methods
        view.methods = [name for name in scene.taus if name in wanted] or list(scene.taus)[:1]
        view.beat = scene.numbers[self._editor.accepted[:_OPENING_BEATS].argmax()]
        length_s = _OPENING_BEATS * np.median(scene.stops_s - scene.starts_s)
        view.centre(scene.starts_s[0] + (0.5 - _EDGE_SHARE) * length_s, scene.whole_s, length_s)
        return problem

    def _turn(self, view: View, by: int = 0, to: int | None = None) -> str | None:
        problem = self._recordings.turn(self._recordings.place + by if to is None else to, by)
        self._open(view)
        return problem

    def _step(self, view: View, by: int, rejected: bool) -> None:
        """Select the next beat in this direction, or the next that is or was rejected."""
        editor, row = self._editor, self._row(view)
        if not rejected:
            self._select(view, min(max(row + by, 0), len(editor.at_first) - 1))
            return
        rows = np.flatnonzero(~(editor.accepted & editor.at_first))
        if not len(ahead := rows[by * (rows - row) > 0][::by]):
            raise LusitropyError(f"No beat {'after' if by > 0 else 'before'} this one is rejected.")
        self._select(view, ahead[0])

    def _go_to(self, view: View, number: int) -> None:
        view.beat = number
        self._select(view, self._row(view))

    def _pick(self, view: View, time_s: float, near: Any = None, centred: bool = False) -> None:
        """Select the beat whose tau is within reach of a click, or else the beat at that time."""
        scene, accepted = self._editor.scene, self._editor.accepted
        row = max(int(scene.starts_s.searchsorted(time_s, "right")) - 1, 0)
        if time_s > scene.stops_s[row]:  # In a gap, the next beat may be the nearer.
            row += int(np.abs(scene.falls_s[row : row + 2] - time_s).argmin())
        if near and near["methods"]:
            reach_s, reach_ms = near["reach"]
            rows = slice(*scene.falls_s.searchsorted([time_s - reach_s, time_s + reach_s]))
            # A tau beyond the scale is drawn at its edge.
            taus = np.clip([scene.taus[name][rows] for name in near["methods"]], *near["range_ms"])
            if near["is_crowded"]:
                taus[:, ~accepted[rows]] = np.nan  # These are not drawn.
            across, up = (
                (scene.falls_s[rows] - time_s) / reach_s,
                (taus - near["tau_ms"]) / reach_ms,
            )
            distances = np.fmin.reduce(np.hypot(across, up))
            if (distances <= 1).any():
                row = rows.start + int(np.nanargmin(distances))
        view.beat = scene.numbers[row]
        if centred:
            view.centre(scene.falls_s[row], scene.whole_s)

    def _close_in(self, view: View) -> None:
        scene, row = self._editor.scene, self._row(view)
        length_s = _CLOSE_BEATS * (scene.stops_s[row] - scene.starts_s[row])
        view.centre(scene.falls_s[row], scene.whole_s, length_s)

    def _decide(self, view: View, accepted: bool, span: list[float] | None) -> str | None:
        starts_s, row = self._editor.scene.starts_s, self._row(view)
        if span:
            rows = slice(
                int(starts_s.searchsorted(span[0])), int(starts_s.searchsorted(span[1], "right"))
            )
        else:
            rows = slice(row, row + 1)
            self._select(view, row)  # What a key changes must be in sight.
        return self._recordings.decide(rows, accepted)

    def _name(self, view: View, name: str | None, span: list[float]) -> str | None:
        self._recordings.check_nameable()
        return self._recordings.make(self._editor.name(name or "", float(span[0]), float(span[1])))

    def _undo(self, view: View) -> str | None:
        before = self._editor.accepted
        problem = self._recordings.undo()
        if len(changed := np.flatnonzero(before != self._editor.accepted)):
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

    def _frame(self, start_s: float, stop_s: float, columns: int, methods: list[str]) -> Reply:
        editor = self._editor
        spans = editor.conditions()
        colours = condition_colours([span.condition for span in spans])
        shown = [
            {"name": name, "colour": colours[name], "start_s": first_s, "stop_s": last_s}
            for name, first_s, last_s in spans
            if last_s >= start_s and first_s <= stop_s
        ]
        frame = editor.scene.frame(start_s, stop_s, columns, methods, editor.accepted)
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
            "methods": [method_key(name) for name in scene.taus],
            "warnings": self._recordings.warnings,
        }

    def _edits(self) -> Reply:
        accepted, code = self._editor.accepted, self._recordings.code()
        return {
            "count": f"{accepted.sum():,} of {len(accepted):,} beats accepted",
            "can_undo": self._recordings.can_undo,
            "saved": self._recordings.whereabouts,
            "code": code if len(code) <= _MAX_CODE_CHARACTERS else "Review.code has the expression",
        }
