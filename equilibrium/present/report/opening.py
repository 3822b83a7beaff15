"""The first sections of a report: what the economy is, what it says, and what that leans on."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from markupsafe import Markup

from equilibrium.declare.composition import equation_list_in
from equilibrium.declare.markets import Asset, Credit, Labour, Link, Market
from equilibrium.economy import Economy
from equilibrium.errors import listing
from equilibrium.present import tables
from equilibrium.present.report.page import bullets, heading, number, paragraph, tag, warning
from equilibrium.present.report.results import charted_by_region, timing
from equilibrium.present.style import capitalised, has_own_label, label
from equilibrium.results.accounts.audit import NO_ACCOUNTS
from equilibrium.results.highlights import leading_names, leading_shock, peak_periods
from equilibrium.results.notes.sizes import too_large
from equilibrium.results.paths.transition import Transition
from equilibrium.results.solution import Solution
from equilibrium.results.units import ABSOLUTE, OF_GDP, PER_CENT, STILL

_SHOCKS = 3
_MATTERS = 10  # per cent of the variance
_ORDER = ("setting", "selling", "buying", "holding", "owing", "issuing", "meeting all orders for")
_AMOUNTS = {PER_CENT: "{}%", OF_GDP: "{}% of GDP", ABSOLUTE: "{} hundredths", "deviation": "{}"}


def sectors_in_words(economy: Economy, solution: Solution) -> list[Markup]:
    """What each sector does, read from the market graph."""
    graph, markets, items = economy.graph, tables.used_markets(economy), []
    rulers = {declared.sector for declared in solution.rest.declarations.sectors if declared.rules}
    about = tables.sectors(economy)["about"]
    for sector in (name for name, kind in graph.nodes(data="kind") if kind == "sector"):
        deeds: dict[str, list[str]] = {verb: [] for verb in _ORDER}
        deeds["setting"] += ["monetary policy"] if sector in rulers else []
        home = graph.nodes[sector].get("region", "")
        for name, edge in graph[sector].items():
            what = "labour" if isinstance(markets[name], Labour) else name.removeprefix(f"{home}.")
            for verb in _verbs(markets[name], edge["roles"]):
                deeds[verb].append(_in_a_sentence(what).replace(",", ""))
        deeds = {verb: list(dict.fromkeys(what)) for verb, what in deeds.items() if what}
        activity = "; ".join(f"{verb} {listing(what, 6)}" for verb, what in deeds.items())
        if deeds.keys() <= {"buying"}:  # a union or an authority is not known by its trades
            activity = about.get(sector, "").partition(". ")[0].rstrip(".") or activity
        if activity or sector in about:  # an office that does nothing of its own is left out
            items.append(
                tag("li", tag("b", f"{label(sector)}. "), activity and f"{capitalised(activity)}.")
            )
    shocks = [_in_a_sentence(shock).replace(",", "") for shock in solution.shocks]
    moved = f"The shocks are: {listing(shocks, 20)}." if shocks else "There are no shocks."
    if listed := equation_list_in(economy):
        return [paragraph(f"The file has {len(listed.listing.conditions)} equations. {moved}")]
    time = f"Time runs in {tables.period_name(economy)}s. {moved}"
    return [tag("ul", *items, class_="who"), paragraph(time)]


def _verbs(market: Market, roles: list[str]) -> list[str]:
    verbs = {"supplies": "selling", "demands": "buying", "serves": "meeting all orders for"}
    if isinstance(market, Asset):
        verbs["supplies"] = "owing" if isinstance(market, Credit) else "issuing"
        verbs["demands"] = "holding"
    return [] if isinstance(market, Link) else [verbs[role] for role in roles if role in verbs]


def main_results(
    economy: Economy, solution: Solution, periods: int, paths: Mapping[str, Transition | str]
) -> list[Markup]:
    """The responses to the main shocks or, if there are none, the first experiment."""
    names = leading_names(solution.rest)
    if shocks := _main_shocks(solution, names, periods):
        blocks = [timing(economy)]
        for shock, why in shocks.items():
            frame = solution.irf(shock, periods, units="gdp", names=names, trend=True)
            large = too_large(solution.rest, solution.first_order, {shock: 1.0})
            blocks += [
                heading(f"{label(shock)} shock"),
                paragraph(_largest_moves(frame, economy) + why),
            ]
            blocks += [*map(warning, large), charted_by_region(frame, economy)]
        return blocks
    for name, path in paths.items():
        if isinstance(path, Transition):
            frame = tables.calendar(economy, path.changes_in("gdp", names, trend=True))
            about = (
                "Deviations from the first steady state, on the nonlinear path. The horizontal "
                f"axis counts {tables.period_name(economy)}s."
            )
            return [
                heading(label(path.experiment.meaning or name)),
                paragraph(f"{_largest_moves(frame, economy)} {about}"),
                charted_by_region(frame, economy, linear=False),
            ]
    return []


def _main_shocks(solution: Solution, names: list[str], periods: int) -> dict[str, str]:
    """The economy's own choice, and those that move its first name most, each with its share."""
    active = [shock for shock, size in tables.shock_sizes(solution).items() if size]
    if (main := leading_shock(solution.economy, active)) is None:
        return {}
    shares = solution.variance(periods, names=names[:1], trend=True).iloc[0][active].dropna()
    largest = shares[shares >= _MATTERS].sort_values(ascending=False, kind="stable")
    within = f"over {periods} {tables.period_name(solution.economy)}s"
    sentences = {
        shock: f" This shock accounts for {'under 1' if share < 1 else round(share)}% of the "
        f"variance of {_in_a_sentence(names[0])} {within}."
        for shock, share in shares.items()
    }
    return {
        shock: sentences.get(shock, "")
        for shock in [*dict.fromkeys([main, *largest.index])][:_SHOCKS]
    }


