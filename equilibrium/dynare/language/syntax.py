"""The syntax trees of Dynare's statements."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer

from equilibrium.dynare.language.parsing import parser


class Name(NamedTuple):
    name: str


class Text(NamedTuple):
    text: str


class Call(NamedTuple):
    """A function, or a variable with its date. The one argument of ``mean([a, b])`` is its row."""

    name: str
    arguments: tuple[Node, ...]
    of_a_row: bool = False


class Prefixed(NamedTuple):
    signs: str
    operand: Node


class Chain(NamedTuple):
    """Operators of one rank, applied from the left. A long sum is not a deep tree."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


Node = float | Name | Text | Call | Prefixed | Chain
Options = dict[str, str]


class Declared(NamedTuple):
    name: str
    symbol: str
    long_name: str


class Equation(NamedTuple):
    tags: Options
    left: Node
    right: Node


class Local(NamedTuple):
    name: str
    formula: Node


def names_in(tree: Node) -> Iterator[str]:
    """Those of variables and of functions."""
    match tree:
        case Name(name):
            yield name
        case Call(name, arguments):
            yield name
            for argument in arguments:
                yield from names_in(argument)
        case Prefixed(_, operand):
            yield from names_in(operand)
        case Chain(first, rest):
            for operand in (first, *(node for _, node in rest)):
                yield from names_in(operand)


_SAME_AS = {".*": "*", "./": "/", ".^": "^", "~=": "!=", "||": "|", "&&": "&"}


class _Builder(Transformer):
    """A method for each rule of the grammar. Any other rule gives the list of its parts."""

    def __default__(self, rule: Any, parts: list[Any], _: Any) -> Any:
        if rule.startswith("_"):  # the parser's own rule for a repetition
            return super().__default__(rule, parts, _)
        return [str(part) if isinstance(part, Token) else part for part in parts]

    def number(self, parts: list[Any]) -> float:
        return float(parts[0].lower().replace("d", "e"))

    def name(self, parts: list[Any]) -> Node:
        word = str(parts[0])
        return float(word) if word.lower() in ("inf", "nan") else Name(word)

    def text(self, parts: list[Any]) -> Text:
        return Text(parts[0][1:-1])

    def call(self, parts: list[Any]) -> Call:
        return Call(str(parts[0]), tuple(parts[1]))

    def expectation(self, parts: list[Any]) -> Call:
        return Call(f"{parts[0]}()", (*parts[1], parts[2]))

    def of_a_row(self, parts: list[Any]) -> Call:
        items = (self.name([x]) if x.type == "NAME" else self.number([x]) for x in parts[1:])
        return Call(str(parts[0]), tuple(items), of_a_row=True)

    def prefixed(self, parts: list[Any]) -> Prefixed:
        return Prefixed("".join(parts[:-1]), parts[-1])

    def formula(self, parts: list[Any]) -> Chain:
        signs = (_SAME_AS.get(sign, str(sign)) for sign in parts[1::2])
        return Chain(parts[0], tuple(zip(signs, parts[2::2], strict=True)))

    both = equality = order = sum = product = power = formula

    def expression(self, parts: list[Any]) -> Node:
        return parts[0]

    def declared(self, parts: list[Any]) -> Declared:
        name, symbol, options = parts
        return Declared(str(name), (symbol or "").strip("$"), (options or {}).get("long_name", ""))

    def equation(self, parts: list[Any]) -> Equation:
        return Equation(parts[0] or {}, parts[1], 0.0 if parts[2] is None else parts[2])

    def local(self, parts: list[Any]) -> Local:
        return Local(str(parts[0]), parts[1])

    def options(self, parts: list[Any]) -> Options:
        return {name.lower(): value or "" for name, value in filter(None, parts)}

    tags = options

    def setting(self, parts: list[Any]) -> str:
        text = " ".join(parts)
        return text[1:-1] if len(parts) == 1 and text[0] in "'\"" else text

    def bracketed(self, parts: list[Any]) -> str:
        return " ".join(parts)


_STARTS = "declaration command model_line assignment pair periods values fields group expression"


@cache
def dynare_parser() -> Lark:
    return parser("dynare.lark", _STARTS.split(), _Builder())
