"""Stands in for the browser, and sends the viewer the requests that a real one would."""

import json

import numpy as np


class Browser:
    """Keeps its view as the real one does, and has whatever it was last sent as attributes."""

    def __init__(self, review):
        self.view, self.methods, self.beat = (0, 1), None, {"number": None}
        self.channels = self.trend = self.span = self.pointer_s = None
        self.about = {"place": None}
        self._widget = review._widget
        self.ask("refresh")

    def ask(self, action, **options):
        start_s, stop_s = self.view
        view = {"start_s": start_s, "stop_s": stop_s, "columns": 1000, "methods": self.methods}
        view |= {"place": self.about["place"], "beat": self.beat["number"], "span": self.span}
        view |= {"channels": self.channels, "trend": self.trend, "pointer_s": self.pointer_s}
        request = {"id": 1, "action": action, "options": options, "view": view}
        self._widget.send = self._receive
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
        self.ask("decide", decision="restored" if accepted else "excluded", span=span)

    def measure(self, start_s, stop_s):
        self.span = start_s, stop_s
        self.ask("measure")
        return self.summary

    def read(self, time_s):
        self.pointer_s = time_s
        self.ask("read")
        return self.readings

    def _receive(self, reply, buffers):
        def array(found):
            at = found.get("array_at")
            return np.frombuffer(buffers[0])[slice(*at)] if at else found

        text = json.dumps(reply, allow_nan=False)
        self.bytes_sent = len(text) + sum(map(len, buffers))
        vars(self).update({"message": None} | json.loads(text, object_hook=array))
