"""Dynare's macro processor: the lines that begin with ``@#``, and ``@{...}`` in the others."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import NamedTuple

from equilibrium.dynare.language import macro_values as values
from equilibrium.dynare.language.macro_expressions import Evaluator, Function, parts_of
from equilibrium.dynare.language.macro_values import Macro, MacroError, written
from equilibrium.dynare.language.places import LARGEST, Place, lines_of, shortened
from equilibrium.errors import InputError

MOST_INCLUDES = 10
"""Files inside one another."""

_MOST_BLOCKS = 40  # conditions, loops and files inside one another
_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)", re.DOTALL)
_OPENING = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}


class Line(NamedTuple):
    """What a line of a file has become."""

    text: str
    place: Place


class Expanded(NamedTuple):
    """``unused`` are the user's definitions that no macro asked for."""

    lines: list[Line]
    unused: list[str]
    notes: list[str]


class _Directive(NamedTuple):
    """A line of text has no ``word``. A block has its ``branches``, each under its directive."""

    word: str
    rest: str
    place: Place
    branches: list[tuple[_Directive, list[_Directive]]]


def expanded(path: Path, define: Mapping[str, object]) -> Expanded:
    """The file's lines without macros. ``define`` outranks a name's first ``@#define``."""
    expansion = _Expansion(path, {name: _given(name, value) for name, value in define.items()})
    expansion.run(_structure(lines_of(path)), depth=0)
    unused = [name for name in define if name not in expansion.macros.asked]
    return Expanded(expansion.lines, unused, expansion.notes)


def _given(name: str, value: object) -> Macro:
    """Text is read as the macro language reads it, and is a string if it is nothing else."""
    if isinstance(value, list | tuple):
        return type(value)(_given(name, item) for item in value)
    if isinstance(value, Real) and math.isfinite(value):
        return value if isinstance(value, bool) else float(value)
    if not isinstance(value, str):
        raise InputError(f"The macro variable {name} must be a number, a text or a list.")
    try:
        return Evaluator().value(parts_of(value, "expression", Place(Path(), 0, value))[0], {})
    except (InputError, MacroError):
        return value


def _directives(places: Sequence[Place]) -> Iterator[_Directive]:
    remaining = iter(places)
    for place in remaining:
        if not (match := _DIRECTIVE.match(place.text)):
            yield _Directive("", place.text, place, [])
            continue
        parts = [match[2].rstrip()]
        while parts[-1].endswith("\\\\"):
            parts[-1] = parts[-1][:-2]
            parts.append(next(remaining, place._replace(text="")).text.rstrip())
        yield _Directive(match[1].lower() or "#", " ".join(parts), place, [])


def _structure(places: Sequence[Place]) -> list[_Directive]:
    whole: list[_Directive] = []
    unclosed: list[_Directive] = []
    for directive in _directives(places):
        word = directive.word
        if word in ("else", "elseif", "endif", "endfor"):
            closing = "endfor" if word == "endfor" else "endif"
            if not unclosed or _OPENING[unclosed[-1].word] != closing:
                raise directive.place.refusal(f"This @#{word} has no @#{closing[3:]} before it.")
            if word == closing:
                unclosed.pop()
            elif unclosed[-1].branches[-1][0].word == "else":
                raise directive.place.refusal(f"This @#{word} comes after an @#else.")
            elif word == "else" and directive.rest.partition("//")[0].split()[:1] == ["if"]:
                raise directive.place.refusal("Write @#elseif as one word.")
            else:
                unclosed[-1].branches.append((directive, []))
            continue
        (unclosed[-1].branches[-1][1] if unclosed else whole).append(directive)
        if word in _OPENING:
            directive.branches.append((directive, []))
            unclosed.append(directive)
    if unclosed:
        word = unclosed[-1].word
        raise unclosed[-1].place.refusal(f"This @#{word} has no @#{_OPENING[word]}.")
    return whole


@contextmanager
def _at(place: Place) -> Iterator[None]:
    try:
        yield
    except MacroError as error:
        raise place.refusal(str(error)) from None


