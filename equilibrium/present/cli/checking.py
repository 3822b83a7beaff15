"""Everything that ``sectoral check`` examines."""

from __future__ import annotations

from attrs import evolve

from equilibrium.analyse import solving
from equilibrium.analyse.accounts import Accounts
from equilibrium.analyse.audit import Audit
from equilibrium.compile.model import compiled
from equilibrium.declare.composition import Experiment
from equilibrium.economy import Economy
from equilibrium.errors import SectoralError, SolutionError, notes_only
from equilibrium.present.cli.output import note


def examine(economy: Economy, force: bool) -> tuple[Audit, str | None]:
    """The audit of the books, and the reason if there is no unique stable solution."""
    if not force:
        solving.require_sense(economy)
    model, steady = compiled(economy), economy._steady
    try:
        with notes_only():
            solution = economy.solve(force=True)
    except SolutionError as error:  # the steady state's books can still be audited
        point = model.point(steady.variables, steady.parameters)
        return Accounts(model, point[None]).check(), str(error)
    note(*solution.notes)
    audit = solution.accounts.check()
    return _along_a_path(economy, audit) if audit else audit, None


def _along_a_path(economy: Economy, audit: Audit) -> Audit:
    """Extend a clean audit to a nonlinear path, where a leak of second order shows."""
    shocks = Experiment(shocks=dict.fromkeys(compiled(economy).shocks, 0.1))
    trial = shocks if shocks.shocks else next(iter(economy.experiments), None)
    if trial is None:
        return audit
    try:
        with notes_only():
            further = economy.transition(trial, horizon=40, force=True).accounts.check()
    except SectoralError as error:
        note(f"Warning: the books were not audited along a nonlinear path. {error}")
        return audit
    return evolve(further, gaps=audit.gaps.join(further.gaps))
