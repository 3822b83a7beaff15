"""The blocks that give values: initval, endval, histval, shocks and shock_groups."""

from __future__ import annotations

from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.language.syntax import Call, Chain, Name, Node
from equilibrium.dynare.script.program import run_program
from equilibrium.dynare.script.state import Levels, State
from equilibrium.dynare.script.values import assigned

LAST_PERIOD = 10_000
"""Of a dated shock."""

_MOST_DATES = 1_000_000
_PRODUCT = Chain(Name("a"), (("*", Name("b")), ("*", Name("c"))))


def options_of(block: Statement, *allowed: str) -> dict[str, str]:
    options, *others = block.parsed("command")
    for word in (*(name for name in options or () if name not in allowed), *others):
        raise block.refusal(f"{block.keyword} is not read with {word}. Say it without that.", word)
    return options or {}


def read_levels(state: State, block: Statement) -> None:
    """A name that the block leaves out keeps its value."""
    options_of(block, "all_values_required")
    if block.keyword == "endval":
        state.initial = state.terminal = state.levels
    state.levels = levels = Levels(dict(state.levels.values), dict(state.levels.held))
    for statement in block.body:
        name, date, formula = statement.parsed("assignment")
        state.names.require(name, statement, "variable", "shock")
        if date is not None:
            raise statement.refusal("Only histval gives values for dates.")
        label = f"{name}.level" if name in state.names.shocks else f"{name}.start"
        value = levels.held[name] = state.computed(label, formula, state.scope, statement.place)
        if value.faults and name in state.names.variables:  # a start need not be exact
            stated = state.scope.new_child(levels.values)
            value = state.computed(label, formula, stated, statement.place)
        levels.values[name] = value


def read_steady(state: State, command: Statement) -> None:
    """``steady``, or another command that runs steady_state_model."""
    values, held = state.levels.values, dict(state.levels.held)
    if state.program:
        found = run_program(state, held).values
        if command.keyword in ("steady", "resid"):  # a simulation does not keep the parameters
            state.calibrated = {name: x for name, x in found.items() if name in state.parameters}
        held |= {name: x for name, x in found.items() if name in held}
    elif command.keyword == "steady":
        fault = "is the result of a search, which is not made while the file is read"
        for name in state.names.variables:
            held[name] = state.lacking(f"{name}.steady", command.place, fault)
    if command.keyword == "steady" or (state.program and command.keyword != "resid"):
        state.levels = Levels(values, held, dict(state.parameters))


def read_history(state: State, block: Statement) -> None:
    options_of(block, "all_values_required")
    state.history = {}
    for statement in block.body:
        name, date, formula = statement.parsed("assignment")
        state.names.require(name, statement, "variable", "shock")
        period = assigned(name, 1.0 if date is None else date, {}, statement.place).value
        if not (period.is_integer() and -1000 <= period <= 0):
            raise statement.refusal(f"Give {name} a period of 0 or before, as in {name}(0) = 1.")
        value = state.computed(f"{name}.lag{1 - period:g}", formula, state.scope, statement.place)
        state.history[name, int(period)] = value


def read_groups(state: State, block: Statement) -> None:
    state.groups = {}
    for statement in block.body:
        label, *shocks = statement.parsed("group")
        for shock in shocks:
            state.names.require(shock, statement, "shock")
        state.groups[label.strip("'\"")] = tuple(shocks)


def size_name(state: State, name: str) -> str:
    """The parameter for the standard deviation of a shock, or of an error of measurement."""
    return f"{name}.sd" if name in state.names.shocks else f"{name}.error"


def correlation_name(state: State, pair: frozenset[str]) -> str:
    """It belongs to the later shock, so that the earlier is credited with their common part."""
    earlier, later = sorted(pair, key=[*state.names.shocks, *state.names.variables].index)
    return f"{later}.correlation.{earlier}"


def read_shocks(state: State, block: Statement) -> None:
    if "overwrite" in options_of(block, "overwrite"):
        for table in (state.sizes, state.correlations, state.covariances, state.dated):
            table.clear()
    sizes, correlations = dict(state.sizes), dict(state.correlations)
    _read_lines(state, block)
    # A correlation became a covariance in its own block, and a later size does not change that.
    for pair, correlation in correlations.items():
        resized = any(sizes.get(name) is not state.sizes.get(name) for name in pair)
        if resized and state.correlations.get(pair) is correlation:
            del state.correlations[pair]
            if pair <= sizes.keys():
                uses = dict(zip("abc", [correlation, *(sizes[name] for name in pair)], strict=True))
                state.covariances[pair] = assigned(
                    correlation.name, _PRODUCT, uses, correlation.place
                )


def _read_lines(state: State, block: Statement) -> None:
    lines = [statement.split() for statement in reversed(block.body)]
    while lines:
        if (line := lines.pop()).keyword not in ("var", "corr"):
            raise line.refusal("Syntax error: a shock begins with var or corr.")
        name, other, formula = line.parsed("pair")
        for each in filter(None, (name, other)):
            state.names.require(each, line, "shock", "variable")
        following = [x.keyword for x in lines[-2:]][::-1]
        if formula is not None and (other or line.keyword == "var"):
            _read_moment(state, line, name, other or name, formula)
        elif line.keyword == "var" and not other and following[:1] == ["stderr"]:
            _read_size(state, name, lines[-1].parsed("expression"), lines.pop())
        elif line.keyword == "var" and not other and following == ["periods", "values"]:
            state.names.require(name, line, "shock")
            _read_dated(state, name, lines.pop(), lines.pop())
        else:
            raise line.refusal(
                f"Syntax error: give {name} a variance after =, or a line with stderr, or lines "
                "with periods and values."
            )


def _read_size(state: State, name: str, formula: Node, line: Statement) -> None:
    state.sizes[name] = state.computed(size_name(state, name), formula, state.scope, line.place)


def _read_moment(state: State, line: Statement, name: str, other: str, formula: Node) -> None:
    if name == other:
        if line.keyword == "corr":
            raise line.refusal(f"A correlation is between two names, and this has {name} twice.")
        _read_size(state, name, Call("sqrt", (formula,)), line)
        return
    pair = frozenset([name, other])
    for table in (state.correlations, state.covariances):
        table.pop(pair, None)
    if line.keyword == "corr":
        label, table = correlation_name(state, pair), state.correlations
    else:
        label, table = f"{name}.covariance.{other}", state.covariances
    table[pair] = state.computed(label, formula, state.scope, line.place)


def _read_dated(state: State, name: str, periods: Statement, values: Statement) -> None:
    spans, formulas = periods.parsed("periods"), values.parsed("values")
    if len(spans) != len(formulas):
        raise values.refusal(
            f"There are {len(formulas)} values for {len(spans)} (sets of) periods."
        )
    for span, formula in zip(spans, formulas, strict=True):
        ends = [end for end in span if end is not None]
        if not all(x.isdecimal() and 1 <= float(x) <= LAST_PERIOD for x in ends):
            raise periods.refusal(f"Periods are whole numbers from 1 to {LAST_PERIOD:,}.")
        if (first := int(float(ends[0]))) > (last := int(float(ends[-1]))):
            raise periods.refusal(f"The periods {first}:{last} run backwards.")
        state.dates_stated += last - first + 1
        if state.dates_stated > _MOST_DATES:
            raise periods.refusal(f"Shocks may be given {_MOST_DATES:,} dated values in all.")
        value = state.computed(f"{name}.value", formula, state.scope, values.place)
        state.dated.setdefault(name, {}).update(dict.fromkeys(range(first, last + 1), value))
