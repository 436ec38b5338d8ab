"""From the bytes of a text file to lines that the core can read."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ...errors import LusitropyError
from .code_pages import WESTERN, find_doubtful_text, guess_code_page, is_utf8

# A piece is small enough for its memory to be used again.
_PIECE_BYTES = 2**20
# The bytes from the start of a file that tell its encoding and its line ends.
HEAD_BYTES = 2**16
# Text has next to no control characters; random bytes have one in ten.
_CONTROL, _MAX_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]"), 0.02
_WESTERN = dict(enumerate(bytes(range(128, 256)).decode(WESTERN, "replace"), 0xDC80))
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _detect_wide_encoding(head: bytes) -> str | None:
    """Return the kind of UTF-16 or UTF-32 that a file's first bytes show, if any."""
    for name, highs in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        # With no byte-order mark, UTF-16 shows by a zero in every other byte.
        if not head.startswith((b"\xff", b"\xfe")) and (
            highs.count(0) > 0.9 * len(highs) and head.count(0) < 0.6 * len(head)
        ):
            return name
    return next((name for bom, name in _BOMS if head.startswith(bom)), None)


def is_text(head: bytes) -> bool:
    """Tell from a file's first bytes whether it is text."""
    if wide := _detect_wide_encoding(head):
        head = head.decode(wide, "replace").encode()
    return len(_CONTROL.findall(head)) <= _MAX_CONTROL * len(head)


class TextFile:
    """A text file, read piece by piece. Only a conversion to UTF-8 needs all of it at once.

    Without an `encoding`, bytes that are not Unicode are Western European until
    `guess_code_page` is called.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.source: str | bytes = str(path)
        self.size = path.stat().st_size
        self._guessed, self._overridden = "", ""
        head = self.read(0, HEAD_BYTES)
        if not is_text(head):
            raise LusitropyError("it is binary data of no known format; export it as text")
        marked = _detect_wide_encoding(head)
        self._is_settled = bool(marked or encoding or head.startswith(codecs.BOM_UTF8))
        if marked:
            self._hold(path.read_bytes().decode(marked, "replace").encode())
        elif encoding and not head.startswith(codecs.BOM_UTF8):
            self._apply_encoding(path.read_bytes(), encoding)
        elif re.search(rb"\r[^\n]", head):
            self._hold(path.read_bytes())

    def _hold(self, content: bytes) -> None:
        """Read from `content` from now on."""
        self.source = re.sub(rb"\r\r?\n?", b"\n", content)
        self.size = len(self.source)

    def _apply_encoding(self, content: bytes, encoding: str) -> None:
        try:
            converted = content.decode(encoding).encode()
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            raise LusitropyError(
                f"line {line} is not in the encoding {encoding}; give the one that it was saved in"
            ) from None
        self._overridden = encoding if converted != content and is_utf8(content) else ""
        self._hold(converted)

    def guess_code_page(self) -> bool:
        """Guess the code page from all of the text. Return whether byte positions have changed."""
        if not self._is_settled:
            self._is_settled = True
            self._guessed = guess_code_page(self.raw_pieces(0, self.size)) or ""
            if self._guessed not in ("", WESTERN):
                self._hold(self.read(0, self.size).decode(self._guessed, "replace").encode())
                return True
        return False

    def describe_encoding(self, texts: Iterable[str], advice: str = "") -> str:
        """Return a warning if these `texts` may be garbled. By default it advises `encoding=`."""
        if self._overridden:
            return f"it seems to be in UTF-8, but took encoding={self._overridden!r} as given"
        if not self._guessed or not (example := find_doubtful_text(texts)):
            return ""
        advice = advice or (
            f"If that is right, give encoding={self._guessed!r}; if not, give the encoding that it "
            "was saved in"
        )
        return (
            f"its text is not Unicode, and was read in the encoding {self._guessed}, which gives "
            f"{example[:40]!r}. {advice}"
        )

    def _open(self) -> BinaryIO:
        return (
            io.BytesIO(self.source) if isinstance(self.source, bytes) else open(self.source, "rb")
        )

    def read(self, start: int, stop: int) -> bytes:
        """Return a stretch of the file."""
        with self._open() as file:
            return file.read(stop - file.seek(start))

    def raw_pieces(self, start: int, stop: int) -> Iterator[bytes]:
        """Give a stretch of the file in pieces of whole lines."""
        with self._open() as file:
            while start < stop:
                end = min(file.seek(start + _PIECE_BYTES) + len(file.readline()), stop)
                yield file.read(end - file.seek(start))
                start = end

    def pieces(self, start: int, stop: int) -> Iterator[bytes]:
        """Give a stretch of the file in pieces of whole lines, converted to UTF-8."""
        for piece in self.raw_pieces(start, stop):
            yield decode_text(piece.removeprefix(codecs.BOM_UTF8)).replace("\0", "").encode()


def decode_text(text: bytes) -> str:
    """Read UTF-8, and other bytes as Western European. Digits are alike in all code pages."""
    escaped = text.decode(errors="surrogateescape")
    return escaped if text.isascii() else escaped.translate(_WESTERN)
