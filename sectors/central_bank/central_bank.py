"""The central bank: an interest-rate rule, and whatever balance sheet the economy asks of it."""

from __future__ import annotations

from attrs import frozen

from equilibrium import (
    FRACTION,
    GROWTH,
    INFLATION,
    POSITIVE,
    STEADY_GROWTH,
    Agent,
    Beta,
    Expression,
    Formula,
    Gamma,
    Goods,
    Normal,
    Range,
    Sector,
    Shock,
    Value,
    choice,
    deviation,
    exp,
    log,
    market,
    parameter,
    steady,
    total,
)
from sectors.markets import (
    Bills,
    Bonds,
    Deposits,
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
    GDP. The gap is net of the trend, and growth includes any shocks to it. Reserves are backed by
    government bonds, if there are any.

    Attributes
    ----------
    horizon
        The date of the inflation and output that it responds to: -1 is last period's, and 4 the
        forecast for four periods ahead.
    rule
        Your own right side, to which the shock is added. A ``Formula`` may take ``rate``,
        ``inflation`` and ``output`` (the gap) in log deviations, at any date, and the four
        coefficients above. Other names enter as ``log_deviation("name")``.
    instrument
        A name or a formula whose deviation the rule sets in place of ``R``, such as the growth of
        money. The rate is then whatever that needs.
    premium_shock
        Raises the log of the gross rate on ``Bills`` above the policy rate.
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
    premium_shock: Shock | None = None
    horizon: int = 0
    rule: Formula | Value | None = None
    instrument: Expression | str | None = None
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
        stance = (
            log(level / steady(level)) if self.instrument is None else deviation(self.instrument)
        )
        rule = self._rule(me, stance, output) + me.shock(self.shock)
        me.condition("rule", stance, rule, pin=(INFLATION, self.inflation_target))
        me.offers(self.policy, "rate", rate)
        me.reports("inflation", INFLATION - 1, "annualised")
        me.reports("policy_rate", rate, "rate")
        me.expects(rate + _ROUNDING, "the policy rate is negative, for the rule has no lower bound")
        self._price_bills(me, rate)
        self._operate(me, rate)

    def _rule(self, me: Agent, stance: Expression, output: Expression) -> Expression:
        gap = me.defines("output_gap", log(output / steady(output)) - self.potential, "ratio")
        inflation = log(INFLATION / self.inflation_target)
        if self.rule is not None:
            if self.horizon:
                me.refuses("it has its own rule, so put the horizon there, as in inflation(+1)")
            return me.evaluates(
                self.rule,
                rate=stance,
                inflation=inflation,
                output=gap,
                smoothing=self.smoothing,
                inflation_response=self.inflation_response,
                output_response=self.output_response,
                growth_response=self.growth_response,
            )
        growth = log(output / output(-1) * GROWTH / STEADY_GROWTH)
        aim = self.inflation_response * inflation
        aim += self.output_response * gap + self.growth_response * growth
        return self.smoothing * stance(-1) + (1 - self.smoothing) * aim(self.horizon)

    def _price_bills(self, me: Agent, rate: Expression) -> None:
        priced = [] if me.markets(Deposits) else me.markets(Bills)
        if self.premium_shock is not None and not priced:
            me.refuses(
                "its premium_shock is on Bills, with no bank. Shock the banks' rates instead"
            )
        for bills in priced:
            paid = bills.from_money((1 + rate) * exp(me.shock(self.premium_shock)) - 1)
            me.condition(f"{bills.name}_rate", bills.rate, paid)
            me.offers(bills, "rate", paid)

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
