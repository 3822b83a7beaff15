"""Evaluate the expressions of the macro language."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from lark import Lark, Transformer, Tree

from equilibrium.dynare.language import macro_values as values
from equilibrium.dynare.language.macro_values import Macro, MacroError, real, sequence, truth
from equilibrium.dynare.language.parsing import parsed, parser
from equilibrium.dynare.language.places import Place

MOST_STEPS = 1_000_000
"""Of all the macros in a file: lines, operations, and items of the values that those give."""

_DEEPEST = 120  # operations inside one another, those of called functions included

Scope = dict[str, Macro]
"""The variables of the function that is being called. Outside any, it is empty."""


class Function(NamedTuple):
    parameters: Sequence[str]
    body: Tree


@cache
def _parser() -> Lark:
    return parser("macros.lark", ["expression", "definition", "loop"], Transformer())


@lru_cache(maxsize=4096)
def parts_of(text: str, start: str, place: Place) -> list[Any]:
    """A loop comes by the same line many times."""
    return parsed(_parser(), text, start, lambda _: place).children


class Evaluator:
    """The macro variables and functions of one file, and the names that it has asked about."""

    def __init__(self) -> None:
        self.variables: dict[str, Macro] = {"true": True, "false": False}
        self.functions: dict[str, Function] = {}
        self.asked = set[str]()
        self._steps = self._depth = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise MacroError(f"The macros take more than {MOST_STEPS:,} steps, which is the limit.")

    def is_defined(self, name: str) -> bool:
        self.asked.add(name)
        return name in self.variables or name in self.functions

    def value(self, tree: Tree, scope: Scope) -> Macro:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise MacroError("Macro functions call one another too deeply.")
        value = self._value(str(tree.data), tree.children, scope)
        self.spend(values.size_of(value))
        self._depth -= 1
        return value

    def rounds(self, names: Tree, items: Tree, when: Tree | None, scope: Scope) -> Iterator[None]:
        """Set the loop's variables for each round that counts. As in Dynare, they outlive it."""
        own = list(map(str, names.children))
        for item in sequence(self.value(items, scope)):
            given = [item] if len(own) == 1 else sequence(item)
            if len(given) != len(own):
                raise MacroError(f"The loop has {len(own)} names for an item of {len(given)}.")
            (scope or self.variables).update(zip(own, given, strict=True))
            if when is None or truth(self.value(when, scope)):
                yield

    def _value(self, kind: str, parts: list[Any], scope: Scope) -> Macro:
        match kind:
            case "number":
                return float(parts[0].lower().replace("d", "e"))
            case "string":
                return parts[0][1:-1]
            case "name":
                return self._variable(str(parts[0]), scope)
            case "call":
                return self._call(str(parts[0]), parts[1], scope)
            case "array":
                return self._items(parts[0], scope)
            case "tuple_of":
                return (self.value(parts[0], scope), *self._items(parts[1], scope))
            case "comprehension":
                rounds = self.rounds(parts[1], parts[2], parts[3], scope)
                return [self.value(parts[0], scope) for _ in rounds]
            case "selection":
                return self._selection(parts[0], parts[1], scope)
            case "span_of":
                ends = [real(self.value(part, scope)) for part in parts if part is not None]
                return values.span(ends[0], ends[1] if len(ends) == 3 else 1.0, ends[-1])
            case "member":
                return self.value(parts[0], scope) in sequence(self.value(parts[1], scope))
            case "either" | "both":
                truths = (truth(self.value(part, scope)) for part in parts[::2])
                return any(truths) if kind == "either" else all(truths)
        return self._operation(kind, parts, scope)

    def _operation(self, kind: str, parts: list[Any], scope: Scope) -> Macro:
        if kind == "prefixed":
            value = self.value(parts[-1], scope)
            for sign in reversed(parts[:-1]):
                self.spend(values.size_of(value := values.prefixed(str(sign), value)))
        elif kind == "indexing":
            value = self.value(parts[0], scope)
            for indices in parts[1:]:
                value = values.picked(value, self._items(indices, scope))
        else:
            value = self.value(parts[0], scope)
            for sign, right in zip(parts[1::2], parts[2::2], strict=True):
                value = values.combined(value, str(sign), self.value(right, scope))
                self.spend(values.size_of(value))
        return value

    def _items(self, items: Tree | None, scope: Scope) -> list[Macro]:
        return [self.value(item, scope) for item in (items.children if items else ())]

    def _variable(self, name: str, scope: Scope) -> Macro:
        self.asked.add(name)
        if name not in scope and name not in self.variables:
            raise MacroError(
                f"The macro variable {name} has no value. Give it one with @#define, or with "
                f"--define {name}=VALUE."
            )
        return scope[name] if name in scope else self.variables[name]

    def _call(self, name: str, items: Tree | None, scope: Scope) -> Macro:
        if name == "defined" and items and [x.data for x in items.children] == ["name"]:
            return self.is_defined(str(items.children[0].children[0]))
        arguments = self._items(items, scope)
        if name not in self.functions:
            return values.called(name, arguments)
        parameters, body = self.functions[name]
        if len(parameters) != len(arguments):
            raise MacroError(f"{name} takes {len(parameters)} argument(s), not {len(arguments)}.")
        return self.value(body, dict(zip(parameters, arguments, strict=True)))

    def _selection(self, member: Tree, when: Tree, scope: Scope) -> list[Macro]:
        """``[x in items when condition]``"""
        left = member.children[0] if member.data == "member" else member
        names = [
            str(tree.children[0]) for tree in left.iter_subtrees_topdown() if tree.data == "name"
        ]
        if member.data != "member" or not names:
            raise MacroError("Write this as [x in items when condition].")
        rounds = self.rounds(Tree("names", [*names]), member.children[1], when, scope)
        return [self.value(left, scope) for _ in rounds]
