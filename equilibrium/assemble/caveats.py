"""What assembly can see to have less effect than was asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import networkx as nx

from equilibrium.algebra.expressions import Expression, atoms, ref
from equilibrium.assemble.equations.switches import Switch
from equilibrium.assemble.graph import nodes, sectors_that
from equilibrium.assemble.names import Names, names_used
from equilibrium.declare.declaration import Approximation, Declaration
from equilibrium.declare.markets import Link
from equilibrium.declare.statements import Condition, Report
from equilibrium.errors import listing
from equilibrium.notes import Note


def unfelt_shocks(shocks: Sequence[str], statements: Iterable[Condition | Report]) -> Iterator[str]:
    felt = set[str]()
    for statement in statements:
        uses = {a.name for x in statement.formulas().values() for a in atoms(x.symbolic)}
        own = statement.name.rpartition(".")[0]
        in_its_process = own in shocks and statement.name in _names_of(own)
        felt |= uses - _names_of(own) if in_its_process else uses
    if idle := [name for name in shocks if not felt & _names_of(name)]:
        yield (
            f"No equation uses the shock {listing(idle)}, so it has no effect. A part or a formula "
            "of your own must use what the sector hands it."
        )


def moving_sizes(shocks: Sequence[str], names: Names) -> Iterator[str]:
    if moving := [x for x in shocks if _moves(names.resolve(ref(f"{x}.sd")))]:
        yield (
            f"The size of the shock {listing(moving)} moves. By itself, a change in volatility "
            "moves nothing below third order, which is not computed. At second order it only "
            "scales the innovations that come with it or after it."
        )


def _moves(formula: Expression) -> bool:
    return any(a.kind == "dated" for a in formula.atoms())


def _names_of(shock: str) -> set[str]:
    return {shock, f"{shock}.shock", f"{shock}.innovation"}


def costly_payouts(sectors: Iterable[Declaration]) -> Iterator[str]:
    for declared in (d for d in sectors if d.problem is not None and d.payouts):
        limits = (c.residual for c in declared.conditions if c.name in declared.constraints)
        felt = [*(e.amount for e in declared.entries if e.flow != "dividends"), *limits]
        used = {a.name for x in felt for a in x.atoms() if a.kind == "dated"}
        for payout in used.intersection(declared.payouts):
            yield (
                f"{declared.sector} has {payout} in a cost or a constraint, but takes it as given, "
                "since it is only what the budget leaves. To have it chosen, use me.chooses, "
                "me.pays and me.maximises. Otherwise wrap it in given()."
            )


def approximations(sectors: Iterable[Declaration], names: Names) -> Iterator[Approximation]:
    for declared in sectors:
        for approximation in declared.approximations:
            formula = approximation.unless_constant
            if formula is None or names_used([names.resolve(formula)]):
                yield approximation


def unenforced(switches: Iterable[Switch]) -> Iterator[str]:
    if slack := [switch.name for switch in switches if not switch.binds]:
        yield f"{listing(slack)} applies to piecewise paths, and to no other kind of result."


def unpaid_links(graph: nx.Graph) -> Iterator[str]:
    """A link of no particular kind is there because a user named it."""
    for link in nodes(graph, "link"):
        waiting = sectors_that(graph, "receives", link)
        plain = graph.nodes[link]["value"].kind == Link.__name__
        if plain and waiting and not sectors_that(graph, "pays", link):
            yield f"Nobody pays on the link {link}, so {listing(waiting)} get nothing there."


def idle_markets(graph: nx.Graph) -> Iterator[str]:
    """A market that a resident stands ready to serve, and in which no other sector trades."""
    for market in nodes(graph, "market"):
        serving = sectors_that(graph, "serves", market)
        others = sectors_that(graph, "demands", market) + sectors_that(graph, "supplies", market)
        if serving and not others and not graph.nodes[serving[0]]["value"].foreign:
            yield Note(
                f"{serving[0]} would supply {market} on demand, but no sector wants any, so it has "
                "no effect. Check the name, or give a sector a reason to hold it.",
                "doubt",
                market,
            )
