"""Tables about an economy and its results, shared by the commands and the report."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from equilibrium.algebra.expressions import timeless
from equilibrium.declare.composition import Composition, equation_list_in, parameter_table, placed
from equilibrium.declare.declaring import declare
from equilibrium.declare.equation_list import EquationList
from equilibrium.declare.gathering import gathered
from equilibrium.declare.markets import Credit, Market
from equilibrium.declare.parts.parameters import shocks_in
from equilibrium.declare.statements import Override
from equilibrium.economy import Economy
from equilibrium.pipeline import model_of
from equilibrium.present.style import capitalised
from equilibrium.results.notes.notes import no_value
from equilibrium.results.paths.transition import Transition
from equilibrium.results.solution import Solution


def _table(header: str, rows: Iterable[tuple[object, ...]]) -> pd.DataFrame:
    columns = header.split(",")
    return pd.DataFrame(list(rows), columns=columns).set_index(columns[0])


def sectors(economy: Economy) -> pd.DataFrame:
    def summary(kind: type) -> str:
        return " ".join((kind.__doc__ or "").strip().partition("\n\n")[0].split()).replace("``", "")

    rows = ((name, type(s).__name__, summary(type(s))) for name, s in placed(economy).items())
    return _table("sector,class,about", rows)


def used_markets(economy: Economy) -> dict[str, Market]:
    """The markets and links of the economy's graph, by their full names."""
    graph = economy.graph
    return {
        market.name: market.market for market in declare(economy).markets if market.name in graph
    }


def markets(economy: Economy) -> pd.DataFrame:
    """Each market and link, with the sectors on its two sides."""
    graph = economy.graph

    def who(market: str, *roles: str) -> str:
        return ", ".join(s for s, edge in graph[market].items() if set(roles) & set(edge["roles"]))

    rows = []
    for name, m in used_markets(economy).items():
        kind = type(m).__name__
        if isinstance(m, Credit):
            kind += f": {m.contract}, {'within the period' if m.within else 'across periods'}"
        givers = who(name, "supplies", "serves", "pays") or who(name, "offers")
        rows.append((name, kind, givers, who(name, "demands", "receives") or who(name, "asks")))
    return _table("market,kind,sold or owed or paid by,bought or held or received by", rows)


def parameters(economy: Economy, solved: pd.Series | None = None) -> pd.DataFrame:
    """The values as given, or with the calibrated ones as ``solved``."""
    targets = {target.frees: f"solved for: {target}" for target in model_of(economy).targets}
    rows = (
        (
            name,
            p.value if solved is None else solved[name],
            str(p.info.range),
            "; ".join(filter(None, [p.info.meaning, targets.get(name)])),
        )
        for name, p in parameter_table(economy).items()
    )
    return _table("parameter,value,range,meaning", rows)


def grouped(
    economy: Composition, shocks: Iterable[str], parameters: Iterable[str]
) -> dict[str, list[str]]:
    """Parameters by sector. Those of no sector are under "shocks" or "common"."""
    owners = {f"{shock}.": "shocks" for shock in shocks} | {f"{x}.": x for x in placed(economy)}
    groups: dict[str, list[str]] = {}
    others = listed.name if (listed := equation_list_in(economy)) else "common"
    for name in parameters:
        owner = next((x for start, x in owners.items() if name.startswith(start)), others)
        groups.setdefault(owner, []).append(name)
    return groups


def derived_parameters(economy: Economy) -> pd.DataFrame:
    rows = ((x.name, str(x.formula), x.info.meaning) for x in declare(economy).derived)
    return _table("parameter,formula,meaning", rows)


def shock_sizes(solution: Solution) -> dict[str, float]:
    steady = solution.rest.steady
    return solution.rest.model.sizes_of_shocks(steady.variables, steady.parameters)


def shocks(economy: Economy) -> pd.DataFrame:
    values, declarations, rows = economy.parameters, declare(economy), []
    used, twins = declarations.shocks_used, tuple(f"{twin}." for twin in declarations.twins)

    def number(field: Any) -> float:
        """NaN for a formula, which has no value until the economy is solved."""
        return 0.0 if field is None else values.get(str(field), math.nan)

    for name in model_of(economy).shocks:
        by_user = {
            user: shock
            for user, main in used
            for shock in shocks_in(main)
            if shock.name == name and not user.startswith(twins)
        }
        shock = next(iter(by_user.values()))
        sd, persistence = (number(x) for x in (shock.sd, shock.persistence))
        if any(shock.autoregressive for shock in by_user.values()):
            persistence = math.nan  # no one number says it
        rows.append((name, sd, persistence, ", ".join(by_user)))
    return _table("shock,sd,persistence,sectors", rows)