def _in_a_sentence(name: str) -> str:
    """A name inside a sentence."""
    if has_own_label(name):
        return label(name)
    text = label(name).replace(": ", " ")
    return text if text[:2].isupper() else text[:1].lower() + text[1:]


def _largest_moves(frame: pd.DataFrame, economy: Economy) -> str:
    """The largest move of the first name in two regions, and of the first two rates."""
    units = frame.attrs["units"]
    frame = frame.loc[:, abs(frame).max() > STILL]
    firsts: dict[str, str] = {}
    for name in frame:
        firsts.setdefault(name.rpartition(".")[0], name)
    rates = [name for name in frame if units[name] == "points a year"]
    chosen = {*list(firsts.values())[:2], *rates[:2]}
    moves = []
    for name, row in zip(frame, peak_periods(frame), strict=True):
        if name in chosen:
            value = frame[name].iloc[row]
            size = _AMOUNTS.get(units[name], f"{{}} {units[name]}").format(number(abs(value), 2))
            when = f"in {tables.period_name(economy)} {frame.index[row]}" if row else "on impact"
            moves.append(
                f"{_in_a_sentence(name)} is {size} {'higher' if value > 0 else 'lower'} {when}"
            )
    within = f"Within {len(frame)} {tables.period_name(economy)}s, at their furthest"
    return f"{within}, {'; '.join(moves)}." if moves else "These names do not move."


def caveats(solution: Solution) -> list[Markup]:
    rest = solution.rest
    items: list[str | Markup] = list(solution.notes)
    if calibrated := rest.model.calibrated_names:
        link = tag("a", "solved for targets", href="#steady-state")
        items.append(Markup("These parameters are {}: {}.").format(link, listing(calibrated, 6)))
    if count := len(rest.gathered.departures):
        link = tag("a", f"{count} departure{'s' * (count > 1)}", href="#departures")
        items.append(Markup("Before quoting a result, read the {} from the source.").format(link))
    return [bullets(items), paragraph(_checked(solution))]


def _checked(solution: Solution) -> str:
    if not solution.rest.model.has_accounts:
        return f"Checked: one stable solution exists. {NO_ACCOUNTS}"
    (audit := solution.accounts.check()).require()
    return (
        f"Checked: one stable solution exists, and the books close ({len(audit.gaps)} identities). "
        "That tests the accounts, and not whether the economics is right."
    )
