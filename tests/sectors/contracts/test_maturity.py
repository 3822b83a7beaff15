"""Long loans against a Dynare file of their own, closed forms, and the cases that they nest."""

import numpy as np
import pytest
from attrs import evolve, frozen
from dynare_runner import run_dynare
from shipped import economy
from small_economies import assert_equal, sticky

import sectors as s
from equilibrium import Economy, Experiment, InputError, Region, Sector, Trend, welfare
from equilibrium.testing import assert_same_behaviour, assert_trend_of_one_changes_nothing

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

A = 0.025
BOOK, MARKET, PAYMENT = (
    evolve(economy("long_mortgages", variant), reports=[], headline=[])
    for variant in ("fixed", "marked_to_market", "payment_limit")
)
VALUED = pytest.mark.parametrize("host", [BOOK, MARKET], ids=["at book", "at market"])
REAL_SIDE = ["output", "inflation", "hours"]

# The borrower and the bank price principal and interest apart, which the library does not.
BY_HAND = """
var cp cm np nm wp wm y p pi r q b l xf rN rL Pb Px Vb Vx mu Z val K P service x1 x2 u;
varexo e;
parameters a f g pibar delta;
a = 0.025; f = @{f}; g = @{g}; pibar = @{pibar};
delta = 1 - pibar*g + 0.8*(1.005*pibar*g/0.99 - 1 - 0.91*(pibar*g/0.99 - 1))/0.09;
model;
#M = 0.975*cm/(cm(+1)*g);
#rate = f*rN + (1-f)*rL;
#assets = @{market}*val + (1-@{market})*b;
#ratio = K/assets;
#S = @{payment}*a*0.2*pi(+1);
#reset = 1.1*x1/x2;
1 = 0.99*cp/(cp(+1)*g)*(1+r)/pi(+1);
wp = np^0.5*cp;
wm*(1 + mu*S) = nm^0.5*cm;
b = (1-a)*b(-1)/(pi*g) + l;
xf = (1-a)*xf(-1)/(pi*g) + f*rN*l;
service = (a*b(-1) + xf(-1) + (1-f)*rL(-1)*b(-1))/(pi*g);
cm + service = wm*nm + l;
Z = (1-@{payment})*0.8*q(+1)*pi(+1)*g;
(1 - @{payment}*(1-a) + rate)*l = a*Z + S*wm*nm;
1 = Vb + f*rN*Vx + mu*(1 - @{payment}*(1-a) + rate);
Vb = M*(a + (1-f)*rL + (1-a)*Vb(+1))/pi(+1);
Vx = M*(1 + (1-a)*Vx(+1))/pi(+1);
q = 0.15*cm + M*g*q(+1) + mu*Z - (1-a)*M*g*mu(+1)*Z(+1);
(1+rL)*Pb = a + (1-a)*Pb(+1);
(1+rL)*Px = 1 + (1-a)*Px(+1);
1 = Pb + rN*Px;
val = f*Pb*b + Px*xf + (1-f)*b;
1 + rL = 1.005*(1 + r - 11*(ratio - 0.09)*ratio^2);
P = @{market}*rL*val + (1-@{market})*(xf + (1-f)*rL*b) - r*(assets - K);
K = ((1-delta)*K(-1) + 0.8*P(-1))/(pi*g)
    + @{market}*(service + val - l - (1+rL(-1))*val(-1)/(pi*g));
y = np^0.8*nm^0.2;
wp*np = 0.8*p*y;
wm*nm = 0.2*p*y;
x1 = p*y/cp + 0.9*0.99*(pi(+1)/pibar)^11*x1(+1);
x2 = y/cp + 0.9*0.99*(pi(+1)/pibar)^10*x2(+1);
1 = 0.9*(pi/pibar)^10 + 0.1*reset^(-10);
y = cp + cm + delta*K(-1)/(pi*g);
log((1+r)*0.99/(pibar*g)) = 0.85*log((1+r(-1))*0.99/(pibar*g)) + 0.225*log(pi/pibar) + u;
u = 0.000625*e;
end;
initval;
cp = 0.78; cm = 0.155; np = 0.92; nm = 1.07; wp = 0.75; wm = 0.16; y = 0.94; p = 1/1.1;
pi = pibar; r = pibar*g/0.99 - 1; rL = 1.005*(1+r) - 1; rN = rL; q = 1.3 - 0.4*@{payment};
b = 0.85; l = b*(1 - (1-a)/(pi*g)); xf = f*rL*b; Px = 1/(a+rL); Pb = a*Px; val = b; K = 0.09*b;
Vx = 0.975/(pi*g - 0.975*(1-a)); Vb = (a + (1-f)*rL)*Vx; mu = 0.2 + 4.5*@{payment};
Z = (1-@{payment})*0.8*q; P = rL*b - 0.91*r*b; service = (a+rL)*b; x2 = 11; x1 = 10;
end;
steady(tolf = 1e-13, maxit = 200);
shocks; var e; stderr 1; end;
stoch_simul(order = 1, irf = 30, nograph, noprint, nomoments);
"""
CASES = {
    "a mix at book value": (BOOK, 0.6, 1.003, 1.005),
    "a mix at market value": (MARKET, 0.6, 1.003, 1.005),
    "a mix under the payment limit": (PAYMENT, 0.6, 1.003, 1.005),
    "the payment limit as shipped": (PAYMENT, 1, 1, 1),
}
NAMES = {"cm": "impatient.consumption", "cp": "patient.consumption", "q": "houses.price"}
NAMES |= {"b": "loans", "l": "new_loans", "rN": "loans.fixed_rate", "rL": "short_loan_rate"}
NAMES |= {"K": "bank_capital", "P": "bank_profits", "service": "debt_service", "r": "policy_rate"}


