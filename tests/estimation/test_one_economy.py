"""An estimate rests on the steady state of `solve()`, and on books that close."""

import pandas as pd
import pytest
from attrs import evolve, frozen
from test_estimate import MODE, TEXTBOOK, simulated

from equilibrium import (
    REAL,
    AccountingError,
    Normal,
    Observable,
    Sampler,
    Sector,
    Shock,
    SolutionError,
    Uniform,
    estimate,
    parameter,
    stability_map,
)

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


@frozen(kw_only=True)
class Mood(Sector):
    """At rest x is centre + 1 or centre - 1. A search from 1 finds the nearer."""

    centre: float = parameter(0.6)
    news: Shock = Shock("news", sd=0.2)

    def declare(self, me):
        x = me.variable("x", 1.0, REAL)
        me.condition("x", (x - self.centre) ** 2, 1 + me.shock(self.news))


def moody(prior):
    observables = [Observable("x_obs", "mood.x")]
    return evolve(TEXTBOOK.add(Mood()), observables=observables, priors={"mood.centre": prior})


def around(level):
    return pd.DataFrame({"x_obs": [level + 0.05 * (-1) ** t for t in range(20)]})


def test_a_mode_on_a_branch_that_solve_would_leave_is_noted_with_a_start_that_keeps_it():
    economy = moody(Normal(1.2, 0.5))
    result = estimate(economy, around(2.2), MODE)
    assert result.mode.item() == pytest.approx(1.2, abs=1e-4)
    (note,) = (note for note in result.notes if "more than one steady state" in note)
    assert "finds 0.2" in note
    assert "start={'mood.x': 2.2" in note
    advised = evolve(economy, start={"mood.x": 2.2})
    solution = advised.with_parameters(result.parameters).solve()
    assert solution.steady_state["mood.x"] == pytest.approx(2.2, abs=1e-4)
    assert not any("steady state" in note for note in estimate(advised, around(2.2), MODE).notes)


def test_a_start_on_such_a_branch_is_refused():
    with pytest.raises(SolutionError, match=r"cannot start.*more than one steady state"):
        estimate(moody(Normal(1.2, 0.01)), around(2.2), MODE)


@frozen(kw_only=True)
class Leaky(Sector):
    """Its identity holds only within about 0.01 of a `leak` of 0.5."""

    leak: float = parameter(0.5)

    def declare(self, me):
        x = me.variable("x")
        me.condition("x", x, 1)
        me.identity("claim", x * (self.leak - 0.5) ** 6, 0)


def leaky(own, mode):
    priors = {"leaky.leak": Normal(mode, 0.1)}
    return evolve(TEXTBOOK.add(Leaky(leak=own)), priors=priors)


def test_books_that_do_not_close_at_the_mode_are_refused():
    with pytest.raises(AccountingError, match="At the mode"):
        estimate(leaky(0.5, 0.9), simulated(TEXTBOOK, 20), MODE)


def test_bands_are_refused_if_the_books_do_not_close_at_a_draw():
    sampler = Sampler(draws=100, chains=1, workers=1)
    result = estimate(leaky(0.5, 0.5), simulated(TEXTBOOK, 20), sampler)
    with pytest.raises(AccountingError, match="claim"):
        result.irf("monetary")
    with pytest.raises(AccountingError, match="claim"):
        result.forecast()


def test_a_stability_map_needs_books_that_close_but_no_stable_start():
    with pytest.raises(AccountingError, match="claim"):
        stability_map(leaky(0.9, 0.5), 4, workers=1)
    name = "central_bank.inflation_response"
    passive = evolve(TEXTBOOK.with_parameters({name: 0.5}), priors={name: Uniform(1.5, 2)})
    assert stability_map(passive, 4, workers=1).shares["stable"] == 100
