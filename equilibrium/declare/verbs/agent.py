"""The ``me`` of ``Sector.declare``: the verbs with which a sector describes itself."""

from __future__ import annotations

from typing import NoReturn

from equilibrium.algebra.expressions import (
    Expression,
    Value,
    as_expression,
    furthest_lead,
    ref,
)
from equilibrium.declare.declaration import (
    Approximation,
    Contribution,
    Inequality,
    Problem,
    Reservation,
)
from equilibrium.declare.markets import GROWTH, ZERO
from equilibrium.declare.parts.fields import REAL, Formula, Range
from equilibrium.declare.parts.shocks import Shock
from equilibrium.declare.statements import UNITS, Bound, Condition, Report, Target, Unit
from equilibrium.declare.verbs.offices import Resident
from equilibrium.declare.verbs.trading import Place
from equilibrium.errors import AssemblyError


class Agent(Resident):
    """A sector while it declares itself: its trades, and here its equations and its problem."""

    def branch(self, name: str) -> Agent:
        """The same sector, naming its variables and conditions ``sector.name.*``."""
        return Agent(self._declared, self._around, self._full(name))

    # Equations

    def condition(
        self, name: str, left: Value, right: Value, *, pin: tuple[Value, Value] | None = None
    ) -> None:
        """State ``left = right``. Where that leaves the steady state open, ``pin`` closes it."""
        pinned = None if pin is None else as_expression(pin[0] - pin[1])
        self._declared.conditions.append(
            Condition(self._full(name), self.name, left, right, pinned)
        )

    def rule(
        self, name: str, left: Value, right: Value, *, pin: tuple[Value, Value] | None = None
    ) -> None:
        """A ``condition`` that is the economy's policy rule. ``ramsey`` puts a planner there."""
        self.condition(name, left, right, pin=pin)
        self._declared.rules.append(self._full(name))

    def inequality(
        self,
        name: str,
        left: Value,
        right: Value,
        *,
        multiplier: Value,
        binds: bool = True,
        tentative: bool = False,
        message: str = "",
    ) -> None:
        """State ``left <= right`` and ``multiplier >= 0``, of which one is an equality.

        That is the first if it ``binds`` in the steady state. If ``tentative``, that is only a
        first guess, and the steady state decides. Only a piecewise path lets the two take turns.
        Other results say ``message`` if the second one fails.
        """
        self.condition(name, left, right)
        self._declared.inequalities.append(
            Inequality(self._full(name), as_expression(multiplier), binds, tentative, message)
        )

    def shock(self, shock: Shock | None) -> Expression:
        """The level of a shock: zero in the steady state, and always zero for ``None``."""
        if shock is None:
            return ZERO
        if not isinstance(shock.sd, Expression):
            raise self._error(
                f"makes the shock {shock.name} inside declare, where its size cannot be a "
                f"parameter. A Shock must be a field of the sector: shock: Shock = "
                f"Shock({shock.name!r}), and then me.shock(self.shock)"
            )
        self._declared.shocks.append(shock)
        return shock.scale * ref(f"{shock.name}.shock")

    def evaluates(self, formula: Formula | Value, **supplied: Value) -> Expression:
        """A user's formula, with those of the ``supplied`` arguments that it names."""
        if not isinstance(formula, Formula):
            if callable(formula) and not isinstance(formula, Expression):
                raise self._error("is given a bare function. Wrap it: Formula(function)")
            return as_expression(formula)
        needs = formula.needs
        if missing := [name for name in needs if name not in supplied]:
            raise self._error(
                f"has a formula that takes {', '.join(missing)}, but it can supply "
                f"{', '.join(supplied) or 'nothing'} there. Give the argument a default to make "
                "it a parameter, or use ref(name) inside the formula"
            )
        own = {
            k: self.shock(x) if isinstance(x, Shock) else x for k, x in formula.arguments.items()
        }
        value = formula.function(**own, **{name: as_expression(supplied[name]) for name in needs})
        if value is None:
            raise self._error("has a formula that returns nothing. End the function with return")
        return as_expression(value)

    def calibrates(self, parameter: Value, quantity: Value, value: Value, meaning: str) -> None:
        """Solve for one of the sector's parameters, so that steadily ``quantity = value``."""
        atoms = as_expression(parameter).atoms()
        names = [a.name for a in atoms if a.kind == "parameter" or a.name in self._around.derived]
        if len(atoms) != 1 or not names:
            raise self._error(f"calibrates {parameter}, which is not a parameter() field")
        self._declared.targets.append(Target(quantity, value, frees=names[0], meaning=meaning))

    # The problem

    def maximises(
        self, utility: Value, *, discount: Value, heads: Value = 1, tilt: Value = 1
    ) -> Expression:
        """Maximise discounted utility within the budget. Returns marginal utility of income.

        ``utility`` is that of each of so many ``heads``, who share the budget.
        A ``discount`` that depends on a choice is internalised, unless it is ``given``. The level
        of utility then matters, and its discounted sum is the unknown ``lifetime_utility``.
        ``tilt`` is the weight that its choices put on next period's state, beyond its probability.
        """
        multiplier, future = self.variable("marginal_utility"), ZERO
        utility = heads * as_expression(utility)
        factor = discount * tilt * multiplier(+1) / (multiplier * GROWTH(+1))
        if self._declared.choices_in(as_expression(discount)):
            lifetime = self.variable("lifetime_utility", 0.0, REAL)
            future = discount * lifetime(+1)
            self.condition("lifetime_utility", lifetime, utility + future)
        tilted = bool(as_expression(tilt).atoms())
        self._poses(
            Problem(utility, factor, multiplier, future, ZERO + discount, ZERO + heads, tilted)
        )
        return multiplier

    def maximises_profit(self, discount_factor: Value, *, wedge: Value = 0) -> None:
        """Maximise discounted net receipts, plus a ``wedge`` that is perceived but never paid."""
        factor = as_expression(discount_factor)
        if moved := self._declared.choices_in(factor):
            raise self._error(
                f"discounts its profit by a factor that depends on its choice of {moved[0]}. A "
                "firm takes its owners' discount factor as it is, so wrap that in given()"
            )
        self._poses(Problem(as_expression(wedge), factor, None, ZERO))

    def subject_to(
        self,
        name: str,
        left: Value,
        right: Value,
        *,
        equal: bool = False,
        binds: bool = True,
        tentative: bool = False,
        start: float = 0.01,
        between: Range = REAL,
    ) -> Expression:
        """The constraint ``left <= right``, or an equality. Returns its multiplier.

        The multiplier is in units of account, with that ``start`` and domain. ``binds`` says
        whether the constraint does in the steady state: see ``inequality``, also for ``tentative``.
        """
        if equal and not binds:
            raise self._error(f"makes {name} an equality, which cannot be slack. Drop one option")
        multiplier = self.variable(f"{name}_multiplier", start, between, "ratio")
        self._declared.constraints[self._full(name)] = multiplier
        if equal:
            self.condition(name, left, right)
        else:
            self.inequality(
                name, left, right, multiplier=multiplier, binds=binds, tentative=tentative
            )
        return multiplier

    def accumulates(self, name: str, law: Expression, start: Value) -> Expression:
        """A stock that equals its ``law``, which may use ``me.named(name)(-1)``.

        If the sector's choices enter the law, it allows for what they do to the stock.
        """
        if self._declared.choices_in(law):
            stock = self.chooses(name, start, REAL)
            self.subject_to(f"{name}_law", stock, law, equal=True)
        else:
            stock = self.variable(name, start, REAL)
            self.condition(f"{name}_law", stock, law)
        return stock

    def cumulates(self, name: str, growth: Expression, pin: tuple[Value, Value]) -> Expression:
        """An unknown whose next value is ``growth`` times today's, in every state of the world.

        It rests where the ``pin`` holds, and has a unit root only if that growth turns out to move.
        """
        level = self.variable(name, trend=False)
        self.condition(name, level(+1), growth * level, pin=pin)
        self._declared.cumulated.append(self._full(name))
        return level

    def symbol_for(self, value: Value) -> Expression:
        """One symbol that stands for a formula, so that a ``derivative`` can be taken in it."""
        name = f"{self.name}?formula {len(self._declared.definitions)}"
        self._declared.definitions.append(Report(name, value))
        return ref(name)

    def reservation_price(self, place: Place, quantity: Expression) -> Expression:
        """The price at which the sector would choose the unknown ``quantity`` that others set.

        It is derived from the objective, the budget and the constraints, so it allows for taxes.
        """
        if not quantity.symbolic.is_Symbol:
            raise self._error(f"asks for the reservation price of {quantity}, which is no unknown")
        where = self.market(place)
        name = f"{self.name}?reservation price {len(self._declared.reservations)}"
        self._declared.reservations.append(Reservation(name, where.price, quantity.atoms()[0].name))
        return ref(name)

    # Checks

    def implies_budget(self) -> None:
        """Say that the sector's conditions imply its budget, which is then audited, not imposed."""
        self._declared.budget_implied = True

    def identity(self, name: str, left: Value, right: Value) -> None:
        """An equality that should follow from the rest. Every audit checks it."""
        self._declared.identities.append(Condition(self._full(name), self.name, left, right))

    def net_worth(self, value: Value, *, within: bool = False) -> None:
        """State what holdings less liabilities come to. Every audit checks it."""
        self._declared.net_worth = (as_expression(value), within)

    def expects(self, positive: Value, message: str) -> None:
        """Say ``message`` if a value is not positive in the steady state, on a path, or often."""
        self._declared.bounds.append(Bound(self.name, positive, message))

    def requires(self, positive: Value, message: str) -> None:
        """Refuse the economy with ``message`` if something is not positive in the steady state."""
        self._declared.bounds.append(Bound(self.name, positive, message, required=True))

    def approximates(self, why: str, *, unless_constant: Value | None = None) -> None:
        """Say ``why`` the conditions are exact only to first order. Second order then warns.

        It does not if the formula ``unless_constant`` turns out to have only parameters.
        """
        formula = None if unless_constant is None else as_expression(unless_constant)
        self._declared.approximations.append(Approximation(self.name, why, False, formula))

    def assumes_foresight(self) -> None:
        """Say that the conditions hold only without risk. Second order is then refused."""
        why = "its conditions assume perfect foresight"
        self._declared.approximations.append(Approximation(self.name, why, fatal=True))

    def refuses(self, message: str) -> NoReturn:
        """Refuse the economy now, because of what its markets are."""
        raise AssemblyError(
            f"{self.name} cannot work in this economy: {message}.", sector=self.name
        )

    # Results

    def defines(self, name: str, value: Value, unit: Unit = "percent") -> Expression:
        """Name a formula ``sector.name``, without adding an unknown."""
        self._word("unit", unit, UNITS)
        self._declared.definitions.append(Report(self._full(name), value, unit))
        formula = as_expression(value)
        # A forecast goes by its name, whose lag is the last forecast and not today's outcome.
        return ref(self._full(name)) if furthest_lead(formula.symbolic) > 0 else formula

    def reports(
        self,
        name: str,
        value: Value,
        unit: Unit = "percent",
        *,
        weight: Value | None = None,
        balance: Value = False,
    ) -> None:
        """Show a formula under a plain name. Sectors' reports add up, or average by weight.

        ``balance`` is as for a ``Report``.
        """
        self._word("unit", unit, UNITS)
        weighed = None if weight is None else as_expression(weight)
        report = Report(name, value, unit, balance=balance)
        self._declared.reports.append(Contribution(report, weighed))

    def _poses(self, problem: Problem) -> None:
        if self._declared.problem is not None:
            raise self._error("maximises twice. Add the objectives together")
        self._declared.problem = problem
