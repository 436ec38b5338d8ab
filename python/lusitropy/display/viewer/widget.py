"""The Jupyter widget, which carries requests to Python and replies to the browser."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ...errors import LusitropyError
from .wire import pack_reply, script, style_sheet


def new_widget(answer: Callable[[dict[str, Any]], dict[str, Any]]) -> Any:
    """Return a widget that shows what `answer` gives for each request."""
    try:
        import anywidget
    except ImportError:
        raise LusitropyError(
            'review needs anywidget; install it with pip install "lusitropy[notebook]", '
            "and restart Jupyter"
        ) from None

    def reply(widget: Any, request: dict[str, Any], _: object) -> None:
        plain, numbers = pack_reply(answer(request))
        widget.send(plain, [numbers])

    widget = _viewer_class(anywidget.AnyWidget)()
    widget.on_msg(reply)
    return widget


@cache
def _viewer_class(base: type) -> type:
    return type("Viewer", (base,), {"_esm": script(), "_css": style_sheet("viewer.css")})
