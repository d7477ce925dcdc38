"""The parser of a calculated value's formula. A study may come from a stranger, so no text is ever run as Python.

sum     = product { ("+" | "-") product }
product = signed { ("*" | "/") signed }
signed  = "-" signed | atom [ "^" ["-"] number ]
atom    = number | name | "[" any name "]" | '"' any name '"' | "(" sum ")"
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from core.errors import InputError

_NUMBER = re.compile(r"(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,3})?")
_NAME = re.compile(r"[^\W\d][\w.]*")
_SIGNS = {"×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", **{sign: sign for sign in "+-*/^()"}}
_DEEPEST = 20
_HIGHEST_POWER = 10
_ALLOWED = "A formula has names, numbers, + - * / ^ and round brackets. Put a name with spaces in [square brackets]."


@dataclass(frozen=True)
class Chain:
    """Terms that are added and subtracted, or else factors that are multiplied and divided, from left to right."""

    first: "Formula"
    rest: tuple[tuple[str, "Formula"], ...]
    """Each with the sign before it."""


@dataclass(frozen=True)
class Raised:
    """A base to a constant power."""

    base: "Formula"
    exponent: float


Formula = float | str | Chain | Raised
"""A text is the name of a part: a column, an analyte or another calculated value."""


class _Token(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str


def parse_formula(text: str, setting: str) -> Formula:
    """Parse a formula. `setting` opens the message of an InputError."""
    formula = _Parser(text, setting).whole()
    if not part_names(formula):
        raise InputError(f"{setting} names no column or analyte. Add one.")
    return formula


def part_names(formula: Formula) -> tuple[str, ...]:
    """The names in a formula, each once, from left to right."""
    if isinstance(formula, str):
        return (formula,)
    if isinstance(formula, Raised):
        return part_names(formula.base)
    if isinstance(formula, Chain):
        operands = [formula.first, *(operand for _, operand in formula.rest)]
        return tuple(dict.fromkeys(name for operand in operands for name in part_names(operand)))
    return ()


def written(name: str) -> str:
    """A name as it must stand in a formula."""
    if _NAME.fullmatch(name):
        return name
    bracketed = f"[{name}]"
    return bracketed if _closing_bracket(bracketed, 0) == len(name) + 1 else f'"{name}"'


def _closing_bracket(text: str, start: int) -> int:
    """The position of the ] that closes the [ at `start`, or −1. A name such as benzo[a]pyrene has its own pair."""
    depth = 0
    for position in range(start, len(text)):
        depth += {"[": 1, "]": -1}.get(text[position], 0)
        if depth == 0:
            return position
    return -1


def _tokens(text: str, setting: str) -> Iterator[_Token]:
    position = 0
    while position < len(text):
        character = text[position]
        end = position + 1
        if character in '["':
            end = 1 + (_closing_bracket(text, position) if character == "[" else text.find('"', end))
            if end == 0:
                raise InputError(f"{setting}: the {character} at character {position + 1} is never closed. Close it.")
            yield _Token("name", text[position + 1 : end - 1].strip())
        elif text.startswith("**", position):
            end += 1
            yield _Token("sign", "^")
        elif character in _SIGNS:
            yield _Token("sign", _SIGNS[character])
        elif match := _NUMBER.match(text, position):
            end = match.end()
            yield _Token("number", match[0])
        elif match := _NAME.match(text, position):
            end = match.end()
            yield _Token("name", match[0])
        elif not character.isspace():
            hint = "Write decimals with a point. " if character == "," else ""
            raise InputError(f"{setting} has {character!r} at character {position + 1}. {hint}{_ALLOWED}")
        position = end
    yield _Token("end", "")


class _Parser:
    """Recursive descent, with a method for each rule of the grammar."""

    def __init__(self, text: str, setting: str) -> None:
        self._setting = setting
        self._tokens = list(_tokens(text.strip().removeprefix("="), setting))
        self._position = 0

    def whole(self) -> Formula:
        formula = self._sum(depth=0)
        if self._next.kind != "end":
            raise self._expected("one of + - * /")
        return formula

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def _take(self, signs: str) -> str:
        """Pass over the next token if it is one of these signs, and return it; otherwise ''."""
        token = self._next
        if token.kind != "sign" or token.text not in signs:
            return ""
        self._position += 1
        return token.text

    def _sum(self, depth: int) -> Formula:
        first = self._product(depth)
        rest = []
        while sign := self._take("+-"):
            rest.append((sign, self._product(depth)))
        return Chain(first, tuple(rest)) if rest else first

    def _product(self, depth: int) -> Formula:
        first = self._signed(depth)
        rest = []
        while sign := self._take("*/"):
            rest.append((sign, self._signed(depth)))
        return Chain(first, tuple(rest)) if rest else first

    def _signed(self, depth: int) -> Formula:
        if depth > _DEEPEST:
            raise InputError(f"{self._setting} is nested more than {_DEEPEST} deep. Simplify it.")
        if self._take("-"):
            return Chain(-1.0, (("*", self._signed(depth + 1)),))
        base = self._atom(depth)
        if not self._take("^"):
            return base
        sign = -1 if self._take("-") else 1
        if self._next.kind != "number" or not 0 < float(self._next.text) <= _HIGHEST_POWER:
            raise self._expected(f"a power, which is a number up to {_HIGHEST_POWER},")
        return Raised(base, sign * self._number())

    def _atom(self, depth: int) -> Formula:
        token = self._next
        if token.kind == "number":
            return self._number()
        if token.kind == "name":
            self._position += 1
            return token.text
        if not self._take("("):
            raise self._expected("a name or a number")
        inner = self._sum(depth + 1)
        if not self._take(")"):
            raise self._expected("a closing bracket")
        return inner

    def _number(self) -> float:
        number = float(self._next.text)
        if not math.isfinite(number):
            raise self._expected("a smaller number")
        self._position += 1
        return number

    def _expected(self, wanted: str) -> InputError:
        where = "at its end" if self._next.kind == "end" else f"where it has '{self._next.text}'"
        return InputError(f"{self._setting} needs {wanted} {where}. {_ALLOWED}")
