"""Read off an economy what a new bank must match, and where it must fit in."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NoReturn

from attrs import frozen

from equilibrium import AssemblyError, Credit, Host, Market, Part
from sectors.banks.lending import Lending
from sectors.banks.setups.hosting import borrowers_by_market
from sectors.banks.sheet import NO_BORROWERS
from sectors.banks.tiers import RetailBank, WholesaleBank
from sectors.contracts.markets import Bonds, Deposits, Loans
from sectors.government.supervision import Macroprudential

NO_SPREAD = 1e-9


@frozen(slots=False)
class Fit:
    """An economy in its steady state. Loan rates are what lenders earn, net of expected losses."""

    host: Host

    @cached_property
    def tier(self) -> WholesaleBank | RetailBank | None:
        """The bank that leaves, if it is one half of a pair whose other half stays."""
        old = self.host.banks
        return old[0] if len(old) == 1 and isinstance(old[0], WholesaleBank | RetailBank) else None

    @cached_property
    def has_peers(self) -> bool:
        """Whether a bank stays that also deals with borrowers."""
        leaving = [bank.name for bank in self.host.banks]
        return not isinstance(self.tier, WholesaleBank) and any(
            s.group == "banks" and s.name not in leaving and not isinstance(s, WholesaleBank)
            for s in self.host.sectors
        )

    @property
    def sets_deposit_rate(self) -> bool:
        """Whether the new bank sets the deposit rate. Among peers, it does if the old one did."""
        return not self.has_peers or self.old("deposit_taking", True) is not None

    @property
    def floor(self) -> Any:
        """The floor under the old bank's deposit rate, if it had one."""
        return getattr(self.old("deposit_taking"), "floor", None)

    @property
    def has_central_bank(self) -> bool:
        return self.old("policy", "policy") is not None

    @cached_property
    def spreads(self) -> dict[str, float]:
        """The spread over deposits in each market that the bank will serve, under its contract."""
        names = sorted(m.name for m in self.host.markets if isinstance(m, Loans))
        if self.has_peers and isinstance(served := self.old("lending"), Mapping):
            names = sorted(served)
        if not names and not self.private_bonds:
            self.refuse(NO_BORROWERS)
        return {name: self.rate(name) - self.in_terms_of(name, self.deposit_rate) for name in names}

    @cached_property
    def private_bonds(self) -> list[str]:
        """The markets in which firms borrow by bonds, if the new bank will hold those."""
        issuers = borrowers_by_market(self.host.sectors) if self.sets_deposit_rate else {}
        return [m.name for m in self.host.markets if isinstance(m, Bonds) and m.name in issuers]

    @property
    def deposit_rate(self) -> float:
        """The nominal rate on deposits, whatever their contract."""
        deposits = self.first(Deposits)
        return self.policy_rate if deposits is None else self.in_money(deposits)

    @property
    def policy_rate(self) -> float:
        return self.host.steady_state["policy_rate"] if self.has_central_bank else self.deposit_rate

    def require_loans(self) -> float:
        """The total that the bank will lend. The economy is refused if that is nothing."""
        bonds = (self.volume(x) * self.host.steady_state[f"{x}.price"] for x in self.private_bonds)
        if not (loans := sum(map(self.volume, self.spreads)) + sum(bonds)) > NO_SPREAD:
            self.refuse("nobody borrows in the steady state, and this bank is sized by its loans")
        return loans

    def funding_rate(self, market: str) -> float:
        """What a loan costs whoever prices it, in the terms of its contract."""
        cost = self.policy_rate + self.regulatory_spread(market)
        if isinstance(self.tier, RetailBank):
            cost += self.risk_weight(market) * (self.in_money(self.tier.interbank) - cost)
        return self.in_terms_of(market, cost)

    def has_margin(self, market: str) -> bool:
        """Whether a markup is sure to be left, though a swap may move what regulation costs."""
        margin = self.rate(market) - self.funding_rate(market)
        return margin > NO_SPREAD + abs(self.regulatory_spread(market))

    def regulatory_spread(self, market: str | None) -> float:
        """What regulation, which stays, adds to the policy rate in a market's transfer rate."""
        banks = (s.name for s in (*self.host.banks, *self.host.sectors) if s.group == "banks")
        names = (f"{bank}.{market}.regulatory_spread" for bank in banks)
        return next((self.host.steady_state[x] for x in names if x in self.host.steady_state), 0.0)

    def premium(self, market: str) -> float:
        """A market's nominal rate over what funding its loans by deposits costs."""
        like = market if market in self.spreads else next(iter(self.spreads))
        regulation = self.regulatory_spread(like) - self.regulatory_spread(self.first(Deposits))
        return self.in_money(market) - self.deposit_rate - regulation

    def rate(self, market: str) -> float:
        return self.host.steady_state[f"{market}.rate"]

    def volume(self, market: str) -> float:
        return self.host.steady_state[f"{market}.volume"]

    def risk_weight(self, market: str) -> float:
        for authority in self._authorities:
            if (weight := (authority.risk_weights or {}).get(market)) is not None:
                return self.at_rest(f"{authority.name}.risk_weights.{market}", weight)
        return 1.0

    @property
    def buffer(self) -> float:
        return sum(self.at_rest(f"{x.name}.buffer", x.buffer) for x in self._authorities)

    @property
    def _authorities(self) -> list[Macroprudential]:
        return [sector for sector in self.host.sectors if isinstance(sector, Macroprudential)]

    def at_rest(self, name: str, given: Any) -> float:
        """A parameter's value. One that is a formula is in the steady state, under its name."""
        return float(self.host.steady_state.get(name, given))

    def in_money(self, market: str) -> float:
        return self.rate(market) + (1 + self.rate(market)) * (self.inflation(market) - 1)

    def in_terms_of(self, market: str, nominal_rate: float) -> float:
        return (nominal_rate - (self.inflation(market) - 1)) / self.inflation(market)

    def inflation(self, market: str | None) -> float:
        """The gross inflation that a market's rate leaves out: 1, unless its contract is real."""
        debts = (m for m in self.host.markets if isinstance(m, Credit) and m.name == market)
        is_real = any(debt.contract == "real" and not debt.within for debt in debts)
        return self.host.steady_state["prices.inflation"] if is_real else 1

    def first(self, kind: type[Market]) -> str | None:
        return min((m.name for m in self.host.markets if isinstance(m, kind)), default=None)

    def old(self, field: str, otherwise: Any = None) -> Any:
        """A field of the first bank that leaves and has it."""
        return next((getattr(b, field) for b in self.host.banks if hasattr(b, field)), otherwise)

    def old_rule(self, market: str) -> Lending | None:
        """The rule of a bank that stood beside others in this market."""
        lending = self.old("lending") if self.has_peers else None
        return lending[market] if isinstance(lending, Mapping) else lending

    def wiring(self, kind: type[Part]) -> dict[str, Any]:
        """The links of the bank that leaves, where the new one has them too."""
        links = ["goods", "policy", "owners", "branches", "securities"]
        if self.has_peers:
            links.append("name")
        first = self.host.banks[:1]
        return {
            x: getattr(b, x) for x in links for b in first if hasattr(kind, x) and hasattr(b, x)
        }

    def refuse(self, cause: str) -> NoReturn:
        name = self.old("name", "banks")
        raise AssemblyError(f"{name} cannot work in this economy: {cause}.", sector=name)
