"""The central bank: an interest-rate rule, and whatever balance sheet the economy asks of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping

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
    Shock,
    Value,
    choice,
    deviation,
    exp,
    log,
    market,
    parameter,
    ref,
    steady,
    total,
)
from sectors.central_bank.operations import MonetaryAuthority
from sectors.contracts import terms


@frozen(kw_only=True)
class CentralBank(MonetaryAuthority):
    """Sets the policy rate, and supplies money, reserves and standing facilities on demand.

    In log deviations, the rule is ``R = smoothing * R(-1) + (1 - smoothing) * (inflation_response
    * inflation + output_response * gap + growth_response * output growth) + shock``. Output is real
    GDP. The gap is net of the trend, and growth includes any shocks to it. Reserves are backed by
    government bonds, if there are any.

    Listed beside regions, it gives them one money, and responds to their geometric averages, by
    population.
    A region's own ``market_rate`` then differs from the policy rate by any premium that it pays.

    Attributes
    ----------
    floor
        Holds on piecewise paths. The rule then sets the ``notional_rate``, and the rate is the
        larger of the two.
    smooths
        Which last rate the rule smooths at the floor. The "notional" one keeps it there for longer.
    horizon
        The date of the inflation and output that it responds to: -1 is last period's, and 4 the
        forecast for four periods ahead.
    rule
        Your own right side, to which the shock is added. A ``Formula`` may take ``rate``,
        ``inflation`` and ``output`` (the gap) in log deviations, at any date, and the four
        coefficients above. Other names enter as ``log_deviation("name")``.
    inflation_measure, output_measure
        The names of what it responds to, in place of the inflation of the unit of account (a net
        rate) and of real GDP.
    members
        The regions of its union. By default, all. A second union needs a central bank with another
        ``name``, and a ``shock`` of another name.
    instrument
        A name or a formula whose deviation the rule sets in place of ``R``, such as the growth of
        money. The rate is then whatever that needs.
    premium_shock
        Raises the log of the gross rate on ``Bills``, or on banks' funds, above the policy rate.
    rule_on
        Whether ``R`` is the "gross" or the "net" rate.
    potential
        The log deviation of potential output, from which the gap is measured.
    remits
        Whether its surplus is paid out: to banks where the economy lists ``Injections``, else to
        the government, else to households. If not, its liabilities must absorb it.
    operations
        Its bond holdings, interest-bearing reserves and lending. Without them, it lends at a
        ``Facility`` what banks without deposits need, and to other banks only the public's money.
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
    floor: float | None = parameter(None, "lowest net rate per period", between=Range(-1))
    smooths: str = choice("actual", "notional")
    shock: Shock | None = Shock("monetary", sd=0.0025)
    horizon: int = 0
    rule: Formula | Value | None = None
    instrument: Expression | str | None = None
    rule_on: str = choice("gross", "net")
    potential: Expression | float = 0
    inflation_measure: str | None = None
    output_measure: str | None = None
    members: tuple[str, ...] | None = None
    goods: str = market(Goods, "goods")

    def declare(self, me: Agent) -> None:
        offices, rate = me.offices(self.members), self.new_rate(me)
        output = _average(me, offices, self._output)
        prices = INFLATION if self.inflation_measure is None else 1 + ref(self.inflation_measure)
        inflation = _average(me, offices, lambda _: prices)
        wanted = self._notional(me, rate)
        smoothed = self._stance(rate if self.smooths == "actual" else wanted)
        rule = self._rule(me, offices, smoothed, inflation, output) + me.shock(self.shock)
        me.rule("rule", self._stance(wanted), rule, pin=(inflation, self.inflation_target))
        if offices == [me] or len(offices) == len(me.regions):  # else plain names would mislead
            self.announce(me, rate, _average(me, offices, lambda _: INFLATION))
        if offices == [me]:
            self.operate(me, rate, "follows its own rule")
        else:
            self._unite(me, offices, rate)
        for office in offices:
            office.offers(self.policy, terms.INFLATION_TARGET, self.inflation_target)

    def _notional(self, me: Agent, rate: Expression) -> Expression:
        """The rate that the rule asks for."""
        if self.floor is None:
            self.expect_no_floor(me, rate)
            return rate
        if self.instrument is not None:
            me.refuses("its floor is for a rule that sets the rate, so drop it or the instrument")
        wanted = me.variable("notional_rate", 0.01, Range(-1), "rate")
        message = "the policy rate is below its floor"
        me.inequality(
            "floor", self.floor, rate, multiplier=rate - wanted, binds=False, message=message
        )
        return wanted

    def _stance(self, rate: Expression) -> Expression:
        if self.instrument is not None:
            return deviation(self.instrument)
        level = 1 + rate if self.rule_on == "gross" else rate
        return log(level / steady(level))

    def _output(self, me: Agent) -> Expression:
        output, named = me.variable("output"), self.output_measure
        me.condition("output", output, me.output(self.goods) if named is None else ref(named))
        return output

    def _rule(
        self,
        me: Agent,
        offices: list[Agent],
        stance: Expression,
        prices: Expression,
        output: Expression,
    ) -> Expression:
        potential = _mean(me, dict.fromkeys(offices, self.potential))
        gap = me.defines("output_gap", log(output / steady(output)) - potential, "ratio")
        inflation = log(prices / self.inflation_target)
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
        surprise = _average(me, offices, lambda _: GROWTH / STEADY_GROWTH)
        growth = log(output / output(-1) * surprise)
        aim = self.inflation_response * inflation
        aim += self.output_response * gap + self.growth_response * growth
        return self.smoothing * stance(-1) + (1 - self.smoothing) * aim(self.horizon)

    def _unite(self, me: Agent, offices: list[Agent], rate: Expression) -> None:
        """Fix the members' exchange rates, and set the mean of their interest rates to ``rate``."""
        rates = {office: self.new_rate(office) for office in offices}
        me.condition("rate", rate, _mean(me, rates))
        union = ", ".join(office.region for office in offices)
        for office, own in rates.items():
            self.require_debts(office)
            self.operate(office, own, f"is that of the union of {union}")
            self.announce(office, rate)
            office.reports("market_rate", own, "rate")
        for office in offices[1:]:
            office.condition("one_money", office.depreciation(offices[0].region), 1)


def _mean(me: Agent, values: Mapping[Agent, Value]) -> Expression:
    """The mean of the offices' values, weighted by the populations of their regions."""
    own = {office.region: me.within(office.region, x) for office, x in values.items()}
    if len(own) == 1:
        return total(own.values())
    return total(me.size(region) * x for region, x in own.items()) / total(map(me.size, own))


def _average(me: Agent, offices: list[Agent], value: Callable[[Agent], Expression]) -> Expression:
    """The geometric mean over the regions."""
    if offices == [me]:
        return value(me)
    return exp(_mean(me, {office: log(value(office)) for office in offices}))
