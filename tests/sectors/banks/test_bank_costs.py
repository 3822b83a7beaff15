"""Operating costs, the charge on bonds, and frictions that use nothing up."""

import numpy as np
import pytest
from attrs import evolve
from scipy import integrate
from shipped import economy

import sectors as s
from equilibrium import AssemblyError, Experiment

STICKY = s.Rotemberg(adjustment_cost=10)


def with_bank(**parts):
    return economy("textbook").replace(banks=s.Bank(**parts))


def test_an_operating_cost_widens_the_spread_as_a_margin_does_but_is_no_profit():
    def rest(field):
        lending, deposits = s.LoanBranch(**{field: 0.004}), s.DepositBranch(**{field: 0.002})
        return with_bank(lending=lending, deposit_taking=deposits).steady_state()

    costly, rich = rest("operating_cost"), rest("margin")
    rates = ["loan_rate", "deposit_rate", "policy_rate"]
    assert costly[rates].tolist() == pytest.approx(rich[rates].tolist(), abs=1e-12)
    assert costly.bank_profits == pytest.approx(0, abs=1e-12)
    assert rich.bank_profits == pytest.approx(0.006 * rich.loans)
    assert costly["firms.output"] - costly.output == pytest.approx(0.006 * costly.loans)


def test_a_perceived_cost_slows_a_rate_as_much_and_takes_no_profit():
    def bank(pricing):
        return with_bank(lending=s.LoanBranch(markup=1.3, pricing=pricing))

    paid, perceived = bank(STICKY), bank(evolve(STICKY, cost_is="perceived"))
    assert abs((paid.solve().irf() - perceived.solve().irf()).to_numpy()).max() < 1e-9
    paths = (x.transition(Experiment(shocks={"monetary": 3}), 1) for x in (paid, perceived))
    rows = [path.levels.loc[0] for path in paths]
    lost = [(x.loan_rate - x.deposit_rate) * x.loans - x.bank_profits for x in rows]
    assert lost[0] > 1e-4 and lost[1] == pytest.approx(0, abs=1e-14)


@pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")
def test_a_friction_on_the_gross_rate_lets_the_deposit_rate_pass_zero():
    branch = s.DepositBranch(markdown=0.9, pricing=evolve(STICKY, cost_is="perceived"))
    net, gross = (with_bank(deposit_taking=evolve(branch, friction_on=x)) for x in ("net", "gross"))
    assert abs((net.solve().irf() - gross.solve().irf()).to_numpy()).max() < 1e-9
    slump = gross.transition(Experiment(shocks={"monetary": (-7, -7, -7)}, surprise="each period"))
    assert slump.levels["deposit_rate"].min() < 0


def test_the_term_premium_is_the_slope_times_the_share_of_bonds_and_is_no_profit():
    host = with_bank().add(s.Government(bonds="bonds"), s.DurationCharge(slope=0.01))
    rest = evolve(host, markets=[s.Bonds("bonds", decay=0.9)]).steady_state()
    bonds = rest["bonds.price"] * rest["banks.bonds"]
    premium = 1 / rest["bonds.price"] + 0.9 - 1 - rest.policy_rate
    assert premium == pytest.approx(0.01 * bonds / (bonds + rest.loans)) == rest.term_premium
    assert [rest.loan_rate - rest.policy_rate, rest.bank_profits] == pytest.approx(
        [0, 0], abs=1e-12
    )


def test_a_duration_charge_needs_bonds():
    with pytest.raises(AssemblyError, match="there are no Bonds"):
        with_bank().add(s.DurationCharge()).solve()


@pytest.mark.parametrize("requirement", [0.06, 0.088, 0.1])
def test_a_lopsided_cost_of_capital_has_the_slope_that_it_states(requirement):
    def bank(**limit):
        capital = s.BankCapital(leverage_cost=20, **limit)
        return with_bank(lending=s.LoanBranch(margin=0.005), capital=capital).as_calibrated()

    even, lopsided = bank(), bank(excess_limit=0.003)
    assert abs((even.solve().irf() - lopsided.solve().irf()).to_numpy()).max() < 1e-9
    rest = lopsided.with_parameters({"banks.capital_requirement": requirement}).steady_state()

    def slope(excess):
        return 20 * (excess + 0.003 - np.hypot(excess, 0.003))

    ratio = rest.capital_ratio
    premium = rest.wholesale_rate - rest.policy_rate
    assert premium == pytest.approx(-slope(ratio - requirement) * ratio**2, abs=1e-13)
    cost = integrate.quad(slope, 0, ratio - requirement)[0] * rest.bank_capital
    assert rest["banks.adjustment_costs"] == pytest.approx(cost, abs=1e-12) and cost > 0
