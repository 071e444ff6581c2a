"""Making users' text safe to draw, print or store. Needs no Qt."""

from __future__ import annotations

import re

# Control characters, lone surrogates and non-characters: XML forbids them and terminals obey them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")


def printable(text: object) -> str:
    """Text on one line, with a space for whatever could corrupt a file or a terminal."""
    return _UNPRINTABLE.sub(" ", str(text))