def lending(host, name="loans", kind=s.Loans, **terms):
    """The host with other terms in one market."""
    others = [market for market in host.markets if market.name != name]
    return evolve(host, markets=[*others, kind(name, **{"amortisation": A, **terms})])


def shaken(host, periods=6, horizon=40):
    shocks = dict.fromkeys(host.solve().shocks, 1)
    return host.transition(Experiment(shocks=shocks), periods, horizon=horizon)


@pytest.fixture(scope="module")
def by_hand(dynare, tmp_path_factory):
    texts = {}
    for label, (host, f, g, pibar) in CASES.items():
        values = {"f": f, "g": g, "pibar": pibar}
        values |= {"market": int(host is MARKET), "payment": int(host is PAYMENT)}
        texts[label] = "".join(f"@#define {k} = {x}\n" for k, x in values.items()) + BY_HAND
    return run_dynare(dynare, tmp_path_factory.mktemp("maturity"), texts)


@pytest.mark.long
@pytest.mark.parametrize("label", CASES)
def test_with_inflation_growth_and_a_mix_of_rates_the_responses_are_dynares(label, by_hand):
    host, share, growth, target = CASES[label]
    host = evolve(lending(host, fixed_share=share), trend=Trend(productivity=growth))
    values = {"central_bank.inflation_target": target, "retailers.trend_indexation": 1}
    solution, ours = host.with_parameters(values).solve(), list(NAMES.values())
    assert_equal(solution.steady_state[ours], by_hand[label].steady_state[list(NAMES)])
    moves = solution.irf("monetary", 30, units="level", names=ours, trend=False)
    assert_equal(moves, by_hand[label].irf.loc["e", list(NAMES)], 1e-10)


@pytest.mark.parametrize("contract", ["nominal", "indexed", "real"])
def test_a_mix_pays_old_rates_on_its_fixed_share_and_each_contract_erodes_as_it_says(contract):
    host = lending(BOOK, contract=contract, fixed_share=0.6)
    host = evolve(host, trend=Trend(productivity=1.003, population=1.001))
    host = host.with_parameters({"central_bank.inflation_target": 1.005})
    rest, path = host.steady_state(), shaken(host).levels
    principal, locked = rest["loans"], rest["loans"] * rest["loans.rate"]
    short = rest["loans.rate"]
    for t, now in path.iterrows():
        # After period 0 nothing is a surprise, so only then do indexed and nominal debts differ.
        prices = 1 + (rest if (contract, t) == ("indexed", 0) else now)["inflation"]
        erosion = 1.003 * 1.001 * (1 if contract == "real" else prices)
        due = (A + 0.4 * short) * principal + 0.6 * locked
        assert_equal(now["debt_service"], due / erosion)
        principal, short = (1 - A) * principal / erosion + now["new_loans"], now["loans.rate"]
        locked = (1 - A) * locked / erosion + now["loans.fixed_rate"] * now["new_loans"]
        assert_equal(now["loans"], principal)
        assert_equal(now["loan_rate"], 0.6 * now["loans.fixed_rate"] + 0.4 * short)
        assert_equal(now["average_loan_rate"], 0.6 * locked / principal + 0.4 * short)
    assert abs(path["loans.fixed_rate"] - path["loans.rate"]).max() > 1e-4


