"""Let a bank that is chosen by name fail, or make its deposits safe again."""

from __future__ import annotations

from math import log
from statistics import NormalDist
from typing import Any

from attrs import evolve

from equilibrium import Market, Sector, Shock
from sectors.banks.insurance import DepositInsurance
from sectors.banks.setups.fitting import Fit
from sectors.banks.tiers import RetailBank
from sectors.contracts.default import Default, default_on
from sectors.contracts.markets import Deposits

_FAILURES = 0.002  # of the banks, each period: a rough aim
_RESOLUTION_COST = 0.3
_COVERAGE = 0.6


def with_failure(fit: Fit, bank: Any) -> tuple[list[Sector | Market], str]:
    """The deposits on which a bank fails and their insurer, where the host has none, and a note."""
    accounts = [m for m in fit.host.markets if isinstance(m, Deposits) and not m.within]
    if not accounts:
        fit.refuse("a bank can fail only on deposits that last across periods")
    if fit.old("branches") is not None:
        fit.refuse("this bank cannot have branches in several regions")
    if _risky_deposits(fit):
        return [], "Its risk of failure, and any deposit insurance, are the host's."
    default = Default(
        dispersion=_usual_risk(fit, bank),
        recovery_cost=_RESOLUTION_COST,
        surprise_shock=Shock("bank_risk", persistence=0.9, sd=0.03),
        **fit.wiring(Default),
    )
    added: list[Sector | Market] = [evolve(accounts[0], default=default)]
    who = "Every bank that has capital" if fit.has_peers else "It"
    name = accounts[0].name
    note = f"{who} can now fail on {name}, at a risk of {name}.dispersion = {default.dispersion:g}."
    if not any(isinstance(sector, DepositInsurance) for sector in fit.host.sectors):
        added.append(DepositInsurance(coverage=_COVERAGE, owners=default.owners))
        note += f" A deposit_insurance was added, which covers {_COVERAGE:.0%} of deposits."
    return added, note


def without_failure(fit: Fit) -> tuple[list[Sector | Market], str]:
    """Safe deposits, unless a bank stays that could fail on them."""
    if isinstance(fit.tier, RetailBank) or not (risky := _risky_deposits(fit)):
        return [], ""
    if fit.has_peers:
        return [], f"Other banks stay, so any that has capital can still fail on {risky[0].name}."
    return [evolve(deposits, default=None) for deposits in risky], "Unlike the old, it cannot fail."


def _risky_deposits(fit: Fit) -> list[Deposits]:
    return [m for m in fit.host.markets if isinstance(m, Deposits) and default_on(m)]


def _usual_risk(fit: Fit, bank: Any) -> float:
    """A number and not a target, so that a change of policy changes how many banks fail."""
    volumes = {name: fit.volume(name) for name in fit.spreads}
    requirement = fit.at_rest(f"{bank.name}.capital_requirement", bank.capital.capital_requirement)
    required = requirement + fit.buffer
    cushions = (x * (required * fit.risk_weight(m) + fit.spreads[m]) for m, x in volumes.items())
    cushion = sum(cushions) / sum(volumes.values()) if volumes else required
    if not 0 < cushion < 1:
        fit.refuse("its loans need no capital, so every such bank would fail")
    return float(f"{log(1 - cushion) / NormalDist().inv_cdf(_FAILURES):.3g}")
