"""Works out how bytes spell text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable

_OTHER_SCRIPTS = ["cp1251", "cp1256", "cp1253", "cp1255", "cp874", "gb18030", "cp932", "cp949", "cp950"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by where the zero bytes fall."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_utf8(text: bytes) -> bool:
    """A last character that is cut short counts as valid, since labels are cut to a number of bytes."""
    try:
        decoded = codecs.utf_8_decode(text, "strict", False)[0]
    except UnicodeDecodeError:
        return False
    return text.isascii() or not decoded.isascii()


def legacy_encoding(texts: Iterable[bytes]) -> str | None:
    """The likeliest code page of some texts; None if they are UTF-8."""
    foreign = [text for text in texts if not text.isascii()]
    if all(map(is_utf8, foreign)):
        return None
    sample = b"\n".join(dict.fromkeys(foreign))[:50_000]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Accents stand alone among plain letters; other scripts fill whole words.
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
        if best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best():
            return codecs.lookup(best.encoding).name
    # Windows has no letters at these codes, where DOS keeps its accents.
    return "cp850" if re.search(rb"[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x82-\x84\x87-\x89][a-z]", sample) else "cp1252"


def decode(text: bytes, encoding: str | None) -> str:
    """One label or value. Bytes that make no letter are shown as codes, so different texts stay different."""
    if text.isascii():
        return text.decode("ascii")
    encoding = encoding or "utf-8"
    if encoding != "utf-8":
        return text.decode(encoding, "backslashreplace")
    return codecs.utf_8_decode(text, "strict", False)[0] if is_utf8(text) else text.decode("cp1252", "backslashreplace")


def guessed_note(encoding: str) -> str:
    return (
        f"The file's text is not UTF-8 and was read as {encoding}. If letters look wrong, change read setting "
        "'encoding'."
    )
