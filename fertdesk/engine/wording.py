"""Messages name options by key, as the command line does. A reader of the form knows them by label."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping

_KEY = re.compile(r"(?P<option>\b[Oo]ption )?'(?P<key>\w+)'")
_POINTS_AT_OPTION = re.compile(
    r"(\(|', |\b(above|among|and|check|choose|correct|correlations|change|give|in|leave|of|or|set|to|weaken) )$", re.I
)


def by_label(text: str, labels: Mapping[str, str], columns: Container[str] = ()) -> str:
    """The text with each quoted option key replaced by its field's label.

    A quoted word may also be a column or a value of the user's, so it stays unless the sentence points at an option.
    """

    def label(found: re.Match[str]) -> str:
        key = found["key"]
        meant = found["option"] or (key not in columns and _POINTS_AT_OPTION.search(text, 0, found.start()))
        return f"“{labels[key]}”" if meant and key in labels else found[0]

    worded = _KEY.sub(label, text)
    for name in labels.values():
        worded = re.sub(rf"({re.escape(name)}”?) \(“?{re.escape(name)}”?\)", r"\1", worded, flags=re.I)
    return worded
