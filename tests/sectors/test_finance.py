"""How firms, investors and banks are financed, against conditions that are derived by hand."""

import pytest
from attrs import evolve
from shipped import economy
from small_economies import TECHNOLOGY, Path, assert_equal, assert_same_responses, sticky

import sectors as s
from equilibrium import (
    INFLATION,
    AssemblyError,
    Economy,
    Formula,
    log,
    log_change,
)

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

OWNED = s.Capital(depreciation=0.1, investment=s.Investment())
PLANT = s.Production(labour_share=0.6, capital=OWNED, product="goods", shock=TECHNOLOGY)


def factor(x):
    return 0.99 * x("consumption") / x("consumption", +1)


def real_debt(firm, *more, **contract):
    savers = s.Household(deposits=None, bonds="loans")
    return Economy([savers, firm, *more], markets=[s.Bills("loans", contract="real", **contract)])


def test_each_prepaid_bill_costs_its_share_of_the_interest():
    plant = evolve(PLANT, labour_share=0.4, inputs={"goods": 0.3})
    prepaid = {"goods": 0.5, "investment": 0.2, "labour": 0.7}
    bank = s.Bank(lending=s.LoanBranch(margin=0.03), policy=None)
    debts = [s.Loans("loans", contract="real"), s.Deposits("deposits", contract="real")]
    sectors = [s.Household(), s.Firm(production=plant, prepaid=prepaid), bank]
    x = Path(Economy(sectors, markets=debts))
    cost, made = factor(x) * (1 + x("loan_rate")) - 1, x("firms.output")
    assert cost.min() > 0.02
    assert_equal(0.3 * made, x("firms.goods") * (1 + 0.5 * cost))
    assert_equal(0.4 * made, x("wage") * x("hours") * (1 + 0.7 * cost))
    assert_equal(x("tobin_q"), 1 + 0.2 * cost)
    bills = 0.5 * x("firms.goods") + 0.2 * x("investment") + 0.7 * x("wage") * x("hours")
    assert_equal(x("loans"), bills)


def test_a_firm_with_deductible_interest_and_slow_dividends_is_jermann_and_quadrinis():
    firm = s.Firm(
        production=PLANT, loans=None, collateral=s.Collateral(loan_to_value=0.5), dividend_cost=0.4
    )
    host = real_debt(firm, s.Government(spending_share=0, taxes=s.Taxes(interest_deduction=0.35)))
    x, usual = Path(host, size=1), host.steady_state()["firms.profit"]

    def marginal(date):
        return 1 + 0.4 * (x("firms.profit", date) - usual)

    inside, rate = factor(x) * marginal(0) / marginal(+1), x("loans.rate")
    limit = x("firms.collateral_multiplier")
    assert_equal(limit * (1 + rate), 1 - inside * (1 + 0.65 * rate))
    product = 0.4 * x("firms.output", +1) / x("capital")
    assert_equal(1, inside * (product + 0.9) + limit * 0.5 * 0.9)
    assert_equal(x("firms.output") - x("output"), 0.2 * (x("firms.profit") - usual) ** 2)
    assert_equal(x("tax_revenue"), -0.35 * x("loans.rate", -1) * x("firms.loans", -1))


def test_only_new_long_loans_pay_for_investment():
    financed = evolve(
        OWNED, financing=s.Financing(pays_for="investment", claims="loans", financed_share=0.8)
    )
    firm = s.Firm(production=evolve(PLANT, capital=financed), loans=None)
    x = Path(real_debt(firm, amortisation=0.2), size=1)
    assert_equal(x("firms.claims") - 0.8 * x("firms.claims", -1), 0.8 * x("investment"))
    with pytest.raises(AssemblyError, match="only debt can pay for investment"):
        economy("textbook").replace(
            firms=evolve(
                firm,
                production=evolve(
                    PLANT,
                    capital=evolve(financed, financing=s.Financing(pays_for="investment")),
                    product="wholesale_goods",
                ),
            )
        ).solve()


def test_an_entrepreneur_takes_a_formula_for_its_utility():
    host = economy("iacoviello")
    own = Formula(lambda consumption: log(consumption))
    written = host.replace(entrepreneurs=evolve(host["entrepreneurs"], preferences=own))
    assert_same_responses(host, written, ["output", "inflation"])


@pytest.mark.parametrize("leavers", ["consumed", "owners"])
def test_investors_keep_their_survivors_wealth_and_what_newcomers_get(leavers):
    host = economy("financial_accelerator").as_calibrated()
    investors = evolve(host["entrepreneurs"], leavers_wealth=leavers, gift=0.004, endowment=0.001)
    x = host.replace(entrepreneurs=investors).steady_state()
    capital, rent = x["capital"], x["capital_services.price"]
    wealth = (rent + 0.975) * capital - (1 + x["loan_rate"]) * x["loans"] + x["write_offs"]
    stays = investors.survival
    new = x["entrepreneurs_labour.price"] + 0.004 + 0.001 * capital
    assert x["net_worth"] == pytest.approx(stays * wealth + new)
    theirs = x["consumption"] - x["households.consumption"]
    assert theirs == pytest.approx((leavers == "consumed") * (1 - stays) * wealth, abs=1e-12)


