"""MATLAB's conditions and loops, around the statements of a file."""

from __future__ import annotations

from typing import Literal

from attrs import Factory, define

from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.script.matlab import OPENERS


@define
class _Open:
    """A block that has not ended. It is "waiting" for a branch to take, or "done" with it."""

    opening: Statement
    state: Literal["taken", "waiting", "done", "unknown"]
    is_a_loop: bool


@define
class Branches:
    """A condition on numbers is followed. Anything else leaves unknown whether its lines run."""

    _open: list[_Open] = Factory(list)

    @property
    def skipping(self) -> bool:
        return any(block.state in ("waiting", "done") for block in self._open)

    def unknown(self, *, loops: bool = True) -> Statement | None:
        """The opening of a block, around this point, whose course only MATLAB could tell."""
        blocks = (x for x in self._open if x.state == "unknown" and (loops or not x.is_a_loop))
        return next((block.opening for block in blocks), None)

    def follow(self, statement: Statement, word: str, holds: bool | None) -> None:
        """``holds`` is the value of the statement's condition, if that is known."""
        if word in OPENERS:
            if len(self._open) >= 50:
                raise statement.refusal("Conditions and loops may be 50 deep at most.")
            state: Literal["done", "waiting", "unknown"] = "waiting" if word == "if" else "unknown"
            state = "done" if self.skipping else state
            self._open.append(_Open(statement, state, word in ("for", "parfor", "while")))
        elif not self._open:
            raise statement.refusal(f"Syntax error: this {word} belongs to no block.")
        block = self._open[-1]
        if word == "end":
            self._open.pop()
        elif block.state == "taken" and word in ("elseif", "else"):
            block.state = "done"
        elif block.state == "waiting" and (word == "else" or holds):
            block.state = "taken"
        elif block.state == "waiting" and word in ("if", "elseif") and holds is None:
            block.state = "unknown"

    def require_closed(self) -> None:
        for block in self._open:
            raise block.opening.refusal("Syntax error: this block has no end.")
