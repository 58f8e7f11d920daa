"""Parse arithmetic expressions and equations into trees. Nothing that a user wrote is ever executed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, NoReturn, TypeAlias

from okun.errors import ModelError

MAX_LENGTH = 4000
MAX_NESTING = 30

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|`(?P<quoted>[^`]+)`|(?P<symbol>\*\*|[-+*/^(),=])|(?P<other>\S))"
)
# What word processors put in place of the ASCII signs.
_TYPESET = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00d7": "*", "\u00b7": "*"})


@dataclass(frozen=True)
class Number:
    value: float
    at: int


@dataclass(frozen=True)
class Name:
    name: str
    at: int


@dataclass(frozen=True)
class Call:
    """A function, or a lead or lag as in Dynare: `log(x)`, `x(-1)`."""

    name: str
    arguments: tuple["Node", ...]
    at: int


@dataclass(frozen=True)
class Chain:
    """Operations of equal precedence, applied from the left. Flat, so a long sum is not a deep tree."""

    first: "Node"
    rest: tuple[tuple[str, int, "Node"], ...]
    at: int


Node: TypeAlias = Number | Name | Call | Chain


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def fail(text: str, at: int, problem: str) -> NoReturn:
    """Raise an error that shows the text with a caret under position `at`."""
    start = max(0, at - 50)
    shown = ("..." if start else "") + re.sub(r"\s", " ", text[start : at + 20])
    caret = " " * (at - start + (3 if start else 0)) + "^"
    raise ModelError(f"{problem}\n    {shown}{'...' if len(text) > at + 20 else ''}\n    {caret}")


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise ModelError(
                f"The expression has {len(text):,} characters and the limit is {MAX_LENGTH:,}. "
                "Name parts of it as parameters."
            )
        self.text = text
        self.tokens = [*self._scan(), _Token("end", "", len(text))]
        self.position = 0
        self.depth = 0

    def _scan(self) -> Iterator[_Token]:
        for match in _TOKEN.finditer(self.text.translate(_TYPESET).rstrip()):
            kind = str(match.lastgroup)
            at, word = match.start(kind), match.group(kind)
            if kind == "other":
                fail(
                    self.text,
                    at,
                    f"{word!r} has no meaning here. Use numbers, names, + - * / ^ and round brackets; "
                    "write a lag as x(-1), and put an unusual name in `backticks`.",
                )
            if kind == "quoted":
                kind, word = "name", self.text[at : match.end(kind)]
            yield _Token(kind, "^" if word == "**" else word, at)

    def take(self, *symbols: str) -> _Token | None:
        token = self.tokens[self.position]
        if token.kind == "symbol" and token.text in symbols:
            self.position += 1
            return token
        return None

    def expect(self, symbol: str, problem: str) -> None:
        if not self.take(symbol):
            fail(self.text, self.tokens[self.position].at, problem)

    def finish(self) -> None:
        token = self.tokens[self.position]
        if token.kind != "end":
            hint = {
                ")": "Remove it, or open the bracket that it closes.",
                ",": "Write decimals with a point.",
                "=": "An equation has one equals sign, and an expression has none.",
            }.get(token.text, "Put an operator such as * or + before it.")
            fail(self.text, token.at, f"{token.text!r} is out of place. {hint}")

    def sum(self) -> Node:
        first, rest = self.product(), []
        while token := self.take("+", "-"):
            rest.append((token.text, token.at, self.product()))
        return Chain(first, tuple(rest), first.at) if rest else first

    def product(self) -> Node:
        first, rest = self.signed(), []
        while token := self.take("*", "/"):
            rest.append((token.text, token.at, self.signed()))
        return Chain(first, tuple(rest), first.at) if rest else first

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            at = self.tokens[self.position].at
            fail(self.text, at, f"This is nested more than {MAX_NESTING} deep, the limit. Simplify it.")
        node: Node
        if sign := self.take("+", "-"):
            node = Chain(Number(0.0, sign.at), ((sign.text, sign.at, self.signed()),), sign.at)
        else:
            node = self.atom()
            if power := self.take("^"):
                node = Chain(node, (("^", power.at, self.signed()),), node.at)
        self.depth -= 1
        return node

    def atom(self) -> Node:
        unclosed = "A closing bracket, or an operator, is missing here."
        if self.take("("):
            inner = self.sum()
            self.expect(")", unclosed)
            return inner
        token = self.tokens[self.position]
        if token.kind not in ("number", "name"):
            fail(self.text, token.at, "A number, a name or an opening bracket is missing here.")
        self.position += 1
        if token.kind == "number":
            return Number(float(token.text), token.at)
        if not self.take("("):
            return Name(token.text, token.at)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")", unclosed)
        return Call(token.text, tuple(arguments), token.at)


@lru_cache(maxsize=1024)
def parse(text: str) -> Node:
    parser = _Parser(text)
    node = parser.sum()
    parser.finish()
    return node


@lru_cache(maxsize=1024)
def parse_equation(text: str) -> Node:
    """The tree of `left - right`."""
    parser = _Parser(text.rstrip().removesuffix(";"))  # Dynare ends its equations so
    left = parser.sum()
    at = parser.tokens[parser.position].at
    if not parser.take("="):
        parser.finish()
        fail(text, at, "The equals sign is missing. Write both sides, as in y_gap = 0.8 * y_gap(-1).")
    right = parser.sum()
    parser.finish()
    return Chain(left, (("-", at, right),), 0)


def names(node: Node) -> Iterator[str]:
    """Every name in the tree, those of functions included."""
    if isinstance(node, Name | Call):
        yield node.name
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from names(argument)
    if isinstance(node, Chain):
        yield from names(node.first)
        for _, _, operand in node.rest:
            yield from names(operand)


def quote(name: object) -> str:
    """Spell a column's name so that an expression can hold it."""
    return str(name) if re.fullmatch(r"[^\W\d]\w*", str(name)) else f"`{name}`"
