"""The library's terms: each is declared once, and a user's own sector can speak them."""

import ast

import pytest
from attrs import frozen
from shipped import ROOT, economy
from small_economies import assert_equal, real
from small_sectors import sector

import sectors as s
from equilibrium import INFLATION, Economy, Region, Sector, Term, parameter
from equilibrium.testing import assert_same_behaviour
from sectors import terms

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


def test_the_library_speaks_only_declared_terms():
    typed = []
    for path in (ROOT / "sectors").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            verb = isinstance(node, ast.Call) and getattr(node.func, "attr", "")
            if verb in ("offers", "asks", "matches") and isinstance(
                node.args[1], ast.Constant | ast.JoinedStr
            ):
                typed.append((path.name, node.lineno))
    assert not typed


def test_every_term_says_what_it_is():
    assert all(x.meaning and x.unit for x in vars(terms).values() if isinstance(x, Term))


def test_a_plain_string_is_pooled_as_its_term_is():
    host = economy("gerali").as_calibrated()
    own = sector(lambda self, me: me.offers("policy", "capital buffer", 0.01))
    both = host.add(own, s.Macroprudential(buffer=0.02)).steady_state()
    assert both["banks.required_ratio"] == pytest.approx(0.09 + 0.01 + 0.02)


@pytest.mark.parametrize("term", [terms.DISCOUNT_FACTOR, "discount factor"])
def test_owners_abroad_discount_a_dividend_by_what_it_will_buy_there(term):
    def declare(self, me):
        me.defines("theirs", me.asks("b.owners", term))

    regions = [Region("a", real(sector(declare, "fund"))), Region("b", real(), size=3)]
    world = Economy([*regions, s.Trade()])
    names = ["a.fund.theirs", "b.households.discount_factor", "b.prices.exchange_rate"]
    theirs, own, rate = world.solve().irf("b.technology", 6, names=names).to_numpy().T
    assert abs(rate).max() > 0.1
    assert_equal(theirs[:-1], own[:-1] + rate[:-1] - rate[1:])


@frozen(kw_only=True)
class Shops(Sector):
    name: str = "retailers"
    markup: float = parameter(1.2, "gross")
    pricing: s.Flexible = s.Calvo()

    def declare(self, me):
        sales, cost = me.sells("goods", me.variable("sales")), me.market("wholesale_goods").price
        factor = s.discount_factor(me, "owners")
        quote = s.Quote(
            price=1,
            cost=cost,
            quantity=sales,
            markup=self.markup,
            discount_factor=factor,
            growth=INFLATION,
        )
        me.buys("wholesale_goods", self.pricing.dispersion(me, quote) * sales)
        self.pricing.set_price(me, quote)
        me.distributes("owners")


def test_the_exported_names_are_enough_to_write_the_retailers():
    host = economy("textbook").replace(retailers=s.Retailers())
    assert_same_behaviour(host, host.replace(retailers=Shops()))


@frozen(kw_only=True)
class FixedCapital(s.CapitalRule):
    """The owners keep capital constant, and loans cost more the less of it there is."""

    def wholesale(self, me, exposure):
        capital = me.variable("capital", 0.1)
        return s.Wholesale(capital, 0.001 * exposure.weighted / capital)

    def accumulate(self, me, contract, capital, results, owners):
        me.condition("capital", capital, 0.1)
        return s.Upkeep(capital)


def test_the_exported_names_are_enough_to_write_a_capital_rule():
    rest = economy("textbook").replace(banks=s.Bank(capital=FixedCapital())).solve().steady_state
    assert_equal(rest["loan_rate"] - rest["policy_rate"], 0.01 * rest["loans"])
    assert_equal(rest["loans"] - rest["deposits"], 0.1)


@pytest.mark.parametrize(
    ("market", "term", "is_value", "scale"),
    [
        ("policy", "capital buffer", False, 1),
        ("loans", "revenue", True, 1 / 4),
        ("owners", "value", True, 1 / 4),
        ("labour", terms.MEMBERS, False, 1 / 4),
    ],
)
def test_only_amounts_are_scaled_when_a_small_region_offers_them_to_a_large_one(
    market, term, is_value, scale
):
    country = economy("textbook")
    reader = sector(lambda self, me: me.defines("heard", me.asks(market, term, default=0)), "fund")
    sender = sector(lambda self, me: me.offers(f"large.{market}", term, 0.02))
    large = Region("large", country.add(reader), size=4)
    small = country.with_parameters({"households.labour_weight": 3})
    before, after = (
        Economy([large, Region("small", x), s.Trade()]).steady_state()
        for x in (small, small.add(sender))
    )
    rate = after["small.prices.exchange_rate"]
    assert abs(rate - 1) > 0.05
    added = after["large.fund.heard"] - before["large.fund.heard"]
    assert_equal(added, 0.02 * scale * (rate if is_value else 1))
