"""Parameters that the data cannot tell apart, and series that the shocks cannot."""

import re
import shlex

import pytest
from attrs import evolve, frozen
from test_estimate import MODE, TEXTBOOK, simulated

from equilibrium import (
    REAL,
    Beta,
    Formula,
    Gamma,
    Normal,
    Observable,
    Sector,
    SectoralWarning,
    Shock,
    Trend,
    estimate,
    exp,
    log_change,
    parameter,
    ref,
    smooth,
)
from equilibrium.estimation.checks.identification import check_identification
from equilibrium.estimation.estimating import pose
from models import gerali, rbc, smets_wouters

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")


@frozen(kw_only=True)
class Weather(Sector):
    """x = (a + b) x(-1) + gain * (e - offset * e(-1)). The data see a + b, and gain * sd."""

    a: float = parameter(0.2)
    b: float = parameter(0.3)
    gain: float = parameter(2.0)
    offset: float = parameter(0.5)
    idle: float = parameter(1.0)
    storm: Shock = Shock("storm", sd=0.01)

    def declare(self, me):
        x, e = me.variable("x", 0.0, REAL), me.shock(self.storm)
        me.condition("x", x, (self.a + self.b) * x(-1) + self.gain * (e - self.offset * e(-1)))
        me.reports("unseen", self.idle * x, "level")


def findings(names, **options):
    priors = {f"weather.{name}": Normal(0.3, 0.1) for name in ("a", "b", "gain", "offset", "idle")}
    priors |= {"storm.sd": Gamma(0.01, 0.005), "x.constant": Normal(0, 1)}
    priors |= {"x.error": Gamma(0.01, 0.005), "central_bank.smoothing": Beta(0.5, 0.2)}
    economy = evolve(
        TEXTBOOK.add(Weather()),
        observables=[*TEXTBOOK.observables, Observable("x", ref("weather.x"), **options)],
        priors={name: prior for name, prior in priors.items() if name.endswith(names)},
    )
    problem = pose(economy, simulated(economy, 30))
    return check_identification(problem, problem.values)


def test_each_group_that_moves_together_is_named():
    everything = (".a", ".b", "gain", "offset", "idle", "sd", "constant", "smoothing")
    idle, first, second = findings(everything, constant=0.1)
    assert "does not move with weather.idle." in idle
    assert "cannot tell weather.a, weather.b apart: these can move together in 1 way" in first
    assert "cannot tell weather.gain, storm.sd apart" in second


def test_a_measurement_error_on_an_arma_process_is_one_parameter_too_many():
    (found,) = findings((".a", "offset", "sd", "error"), error=0.01)
    assert "cannot tell weather.offset, storm.sd, x.error apart" in found


def test_a_start_at_which_two_roots_cancel_is_no_alarm():
    assert findings((".a", "offset", "sd")) == []


def test_smets_and_wouters_cannot_tell_stickiness_from_kimballs_curvature():
    """As Iskrev (2010) found, and as the authors knew when they fixed the curvature."""
    economy = smets_wouters.economy()
    (curvature,) = (n for n in economy.parameters if n.startswith("retailers") and "curv" in n)
    data, found = simulated(economy, 20), []
    for priors in (economy.priors, {**economy.priors, curvature: Gamma(10, 2)}):
        problem = pose(evolve(economy, priors=priors), data)
        found.append(check_identification(problem, problem.values))
    assert found[0] == []
    assert f"cannot tell retailers.stickiness, {curvature} apart" in found[1][0]


def test_the_estimate_keeps_the_finding():
    priors = {"weather.a": Normal(0.2, 0.1), "weather.b": Normal(0.3, 0.1)}
    economy = evolve(
        TEXTBOOK.add(Weather()), observables=[Observable("x", "weather.x")], priors=priors
    )
    assert (
        "cannot tell weather.a, weather.b"
        in estimate(economy, simulated(economy, 30), MODE).notes[0]
    )


@pytest.mark.long
@pytest.mark.parametrize(("banks", "spare"), [("frictionless", 4), ("calvo", 1), ("leverage", 1)])
def test_the_advice_for_a_bank_with_too_few_shocks_works_as_typed(run, banks, spare):
    data = simulated(gerali.economy(), 12).rename(columns=lambda name: name.removesuffix("_obs"))
    data.rename_axis("date").to_csv("data.csv")
    command = f"likelihood gerali --banks {banks} --data data.csv"
    refusal = run(command).err
    omitted, errors = (shlex.split(flags) for flags in re.findall(r"\((--.*?)\)", refusal))
    assert (len(omitted), len(errors)) == (2 * spare, 2 * spare)
    assert (run(command, *omitted).status, run(command, *errors).status) == (0, 0)
    assert run(command, *omitted[2:]).status == 1


def test_a_doubt_of_assembly_is_warned_of_before_the_search_and_kept_once(monkeypatch):
    growth = Formula(lambda shock=Shock("permanent", sd=0.01): 1.005 * exp(shock))
    economy = evolve(
        rbc.economy(),
        trend=Trend(productivity=growth),
        observables=[Observable("dy", log_change("output"))],
        priors={"permanent.sd": Gamma(0.01, 0.005)},
    )
    data, words = simulated(economy, 20), "dy is net of the trend"
    with pytest.warns(SectoralWarning, match=words):
        history = smooth(economy, data)
    for result in (history, estimate(economy, data, MODE)):
        assert [note.kind for note in result.notes if words in note] == ["doubt"]
    monkeypatch.setattr("equilibrium.estimation.estimating.find_mode", None)
    with pytest.warns(SectoralWarning, match=words), pytest.raises(TypeError):
        estimate(economy, data, MODE)
