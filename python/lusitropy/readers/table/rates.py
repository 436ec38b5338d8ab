"""The sample rates that a header states, and which of them to believe."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...base import is_unit, seconds_per
from ..channel_names import is_something_else
from .cells import parse_cell

# Rates that differ by less than this share are the same rate, rounded.
SAME_RATE = 1e-3

# In these patterns a tab parts the cells of a row.
_VALUE = r"(?P<value>(?:\d{1,2}[ ']\d{3}(?!\d)|\d+)(?:[.,]\d+)*(?:e[-+]?\d+)?)(?![.,]?\d)"
_GAP = r"[\s:=,;]{0,5}"
_PER_S = r"(?:samples?|points?)(?: ?/ ?| per )s(?:ec(?:ond)?)?\b"
_HERTZ = rf"\s*(?P<kilo>k?)(?P<hz>hz|hertz|s?/s|sps|{_PER_S})"
_RATE = re.compile(
    r"(?:^\W*(?P<bare>rate)|\bfs|\b(?:sampl(?:e|ing)|acquisition|scan|abtast)[ _]?"
    rf"(?:rate|freq(?:uency|uenz)?)(?: of| is| was)?|\b(?:sampl|digiti[sz]|acquir)ed at|{_PER_S}"
    rf"|(?<![^\s(])(?<!\d )(?=[\d.,]+ ?{_PER_S}))(?:_?hz)?"
    rf"{_GAP}(?:[(\[](?P<scale>k?)hz[)\]])?{_GAP}{_VALUE}(?:{_HERTZ}|\s*$|(?= ?[,;\t]))"
)
_NEXT_RATE = re.compile(rf"\t{_VALUE}(?:{_HERTZ})?(?=\t|$)")
_INTERVAL = re.compile(
    r"(?:^\W*(?:interval|delta_x|dt)|\bsampl(?:e|ing)[ _]?(?:interval|period)"
    r"|\btime[ _]?(?:resolution|step|increment))"
    rf"{_GAP}(?:[(\[](\w+)[)\]])?{_GAP}{_VALUE}\s*([^\W\d]*)"
)
_PER_SAMPLE = re.compile(rf"(?<![^\s:=(])(){_VALUE}\s?([^\W\d]+)(?: ?/ ?| per )sample")
# Where a comma inside a number, as in "1,000 Hz", was taken for the end of a cell.
_SPLIT_NUMBER = re.compile(r"([ :=]\d{1,2}(?=\t\d{3}(?!\d))|\d(?=\t0\d))\t")
# Pressure is never sampled below 20 Hz, so here the mark groups thousands.
_THOUSANDS = re.compile(r"(?:1\d|[1-9])[.,]\d{3}")


class StatedRate(NamedTuple):
    """A rate and the words that give it. It is `vague` if it may be the rate of something else."""

    fs: float
    source: str
    vague: bool = False


def stated_rates(row: Sequence[str]) -> list[StatedRate]:
    """Return the rates in a row of a header."""
    text = _SPLIT_NUMBER.sub(r"\1,", "\t".join(cell for cell in row if cell))
    return [
        StatedRate(float(f"{fs:.12g}"), text.replace("\t", " ")[:60], vague)
        for fs, vague in _parse_rates(text.casefold())
        if 0 < fs < math.inf
    ]


def _parse_rates(line: str) -> Iterator[tuple[float, bool]]:
    """Yield each rate in Hz that a line states, and whether it may be another signal's."""
    for first in _RATE.finditer(line):
        after = line[first.end() :].lstrip("\t").partition("\t")[0]
        if not first["hz"] and is_unit(after):  # Such as bpm.
            continue
        owner = re.split(r"[,;\t]", line[: first.start()])[-1]
        vague = is_something_else(owner) or bool(first["bare"] and "hz" not in first[0])
        match: re.Match[str] | None = first
        while match:  # There may be a rate for each column.
            digits = match["value"]
            if first["scale"] or match["kilo"] or (first["kilo"] and not match["hz"]):
                yield 1000 * parse_cell(digits.replace(",", ".")).value, vague
            else:
                digits = re.sub("[.,]", "", digits) if _THOUSANDS.fullmatch(digits) else digits
                yield parse_cell(digits).value, vague
            match = _NEXT_RATE.match(line, match.end())
    for match in (*_INTERVAL.finditer(line), *_PER_SAMPLE.finditer(line)):
        # Only LabVIEW's interval is known to be in seconds without saying so.
        unit = match[1] or match[3] or ("s" if line.startswith("delta_x") else "")
        interval = parse_cell(match[2], "," if "," in match[2] else ".").value
        if seconds := interval * (seconds_per(unit) or 0):
            yield 1 / seconds, False


def settle_rate(rates: list[StatedRate]) -> tuple[float | None, str]:
    """Return the rate, if one stands out, and a warning unless the statements clearly agree."""
    if not rates:
        return None, ""
    clear = [rate for rate in rates if not rate.vague] or rates
    best = min(clear, key=lambda rate: len(repr(rate.fs)))  # An interval is often rounded.
    others = [rate for rate in rates if abs(rate.fs / best.fs - 1) > SAME_RATE]
    if not others:
        return (
            best.fs,
            f"{best.source!r} may not be the pressure's sample rate" if best.vague else "",
        )
    sources = " and ".join(dict.fromkeys(repr(rate.source) for rate in (best, *others[:3])))
    fs = None if any(rate in clear for rate in others) else best.fs
    return fs, f"it states rates that disagree, in {sources}"
