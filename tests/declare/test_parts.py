"""How sectors and parts print, document themselves, and are copied."""

import shipped
from attrs import evolve

import sectors
from equilibrium import Shock, replace_in
from sectors import Calvo, Household, Retailers


def test_a_sector_prints_as_it_could_be_typed():
    retailers = Retailers(pricing=Calvo(stickiness=0.6), markup=1.3)
    assert (
        eval(repr(retailers), {name: getattr(sectors, name) for name in sectors.__all__})
        == retailers
    )
    assert "indexation" not in repr(retailers)
    assert max(map(len, repr(shipped.economy("gerali")["banks"]).splitlines())) <= 88


def test_help_says_what_parameters_mean():
    assert "discount : (0, 1), by default 0.99\n    discount factor" in Household.__doc__


def test_whatever_is_of_one_kind_is_replaced_however_deep():
    economy = shipped.economy("gerali")
    silent = replace_in(economy["banks"], Shock, lambda shock: evolve(shock, sd=0))
    before, after = economy.parameters, economy.replace(banks=silent).parameters
    changed = {name for name in before if before[name] != after[name]}
    assert {"loan_markup_firms.sd", "deposit_markdown.sd", "bank_capital_loss.sd"} <= changed
    assert all(name.endswith(".sd") and after[name] == 0 for name in changed)
    assert replace_in(economy["banks"], Household, None) is economy["banks"]
