"""What the two grammars share: their parser, and the words for a syntax error."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import Any

from lark import Lark, Transformer
from lark.exceptions import UnexpectedInput, UnexpectedToken

from equilibrium.dynare.language.places import Place, shortened

DEEPEST = 50
"""Brackets inside one another."""

_HINTS = {"^": " Write a power of a power with brackets, as (a^b)^c."}


def parser(grammar: str, starts: Sequence[str], builder: Transformer) -> Lark:
    text = files(__package__).joinpath(grammar).read_text("utf-8")
    return Lark(text, parser="lalr", start=list(starts), transformer=builder)


def parsed(lark: Lark, text: str, start: str, place_at: Callable[[int], Place]) -> Any:
    """The tree of ``text``. ``place_at`` gives the line in which a position of it stands."""
    depth = 0
    for bracket in re.finditer(r"[][()]", text):
        if (depth := depth + (1 if bracket[0] in "([" else -1)) > DEEPEST:
            raise place_at(bracket.start()).refusal(f"Brackets may be {DEEPEST} deep at most.")
    try:
        return lark.parse(text, start)
    except UnexpectedInput as error:
        position = error.pos_in_stream or 0
        found = str(error.token) if isinstance(error, UnexpectedToken) else text[position]
    if not found:
        hint = " A bracket is still open." if depth > 0 else ""
        raise place_at(position).refusal(f"Syntax error: the statement ends too soon.{hint}")
    hint = _HINTS.get(found, "")
    if "\n" in text[len(text[:position].rstrip()) : position]:
        hint = " Is a semicolon missing before it?"
    shown = shortened(found, 30) or found
    raise place_at(position).refusal(f"Syntax error: {shown!r} cannot stand here.{hint}")
