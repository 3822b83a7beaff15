"""From an economy to its solution. ``solve`` shows every stage, in order."""

from __future__ import annotations

from contextlib import suppress

import pandas as pd

from equilibrium.assemble.assembler import assemble
from equilibrium.assemble.graph import market_graph
from equilibrium.compile.model import Model, compile_system
from equilibrium.declare.composition import Composition
from equilibrium.declare.declarations import Declarations
from equilibrium.declare.declaring import declare
from equilibrium.errors import InputError, SolutionError, warn
from equilibrium.notes import Notes
from equilibrium.results.accounts.audit import AT_REST, FIRST_ORDER, TOLERANCE, Audit, audit, noise
from equilibrium.results.diagnosis.roots import explained
from equilibrium.results.notes import notes, risk
from equilibrium.results.resting_regime import binding_together, in_resting_regime
from equilibrium.results.solution import Solution
from equilibrium.results.stages import CompiledEconomy, SteadyEconomy, compiled_from
from equilibrium.solve.first_order import FirstOrder, first_order
from equilibrium.solve.second_order import second_order
from equilibrium.solve.steady.state import SteadyState

_SHARE_OF_GAP = 0.01  # of the books' largest gap, from which the solver's error explains it


def solve(economy: Composition, order: int = 1, force: bool = False) -> Solution:
    """Sectors, graph, assembler, solver. docs/architecture.md walks through these lines."""
    declared = declare(economy)  # each sector states its trades and its objective
    graph = market_graph(declared)  # who meets whom, and what they tell each other
    system = assemble(graph)  # budgets, market clearing and first-order conditions
    model = compile_system(system)  # graph, system and model are cached on what was declared
    require_order(model, order)
    compiled = in_resting_regime(CompiledEconomy(economy, declared, model))  # which limits bind
    rest = compiled.at_rest(force)  # the steady state
    return solve_around(rest, force, order)


def solve_around(rest: SteadyEconomy, force: bool = False, order: int = 1) -> Solution:
    """The last stages: the solution around a steady state, and its audit unless forced."""
    first = _first_order(rest)
    second = second_order(first) if order == 2 else None
    doubts = () if second is None else tuple(risk.doubts(second, rest.economy.periods_per_year))
    solution = Solution(rest, first, second, doubts)
    if not force and not (books := audit(rest.model, rest.point[None], first, second=second)):
        _require_accuracy(solution, books)
        books.require()
    warn(doubts)
    return solution


def compile_economy(economy: Composition, declared: Declarations | None = None) -> CompiledEconomy:
    """The stages before the steady state, for a caller that goes on in a way of its own."""
    return in_resting_regime(compiled_from(economy, declared or declare(economy)))


def model_of(economy: Composition) -> Model:
    """Economies that declare the same equations share it. It needs no steady state to exist."""
    compiled = compiled_from(economy, declare(economy))
    with suppress(SolutionError):
        compiled = in_resting_regime(compiled)
    return compiled.model


def solve_at(economy: Composition, steady: SteadyState) -> Solution:
    """The first-order solution around a steady state that the caller has found."""
    compiled = compile_economy(economy)
    return solve_around(SteadyEconomy(economy, compiled.declarations, compiled.model, steady))


def steady_state(economy: Composition) -> SteadyState:
    return compile_economy(economy).at_rest().audited().steady


def steady_levels(economy: Composition) -> pd.Series:
    """The audited steady state by name. A Series shows no notes, so the weightier ones warn."""
    rest = compile_economy(economy).at_rest().audited()
    weighty, levels = [*notes.on_edits(rest), *notes.doubts(rest)], rest.levels
    levels.attrs["notes"] = Notes([*notes.on_the_economy(rest), *weighty])
    warn(weighty)
    return rest.marked(levels)


def require_order(model: Model, order: int) -> None:
    if isinstance(order, bool) or order not in (1, 2):
        raise InputError(f"order is {order!r}. Solutions are of order 1 or 2.")
    if order == 2:
        risk.require_second_order(model)


def _first_order(rest: SteadyEconomy) -> FirstOrder:
    """The linear solution, or an error that says in economic words why there is none."""
    try:
        first = first_order(rest.model, rest.steady)
    except SolutionError as error:
        # Books that do not close often cause this, and then no parameter is the cure.
        rest.audited()
        failure = explained(error, rest.model, rest.steady, rest.inputs)
        # A constraint that is wrongly taken to bind is another cause, so that is said first.
        failure.args = (
            "\n".join([*notes.doubts(rest), *binding_together(rest.model), str(failure)]),
        )
        raise failure from None
    warn(notes.doubts(rest))
    return first


def _require_accuracy(solution: Solution, books: Audit) -> None:
    """Budgets that are imposed cannot leak. If they seem to, the fault is the solver's."""
    first, second, model = solution.first_order, solution.second_order, solution.rest.model
    gaps = books.gaps.max()
    scene = next((scene for scene, gap in gaps.items() if gap > TOLERANCE), AT_REST)
    if scene == AT_REST:
        return
    if second is None or scene == FIRST_ORDER:
        misses = first.probed(model.dynamic)
    else:
        misses = second.paths(model.dynamic, noise(first))
    imposed = [c.name.endswith((".budget", ".clearing")) for c in model.conditions]
    error = abs(misses[:, imposed]).max(initial=0) / (abs(model.books.values(first.point)[-1]) or 1)
    if error > _SHARE_OF_GAP * gaps[scene]:
        raise SolutionError(
            f"The solution is too ill-conditioned to trust: {scene} it misses its own equations "
            f"by {error:.1e} of GDP. That happens next to a point where the stable solution "
            "ceases to exist, or to be unique. Move a parameter a little."
        )
