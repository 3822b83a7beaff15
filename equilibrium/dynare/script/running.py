"""Follow a file's statements in order, as far as a run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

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

MOST_BLOCKS = 200
"""Of those that give values, and of commands that find a steady state."""

_BLOCKS = {
    "initval": blocks.read_levels,
    "endval": blocks.read_levels,
    "histval": blocks.read_history,
    "shocks": blocks.read_shocks,
    "shock_groups": blocks.read_groups,
}
_FOR_ESTIMATION = keywords.OF_ESTIMATION | keywords.CHANGE_THE_POSTERIOR
_COSTLY = _FOR_ESTIMATION.union(_BLOCKS, keywords.PREPARATIONS) - {".prior"}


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
    script = _Script(statements, names, given)
    for index, statement in enumerate(statements):
        if statement.keyword == MATLAB and control_word(statement):
            script.control(statement)
        elif script.branches.skipping or statement.keyword in keywords.OF_THE_MODEL:
            continue
        elif statement.keyword in until:
            return Stop(script.state_at(statement), statement, statements[index + 1 :])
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
    def __init__(
        self, statements: Sequence[Statement], names: Names, given: Mapping[str, float]
    ) -> None:
        zeros = {x: Assigned(x, names.places[x], 0.0) for x in (*names.variables, *names.shocks)}
        program = [line for x in statements if x.keyword == "steady_state_model" for line in x.body]
        self.state, self.branches = State(names, given, Levels(zeros, zeros), program), Branches()
        self._set_up: State | None = None
        self._blocks = 0
        for name in names.parameters:
            self.state.parameters[name] = self.state.lacking(name, names.places[name], UNSET)

    def state_at(self, run: Statement) -> State:
        """Of what follows perfect_foresight_setup, only the parameters reach its simulation."""
        self.require_certain(run)
        if run.keyword == "simul":
            self._prepare(run)
        if self._set_up and run.keyword in keywords.SIMULATIONS:
            now = self.state
            return evolve(self._set_up, parameters=now.parameters, calibrated=now.calibrated)
        return self.state

    def _prepare(self, command: Statement) -> None:
        blocks.read_steady(self.state, command)
        if command.keyword in ("simul", "perfect_foresight_setup"):
            if "datafile" in (command.parsed("command")[0] or {}):
                raise command.refusal("datafile is not read. State the paths in a shocks block.")
            dated = {name: dict(values) for name, values in self.state.dated.items()}
            self._set_up = evolve(self.state, dated=dated)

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
        if keyword in _COSTLY:
            self._blocks += 1 + (
                len(state.program) // 100 if keyword in keywords.PREPARATIONS else 0
            )
        if self._blocks > MOST_BLOCKS:
            raise statement.refusal(
                f"The limit is {MOST_BLOCKS} blocks and steady commands before the first run. A "
                "command counts once more for each 100 lines of steady_state_model."
            )
        if keyword == MATLAB:
            self._matlab(statement)
        elif keyword == ASSIGNMENT:
            name, index, formula = statement.parsed("assignment")
            state.names.require(name, statement, "parameter")
            value = self._value(name, formula if index is None else None, state.scope, statement)
            self._set(name, value)
        elif keyword in _BLOCKS:
            self.require_certain(statement)
            _BLOCKS[keyword](state, statement)
        elif keyword in _FOR_ESTIMATION:
            self.require_certain(statement)
            state.estimation.append((statement, dict(state.scope) if statement.body else {}))
        elif keyword in keywords.PREPARATIONS:
            self._prepare(statement)
        elif keyword in keywords.REFUSED:
            raise _lacking_feature(statement)

    def _set(self, name: str, value: Assigned) -> None:
        self.state.parameters[name] = self.state.workspace[name] = value
        self.state.calibrated.pop(name, None)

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
        elif kind == "of estimation":
            state.estimation.append((statement, {}))
        for name in names:
            value = self._value(name, formula, state.workspace, statement)
            if kind == "sets parameter":
                state.names.require(name, statement, "parameter")
                self._set(name, value)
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
