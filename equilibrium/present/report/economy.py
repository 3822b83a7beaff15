"""The report: one page about an economy, to circulate as it is."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from markupsafe import Markup

import equilibrium
from equilibrium.declare.composition import regions_of
from equilibrium.declare.statements import A_YEAR
from equilibrium.economy import Economy
from equilibrium.errors import InputError, SectoralError, SectoralWarning, notes_only
from equilibrium.policy.comparison import Comparison
from equilibrium.present import tables
from equilibrium.present.equations.typeset import Typesetter
from equilibrium.present.files import write_file
from equilibrium.present.plots.graph import NARROW, WIDE, market_graph
from equilibrium.present.plots.inline import inline
from equilibrium.present.plots.network import Network, borders, networks
from equilibrium.present.report import opening
from equilibrium.present.report.accounts import accounts_of
from equilibrium.present.report.comparison import comparison_page
from equilibrium.present.report.equations import equations_of, parameters_of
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
from equilibrium.present.report.results import (
    charted_by_region,
    headed,
    rounded,
    shock_size,
    timing,
)
from equilibrium.present.style import label, with_labels
from equilibrium.results.highlights import leading_shock
from equilibrium.results.notes.notes import own_notes
from equilibrium.results.paths.transition import Transition
from equilibrium.results.solution import Solution
from equilibrium.results.trend import is_moving
from equilibrium.results.units import share_of_gdp

PERIODS = 20
_ROWS = 14  # of a table that stands beside others


def report(
    economy: Economy | Comparison | equilibrium.Estimate, path: str | os.PathLike[str]
) -> None:
    """Solve and audit ``economy``, and write one web page that needs no network and no script.

    It opens with what the economy is, its main responses and what they lean on. All responses,
    moments, experiments, the steady state, markets, accounts, equations and parameters follow.
    Given a comparison or an estimate, it writes the page about that.
    """
    if isinstance(economy, Comparison):
        write_file(path, comparison_page(economy))
    elif isinstance(economy, Economy):
        with with_labels(tables.labels_of(economy)):
            write_file(path, _page(economy))
    elif isinstance(economy, equilibrium.Estimate):
        from equilibrium.present.report.estimation import estimation_page

        write_file(path, estimation_page(economy))
    else:
        kind = type(economy).__name__
        raise InputError(
            f"A report is about an Economy, a comparison or an Estimate, not a {kind}."
        )


def _page(economy: Economy) -> str:
    solution, setter = economy.solve(), Typesetter(economy)
    paths = {name: _path(economy, name) for name in solution.rest.gathered.experiments}
    sections = [
        Section("The economy", opening.sectors_in_words(economy, solution)),
        Section("Main results", opening.main_results(economy, solution, PERIODS, paths)),
        Section("Caveats", opening.caveats(solution)),
        Section("Responses", _responses(economy, solution)),
        Section("Interest rates", _pass_through(solution)),
        Section("Volatility", _volatility(solution)),
        Section("Experiments", [_experiment(solution, *named) for named in paths.items()]),
        Section("Steady state", _steady_state(solution)),
        Section("Markets", _markets(economy) if solution.rest.model.has_accounts else []),
        Section("Accounts", accounts_of(solution)),
        Section("Equations", equations_of(setter, solution)),
        Section("Parameters", parameters_of(economy, setter, solution)),
        Section("Departures", _departures(solution)),
    ]
    return page(economy, economy.title, economy.description, sections)


def _markets(economy: Economy) -> list[Markup]:
    about = (
        "Sectors stand on either side, and the markets that join them in the middle. Arrows follow "
        "the money: from buyer to seller, and from lender to borrower. A dotted line carries terms "
        "only, such as a price that a sector sets or watches."
    )
    if len(regions := regions_of(economy)) < 2:
        graphs = [_graph(networks(economy))]
    else:
        graphs = [heading("Between the regions"), _graph({"": borders(economy)})]
        for name in (region.name for region in regions):
            graphs.append(
                details(f"Inside {label(name).lower()}", [_graph(networks(economy, name))])
            )
    return [
        paragraph(about),
        *graphs,
        details("The sectors", [table(headed(tables.sectors(economy)))]),
        details("The markets and their contracts", [table(headed(tables.markets(economy)))]),
    ]


def _graph(parts: dict[str, Network]) -> Markup:
    """The market graph, drawn once for a wide screen and once for a narrow one."""
    drawings = (
        inline(partial(market_graph, parts, width), "The market graph", f"graph {screen}")
        for screen, width in (("wide", WIDE), ("narrow", NARROW))
    )
    return tag("div", *drawings)


def _steady_state(solution: Solution) -> list[Markup]:
    economy, quantities = solution.economy, solution.rest.model.named
    values = solution.steady_state[list(solution.reported or solution.rest.model.variables)]
    units = pd.Series({name: quantities[name].unit for name in values.index})
    rates, ratios = units.isin(A_YEAR), units == "ratio"
    rest = solution.rest
    shares = pd.Series({name: share_of_gdp(rest.model, name, rest.point) for name in values.index})
    groups = {
        "Levels, in model units": values[~rates & ~ratios & (shares == 0)],
        "Balances, per cent of GDP": (100 * shares * values)[shares != 0],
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
    leading = leading_shock(economy, shocks.index[shocks["sd"] != 0])
    blocks = [timing(economy)] if len(shocks) else []
    for name in sorted(shocks.index, key=lambda name: name != leading):
        size = tag("small", shock_size(solution, name))
        drawn = charted_by_region(solution.irf(name, PERIODS, units="gdp", trend=True), economy)
        blocks.append(details(Markup("{} shock{}").format(label(name), size), [drawn]))
    return blocks


def _pass_through(solution: Solution) -> list[Markup]:
    if (shock := leading_shock(solution.economy, solution.shocks)) is None:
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
    shown = number if solution.rest.model.as_given else decimals(2)  # a file's units may be small
    blocks = [heading("Moments"), *_on_the_trend(solution), *_moments(solution, names, shown)]
    blocks += [heading("Which shocks matter"), paragraph("Shares of the variance, in per cent.")]
    whole = solution.variance(names=names, trend=False)
    drifts = whole.isna().all(axis=1).mean() > 0.5
    blocks.append(details("Unconditional", [_shares(whole)], shown=not drifts))
    for horizon in (1, 4, PERIODS):
        when = f"{horizon} {tables.period_name(solution.economy)}s ahead"
        drawn = _shares(solution.variance(horizon, names=names, trend=True))
        title = f"Forecast error {when if horizon > 1 else 'on impact'}"
        blocks.append(details(title, [drawn], shown=drifts and horizon == PERIODS))
    if observed:
        blocks += [heading("Observables"), *_moments(solution, observed, number)]
        shares = _shares(solution.variance(names=observed))
        blocks.append(details("Their variance shares", [shares]))
    return blocks


def _on_the_trend(solution: Solution) -> list[Markup]:
    text = "Moments and unconditional shares are net of the trend. Forecast errors include it."
    return [paragraph(text)] if is_moving(solution.rest.model) else []


def _moments(
    solution: Solution, names: Sequence[str], shown: Callable[[float], str]
) -> list[Markup]:
    moments = solution.moments(names=names, units="gdp", trend=False).drop(columns="stationary")
    gaps = bullets(tables.missing_moments(moments, solution))
    lags = [f"autocorrelation, lag {lag}" for lag in (1, 2)]
    moments.columns = ["standard deviation", f"correlation with {names[0]}", *lags]
    units = pd.Series(moments.attrs["units"]).replace("deviation", "model units")
    moments.insert(1, "in", units)
    formats = [shown, str, *[decimals(2)] * 3]
    return [table(headed(rounded(moments)).rename_axis(""), "", formats), gaps]


def _shares(variance: pd.DataFrame) -> Markup:
    return table(headed(variance).rename_axis(""), "", decimals(1), shaded=True)


def _path(economy: Economy, experiment: str) -> Transition | str:
    """The path, or why there is none."""
    try:
        with notes_only():
            return economy.transition(experiment, PERIODS)
    except SectoralError as error:
        warnings.warn(f"The experiment {experiment} failed: {error}", SectoralWarning, stacklevel=2)
        return str(error)


def _experiment(solution: Solution, name: str, path: Transition | str) -> Markup:
    economy, meaning = solution.economy, solution.rest.gathered.experiments[name].meaning
    title = Markup("{}{}").format(label(name), tag("small", meaning))
    if isinstance(path, str):
        return details(title, [paragraph(f"This experiment failed. {path}")], shown=True)
    changes = tables.calendar(economy, path.changes_in("gdp", trend=True))
    signs = tables.calendar(economy, path.signs(trend=True).T).T.map(
        lambda s: s.replace("-", "\N{MINUS SIGN}")
    )
    known = set(own_notes(solution.rest))
    own = [line for line in path.notes if line not in known]
    books = path.accounts.check() if solution.rest.model.has_accounts else ""
    about = (
        "Deviations from the first steady state on the nonlinear path, under perfect foresight, by "
        f"{tables.period_name(economy)}. {' '.join(own)} {books}"
    )
    caption = (
        f"By {changes.index.name}, in per cent of each name's own steady state. One sign: under "
        "0.5; two: up to 1; three: more."
    )
    as_signs = tag("div", table(headed(signs).rename_axis(""), caption), class_="signs")
    blocks = [paragraph(about), charted_by_region(changes, economy, linear=False)]
    return details(title, [*blocks, details("Signs, for every reported name", [as_signs])])


def _departures(solution: Solution) -> list[Markup]:
    overrides = map(tables.overridden, solution.rest.model.system.overrides)
    return [bullets([*solution.rest.gathered.departures, *overrides])]
