"""The central bank: an interest-rate rule, and whatever balance sheet the economy asks of it."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    INFLATION,
    POSITIVE,
    Agent,
    Beta,
    Expression,
    Gamma,
    Goods,
    Normal,
    Range,
    Sector,
    Shock,
    choice,
    log,
    market,
    parameter,
    steady,
    total,
)
from sectors.markets import (
    Bonds,
    Facility,
    Injections,
    Money,
    Ownership,
    Policy,
    Reserves,
    Treasury,
)

_ROUNDING = 1e-12  # so that a rate of zero is not taken for a negative one


@frozen(kw_only=True)
class CentralBank(Sector):
    """Sets the policy rate, and supplies money, reserves and standing facilities on demand.

    In log deviations, the rule is ``R = smoothing * R(-1) + (1 - smoothing) * (inflation_response
    * inflation + output_response * gap + growth_response * output growth) + shock``. Output is real
    GDP. Reserves are backed by government bonds, if there are any.

    Attributes
    ----------
    rule_on
        Whether ``R`` is the "gross" or the "net" rate.
    potential
        The log deviation of potential output, from which the gap is measured.
    remits
        Whether its surplus is paid out: to banks where the economy lists ``Injections``, else to
        the government, else to households. If not, its liabilities must absorb it.
    """

    name: str = "central_bank"
    inflation_target: float = parameter(1.0, "gross, per period", between=POSITIVE, symbol="pi")
    smoothing: float = parameter(
        0.75, "weight of the last rate", between=FRACTION, symbol="rho", prior=Beta(0.75, 0.1)
    )
    inflation_response: float = parameter(
        2.0, "long-run response to inflation", symbol=r"\phi_\pi", prior=Gamma(2, 0.3)
    )
    output_response: float = parameter(
        0.0, "response to the output gap", symbol=r"\phi_x", prior=Normal(0.1, 0.05)
    )
    growth_response: float = parameter(0.0, "response to output growth", symbol=r"\phi_y")
    shock: Shock | None = Shock("monetary", sd=0.0025)
    rule_on: str = choice("gross", "net")
    potential: Expression | float = 0
    remits: bool = True
    goods: str = market(Goods, "goods")
    policy: str = market(Policy, "policy")
    owners: str = market(Ownership, "owners")

    def declare(self, me: Agent) -> None:
        rate = me.variable("rate", 0.01, Range(-1), "rate")
        output = me.variable("output")
        me.condition("output", output, me.output(self.goods))
        level = 1 + rate if self.rule_on == "gross" else rate
        stance = log(level / steady(level))
        gap = me.defines("output_gap", log(output / steady(output)) - self.potential, "ratio")
        aim = self.inflation_response * log(INFLATION / self.inflation_target)
        aim += self.output_response * gap + self.growth_response * log(output / output(-1))
        rule = self.smoothing * stance(-1) + (1 - self.smoothing) * aim + me.shock(self.shock)
        me.condition("rule", stance, rule, pin=(INFLATION, self.inflation_target))
        me.offers(self.policy, "rate", rate)
        me.reports("inflation", INFLATION - 1, "annualised")
        me.reports("policy_rate", rate, "rate")
        me.expects(rate + _ROUNDING, "the policy rate is negative, for the rule has no lower bound")
        self._operate(me, rate)

    def _operate(self, me: Agent, rate: Expression) -> None:
        priced = [*me.markets(Reserves), *me.markets(Facility)]
        issued = {m.name: me.serves(m) for m in (*priced, *me.markets(Money))}
        for window in priced:
            me.condition(f"{window.name}_rate", window.rate, window.from_money(rate))
        if reserves := [issued[m.name] for m in me.markets(Reserves)]:
            for bonds in me.markets(Bonds)[:1]:
                held = me.holds(bonds, me.variable("bonds", 0.01))
                me.condition("backing", bonds.due(held), total(reserves))
        if issued and self.remits:
            links = [link.name for link in (*me.markets(Injections), *me.markets(Treasury))]
            me.distributes([*links, self.owners][0], "transfer")
