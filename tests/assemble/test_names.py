"""Names that reports, observables and markets declare."""

import pytest
from attrs import frozen
from small_economies import assert_equal, real, sticky

from equilibrium import (
    REAL,
    STEADY_GROWTH,
    AssemblyError,
    Condition,
    Economy,
    Observable,
    Region,
    Report,
    Sector,
    Variable,
    deviation,
    log_change,
    ref,
)
from sectors import Bills, Trade


def test_reports_and_observables_may_use_each_other_in_any_order():
    reports = [
        Report("twice", 2 * ref("yearly"), "level"),
        Report("yearly", 4 * ref("dy"), "level"),
    ]
    observables = [Observable("half", ref("twice") / 16), Observable("dy", log_change("output"))]
    solution = real(reports=reports, observables=observables).solve()
    responses = solution.irf("technology", names=["half", "dy"])
    assert_equal(2 * responses["half"], responses["dy"])
    assert solution.observables == ("half", "dy")


@pytest.mark.parametrize("condition", ["bonds.average", "bonds.averaging"])
@pytest.mark.parametrize("lists_it", [True, False])
def test_a_markets_variable_and_its_condition_balance(condition, lists_it):
    @frozen(kw_only=True)
    class Averaged(Bills):
        def variables(self):
            own = [Variable("bonds.average", "bonds", REAL, 0.0, "rate")]
            return super().variables() + (own if lists_it else [])

        def conditions(self):
            return [Condition(condition, "bonds", ref("bonds.average"), self.rate(-1))]

    economy = sticky(markets=[Averaged("bonds")])
    if not lists_it and condition != "bonds.average":
        with pytest.raises(ValueError, match=r"Unknown name 'bonds.average'"):
            economy.solve()
        return
    rates = economy.solve().irf("monetary", units="level", names=["bonds.rate", "bonds.average"])
    assert_equal(rates["bonds.average"][1:].to_numpy(), rates["bonds.rate"][:-1].to_numpy())


def test_a_market_of_no_stated_kind_is_refused_with_the_kind_to_list():
    with pytest.raises(AssemblyError, match=r"list it in markets=, as in Property\('land'\)"):
        real(plant={"inputs": {"land": 0.1}}).solve()


def test_no_formula_prints_an_internal_name():
    assert repr(STEADY_GROWTH) == "steady(trend.growth)"
    assert "?" not in repr(log_change("output", trend=True))


def test_trade_need_not_balance_where_transfers_cross_the_border():
    @frozen(kw_only=True)
    class Aid(Sector):
        def declare(self, me):
            giver, _ = me.offices(["a", "b"])
            giver.pays("b.owners", 0.1 * deviation("output"))
            giver.distributes("owners")

    regions = [Region("a", real()), Region("b", real()), Trade()]
    assert "so trade balances" in " ".join(Economy(regions).solve().notes)
    assert "so the current account balances" in " ".join(Economy([*regions, Aid()]).solve().notes)
