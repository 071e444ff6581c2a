"""One module a command, each with ``main(arguments) -> exit status``."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import NoReturn

from fertdesk.errors import UserError


class Parser(argparse.ArgumentParser):
    """Reports a mistake as one message, like every other."""

    def __init__(self, command: str, description: str) -> None:
        super().__init__(prog=f"fertdesk {command}".strip(), description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message}. See '{self.prog} --help'.")


def key_values(flag: str, pairs: Sequence[str]) -> dict[str, str]:
    """The KEY=VALUE arguments of a repeatable flag."""
    values: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise UserError(f"{flag} takes KEY=VALUE, not '{pair}'.")
        values[key.strip()] = value
    return values
