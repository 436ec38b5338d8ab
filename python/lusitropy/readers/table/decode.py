"""From the bytes of a text file to lines that the core can read."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ...errors import LusitropyError

# A piece is small enough for its memory to be used again.
_PIECE_BYTES = 2**20
# The bytes from the start of a file that tell its encoding and its line ends.
HEAD_BYTES = 2**16
# Text has next to no control characters; random bytes have one in ten.
_CONTROL, _MAX_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]"), 0.02
_WESTERN = dict(enumerate(bytes(range(128, 256)).decode("cp1252", "replace"), 0xDC80))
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
    """A text file, read piece by piece. Only UTF-16 and odd line ends need all of it at once."""

    def __init__(self, path: Path) -> None:
        self.source: str | bytes = str(path)
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if not is_text(head):
            raise LusitropyError("it is binary data of no known format; export it as text")
        wide = _detect_wide_encoding(head)
        if wide or re.search(rb"\r[^\n]", head):
            data = path.read_bytes()
            data = data.decode(wide, "replace").encode() if wide else data
            self.source = re.sub(rb"\r\r?\n?", b"\n", data)
        self.size = len(self.source) if isinstance(self.source, bytes) else path.stat().st_size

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