def experiments(economy: Economy) -> pd.DataFrame:
    return _table(
        "experiment,meaning", ((k, e.meaning) for k, e in gathered(economy).experiments.items())
    )


def formulas(economy: Economy, names: Iterable[str]) -> pd.DataFrame:
    known = model_of(economy).named
    return _table("name,formula", ((name, str(timeless(known[name].formula))) for name in names))


def equations(economy: Economy) -> pd.DataFrame:
    stated = model_of(economy).system.stated
    return _table("name,equation", ((c.name, f"{c.left} = {c.right}") for c in stated))


def of_a_file(listed: EquationList, parts: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables of ``describe``, with a file's long names in place of what only sectors have."""
    words, sizes = listed.listing.long_names, parts["Shocks"]["sd"].items()
    own = {
        "Sectors": parts["Sectors"].iloc[:0],
        "Shocks": _table("shock,sd,meaning", ((x, sd, words.get(x, "")) for x, sd in sizes)),
        "Reported": _table("name,meaning", ((x, words.get(x, "")) for x in listed.listing.shown)),
    }
    return {**parts, **own}


def overridden(override: Override) -> str:
    why = f": {override.why.rstrip('.')}" if override.why else ""
    return f"The model overrides {override.condition}{why}."


def labels_of(thing: object) -> dict[str, str]:
    """The headings for the names that an economy, or a result about some, has from Dynare files."""
    if isinstance(thing, pd.DataFrame | pd.Series):
        return thing.attrs.get("labels", {})
    if isinstance(thing, Composition):
        return listed.labels if (listed := equation_list_in(thing)) else {}
    if isinstance(several := getattr(thing, "solutions", thing), Mapping):
        labels = [(x, labels_of(x)) for x in several.values()]
        ours = {name for x, own in labels if not own for name in getattr(x, "shocks", ())}
        return {name: text for _, own in labels for name, text in own.items() if name not in ours}
    economy = getattr(getattr(thing, "problem", thing), "economy", None)
    return {} if economy is None else labels_of(economy)


def period_name(economy: Composition) -> str:
    if equation_list_in(economy):  # a Dynare file does not say
        return "period"
    return {1: "year", 4: "quarter", 12: "month"}.get(economy.periods_per_year, "period")


def calendar(economy: Composition, path: pd.DataFrame) -> pd.DataFrame:
    """A transition's rows. An annual economy counts years from 1, as such studies do."""
    if economy.periods_per_year != 1:
        return path
    return path.set_axis((path.index + 1).rename("year"))


def titled(path: Transition, table: pd.DataFrame) -> pd.DataFrame:
    """One of a transition's tables, by the calendar, and with its meaning as a plot's title."""
    frame, meaning = calendar(path.economy, table), path.experiment.meaning
    frame.attrs["title"] = capitalised(meaning)
    return frame


def missing_moments(
    table: pd.DataFrame,
    solution: Solution,
    filter: str | None = None,
    smoothing: float | None = None,
    trend: bool = False,
) -> list[str]:
    """Why rows of a table of moments or variance shares have gaps."""
    gaps = list(table.index[table.isna().any(axis=1)])
    undefined = solution.undefined(gaps)
    lines = [no_value(undefined)] if undefined else []
    if not (gaps := [name for name in gaps if name not in undefined]):
        return lines
    moments = solution.moments(names=gaps, lags=1, filter=filter, smoothing=smoothing, trend=trend)
    drifting = list(moments.index[~moments["stationary"]])
    still = list(
        moments.index[moments["stationary"] & table.loc[gaps].iloc[:, -2:].isna().any(axis=1)]
    )
    if drifting:
        lines.append(
            f"Moments do not exist for {', '.join(drifting)}: a unit root makes the variance "
            "infinite. Shares of a forecast error at a finite horizon do exist"
            + ("." if filter else ", and so do moments with --filter hp.")
        )
    if still:
        lines.append(
            f"Correlations and shares do not exist for what never moves: {', '.join(still)}."
        )
    return lines
