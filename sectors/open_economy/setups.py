"""The service bank as a banking setup, fitted to the economy that it enters."""

from __future__ import annotations

from equilibrium import Credit, Host, Market, Rental, Sector
from sectors.markets import Deposits, Loans
from sectors.open_economy.banks import ServiceBank
from sectors.open_economy.inputs import Bargaining, Inputs
from sectors.open_economy.markets import ResidentLabour

_USUAL_SPREAD = 0.005
_NO_SPREAD = 1e-9


def services(host: Host) -> tuple[Sector, str]:
    """Deposits made from labour, capital and excess reserves (Deak et al.)."""
    for old in host.banks:
        if isinstance(old, ServiceBank):
            return old, "The host already has this bank."

    def first(kind: type[Market]) -> str | None:
        return min((m.name for m in host.markets if isinstance(m, kind)), default=None)

    loans, deposits, rates = first(Loans), first(Deposits), host.steady_state
    spread = rates[f"{loans}.rate"] - rates[f"{deposits}.rate"] if loans and deposits else 0
    note = f"Matched to the host: {loans} {100 * spread:.4g} points a period over the deposit rate."
    if spread < _NO_SPREAD:
        spread, note = _USUAL_SPREAD, "The host has no spread, so the bank keeps its own."
    inputs = Inputs(capital=first(Rental))
    if bargains := first(ResidentLabour) is not None:
        unions = Bargaining(employer="domestic_bank", union_power=0.65)
        inputs = Inputs(unions=unions, capital=first(Rental), loans=loans, deposits=deposits)
    within = any(m.within for m in host.markets if isinstance(m, Credit) and m.name == loans)
    links = ("goods", "policy", "owners")
    bank = ServiceBank(
        inputs=inputs,
        spread=spread,
        pays_policy_rate=not bargains,
        reserves=None if within else "bank_reserves",
        **{link: getattr(b, link) for link in links for b in host.banks[:1] if hasattr(b, link)},
    )
    return bank, note