@VALUED
def test_a_face_value_is_only_another_way_to_count_a_long_loan(host):
    names = [*REAL_SIDE, "loan_rate", "new_loans", "debt_service", "bank_capital", "loan_price"]
    assert_same_behaviour(host, lending(host, quote="discount"), names=names)


def test_a_trend_of_one_changes_no_long_loan():
    assert_trend_of_one_changes_nothing(lending(MARKET, fixed_share=0.5))


def with_firms(kind):
    """Firms that borrow for their wages or their capital, from a frictionless bank."""
    host = economy("textbook").replace(banks=s.Bank())
    if kind == "wages":
        return host
    capital = s.Capital(financing=s.Financing(financed_share=0.4, claims="loans"))
    plant = evolve(host["firms"].production, labour_share=0.7, capital=capital)
    return host.replace(firms=s.Firm(production=plant, loans=None)).add(s.CapitalProducers())


@pytest.mark.parametrize("kind", ["wages", "capital"])
def test_maturity_is_nothing_to_a_firm_that_discounts_as_its_bank_does(kind):
    """Modigliani and Miller: the same owners gain from the one what they lose from the other."""
    short = with_firms(kind)
    assert_same_behaviour(short, lending(short), names=[*REAL_SIDE, "loans"])
    assert abs(shaken(lending(short)).levels["loan_price"] - 1).max() > 1e-4


def test_an_adjustable_loan_for_wages_is_a_one_period_loan_under_any_markup():
    short = economy("textbook")
    assert_same_behaviour(short, lending(short, fixed_share=0), names=short.solve().reported)


def test_an_entrepreneur_borrows_against_the_capital_that_it_adds_or_has_freed():
    plant = evolve(economy("textbook")["firms"].production, labour_share=0.7, capital=s.Capital())
    host = economy("textbook").replace(firms=s.Entrepreneur(name="firms", production=plant))
    host = lending(evolve(host, trend=Trend(productivity=1.002)).add(s.CapitalProducers()))
    path = shaken(host).levels
    later, stock = path.shift(-1), path["firms.capital"]
    free = (1 - host.parameters["firms.depreciation"]) * (stock - (1 - A) * stock.shift() / 1.002)
    allowed = 0.35 * later["capital_goods.price"] * (1 + later["inflation"]) * free
    assert_equal(((1 + path["loan_rate"]) * path["new_loans"])[1:-1], allowed[1:-1])


def test_two_borrowers_who_share_a_market_each_keep_their_own_rates():
    host = economy("iacoviello").with_parameters({"debt.amortisation": 0.1})
    host = host.with_parameters({"housing.sd": 0.02, "technology.sd": 0.005, "monetary.sd": 0.001})
    rest, path = host.steady_state(), shaken(host).levels
    average = {}
    for who in ("impatient", "entrepreneurs"):
        debt, interest = rest[f"{who}.loans"], rest[f"{who}.loans"] * rest["debt.rate"]
        for _, now in path.iterrows():
            kept = 0.9 / (1 + now["inflation"])
            new, debt = now[f"{who}.loans"] - kept * debt, now[f"{who}.loans"]
            interest = kept * interest + now["debt.fixed_rate"] * new
        assert_equal(now[f"{who}.debt.fixed_interest"], interest, 1e-11)
        average[who] = interest / debt
    assert abs(average["impatient"] - average["entrepreneurs"]) > 1e-6
    owed = path["impatient.debt.fixed_interest"] + path["entrepreneurs.debt.fixed_interest"]
    assert_equal(path["patient.debt.fixed_interest"], owed, 1e-11)


@VALUED
def test_several_lenders_share_the_interest_and_the_loss_by_what_each_has_lent(host):
    rule = {"loans": s.LoanBranch(rivalry=s.Rivalry(market_share=0.3))}
    rival = s.Bank(name="rivals", lending=rule, deposit_taking=None)
    public = s.AssetPurchases(usual_share=0.1, spread_response=1)
    host = host.add(rival, s.NonBank(), public)
    path, lenders = shaken(host), ["banks", "rivals", "non_banks", "asset_purchases"]
    earned = path.levels[[f"{x}.loans.fixed_interest" for x in lenders]].sum(axis=1)
    assert_equal(earned, path.levels["impatient.loans.fixed_interest"], 1e-11)
    shares = [0.4, 0.3, 0.2, 0.1]
    paid = path.accounts.transactions(0).loc["interest", "loans"]
    assert_equal(paid[lenders] / -paid["impatient"], shares)
    # On impact the loss is on old loans alone, as new ones are made at par.
    gains = path.accounts.revaluations(0).loc["loans"]
    assert_equal(gains[lenders] / -gains["impatient"], shares)


