"""What sectors tell each other: pooling, defaults, borders, and offers that nobody hears."""

import pytest
from attrs import frozen
from small_economies import real

from equilibrium import AssemblyError, Economy, InputError, Link, Region, Sector, Term, market
from sectors import Trade, terms

LEVY = Term("levy", "a charge", pooling="sum", default=0.25)
FEE = Term("fee", "a sum of money", crossing="value")


@frozen(kw_only=True)
class Teller(Sector):
    term: str = LEVY
    value: float = 0.1
    link: str = market(Link, "board")

    def declare(self, me):
        me.offers(self.link, self.term, self.value)


@frozen(kw_only=True)
class Listener(Sector):
    term: str = LEVY
    default: float | None = None
    link: str = market(Link, "board")

    def declare(self, me):
        me.defines("heard", me.asks(self.link, self.term, default=self.default))


def heard(*sectors):
    return real(*sectors).steady_state()["listener.heard"]


def notes(*sectors):
    return " ".join(real(*sectors).solve().notes)


def test_a_term_says_how_it_is_pooled_and_what_its_default_is():
    assert heard(Listener()) == 0.25
    assert heard(Listener(default=0.5)) == 0.5
    assert heard(Listener(), Teller(), Teller(name="other", value=0.2)) == pytest.approx(0.3)
    assert heard(Listener(term="levy"), Teller()) == heard(Listener(), Teller(term="levy")) == 0.1
    with pytest.raises(AssemblyError, match="gets an answer from each of teller, other"):
        heard(Listener(term=FEE), Teller(term=FEE), Teller(name="other", term=FEE))
    with pytest.raises(InputError, match="pooling of the term levy: 'add'"):
        Term("levy", pooling="add")


def test_a_value_is_converted_at_a_border():
    rich = real(Teller(term=FEE)).with_parameters({"households.labour_weight": 0.2})
    poor = real(Listener(term=FEE, link="rich.board"))
    levels = Economy([Region("poor", poor), Region("rich", rich), Trade()]).steady_state()
    assert abs(levels["rich.prices.exchange_rate"] - 1) > 0.01
    assert levels["poor.listener.heard"] == pytest.approx(0.1 * levels["rich.prices.exchange_rate"])


def test_an_offer_that_nobody_asks_for_is_named():
    misspelt = notes(Listener(), Teller(term="levvy"))
    assert "teller offers 'levvy' in board" in misspelt and "Did you mean 'levy'?" in misspelt
    assert "It is asked for in board" in notes(Listener(), Teller(link="wall"))
    assert "levy" not in notes(Listener(), Teller())
    assert "news" not in notes(Teller(term=Term("news", optional=True)))


def test_a_request_that_misses_an_offer_by_its_spelling_is_named():
    careless = Listener(name="careless", term="levys", default=0)
    assert "careless asks board for 'levys'" in notes(Listener(), Teller(), careless)


def test_a_tax_on_a_market_that_does_not_exist_is_named():
    teller = Teller(term=terms.TAX_ON_INTEREST.of("depsits"))
    assert "offers 'tax on interest from depsits'" in notes(teller)
