"""How a plugin declares a method."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from fertdesk.api.fields import Field

API_VERSION = 1


class Topic(StrEnum):
    """The user's question, by which the method list is grouped."""

    FERTILITY = "Fertility"
    CHILD_SURVIVAL = "Child survival"
    HEALTH = "Maternal and child health"
    PLANNING = "Survey planning"
    QUALITY = "Data quality"
    OTHER = "Other models"


@dataclass(frozen=True)
class Example:
    """A worked example. ``data``, and the value of an ``OtherData`` option, name a file in the plugin's
    folder or one of FertDesk's sample surveys."""

    title: str
    data: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class GuideAnswer:
    """The answer to "How were the women chosen?" that leads to this method.

    The guide suggests the answer with the most ``roles``, all of which the dataset has. For a design with
    weights, or with both strata and clusters, it considers only answers that name the weight.
    """

    text: str
    detail: str = ""
    roles: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method's form and description, as plain data.

    Beside the module that declares it stand ``compute.py`` with ``compute(data, options, context)``,
    ``view.py`` with ``view(result)`` and ``help.md``. They load on first use.
    """

    id: str
    title: str
    summary: str
    fields: Sequence[Field]
    topic: Topic = Topic.OTHER
    data: Literal["required", "optional", "none"] = "required"
    uses_design: bool = False
    """If false, and the dataset declares a design, the host warns that the design was not used."""
    quick: bool = True
    """Whether the window recomputes as the form changes."""
    citation: str = ""
    keywords: Sequence[str] = ()
    examples: Sequence[Example] = ()
    guide: GuideAnswer | None = None
    api_version: int = 1
    """The version of the plugin API this method was written for."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", self.id):
            raise ValueError(f"Method id '{self.id}' must be lower-case words joined by hyphens.")
        keys = Counter(item.key for item in self.fields)
        if repeated := [key for key, count in keys.items() if count > 1]:
            raise ValueError(f"Method '{self.id}' has two fields named '{repeated[0]}'.")
        earlier: set[str] = set()
        for item in self.fields:
            if unknown := [key for key in item.depends_on() if key not in earlier]:
                raise ValueError(f"Field '{item.key}' depends on '{unknown[0]}', which must come before it.")
            earlier.add(item.key)
