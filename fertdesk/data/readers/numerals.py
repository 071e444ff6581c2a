"""Numbers as people write them: in any script, with either decimal mark and any grouping."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
_ARABIC_MARKS = {0x66B: ".", 0x66C: " "}
_SIGNS = str.maketrans({"−": "-", "–": "-", "．": ".", "，": ",", "’": " ", "'": " "})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of three, or the Indian lakh and crore: 1,19,065.
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:\d{{1,15}}|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d{{1,3}})?")


_POINT, _COMMA = _pattern(r"\.", "[, ]"), _pattern(",", "[. ]")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", "), str.maketrans(",", ".", ". ")


def tidy(text: str) -> str:
    """Text without stray or invisible spaces at its ends, and with the digits of any script as 0 to 9."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE | _ARABIC_MARKS))
        text = "".join(str(int(c)) if c.isdecimal() else " " if c.isspace() else c for c in text)
    text = text.strip()
    # Spreadsheets wrap a code in ="..." to keep its leading zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


@lru_cache(maxsize=4096)
def readings(text: str) -> tuple[float | None, float | None]:
    """A tidy text's value with a decimal point and with a decimal comma; None where it has none.

    More than 15 digits make an identifier, whose last digits a float would lose.
    """
    if text.isdecimal():
        return (float(text),) * 2 if len(text) <= 15 else (None, None)
    text = text.translate(_SIGNS).lstrip()
    point = float(text.translate(_FROM_POINT)) if _POINT.fullmatch(text) else None
    comma = float(text.translate(_FROM_COMMA)) if _COMMA.fullmatch(text) else None
    return (None, None) if math.isinf(point or comma or 0) else (point, comma)


def as_number(text: str) -> float | None:
    """One of the readings, where it matters only roughly which."""
    point, comma = readings(text)
    return comma if point is None else point
