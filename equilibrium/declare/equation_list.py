"""A model that is only a list of equations, as one that was read from a Dynare file is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from equilibrium.algebra.expressions import Expression, ref
from equilibrium.declare.declaration import Contribution, Declaration
from equilibrium.declare.parts.fields import NamedParameter
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Condition, Report, Target, Variable


@frozen(eq=False, kw_only=True)
class Listing:
    """Unknowns and equations, under names that have no sector's prefix.

    Attributes
    ----------
    shown
        The variables that tables show.
    guesses
        The steady state that is given, or the start of a search for it, as formulas.
    targets
        The parameters that are computed from others.
    long_names, symbols
        What a reader calls a variable or a shock, in words and in LaTeX.
    sources
        Where each condition was written, and how.
    """

    variables: tuple[Variable, ...]
    conditions: tuple[Condition, ...]
    shown: tuple[str, ...]
    guesses: Mapping[str, Expression]
    targets: tuple[Target, ...]
    long_names: Mapping[str, str]
    symbols: Mapping[str, str]
    sources: Mapping[str, str]


@frozen(kw_only=True)
class EquationList(Sector):
    """Equations as their author wrote them, with no markets and no budgets."""

    constants: tuple[NamedParameter, ...] = field(repr=False)
    shocks: tuple[Shock, ...] = field(repr=False)
    listing: Listing = field(repr=False)

    def declaration(self) -> Declaration:
        """Nothing is left to derive, so this takes the place of ``declare``."""
        listing = self.listing
        shown = (x for x in listing.variables if x.name in listing.shown)
        return Declaration(
            self.name,
            as_given=True,
            variables=list(listing.variables),
            conditions=list(listing.conditions),
            guesses=dict(listing.guesses),
            targets=list(listing.targets),
            shocks=list(self.shocks),
            reports=[Contribution(Report(x.name, ref(x.name), x.unit), None) for x in shown],
        )

    @property
    def labels(self) -> dict[str, str]:
        """A heading for each name, which has the name itself in it."""
        own: list[Any] = [*self.constants, *self.shocks, *self.listing.variables]
        words = {
            name: text.removesuffix(" shock") for name, text in self.listing.long_names.items()
        }
        return {x.name: f"{words[x.name]} ({x.name})" if x.name in words else x.name for x in own}