class _Expansion:
    def __init__(self, path: Path, given: Mapping[str, Macro]) -> None:
        self.macros, self.lines, self.notes = Evaluator(), list[Line](), list[str]()
        self.macros.variables |= given
        self._outranking, self._folders = set(given), [path.parent]
        self._letters = self._includes = 0

    def run(self, directives: Sequence[_Directive], depth: int) -> None:
        for directive in directives:
            with _at(directive.place):
                if depth > _MOST_BLOCKS:
                    raise MacroError(f"Macro blocks may be {_MOST_BLOCKS} deep at most.")
                self.macros.spend(3)
                self._obey(directive, depth)

    def _obey(self, directive: _Directive, depth: int) -> None:
        word, rest, place, branches = directive
        match word:
            case "":
                self._write(rest, place)
            case "define":
                self._define(rest, place)
            case "if" | "ifdef" | "ifndef":
                self.run(
                    next((body for test, body in branches if self._holds(test)), []), depth + 1
                )
            case "for":
                names, items, when = parts_of(rest, "loop", place)
                for _ in self.macros.rounds(names, items, when, {}):
                    self.run(branches[0][1], depth + 1)
            case "include":
                self._include(self._path(rest, place), place, depth)
            case "includepath":
                self._folders.append(self._folders[0] / self._path(rest, place))
            case "error":
                message = shortened(written(self._value(rest, place)))
                raise MacroError(f"The file stops itself here: {message}")
            case "echo" | "echomacrovars" | "line":
                pass
            case _:
                raise MacroError(f"There is no macro directive @#{word.strip('#')}.")

    def _value(self, text: str, place: Place) -> Macro:
        return self.macros.value(parts_of(text, "expression", place)[0], {})

    def _holds(self, test: _Directive) -> bool:
        with _at(test.place):
            if test.word in ("if", "elseif"):
                return values.truth(self._value(test.rest, test.place))
            if test.word == "else":
                return True
            name = parts_of(test.rest, "definition", test.place)[0]
            if defined := self.macros.is_defined(name):  # the file leaves this one to its user
                self._outranking.discard(name)
            return defined == (test.word == "ifdef")

    def _define(self, text: str, place: Place) -> None:
        name, parameters, body = parts_of(text, "definition", place)
        if name in self._outranking:
            self._outranking.remove(name)
            self.notes.append(f"The given value of {name} takes the place of that in {place}.")
        elif parameters is not None and body is not None:
            self.macros.functions[str(name)] = Function(list(map(str, parameters.children)), body)
        else:
            self.macros.variables[str(name)] = 1.0 if body is None else self.macros.value(body, {})

    def _write(self, text: str, place: Place) -> None:
        first, *others = text.split("@{")
        pieces = [first]
        for other in others:
            expression, brace, after = other.partition("}")
            if not brace:
                raise MacroError("This @{ has no closing }.")
            pieces += [written(self._value(expression, place)), after]
        self._count(sum(map(len, pieces)) + 1)
        self.lines.append(Line("".join(pieces), place))

    def _count(self, letters: int) -> None:
        self._letters += letters
        if self._letters > LARGEST + 1:
            raise MacroError(f"With its macros, the model passes the limit of {LARGEST:,} letters.")

    def _path(self, text: str, place: Place) -> Path:
        if not isinstance(name := self._value(text, place), str):
            raise MacroError('Name the file or folder in double quotes, as in "banks.mod".')
        return Path(name.replace("\\", "/"))

    def _include(self, name: Path, place: Place, depth: int) -> None:
        if self._includes >= MOST_INCLUDES:
            raise MacroError(
                f"Included files may be {MOST_INCLUDES} deep at most. Does one include itself?"
            )
        candidates = (folder / name for folder in (*self._folders, place.file.parent))
        if (path := next(filter(os.path.isfile, candidates), None)) is None:
            raise MacroError(f"There is no file {shortened(str(name))} in {self._folders[0]}.")
        places = lines_of(path)
        self.macros.spend(100 + sum(1 + len(place.text) // 50 for place in places))
        self._includes += 1
        self.run(_structure(places), depth + 1)
        self._includes -= 1
