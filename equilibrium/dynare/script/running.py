"""Follow a file's statements in order, as far as a run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from equilibrium.dynare.language import keywords
from equilibrium.dynare.language.statements import ASSIGNMENT, MATLAB, Statement
from equilibrium.dynare.language.syntax import Node
from equilibrium.dynare.names import Names
from equilibrium.dynare.script import blocks
from equilibrium.dynare.script.branches import Branches
from equilibrium.dynare.script.matlab import control_word, effect_of
from equilibrium.dynare.script.state import Levels, State
from equilibrium.dynare.script.values import UNSET, Assigned, Scope, assigned
from equilibrium.errors import listing

_BLOCKS = {
    "initval": blocks.read_levels,
    "endval": blocks.read_levels,
    "histval": blocks.read_history,
    "shocks": blocks.read_shocks,
    "shock_groups": blocks.read_groups,
}
_FOR_ESTIMATION = keywords.OF_ESTIMATION | keywords.CHANGE_THE_POSTERIOR


class Stop(NamedTuple):
    """The state at a ``run``, or at the end of a file that has none, and what comes ``after``."""

    state: State
    run: Statement | None
    after: Sequence[Statement]


def followed(
    statements: Sequence[Statement],
    names: Names,
    given: Mapping[str, float],
    until: Collection[str] = keywords.RUNS,
) -> Stop:
    script = _Script(State(names, given))
    for index, statement in enumerate(statements):
        if statement.keyword == MATLAB and control_word(statement):
            script.control(statement)
        elif script.branches.skipping or statement.keyword in keywords.OF_THE_MODEL:
            continue
        elif statement.keyword in until:
            script.require_certain(statement)
            return Stop(script.state, statement, statements[index + 1 :])
        else:
            script.obey(statement)
    script.branches.require_closed()
    return Stop(script.state, None, ())


def refuse_features(statements: Sequence[Statement]) -> None:
    """These change the equations wherever they stand, even after the first run."""
    anywhere = ("ramsey_", "discretionary", "change_type", "var_remove", "model_re", "occbin_con")
    for statement in statements:
        if statement.keyword in keywords.REFUSED and statement.keyword.startswith(anywhere):
            raise _lacking_feature(statement)


def _lacking_feature(statement: Statement) -> Exception:
    return statement.refusal(
        f"{statement.keyword} is not read. {keywords.REFUSED[statement.keyword]}"
    )


def what_came_after(stop: Stop) -> Iterator[str]:
    """A note on the statements that were not followed."""
    read = keywords.OF_THE_MODEL | keywords.OF_ESTIMATION
    after = [statement for statement in stop.after if statement.keyword not in read]
    if stop.run is None or not after:
        return
    lines = Counter(statement.keyword for statement in after)[MATLAB]
    changes = [text for x in after if (text := _in_words(x))]
    changes += [f"{lines} command{'s' * (lines > 1)} in MATLAB"] if lines else []
    yield (
        f"The model is taken as it stands at its first run, {stop.run.keyword} in "
        f"{stop.run.place}. What came after is not run: {listing(changes, 12)}."
    )


def _in_words(statement: Statement) -> str:
    what = statement.keyword
    if what == ASSIGNMENT:
        what = f"a new value of {statement.text.partition('=')[0].strip()[:40]}"
    elif what == MATLAB:
        what = statement.split().keyword
        if what != "set_param_value":
            return ""
    return f"{what} (line {statement.place.line})"


class _Script:
    def __init__(self, state: State) -> None:
        self.state, self.branches = state, Branches()
        for name in state.names.parameters:
            unset = state.lacking(name, state.names.places[name], UNSET)
            state.parameters[name] = unset

    def require_certain(self, statement: Statement) -> None:
        if opening := self.branches.unknown(loops=False):
            raise opening.refusal(
                f"Only MATLAB can tell whether {statement.keyword} in {statement.place} is run. "
                "Write the choice with @#if, or keep only the branch that you mean."
            )

    def control(self, statement: Statement) -> None:
        effect, holds = effect_of(statement, ()), None
        word, *counters = effect.names
        if effect.formula is not None:
            condition = assigned("", effect.formula, self.state.workspace, statement.place)
            holds = None if condition.faults else bool(condition.value)
        self.branches.follow(statement, word, holds)
        for name in () if self.branches.skipping else counters:
            self.state.workspace[name] = self._value(name, None, {}, statement)

    def obey(self, statement: Statement) -> None:
        state, keyword = self.state, statement.keyword
        if keyword == MATLAB:
            self._matlab(statement)
        elif keyword == ASSIGNMENT:
            name, index, formula = statement.parsed("assignment")
            state.names.require(name, statement, "parameter")
            value = self._value(name, formula if index is None else None, state.scope, statement)
            state.parameters[name] = state.workspace[name] = value
        elif keyword in _BLOCKS:
            self.require_certain(statement)
            _BLOCKS[keyword](state, statement)
        elif keyword in _FOR_ESTIMATION:
            self.require_certain(statement)
            state.estimation.append((statement, dict(state.scope)))
        elif keyword == "steady":
            state.initial = state.initial or (None if state.terminal else Levels())
            if levels := state.terminal or state.initial:
                levels.steady_at = dict(state.parameters)
        elif keyword in keywords.REFUSED:
            raise _lacking_feature(statement)

    def _value(self, name: str, formula: Node | None, scope: Scope, line: Statement) -> Assigned:
        if opening := self.branches.unknown():
            fault = f"depends on the course of the MATLAB block in {opening.place}"
            return self.state.lacking(name, line.place, fault)
        return self.state.computed(name, formula, scope, line.place)

    def _matlab(self, statement: Statement) -> None:
        state = self.state
        if self.branches.unknown() and statement.split().keyword == "error":
            return  # a check of the author's own, which changes nothing if it passes
        kind, names, formula = effect_of(statement, state.workspace)
        if kind == "loads":
            state.workspace.clear()
            state.loaded.append((statement, []))
        for name in names:
            value = self._value(name, formula, state.workspace, statement)
            if kind == "sets parameter":
                state.names.require(name, statement, "parameter")
                state.parameters[name] = value
                continue
            state.workspace[name] = value
            if name in state.parameters and state.names.places[name].line < statement.place.line:
                self._note_lost(name, value, statement)

    def _note_lost(self, name: str, value: Assigned, statement: Statement) -> None:
        if value.value != self.state.parameters[name].value:
            self.state.notes.append(
                f"As in Dynare, {statement.place} does not set the parameter {name}, since that "
                "line is MATLAB's. Begin a line with the assignment to have it count."
            )
