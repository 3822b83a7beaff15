"""The report's section on the accounts."""

from __future__ import annotations

import pandas as pd
from markupsafe import Markup

from equilibrium.present.report.page import decimals, details, heading, paragraph, table, tag
from equilibrium.present.report.results import headed
from equilibrium.present.style import label
from equilibrium.results.accounts.audit import NO_ACCOUNTS
from equilibrium.results.accounts.tables import Accounts
from equilibrium.results.solution import Solution


def accounts_of(solution: Solution) -> list[Markup]:
    """The economy's accounts or each region's, and then the audit of them all."""
    if not solution.rest.model.has_accounts:
        return [paragraph(NO_ACCOUNTS)]
    accounts, system = solution.accounts, solution.rest.model.system
    if len(system.regions) < 2:
        own = accounts.region(*system.regions) if system.regions else accounts
        return [*_accounts(own, bool(system.foreign)), *_audit(accounts)]
    each = (
        details(label(name), _accounts(accounts.region(name), True, f"{name}."), shown=i == 0)
        for i, name in enumerate(system.regions)
    )
    return [*each, *_audit(accounts)]


def _occupied(frame: pd.DataFrame) -> pd.DataFrame:
    filled = abs(frame) > 1e-9
    return frame.loc[filled.any(axis=1), filled.any(axis=0)]


def _accounts(accounts: Accounts, is_open: bool, prefix: str = "") -> list[Markup]:
    gdp = accounts.gdp().iloc[0]
    size = abs(gdp["production", "total"])
    scale, unit = (100 / size, "per cent of one period's GDP") if size else (1, "units of account")
    amount = decimals(2, zero="")
    flows, stocks = scale * accounts.transactions(), scale * accounts.balance_sheets()
    flows, stocks = (_occupied(_without(prefix, frame)) for frame in (flows, stocks))
    flows = flows.sort_index(level=0, sort_remaining=False, kind="stable")
    blocks = [
        heading("Who pays whom"),
        table(
            headed(flows),
            f"Receipts less payments in the steady state, in {unit}. Every row sums to zero, "
            "and so does every column.",
            amount,
        ),
        heading("Balance sheets") if len(stocks) else Markup(),
        table(headed(stocks), f"Assets less liabilities, in {unit}.", amount),
        heading("GDP, three ways"),
    ]
    measures = (
        table(headed(scale * gdp[m].to_frame("per cent")).rename_axis(f"By {m}"), "", decimals(2))
        for m in gdp.index.unique(0)
    )
    blocks.append(tag("div", *measures, class_="columns"))
    if is_open:
        abroad = (scale * accounts.balance_of_payments(gross=True).iloc[0]).to_frame("net receipts")
        caption = f"Residents' receipts from abroad less their payments, in {unit}."
        blocks += [
            heading("Balance of payments"),
            table(headed(_occupied(abroad)), caption, decimals(2)),
        ]
    return blocks


def _without(prefix: str, frame: pd.DataFrame) -> pd.DataFrame:
    def shorter(name: str) -> str:
        return name.removeprefix(prefix)

    frame = frame.rename(index=shorter, columns=shorter)
    # An international bank's head office and its branch there then show as one.
    return frame.T.groupby(level=0, sort=False).sum().T


def _audit(accounts: Accounts) -> list[Markup]:
    gaps = accounts.check().gaps.groupby("identity", sort=False).max().rename(index=_IDENTITIES)
    caption = (
        "The largest gap in each kind of identity, as a share of GDP. All are rounding errors."
    )
    return [
        heading("Audit"),
        table(headed(gaps), caption, lambda x: f"{x:.0e}" if x else "0"),
    ]


_IDENTITIES = {
    "budget": "each sector's budget holds",
    "stock and flow": "stocks move by flows and revaluations",
    "not imposed": "conditions that were not imposed hold",
    "payments": "payments equal receipts in each market",
    "claims": "each financial asset is a liability",
    "gdp": "the three measures of GDP agree",
    "balance of payments": "each region's balance of payments sums to zero",
    "world": "net exports and foreign assets sum to zero over the regions",
}