@pytest.mark.parametrize("tax", [0, 0.3])
def test_a_household_that_lends_long_asks_the_short_rate_and_is_taxed_on_its_coupon(tax):
    government = s.Government(bonds="bonds", taxes=s.Taxes(interest_tax=tax))
    short = sticky(government)
    long = lending(short, "bonds", s.Bills)
    assert_same_behaviour(short, long, names=[*REAL_SIDE, "policy_rate"])  # Ricardian equivalence
    path = shaken(long)
    for t in (1, 4):
        before, now = path.levels.loc[t - 1], path.levels.loc[t]
        coupon = before["households.bonds.fixed_interest"] / (1 + now["inflation"])
        paid = path.accounts.transactions(t).loc["interest", "bonds"]
        assert_equal(paid[["households", "government"]], [coupon, -coupon], 1e-12)
        assert_equal(now["tax_revenue"], tax * coupon, 1e-12)
        at_short_rate = before["bonds.rate"] * before["households.bonds"] / (1 + now["inflation"])
        assert abs(coupon - at_short_rate) > 1e-6


@VALUED
@pytest.mark.parametrize("contract", ["nominal", "real"])
def test_a_split_bank_is_the_whole_bank(host, contract):
    whole = lending(host, fixed_share=0.6, contract=contract)
    split = whole.replace(banks=list(whole["banks"].split()))
    assert_same_behaviour(whole, split, names=whole.solve().reported)


def test_a_loss_is_unrealised_at_book_value_and_comes_out_of_capital_at_market_value():
    for host, counted in ((BOOK, 0), (MARKET, 1)):
        path = host.transition(Experiment(shocks={"monetary": 4}), 4, horizon=40).levels
        lost = path["unrealised_losses"]
        assert lost.min() > 1e-3
        assert_equal(lost, (1 - path["loan_price"]) * path["loans"])
        assert_equal(path["bank_capital"], path["loans"] - counted * lost - path["deposits"])
    adjustable = lending(MARKET, fixed_share=0).solve()
    assert abs(adjustable.irf(names=["unrealised_losses"], units="level")).max(axis=None) < 1e-14


def union(north, south, *shared):
    regions = [Region("north", north.remove("central_bank"))]
    regions.append(Region("south", south.remove("central_bank"), size=2))
    return Economy([*regions, s.Trade(), BOOK["central_bank"], *shared])


def assert_each_region_is_the_closed_economy(world, closed, names):
    expected = closed.solve().irf("monetary", names=names)
    for region in ("north", "south"):
        assert_equal(world.solve().irf("monetary", names=names, region=region), expected, 1e-8)


def test_in_a_union_a_rate_rise_falls_on_borrowers_in_one_region_and_on_banks_in_the_other():
    names = ["debt_service", "bank_profits", "loan_price", "impatient.consumption"]
    assert_each_region_is_the_closed_economy(union(BOOK, BOOK, s.ForeignAssets()), BOOK, names)
    solution = union(BOOK, lending(BOOK, fixed_share=0), s.ForeignAssets()).solve()
    fixed, adjustable = (
        solution.irf("monetary", names=names, region=x).loc[1] for x in ("north", "south")
    )
    assert adjustable["debt_service"] > 1 > 0.1 > fixed["debt_service"]
    assert fixed["bank_profits"] < -5 < 0 < adjustable["bank_profits"]
    assert fixed["loan_price"] < -0.1 and abs(adjustable["loan_price"]) < 1e-12
    assert adjustable["impatient.consumption"] < fixed["impatient.consumption"] < 0


@VALUED
def test_a_bank_with_branches_counts_each_regions_loans_as_its_capital_rule_says(host):
    bank = evolve(host["banks"], branches=s.Branches())
    world = union(host, host).remove("banks").add(bank)
    path = world.transition(Experiment(shocks={"monetary": 2}), 3, horizon=40).levels
    abroad = 2 * path["south.prices.exchange_rate"]
    net = {
        x: path[f"{x}.loans"]
        - path[f"{x}.deposits"]
        - (host is MARKET) * path[f"{x}.unrealised_losses"]
        for x in ("north", "south")
    }
    assert path["south.unrealised_losses"].min() > 1e-3
    assert_equal(path["banks.capital"], net["north"] + abroad * net["south"])


