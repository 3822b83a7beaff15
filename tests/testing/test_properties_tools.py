"""The strategies and the assertion, as the author of a new sector meets them."""

import math
import runpy

import attrs
import pytest
import shipped
from hypothesis import find, given, settings
from hypothesis import strategies as st
from shipped import TESTS

import sectors
from equilibrium import (
    REAL,
    AccountingError,
    AssemblyError,
    Experiment,
    IndeterminacyError,
    InputError,
    Sector,
    SectoralWarning,
    parameter,
    ref,
)
from equilibrium.declare.parts.parameters import with_values
from equilibrium.testing import assert_books_close, parameter_values
from sectors.testing import economies

SEEDED = settings(max_examples=10, derandomize=True, deadline=None)
LIBRARY = [
    kind
    for name in sectors.__all__
    if isinstance(kind := getattr(sectors, name), type) and issubclass(kind, Sector)
]


@pytest.mark.parametrize("kind", LIBRARY)
@SEEDED
@given(data=st.data(), reach=st.sampled_from([0.5, 50, math.inf]))
def test_drawn_values_pass_the_sectors_own_validation(kind, data, reach):
    sector = kind()
    values = data.draw(parameter_values(sector, reach=reach))
    changed = with_values(sector, values)
    for field in attrs.fields(kind):
        if (name := f"{sector.name}.{field.name}") in values:
            assert getattr(changed, field.name) == values[name]


@pytest.mark.parametrize(("name", "low", "high"), [("markup", 1.12, 1.33), ("indexation", 0, 0.1)])
def test_draws_fill_their_reach_and_stay_inside_it(name, low, high):
    values = parameter_values(sectors.Retailers()).map(lambda v: v[f"retailers.{name}"])
    quick = settings(SEEDED, max_examples=500, database=None)
    assert low <= find(values, lambda v: v < low + 0.02, settings=quick)
    assert high >= find(values, lambda v: v > high - 0.02, settings=quick)


@SEEDED
@given(st.data())
def test_calibrated_and_fixed_parameters_are_left_alone(data):
    economy = shipped.economy("gerali")
    values = data.draw(parameter_values(economy, fixed="habit"))
    calibrated = {"banks.management_cost", "entrepreneurs.utilisation_cost"}
    assert set(economy.parameters) - set(values) == {"habit", *calibrated}


@attrs.frozen(kw_only=True)
class Charity(Sector):
    """Hands back what it collects. Its overheads, zero by default, go nowhere."""

    overheads: float = parameter(0.0, between=(0, 1))

    def declare(self, me):
        gifts, grants = 0.01 * ref("consumption"), me.variable("grants", 0.01, REAL)
        me.condition("grants", grants, (1 - self.overheads) * gifts)
        me.pays("owners", grants - gifts)
        me.implies_budget()


def test_a_leak_that_the_default_values_hide_is_found_and_shrunk():
    economy = shipped.economy("textbook").add(Charity())
    assert economy.solve().accounts.check()
    with pytest.raises(AccountingError, match="budget of charity leaks") as caught:
        assert_books_close(economy)
    failing = caught.value.economy.parameters
    assert [p for p in failing if failing[p] != economy.parameters[p]] == ["charity.overheads"]


def test_a_sector_can_be_tested_in_generated_hosts():
    tally = assert_books_close(economies().map(lambda host: host.add(Charity())), 3)
    assert tally.audited + sum(tally.discarded.values()) == 3


def test_a_failure_to_assemble_is_not_discarded():
    with pytest.raises(AssemblyError):
        assert_books_close(st.just(shipped.economy("textbook").remove("firms")))


def test_the_economy_as_given_must_solve():
    weak = shipped.economy("textbook").with_parameters({"central_bank.inflation_response": 0.5})
    with pytest.raises(IndeterminacyError):
        assert_books_close(weak)


def test_a_run_that_discards_most_draws_does_not_pass():
    with pytest.raises(InputError, match=r"Too little was tested.*fixed=.*price_level"):
        assert_books_close(shipped.economy("romano"), 10)


def test_an_economy_without_shocks_says_that_only_its_steady_state_is_audited():
    quiet = shipped.economy("textbook").replace(
        households=sectors.Household(),
        firms=sectors.Firm(),
        retailers=sectors.Retailers(),
        central_bank=sectors.CentralBank(shock=None),
    )
    with pytest.warns(SectoralWarning, match="no shocks"):
        assert assert_books_close(quiet, 2).audited == 2


def test_an_economy_without_shocks_is_moved_by_its_first_experiment():
    leaky = runpy.run_path(str(TESTS / "broken" / "cost_with_no_recipient.py"))
    quiet = leaky["economy"].replace(
        households=sectors.Household(),
        firms=sectors.Firm(),
        central_bank=sectors.CentralBank(shock=None),
    )
    target = Experiment(add={"central_bank.inflation_target": 0.002})
    with pytest.raises(AccountingError, match=r"retailers leaks .* along the path"):
        assert_books_close(attrs.evolve(quiet, experiments={"target": target}))


def test_every_run_has_the_same_draws():
    def run():
        seen = []
        values = parameter_values(economy := shipped.economy("textbook"))
        assert_books_close(values.map(lambda v: seen.append(v) or economy.with_parameters(v)), 4)
        return seen

    assert run() == run() != []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"examples": 0}, "whole number"),
        ({"examples": 2.5}, "whole number"),
        ({"reach": -1}, "positive"),
        ({"reach": math.nan}, "positive"),
        ({"fixed": ["discount"]}, "households.discount"),
        ({"economy": Charity()}, "add it to a host"),
    ],
)
def test_bad_requests_are_explained(options, words):
    with pytest.raises(InputError, match=words):
        assert_books_close(**{"economy": shipped.economy("textbook"), **options})
