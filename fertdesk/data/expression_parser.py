"""Reads an expression into a flat program in postfix order. Nothing here is handed to Python to run."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fertdesk.errors import UserError

MAX_LENGTH = 10_000
MAX_DEPTH = 50
MAX_ARGUMENTS = 200

# Anything beyond ASCII may be part of a name, since the vowel signs of Indic scripts are not "letters" to re.
_LETTER = r"A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u1fff\u200c\u200d\u3040-\U0010ffff"
_NAME = rf"[{_LETTER}][{_LETTER}0-9$.]*"
_TOKEN = re.compile(
    rf"""(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
    |(?P<name>{_NAME})
    |(?P<text>"(?:[^"]|"")*"|'(?:[^']|'')*')
    |(?P<column>`(?:[^`]|``)*`)
    |(?P<sign><=|>=|==|!=|<>|\*\*|&&|\|\||[-+*/%^<>=(),&|!])""",
    re.VERBOSE,
)
_SPACE = re.compile(r"\s*")
_WORDS = ("and", "or", "not", "in", "missing")
_SPELLINGS = {"==": "=", "<>": "!=", "**": "^", "&": "and", "&&": "and", "|": "or", "||": "or", "!": "not"}
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_BINDING = {"or": 1, "and": 2, **dict.fromkeys((*COMPARISONS, "in", "not"), 4), "+": 5, "-": 5, "*": 6, "/": 6, "%": 6}
_BINDING["^"] = 8


@dataclass(frozen=True)
class Instruction:
    """Pushes a constant or a column, or replaces the last ``count`` values by an operator's or function's result."""

    kind: Literal["number", "text", "column", "operator", "function"]
    word: str
    count: int = 0


class _Token(NamedTuple):
    kind: str
    word: str
    place: int


def parse(expression: str) -> tuple[Instruction, ...]:
    if len(expression) > MAX_LENGTH:
        raise UserError(f"The expression is longer than {MAX_LENGTH:,} characters. Split it into several steps.")
    if not expression.strip():
        raise UserError("The expression is empty. Type one, such as age >= 20.")
    parser = _Parser(_tokens(expression))
    parser.expression(0, 0)
    if parser.next.kind != "end":
        raise parser.unexpected("an operator such as + or 'and'")
    return tuple(parser.program)


def quote_column(name: str) -> str:
    """A column's name as an expression must write it."""
    simple = re.fullmatch(_NAME, name) and not name[0].isdigit() and name.casefold() not in _WORDS
    return name if simple else "`" + name.replace("`", "``") + "`"


def quote_text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _tokens(expression: str) -> list[_Token]:
    tokens, place = [], 0
    while (space := _SPACE.match(expression, place)) and (place := space.end()) < len(expression):
        found = _TOKEN.match(expression, place)
        if not found:
            sign = expression[place]
            problem = f"the quote {sign} is never closed" if sign in "\"'`" else f"'{sign}' has no meaning here"
            raise UserError(f"Expression, character {place + 1}: {problem}.")
        kind, word = str(found.lastgroup), found[0]
        if kind in ("text", "column"):
            word = word[1:-1].replace(word[0] * 2, word[0])
        elif kind == "sign" or word.casefold() in _WORDS:
            kind, word = "sign", _SPELLINGS.get(word, word.casefold())
        elif kind == "number" and math.isinf(float(word)):
            raise UserError(f"Expression, character {place + 1}: the number is too large.")
        tokens.append(_Token(kind, word, place))
        place = found.end()
    return [*tokens, _Token("end", "", len(expression))]


class _Parser:
    """Precedence climbing. A run of operators of one rank is a loop, so only nesting counts as depth."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._ahead = tokens[::-1]
        self.program: list[Instruction] = []

    @property
    def next(self) -> _Token:
        return self._ahead[-1]

    def unexpected(self, wanted: str) -> UserError:
        if self.next.kind == "end":
            return UserError(f"The expression ends where {wanted} is needed.")
        return UserError(f"Expression, character {self.next.place + 1}: {wanted} is needed before '{self.next.word}'.")

    def expression(self, binding: int, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise UserError(f"The expression is nested more than {MAX_DEPTH} deep. Split it into several steps.")
        self._operand(depth)
        compared = False
        while self.next.kind == "sign" and (rank := _BINDING.get(self.next.word, 0)) > binding:
            if rank == _BINDING["="] and compared:
                raise UserError(
                    f"Expression, character {self.next.place + 1}: join two comparisons with 'and', "
                    "as in age >= 15 and age < 20."
                )
            compared = rank == _BINDING["="]
            word = self._ahead.pop().word
            if word == "not":
                self._expect("in")
            if word in ("in", "not"):
                self._expect("(")
                self._operator("in", 1 + self._arguments(depth))
                if word == "not":
                    self._operator("not", 1)
            elif word == "^":
                self.expression(rank - 2, depth + 1)
                self._operator(word, 2)
            else:
                self.expression(rank, depth)
                self._operator(word, 2)

    def _operand(self, depth: int) -> None:
        if self._take("("):
            self.expression(0, depth + 1)
            self._expect(")")
        elif self._take("not"):
            self.expression(_BINDING["and"], depth + 1)
            self._operator("not", 1)
        elif self._take("-"):
            self.expression(_BINDING["*"], depth + 1)
            self._operator("negative", 1)
        elif self._take("missing"):
            if self._take("("):
                self.program.append(Instruction("function", "missing", self._arguments(depth)))
            else:
                self.program.append(Instruction("number", "nan"))
        elif self.next.kind in ("sign", "end"):
            raise self.unexpected("a column, number or text")
        else:
            kind, word, _ = self._ahead.pop()
            if kind == "name" and self._take("("):
                self.program.append(Instruction("function", word.casefold(), self._arguments(depth)))
            else:
                self.program.append(
                    Instruction("number" if kind == "number" else "text" if kind == "text" else "column", word)
                )

    def _arguments(self, depth: int) -> int:
        for count in range(1, MAX_ARGUMENTS + 1):
            self.expression(0, depth + 1)
            if not self._take(","):
                self._expect(")")
                return count
        raise UserError(f"A list in the expression has more than {MAX_ARGUMENTS} items. Split it, or recode instead.")

    def _operator(self, word: str, count: int) -> None:
        self.program.append(Instruction("operator", word, count))

    def _take(self, sign: str) -> bool:
        return self.next[:2] == ("sign", sign) and bool(self._ahead.pop())

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self.unexpected(f"'{sign}'")
