"""Everything that ``sectoral check`` examines."""

from __future__ import annotations

from equilibrium.declare.experiment import Experiment
from equilibrium.economy import Economy
from equilibrium.errors import SectoralError, SolutionError, notes_only
from equilibrium.pipeline import compile_economy, require_order, solve_around
from equilibrium.present.cli.output import note
from equilibrium.results.accounts.audit import Audit, audit
from equilibrium.results.notes.notes import no_value
from equilibrium.results.stages import SteadyEconomy


def examine(economy: Economy, force: bool, order: int = 1) -> tuple[list[Audit], str | None]:
    """The audits of the books, of which the last decides, and any other fault."""
    compiled = compile_economy(economy)
    require_order(compiled.model, order)
    rest = compiled.at_rest(force)
    try:
        with notes_only():
            solution = solve_around(rest, force=True, order=order)
    except SolutionError as error:  # the steady state's books can still be audited
        return [audit(rest.model, rest.point[None])], str(error)
    undefined = solution.undefined([*solution.reported, *solution.observables])
    fault = no_value(undefined) if undefined else None
    note(*(line for line in solution.notes if line != fault))
    books = audit(rest.model, rest.point[None], solution.first_order, second=solution.second_order)
    further = _along_a_path(economy, rest) if books and rest.model.has_accounts else []
    return [books, *further], fault


def _along_a_path(economy: Economy, rest: SteadyEconomy) -> list[Audit]:
    """The audit of a nonlinear path, where a leak of second order shows."""
    shocks = Experiment(shocks=dict.fromkeys(rest.model.shocks, 0.1))
    trial = shocks if shocks.shocks else next(iter(rest.gathered.experiments), None)
    if trial is None:
        return []
    try:
        with notes_only():
            horizon = max(40, 2 * len(rest.model.system.carried))  # past the longest lag
            return [economy.transition(trial, horizon=horizon, force=True).accounts.check()]
    except SectoralError as error:
        note(f"Warning: the books were not audited along a nonlinear path. {error}")
        return []
