"""The encoding of text that is not Unicode. Only its letters depend on that, never its numbers."""

import codecs
import re
from collections.abc import Iterable

from ... import _core
from ...errors import LusitropyError

WESTERN = "cp1252"
# The code page is guessed from this many bytes of words.
_MAX_TRIAL_BYTES = 2**16
_LINE_BEYOND_ASCII = re.compile(rb"^[\0-\t\x0b-\x7f]*[\x80-\xff].*", re.MULTILINE)
# Signs such as µ and ° that stand alone, and the accents in Latin words that Western and Central
# Europe encode alike. Text with nothing else beyond ASCII leaves no doubt.
_SIGNS = "\N{NO-BREAK SPACE}§©«®°±²µ·»\N{MULTIPLICATION SIGN}"
_ACCENTED = "ÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúü"
_SURE = re.compile(
    rf"(?<![^\0-\x7f])(?:[{_SIGNS}]{{1,2}}|(?<=[A-Za-z])[{_ACCENTED}]{{1,2}}"
    rf"|[{_ACCENTED}]{{1,2}}(?=[A-Za-z])|(?<= )[\N{{EN DASH}}\N{{EM DASH}}](?= )"
    r"|(?<=[m0-9])³(?![a-z])|\bØ(?![A-Za-z]))(?![^\0-\x7f])"
)
# What Western languages write, where they write it. In other places the same bytes are likely to
# be other letters: the Polish "koń" would read as "koñ".
_USUAL = re.compile(
    rf"[{_SIGNS}{_ACCENTED}àåæêøûïœ¡¿ªº¼½¾€™‰…”\N{{RIGHT SINGLE QUOTATION MARK}}]"
    r"|(?<![^\0-\x7f])è(?=[ a-z])|(?<=[a-z])è|ñ(?=[aeiouáéíóú])|ã(?=[eos])|õ(?=e)|[ìòù]\b"
    r"|“(?=[a-z0-9])|\N{EN DASH}(?![a-z])",
    re.IGNORECASE,
)
# A word with no letter from A to Z.
_OTHER_ALPHABET = re.compile(r"[^\0-\x7f]{2,}")
_WORD_BEYOND_ASCII = re.compile(r"\b[A-Za-z]*[^\W\0-\x7f]\w*")
# Fewer words than this mislead the detector, which reads "fenêtre" as Polish. If they are usual
# in Western text, they stay so, with a warning.
_MIN_TELLING_WORDS = 3
# Where Python's name for a code page, as Windows writes it, is not the one that browsers use.
_PYTHON_NAMES = {
    "Shift_JIS": "cp932",
    "GBK": "gb18030",
    "EUC-KR": "cp949",
    "Big5": "cp950",
    "windows-874": "cp874",
}


def as_encoding(encoding: object) -> str | None:
    """Return the encoding that the user gave, if any."""
    try:
        if encoding is None or (isinstance(encoding, str) and "a".encode(encoding)):
            return encoding
    except (LookupError, ValueError):
        pass
    raise LusitropyError(
        "encoding must name a text encoding, such as 'utf-8', 'cp1252' (Western Europe), 'cp1250' "
        f"(Central Europe), 'cp1251' (Cyrillic) or 'cp932' (Japanese); got {encoding!r}"
    )


def guess_code_page(pieces: Iterable[bytes]) -> str | None:
    """Return the likeliest code page of pieces of whole lines, or None if there is no doubt."""
    trial = b""
    for piece in pieces:
        if not is_utf8(piece):
            lines = (line for line in _LINE_BEYOND_ASCII.findall(piece) if not is_utf8(line))
            trial += b"".join(
                x + b"\n" for x in lines if not _is_sure(x.decode(WESTERN, "replace"))
            )
        if len(trial) > _MAX_TRIAL_BYTES:
            break
    if not trial:
        return None
    name = _core.guess_code_page(trial[: trial.find(b"\n", _MAX_TRIAL_BYTES) + 1 or None])
    name = codecs.lookup(_PYTHON_NAMES.get(name, name)).name
    western = trial.decode(WESTERN, "replace")
    words = set(_WORD_BEYOND_ASCII.findall(western))
    if any(map(_OTHER_ALPHABET.fullmatch, words)) or not _USUAL.sub("", western).isascii():
        return name
    if trial.decode(name, "replace") == western:
        return None
    return name if len(words) >= _MIN_TELLING_WORDS else WESTERN


def is_utf8(text: bytes) -> bool:
    """Tell whether bytes are valid UTF-8, which those of a code page all but never are."""
    try:
        return text.isascii() or bool(text.decode())
    except UnicodeDecodeError:
        return False


def find_doubtful_text(texts: Iterable[str]) -> str:
    """Return the first text whose letters depend on the code page that was guessed, if any."""
    return next((text for text in texts if not _is_sure(text)), "")


def _is_sure(text: str) -> bool:
    return _SURE.sub("", text).isascii()
