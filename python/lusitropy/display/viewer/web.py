"""The viewer as a page of its own, served to this computer's browser alone.

Any web site that the user has open can send requests to this computer, and so can its other users.
So a request must have the token, and come from the page itself. None can name a file.
"""

import base64
import hashlib
import json
import os
import secrets
import socketserver
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any

from ...errors import LusitropyError
from ...study import Study
from .recordings import Recordings
from .server import Server
from .wire import pack_reply, script, style_sheet

_LOOPBACK = "127.0.0.1"
# A request holds a view and perhaps a name, which is well under a tenth of this.
_MAX_REQUEST_BYTES = 2**16
# A connection that has been silent for this long is closed. The browser opens another.
_IDLE_S = 60


class ReviewPage:
    """A review behind a web server on the loopback address.

    Parameters
    ----------
    study : Study
        What to review.
    path : Path
        The file of decisions.
    savers : dict of str to callable
        By the name of what it saves, the function behind each button. It returns a message.
    port : int
        The port, or 0 for any that is free.

    Attributes
    ----------
    url : str
        The page's address, with its token.
    """

    def __init__(
        self, study: Study, path: Path, savers: Mapping[str, Callable[[], str]], port: int
    ) -> None:
        self._recordings, self._path = Recordings(study, "study", path), path
        self._server = Server(self._recordings, savers)
        # The copy that has the whole review while the file of decisions cannot be written.
        self._copy_name = f"{path.stem}_unsaved_{secrets.token_hex(3)}.csv"
        self._copy: Path | None = None
        try:
            self._listener = _Listener(port, self._answer)
        except OSError as error:
            raise LusitropyError(f"port {port} cannot be used: {error.strerror}") from None
        self.url = f"http://{self._listener.hosts[0]}/?token={self._listener.token}"

    def serve(self) -> None:
        """Answer the browser until Ctrl-C, and then finish the request that is under way."""
        with self._listener, suppress(KeyboardInterrupt):
            self._listener.serve_forever()
        with self._listener.lock:
            self._listener.is_closed = True

    def save_last_edits(self) -> None:
        """Write any edit that the file lacks. If that fails, the error names a copy that has it."""
        try:
            self._recordings.flush()
        except (LusitropyError, OSError) as error:
            if advice := self._write_copy():
                raise LusitropyError(
                    f"the last changes could not be saved: {error}. {advice}"
                ) from None
            raise
        self._remove_copy()

    def _answer(self, request: dict[str, Any]) -> dict[str, Any]:
        """Answer the browser, and copy unsaved work at once, since the terminal may be closed."""
        reply = self._server.answer(request)
        if self._recordings.is_saved:
            self._remove_copy()
        elif "edits" in reply and (advice := self._write_copy()):
            reply["message"] = f"{reply['message'] or ''} {advice}".strip()
        return reply

    def _write_copy(self) -> str | None:
        """Write the whole review to another file. Return what to tell the user, if that worked."""
        for folder in (self._path.absolute().parent, Path(tempfile.gettempdir())):
            copy = folder / self._copy_name
            with suppress(LusitropyError, OSError):
                self._recordings.write_copy(copy)
                if copy != self._copy:
                    self._remove_copy()
                    self._copy = copy
                return f"The whole review is in {copy}; give that to --decisions next time."
        return None

    def _remove_copy(self) -> None:
        if self._copy is not None:
            with suppress(OSError):
                self._copy.unlink()
            self._copy = None


class _Listener(socketserver.ThreadingTCPServer):
    """Has a thread for each connection, since browsers hold idle ones, but answers one by one."""

    daemon_threads = True
    # On Windows, this would let another program take over the port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, port: int, answer: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
        super().__init__((_LOOPBACK, port), _Handler)
        self.answer, self.lock, self.is_closed = answer, threading.Lock(), False
        self.token = secrets.token_urlsafe(32)
        self.hosts = [f"{name}:{self.server_address[1]}" for name in (_LOOPBACK, "localhost")]
        self.page, self.policy = _page_and_policy()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """Say nothing of a window that was closed while it waited."""
        if not isinstance(sys.exc_info()[1], ConnectionError):
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    """GET gives the page, and POST answers one of its requests. There is no other address."""

    server: _Listener
    protocol_version = "HTTP/1.1"
    timeout = _IDLE_S
    # Or else each reply would wait for the browser to acknowledge its headers.
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        if self._admit():
            self._send(HTTPStatus.OK, "text/html; charset=utf-8", self.server.page)

    def do_POST(self) -> None:
        if not self._admit() or (request := self._read_request()) is None:
            return
        with self.server.lock:
            if self.server.is_closed:
                self._refuse(HTTPStatus.SERVICE_UNAVAILABLE, "The review has ended.")
                return
            plain, numbers = pack_reply(self.server.answer(request))
        # JSON has no line break of its own, so the first one marks where the numbers begin.
        body = json.dumps(plain).encode() + b"\n" + numbers
        self._send(HTTPStatus.OK, "application/octet-stream", body)

    def log_message(self, format: str, *arguments: Any) -> None:
        """Print nothing: each address holds the token."""

    def _admit(self) -> bool:
        """Tell whether the request is the page's own, and refuse it if not."""
        hosts, origins = (self.headers.get_all(name, []) for name in ("Host", "Origin"))
        is_local = len(hosts) == 1 and hosts[0] in self.server.hosts
        if not is_local or any(origin != f"http://{hosts[0]}" for origin in origins):
            self._refuse(HTTPStatus.FORBIDDEN, "Only the review's own page may ask.")
        elif not secrets.compare_digest(
            self.path.encode(), f"/?token={self.server.token}".encode()
        ):
            self._refuse(HTTPStatus.FORBIDDEN, "Open the whole address that lusitropy printed.")
        else:
            return True
        return False

    def _read_request(self) -> dict[str, Any] | None:
        """Return the JSON object in the body, or refuse the request."""
        with suppress(ValueError, RecursionError):
            length = int(self.headers.get("Content-Length", ""))
            if length > _MAX_REQUEST_BYTES:
                limit = f"A request has at most {_MAX_REQUEST_BYTES:,} bytes."
                self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, limit)
                return None
            if length > 0 and isinstance(request := json.loads(self.rfile.read(length)), dict):
                return request
        self._refuse(HTTPStatus.BAD_REQUEST, "A request is a JSON object, with its length given.")
        return None

    def _refuse(self, status: HTTPStatus, words: str) -> None:
        self.close_connection = True  # What is left of the body must not pass for a new request.
        self._send(status, "text/plain; charset=utf-8", words.encode())

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        headers = {
            "Content-Type": kind,
            "Content-Length": str(len(body)),
            "Content-Security-Policy": self.server.policy,
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Connection": "close" if self.close_connection else "keep-alive",
        }
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _page_and_policy() -> tuple[bytes, str]:
    """Return the page, and the policy that lets it run its own script and reach only its server."""
    code, style = f"{script()}\nfillPage();", style_sheet("viewer.css", "standalone.css")
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>lusitropy review</title>'
        f'<link rel="icon" href="data:,"><style>{style}</style>'
        f'<body><script type="module">{code}</script></body></html>'
    )
    code_hash, style_hash = (
        base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in (code, style)
    )
    policy = (
        f"default-src 'none'; script-src 'sha256-{code_hash}'; style-src 'sha256-{style_hash}'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
    )
    return page.encode(), policy