def test_a_long_loan_in_another_regions_money_moves_with_the_exchange_rate():
    borrower = BOOK["impatient"]
    housing = evolve(borrower.housing, mortgage=s.Collateral(loans="north.loans"))
    south = evolve(BOOK, markets=[]).replace(
        impatient=evolve(borrower, housing=housing), firms=evolve(BOOK["firms"], loans="loans")
    )
    regions = [Region("north", BOOK), Region("south", south, size=0.5)]
    world = Economy([*regions, s.Trade(), s.ForeignAssets()])
    rest = world.steady_state()
    path = world.transition(Experiment(shocks={"north.monetary": 2}), 2, horizon=40)
    now, rate = path.levels.loc[0], "south.prices.exchange_rate"
    dearer = rest[rate] / now[rate] / (1 + now["north.inflation"])
    due = (A + rest["north.loans.rate"]) * rest["south.impatient.loans"]
    assert dearer > 1.001
    assert_equal(now["south.debt_service"], due * dearer)
    gains = path.accounts.revaluations(0).loc["north.loans"]
    assert abs(gains.sum()) < 1e-12 < 1e-4 < abs(gains["south.impatient"])


@VALUED
def test_at_second_order_a_loan_that_is_repaid_at_once_is_a_one_period_loan(host):
    short, at_once = (lending(host, amortisation=a).solve(order=2) for a in (None, 1))
    names = list(short.reported)
    assert abs(short.means - short.steady_state)["loans"] > 1e-4
    assert_equal(at_once.means[names], short.means[names], 1e-11)


def test_welfare_differs_between_kinds_of_loan_only_through_risk():
    adjustable, short = lending(BOOK, fixed_share=0), lending(BOOK, amortisation=None)
    equivalents = ["conditional_equivalent", "unconditional_equivalent"]
    assert_equal(welfare(short, lending(BOOK, amortisation=1))[equivalents], 0)
    for other in (adjustable, short):
        table, back = welfare(BOOK, other), welfare(other, BOOK)
        assert_equal(table["steady_a"], table["steady_b"])
        assert table.loc["impatient", "conditional_equivalent"] < -0.1
        # With log utility, the way back undoes the way there.
        assert_equal(np.log1p(table[equivalents] / 100), -np.log1p(back[equivalents] / 100))


@pytest.mark.parametrize(
    ("message", "make"),
    [
        ("repaid within the period", lambda: s.Loans("loans", timing="within", amortisation=A)),
        ("promise nothing, so they cannot be repaid", lambda: s.Claims("claims", amortisation=A)),
        (r"loans.amortisation .* is 0, outside", lambda: lending(BOOK, amortisation=0).solve()),
        (r"loans.fixed_share .* is 1.2, outside", lambda: lending(BOOK, fixed_share=1.2).solve()),
        ("Unknown parameter", lambda: BOOK.with_parameters({"deposits.amortisation": A})),
    ],
)
def test_a_contract_that_makes_no_sense_is_refused(message, make):
    with pytest.raises(InputError, match=message):
        make()


def test_a_fixed_share_without_an_amortisation_gets_a_note():
    notes = lending(BOOK, amortisation=None, fixed_share=0.5).solve().notes
    assert any("uses loans.fixed_share, so the value has no effect" in note for note in notes)


def test_investors_weigh_a_long_loan_at_the_rate_for_one_period():
    host = evolve(economy("financial_accelerator"), targets=[], reports=[], headline=[])
    host = evolve(host, markets=[s.Loans("loans", amortisation=0.05)])
    investors = next(x.name for x in host.sectors if isinstance(x, s.Investors))
    moves = host.solve().irf("monetary", names=[f"{investors}.expected_return", "loans.rate"])
    assert abs(moves["loans.rate"]).max() > 0.01
    assert_equal(*moves.to_numpy().T)


def test_a_borrower_of_ones_own_counts_in_new_loans_and_debt_service():
    @frozen(kw_only=True)
    class Council(Sector):
        def declare(self, me):
            me.owes("loans", 0.5)
            me.distributes("owners")

    at = economy("long_mortgages").add(Council()).steady_state()
    assert at["loans"] == pytest.approx(at["impatient.loans"] + 0.5)
    assert_equal(at[["new_loans", "debt_service"]] / at["loans"], [0.025, 0.025 + at["loan_rate"]])
