"""Stands in for the browser, and sends the viewer the requests that a real one would."""

import json

import numpy as np


class Browser:
    """Keeps its view as the real one does, and has whatever it was last sent as attributes."""

    def __init__(self, review):
        self.view, self.methods, self.beat = (0, 1), None, {"number": None}
        self._widget = review._widget
        self._widget.send = self._receive
        self.ask("refresh")

    def ask(self, action, **options):
        start_s, stop_s = self.view
        view = {"start_s": start_s, "stop_s": stop_s, "columns": 1000, "methods": self.methods}
        view["beat"] = self.beat["number"]
        request = {"id": 1, "action": action, "options": options, "view": view}
        self._widget._handle_custom_msg(request, [])
        assert "Internal error" not in (self.message or "")
        return self.beat["number"]

    def look(self, start_s, stop_s):
        self.view = start_s, stop_s
        self.ask("look")
        return self.frame

    def decide(self, accepted, beat=None, span=None):
        if beat is not None:
            self.ask("go_to", number=beat)
        self.ask("decide", accepted=accepted, span=span)

    def _receive(self, reply, buffers):
        def array(found):
            at = found.get("array_at")
            return np.frombuffer(buffers[0])[slice(*at)] if at else found

        text = json.dumps(reply, allow_nan=False)
        self.bytes_sent = len(text) + sum(map(len, buffers))
        vars(self).update({"message": None} | json.loads(text, object_hook=array))
