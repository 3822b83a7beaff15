"""The report: one page about an economy, to circulate as it is."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from markupsafe import Markup

from equilibrium.analyse.notes import own_notes
from equilibrium.analyse.solution import Solution
from equilibrium.declare.composition import placed, regions_of
from equilibrium.declare.statements import A_YEAR
from equilibrium.economy import Economy
from equilibrium.errors import InputError, SectoralError, SectoralWarning, notes_only
from equilibrium.present import tables
from equilibrium.present.equations.typeset import Box, Typesetter
from equilibrium.present.files import write_file
from equilibrium.present.plots.network import borders, network
from equilibrium.present.report import charts
from equilibrium.present.report.accounts import accounts_of
from equilibrium.present.report.page import (
    Section,
    bullets,
    decimals,
    details,
    heading,
    number,
    page,
    paragraph,
    table,
    tag,
)
from equilibrium.present.report.results import charted_by_region, headed, rounded, timing
from equilibrium.present.style import label

if TYPE_CHECKING:
    from equilibrium.estimation.posterior import Estimate

PERIODS = 20
_ROWS = 14  # of a table that stands beside others


def report(economy: Economy | Estimate, path: str | os.PathLike[str]) -> None:
    """Solve and audit ``economy``, and write one web page that needs no network and no script.

    It has the market graph, the steady state, the accounts, responses, moments, the economy's
    experiments, its equations and parameters, and its notes and departures. Given an estimate, it
    writes the report of the estimation.
    """
    if not isinstance(economy, Economy):
        write_file(path, _estimation_page(economy))
        return
    solution, setter = economy.solve(), Typesetter(economy)
    sections = [
        Section("Summary", _summary(economy, solution)),
        Section("Markets", _markets(economy)),
        Section("Steady state", _steady_state(solution)),
        Section("Accounts", accounts_of(solution)),
        Section("Responses", _responses(economy, solution)),
        Section("Interest rates", _pass_through(solution)),
        Section("Volatility", _volatility(solution)),
        Section(
            "Experiments",
            [_experiment(economy, solution, name) for name in solution.rest.said.experiments],
        ),
        Section("Equations", _equations(setter, solution)),
        Section("Parameters", _parameters(economy, setter, solution)),
        Section("Departures", _departures(solution)),
    ]
    write_file(path, page(economy.title, economy.description, sections))


def _estimation_page(estimate: object) -> str:
    from equilibrium.estimation.posterior import Estimate

    if not isinstance(estimate, Estimate):
        kind = type(estimate).__name__
        raise InputError(f"A report is about an Economy or an Estimate, not a {kind}.")
    from equilibrium.present.report.estimation import estimation_page

    return estimation_page(estimate)


def _summary(economy: Economy, solution: Solution) -> list[Markup]:
    audit, system = solution.accounts.check(), solution.rest.model.system
    audit.require()
    markets = sum(kind == "market" for _, kind in economy.graph.nodes(data="kind"))
    where = f", in {len(system.regions)} regions" if len(system.regions) > 1 else ""
    facts = {
        f"{len(placed(economy))} sectors": f"trading in {markets} markets{where}",
        f"{len(system.stated)} equations": f"{len(system.shocks) or 'no'} shocks; "
        f"time in {tables.period_name(economy)}s",
        "Determinate": "one stable solution exists",
        "Books close": f"{len(audit.gaps)} identities audited",
    }
    cards = (tag("div", tag("b", title), text) for title, text in facts.items())
    blocks = [tag("div", *cards, class_="facts"), bullets(solution.notes)]
    if count := len(solution.rest.said.departures):
        link = tag("a", f"{count} departure{'s' * (count > 1)}", href="#departures")
        blocks.append(tag("p", "Before quoting a result, read the ", link, " from the source."))
    return blocks


def _markets(economy: Economy) -> list[Markup]:
    about = (
        "Sectors stand on either side, and the markets that join them in the middle. Arrows follow "
        "the money: from buyer to seller, and from lender to borrower. A dotted line carries terms "
        "only, such as a price that a sector sets or watches."
    )
    return [
        paragraph(about),
        *_graphs(economy),
        details("The sectors", [table(headed(tables.sectors(economy)))]),
        details("The markets and their contracts", [table(headed(tables.markets(economy)))]),
    ]


def _graphs(economy: Economy) -> list[Markup]:
    if len(regions := regions_of(economy)) < 2:
        return [charts.market_graph(network(economy))]
    inside = (
        details(f"Inside {label(r.name).lower()}", [charts.market_graph(network(economy, r.name))])
        for r in regions
    )
    return [heading("Between the regions"), charts.market_graph(borders(economy)), *inside]


def _steady_state(solution: Solution) -> list[Markup]:
    economy, quantities = solution.economy, solution.rest.model.system.quantities
    values = solution.steady_state[list(solution.reported or solution.rest.model.variables)]
    units = pd.Series({name: quantities[name].unit for name in values.index})
    rates, ratios = units.isin(A_YEAR), units == "ratio"
    groups = {
        "Levels, in model units": values[~rates & ~ratios],
        "Rates, per cent a year": 100 * economy.periods_per_year * values[rates],
        "Ratios, per cent": 100 * values[ratios],
    }
    shown = []
    for title, part in groups.items():
        for piece in np.array_split(np.arange(len(part)), -(-len(part) // _ROWS) or 1):
            rows = rounded(part.iloc[piece].to_frame("value"))
            shown.append(table(headed(rows).rename_axis(title)))
    blocks = [tag("div", *shown, class_="columns")]
    if len(calibration := solution.calibration):
        caption = "These parameters were solved for, jointly, so that the targets hold."
        calibration = calibration.rename(columns=label).rename_axis("Parameter")
        blocks += [heading("Calibration"), table(calibration, caption)]
    return blocks


def _responses(economy: Economy, solution: Solution) -> list[Markup]:
    shocks = tables.shocks(economy)
    leading = tables.leading_shock(economy, shocks.index[shocks["sd"] > 0])
    blocks = [timing(economy)] if len(shocks) else []
    for name in sorted(shocks.index, key=lambda name: name != leading):
        sd, persistence = shocks.loc[name, ["sd", "persistence"]]
        about = f"s.d. {number(sd)}"
        if pd.notna(persistence):
            about += f", persistence {number(persistence)}"
        drawn = charted_by_region(solution.irf(name, PERIODS), economy)
        title = Markup("{} shock{}").format(label(name), tag("small", about))
        blocks.append(details(title, [drawn], shown=name == leading))
    return blocks


def _pass_through(solution: Solution) -> list[Markup]:
    if (shock := tables.leading_shock(solution.economy, solution.shocks)) is None:
        return []
    try:
        rates = solution.pass_through(shock)
    except InputError:  # no policy rate, or one that the shock does not move
        return []
    titles = {
        "spread": "spread, points a year",
        "impact": "pass-through on impact",
        "cumulative": f"over four {tables.period_name(solution.economy)}s",
    }
    caption = (
        "Each rate's steady-state spread over the policy rate, and its response to the "
        f"{shock} shock as a multiple of the policy rate's."
    )
    return [table(headed(rates.rename(columns=titles)), caption, decimals(2))]


def _volatility(solution: Solution) -> list[Markup]:
    if not solution.shocks:
        return []
    names, observed = solution.reported or solution.rest.model.variables, solution.observables
    units = "Standard deviations are in per cent, and in points a year for rates."
    blocks = [heading("Moments"), *_moments(solution, names, units, decimals(2))]
    blocks += [heading("Which shocks matter"), paragraph("Shares of the variance, in per cent.")]
    whole = solution.variance(names=names)
    drifts = whole.isna().all(axis=1).mean() > 0.5
    blocks.append(details("Unconditional", _shares(whole), shown=not drifts))
    for horizon in (1, 4, PERIODS):
        when = f"{horizon} {tables.period_name(solution.economy)}s ahead"
        drawn = charts.shares(solution.variance(horizon, names=names))
        title = f"Forecast error {when if horizon > 1 else 'on impact'}"
        blocks.append(details(title, [drawn], shown=drifts and horizon == PERIODS))
    if observed:
        blocks += [
            heading("Observables"),
            *_moments(solution, observed, "In their own units.", number),
        ]
        blocks.append(details("Their variance shares", _shares(solution.variance(names=observed))))
    return blocks


def _moments(
    solution: Solution, names: Sequence[str], caption: str, shown: Callable[[float], str]
) -> list[Markup]:
    moments = solution.moments(names=names).drop(columns="stationary")
    gaps = bullets(tables.missing_moments(moments, solution))
    lags = [f"autocorrelation, lag {lag}" for lag in (1, 2)]
    moments.columns = ["standard deviation", f"correlation with {names[0]}", *lags]
    return [
        table(headed(rounded(moments)).rename_axis(""), caption, [shown, *[decimals(2)] * 3]),
        gaps,
    ]


def _shares(variance: pd.DataFrame) -> list[Markup]:
    numbers = table(headed(variance).rename_axis(""), "", decimals(1))
    return [charts.shares(variance), details("The same as a table", [numbers])]


def _experiment(economy: Economy, solution: Solution, name: str) -> Markup:
    experiments = solution.rest.said.experiments
    title = Markup("{}{}").format(label(name), tag("small", experiments[name].meaning))
    first = name == next(iter(experiments))
    try:
        with notes_only():
            path = economy.transition(name, PERIODS)
    except SectoralError as error:
        warnings.warn(f"The experiment {name} failed: {error}", SectoralWarning, stacklevel=2)
        return details(title, [paragraph(f"This experiment failed. {error}")], shown=True)
    changes = tables.calendar(economy, path.changes)
    signs = tables.calendar(economy, path.signs().T).T.map(
        lambda s: s.replace("-", "\N{MINUS SIGN}")
    )
    known = set(own_notes(solution.rest))
    own = [line for line in path.notes if line not in known]
    about = (
        "The nonlinear path under perfect foresight, in per cent of the initial steady state "
        f"(rates too), by {tables.period_name(economy)}. {' '.join(own)} {path.accounts.check()}"
    )
    caption = f"By {changes.index.name}. One sign: under 0.5 per cent; two: up to 1; three: more."
    as_signs = tag("div", table(headed(signs).rename_axis(""), caption), class_="signs")
    blocks = [paragraph(about), charted_by_region(changes, economy)]
    return details(
        title, [*blocks, details("Signs, for every reported name", [as_signs])], shown=first
    )


def _math(box: Box) -> Markup:
    return Markup(f"<math>{box.mathml}</math>")  # made of symbols and numbers only


def _equations(setter: Typesetter, solution: Solution) -> list[Markup]:
    def line(name: str, terms: list[Box]) -> Markup:
        formula = tag("div", *map(_math, terms), class_="terms-of")
        return tag("div", tag("span", name, class_="name"), formula, class_="equation")

    dropped = solution.rest.model.system.checks[0].name
    about = (
        "A stock carries the date on which it is chosen, and a condition with a later date holds "
        "in expectation. A bar marks the steady state. A first-order condition is named after its "
        f"choice. By Walras' law, {dropped} is checked, not imposed."
    )
    blocks = [paragraph(about)]
    for place, (group, equations) in enumerate(setter.equations().items()):
        rows = []
        for equation in equations:
            name = label(equation.name.replace(".", ": "))
            rows += [line(name, equation.terms), *(line("where", w) for w in equation.where)]
            rows.append(tag("figcaption", equation.remark) * bool(equation.remark))
        blocks.append(details(label(group), rows, shown=place == 0))
    symbols = setter.variables()
    legend = pd.DataFrame(
        {"Variable": list(symbols)}, [_math(box) for box in symbols.values()], dtype=object
    )
    legend["Steady state"] = solution.steady_state[list(symbols)].to_numpy()
    return [*blocks, details("The symbols of the variables", [table(rounded(legend))])]


def _parameters(economy: Economy, setter: Typesetter, solution: Solution) -> list[Markup]:
    listing = tables.parameters(economy, solution.parameters).drop(columns="range").reset_index()
    symbols = setter.parameters()
    listing.index = pd.Index([_math(symbols[name]) for name in listing["parameter"]], dtype=object)
    groups_of = {f"{shock}.": "shocks" for shock in solution.shocks}
    groups_of |= {f"{name}.": name for name in placed(economy)}

    def group(name: str) -> str:
        return next((x for start, x in groups_of.items() if name.startswith(start)), "common")

    groups = listing.groupby(listing["parameter"].map(group).to_numpy(), sort=False)
    return [details(label(name), [table(rows.rename(columns=label))]) for name, rows in groups]


def _departures(solution: Solution) -> list[Markup]:
    overrides = map(tables.overridden, solution.rest.model.system.overrides)
    return [bullets([*solution.rest.said.departures, *overrides])]
