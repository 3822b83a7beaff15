"""Cut a file into statements.

Dynare takes a statement for its own if it begins with a keyword or a declared name. It then ends
at a semicolon. Anything else is MATLAB, to the end of its line.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from attrs import evolve, frozen

from equilibrium.dynare.language.keywords import BLOCKS, DECLARATIONS, KEYWORDS
from equilibrium.dynare.language.macros import Line
from equilibrium.dynare.language.parsing import parsed
from equilibrium.dynare.language.places import Place
from equilibrium.dynare.language.syntax import dynare_parser
from equilibrium.errors import InputError

MATLAB, ASSIGNMENT = "MATLAB", "assignment"

_COMMENT = r"(?P<comment>(?://|%)[^\n]*|/\*.*?\*/)|(?P<unclosed>/\*)"
_GAP = re.compile(rf"[\s;\ufeff\x1a]+|{_COMMENT}", re.DOTALL)
_GAP_IN_MATLAB = re.compile(
    rf"%\{{[ \t]*\n.*?(?:^[ \t]*%\}}|\Z)|{_GAP.pattern}", re.DOTALL | re.MULTILINE
)
_IN_DYNARE = re.compile(rf"""{_COMMENT}|'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$|(?P<end>;)""", re.DOTALL)
_IN_MATLAB = re.compile(
    rf"""{_COMMENT}|(?P<continued>\.\.\.[^\n]*\n)|(?<![\w)\]}}.'])'(?:[^'\n]|'')*+'|"[^"\n]*"|"""
    r"(?P<opens>[(\[{])|(?P<closes>[)\]}])|(?P<end>[;,\n])",
    re.DOTALL,
)
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_ASSIGNED = re.compile(r"\s*=(?!=)")
_PRIOR = re.compile(r"\w+(\([\w\s,]*\))?(\.\w+)?\.(prior|options|subsamples)\s*\(")
_VERBATIM, _END = (re.compile(rf"{word}\s*;", re.IGNORECASE) for word in ("verbatim", "end"))


class _Source:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.text = "".join(f"{line.text}\n" for line in lines)
        self._starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        self._places = [line.place for line in lines]

    def place_at(self, position: int) -> Place:
        return self._places[min(bisect_right(self._starts, position), len(self._places)) - 1]


@frozen(eq=False, repr=False)
class Statement:
    """``text`` follows the ``keyword``, with blanks for its comments. A block has a ``body``."""

    keyword: str
    text: str
    _source: _Source
    _position: int
    body: tuple[Statement, ...] = ()

    @property
    def place(self) -> Place:
        return self._source.place_at(self._position)

    def refusal(self, why: str, word: str = "") -> InputError:
        """It shows the line in which ``word`` stands, or else the first."""
        found = re.search(rf"\b{re.escape(word)}\b", self.text) if word else None
        return self._source.place_at(self._position + (found.start() if found else 0)).refusal(why)

    def parsed(self, rule: str) -> Any:
        """The syntax tree, by a rule of the grammar."""
        return parsed(
            dynare_parser(), self.text, rule, lambda at: self._source.place_at(self._position + at)
        )

    def split(self) -> Statement:
        """With the first word of the text as its keyword."""
        indent = len(self.text) - len(self.text.lstrip())
        word = _WORD.match(self.text, indent)
        end = word.end() if word else 0
        keyword = self.text[indent:end].lower()
        return evolve(self, keyword=keyword, text=self.text[end:], position=self._position + end)


def statements_in(lines: Sequence[Line]) -> list[Statement]:
    return list(_Scanner(lines).statements())