@pytest.mark.parametrize("leavers", ["consumed", "owners"])
@pytest.mark.parametrize("rule", [s.Leverage, s.MinimumCapital])
def test_so_do_bankers(rule, leavers):
    bankers = rule(leavers_wealth=leavers, gift=0.0002, endowment=0.0005)
    host = economy("gertler_karadi").replace(banks=s.Bank(capital=bankers)).as_calibrated()
    x, stays = host.steady_state(), host.parameters["banks.survival"]
    wealth = (1 + x["loan_rate"]) * x["loans"] - (1 + x["deposit_rate"]) * x["deposits"]
    assert x["bank_capital"] == pytest.approx(stays * wealth + 0.0002 + 0.0005 * x["loans"])
    theirs = x["consumption"] - x["households.consumption"]
    assert theirs == pytest.approx((leavers == "consumed") * (1 - stays) * wealth, abs=1e-12)


def test_a_bank_that_chooses_its_capital_earns_what_its_patience_and_its_payouts_ask():
    equity = s.ChosenCapital(patience=0.97, capital_cost=0, dividend_cost=3)
    host = economy("textbook").replace(banks=s.Bank(capital=equity))
    host = host.with_parameters({"preference.sd": 0, "price_markup.sd": 0})
    x, usual = Path(host, size=1), host.steady_state()["banks.dividend"]

    def payout(date):
        return x("banks.wealth", date) - x("bank_capital", date) - usual

    earned = 1 + x("deposit_rate") + (x("loan_rate") - x("deposit_rate")) / 0.1
    worth = 0.97 * factor(x) * earned / (1 + x("inflation", +1))
    assert_equal(1 - 3 * payout(0), worth * (1 - 3 * payout(+1)))
    assert_equal(x("bank_capital"), 0.1 * x("loans"))


@pytest.mark.parametrize("share", [1, 0.6])
def test_cash_in_advance_taxes_work_by_the_nominal_rate(share):
    cash = s.CashInAdvance(cash_share=share, wages_in_advance=False)
    printing = {"instrument": log_change("money.volume") + log(INFLATION), "rule": 0}
    x = sticky(
        saver={"cash_in_advance": cash}, bank={"inflation_target": 1.02, **printing}
    ).steady_state()
    assert x["wage"] == pytest.approx(
        x["hours"] * x["consumption"] * (1 + share * (1.02 / 0.99 - 1))
    )
    assert x["money.volume"] == pytest.approx(share * x["consumption"])


def test_the_part_is_the_same_as_the_households_own_fields():
    host = economy("liberati")
    cash = s.CashInAdvance(money="cash")
    with_part = host.replace(
        households=evolve(host["households"], money=None, cash_in_advance=cash)
    )
    assert_same_responses(host, with_part, ["output", "inflation", "loan_rate"])


def test_deposits_that_nobody_needs_to_be_paid_for_are_noted():
    within = [s.Loans("loans", timing="within"), s.Deposits("deposits", timing="within")]
    notes = evolve(economy("textbook"), markets=within).solve().notes
    assert any("deposits pay nothing" in note for note in notes)


def test_the_twin_follows_a_rule_of_its_own():
    twin = s.FlexiblePrices(policy=Formula(lambda inflation: 3 * inflation))
    names = ["flexible.policy_rate", "flexible.inflation"]
    rate, inflation = sticky(twin).solve().irf("technology", names=names).to_numpy().T
    assert abs(inflation).max() > 0.01
    assert_equal(0.99 * rate, 3 * inflation)


@pytest.mark.parametrize("model", ["textbook", "romano", "deak"])
def test_every_kind_of_borrower_deducts_its_interest(model):
    host, relief = economy(model), s.Government(taxes=s.Taxes(interest_deduction=0.1))
    host = host.replace(government=relief) if model == "deak" else host.add(relief)
    x = host.steady_state()
    assert x["tax_revenue"] == pytest.approx(-0.1 * x["loans.rate"] * x["loans.volume"])


def test_public_bonds_that_a_fund_holds_are_no_loans():
    government = s.Government(fixed_debt={"bonds": 0.1})
    host = evolve(economy("textbook").add(government), markets=[s.Bonds("bonds", decay=0.9)])
    x = host.add(s.NonBank(loans="bonds")).steady_state()
    assert x["loans"] == pytest.approx(x["wage"] * x["hours"]) and x["non_bank_loans"] == 0
    assert x["non_bank_bonds"] == pytest.approx(0.2 * 0.1 * x["bonds.price"])
