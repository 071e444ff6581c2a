"""Spellings of one level: "North", "north " and "NORTH."."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

MERGED = "Spellings that differ only by spaces, letter case or punctuation are one level in {columns}."
_PLAIN_MARKS = str.maketrans("‘’“”–—‐‑", "''\"\"----")


def level(text: str) -> str:
    """What is left of a label without its case, spare spaces, typographer's marks and closing full stop."""
    if text.replace(" ", "").isdecimal():
        return text  # The spaces tell one DHS case identifier from another.
    if not text.isascii():
        # Only the full-width letters: the whole compatibility form would make 10² equal 102.
        text = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text).translate(_PLAIN_MARKS)
    text = " ".join(text.casefold().split())
    return (re.sub(r" ?([-/]) ?", r"\1", text) if " " in text else text).removesuffix(".")


def respellings(counts: Mapping[str, int]) -> dict[str, str]:
    """For each rarer spelling of a level, the commonest one."""
    if "".join(counts).replace(" ", "").isdecimal():
        return {}
    levels: dict[str, str] = {}
    pairs = ((text, levels.setdefault(level(text), text)) for text in sorted(counts, key=lambda text: -counts[text]))
    return {text: usual for text, usual in pairs if text != usual}