class _Scanner:
    def __init__(self, lines: Sequence[Line]) -> None:
        self._source = _Source(lines)
        self._text, self._at = self._source.text, 0

    def statements(self) -> Iterator[Statement]:
        declared = set[str]()
        while self._more():
            word = match[0] if (match := _WORD.match(self._text, self._at)) else ""
            assigned = _ASSIGNED.match(self._text, self._at + len(word))
            if self._skips(_VERBATIM):
                yield from self._verbatim()
            elif _PRIOR.match(self._text, self._at):
                yield self._dynare(".prior")
            elif word in declared:
                yield self._dynare(ASSIGNMENT)
            elif word.lower() in KEYWORDS and (not assigned or word == "Sigma_e"):
                statement = self._with_body(self._dynare("").split())
                if statement.keyword in DECLARATIONS and not statement.text.lstrip().startswith(
                    "("
                ):
                    declared |= {x.name for x in statement.parsed("declaration")}
                yield statement
            else:
                yield from self._matlab()

    def _refusal(self, why: str, position: int) -> InputError:
        return self._source.place_at(position).refusal(why)

    def _skips(self, pattern: re.Pattern[str]) -> bool:
        if match := pattern.match(self._text, self._at):
            self._require_closed(match)
            self._at = match.end()
        return match is not None

    def _more(self, gap: re.Pattern[str] = _GAP) -> bool:
        """Move to the next statement, and say whether there is one."""
        while self._skips(gap):
            pass
        return self._at < len(self._text)

    def _require_closed(self, match: re.Match[str]) -> None:
        if match.lastgroup == "unclosed":
            raise self._refusal("This comment has no */ to close it.", match.start())

    def _statement(self, keyword: str, end: int, blanks: list[re.Match[str]]) -> Statement:
        start, pieces, done = self._at, [], self._at
        for blank in blanks:
            pieces += [self._text[done : blank.start()], re.sub(".", " ", blank[0])]
            done = blank.end()
        self._at = end + 1
        return Statement(keyword, "".join([*pieces, self._text[done:end]]), self._source, start)

    def _dynare(self, keyword: str) -> Statement:
        comments = []
        for match in _IN_DYNARE.finditer(self._text, self._at):
            self._require_closed(match)
            if match.lastgroup == "comment":
                comments.append(match)
            elif match.lastgroup == "end":
                return self._statement(keyword, match.start(), comments)
        raise self._refusal("Syntax error: this statement has no semicolon to end it.", self._at)

    def _with_body(self, opening: Statement) -> Statement:
        if opening.keyword not in BLOCKS:
            return opening
        body: list[Statement] = []
        while self._more():
            statement = self._dynare("")
            if (word := statement.split().keyword) == "end":
                if statement.split().text.strip():
                    raise statement.refusal("Syntax error: end needs a semicolon after it.")
                return evolve(opening, body=tuple(body))
            if word in BLOCKS and not statement.split().text.strip():
                break
            body.append(statement)
        raise opening.refusal(
            f"Syntax error: this {opening.keyword} block has no end. Is `end;` missing, or the "
            "semicolon before it?"
        )

    def _verbatim(self) -> Iterator[Statement]:
        start = self._at - 1
        while self._more(_GAP_IN_MATLAB):
            if self._skips(_END):
                return
            yield from self._matlab()
        raise self._refusal("Syntax error: this verbatim block has no `end;`.", start)

    def _matlab(self) -> Iterator[Statement]:
        """The commands of one line, which goes on while a bracket is open."""
        blanks, brackets = [], []
        for match in _IN_MATLAB.finditer(self._text, self._at):
            self._require_closed(match)
            if match.lastgroup in ("comment", "continued"):
                blanks.append(match)
            elif match.lastgroup == "opens":
                brackets.append(match.start())
            elif match.lastgroup == "closes":
                del brackets[-1:]
            elif match.lastgroup == "end" and not brackets:
                if (statement := self._statement(MATLAB, match.start(), blanks)).text.strip():
                    yield statement
                if match[0] == "\n":
                    return
                blanks = []
        if brackets:
            raise self._refusal("Syntax error: this bracket is never closed.", brackets[0])
        yield self._statement(MATLAB, len(self._text), blanks)
