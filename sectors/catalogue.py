"""Banking setups by name. Each is fitted to the steady-state spreads of the economy it enters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from attrs import evolve

from equilibrium import Credit, Host, Market, Rental, Sector, Shock
from sectors.banks.bank import Bank
from sectors.banks.capital import BankCapital
from sectors.banks.lending import DepositBranch, Lending, LoanBranch, RiskyLending, SmoothedLending
from sectors.banks.reserves import ReserveBank
from sectors.banks.search import SearchLending
from sectors.banks.services import ServiceBank
from sectors.banks.sheet import market_suffix
from sectors.firms.inputs import Inputs
from sectors.labour.bargaining import Bargaining
from sectors.labour.markets import ResidentLabour
from sectors.markets import Deposits, Loans
from sectors.pricing import Calvo, Flexible, Rotemberg

Setup = tuple[Sector, str]
_NO_SPREAD = 1e-9


def frictionless(host: Host) -> Setup:
    """Every rate is the policy rate."""
    return Bank(**_wiring(host, Bank)), "It has no spreads, so nothing was matched."


def monopolistic(host: Host) -> Setup:
    """A flexible markup (Romano; FR in Gerali et al.)."""
    return _bank(host, _branch(host, sluggishness=0))


def sticky(host: Host) -> Setup:
    """Markups with a cost of changing each rate (SR in Gerali et al.)."""
    return _bank(host, _branch(host, _SLUGGISHNESS), _STICKY_DEPOSITS)


def capital(host: Host) -> Setup:
    """Sticky retail rates over a wholesale branch with a capital requirement (Gerali et al.)."""
    rule = BankCapital(
        leverage_cost=11.07,
        loss_shock=Shock("bank_capital_loss", persistence=0.813, sd=0.031),
        funding_shock=Shock("bank_balance_sheet", persistence=0.813, sd=0.01 * _loans(host)),
    )
    # Retaining all of a wide margin would need a management cost that swallows the capital.
    margin = max(_loan_spreads(host).values(), default=0)
    rule = evolve(rule, retention=min(1, 0.01 / max(margin, _NO_SPREAD)))
    return _bank(host, _branch(host, _SLUGGISHNESS), _STICKY_DEPOSITS, capital=rule)


def reserves(host: Host) -> Setup:
    """Costly lending that excess reserves make cheaper (Christoffel and Schabert)."""
    bank = ReserveBank(
        cost_shock=Shock("banking_cost", persistence=0.9, sd=0.05),
        money_shock=Shock("money", persistence=0.9, sd=0.001),
        **_wiring(host, ReserveBank),
    )
    bank = next((old for old in host.banks if isinstance(old, ReserveBank)), bank)
    volumes = {name: host.steady_state[f"{name}.volume"] for name in _loan_spreads(host)}
    spread = sum(s * volumes[name] for name, s in _loan_spreads(host).items()) / _loans(host)
    if spread < _NO_SPREAD:
        return bank, _unmatched(list(volumes))
    return evolve(bank, spread=spread), f"Matched to the host: {_matched('all loans', spread)}."


def markup(host: Host) -> Setup:
    """Competitive lending with losses on repayments (Liberati's A)."""
    return _bank(host, RiskyLending(sensitivity=0.0444, shock=_GROSS_MARKUP))


def smoothing(host: Host) -> Setup:
    """Competitive lending whose efficiency smooths the rate (Liberati's B)."""
    return _bank(host, SmoothedLending(memory=0.7174, sensitivity=0.0583, shock=_GROSS_MARKUP))


def calvo(host: Host) -> Setup:
    """A markup on the gross rate, which half the banks reset each period (Liberati's C)."""
    pricing = Calvo(stickiness=0.5)
    rule = LoanBranch(markup=1.01, marks_up="gross", pricing=pricing, shock=_GROSS_MARKUP)
    return _bank(host, rule)


def search(host: Host) -> Setup:
    """Search, matching and a bargained rate (Liberati's D)."""
    return _bank(host, SearchLending(shock=_GROSS_MARKUP))


def sticky_search(host: Host) -> Setup:
    """Search, with inertia in the bargained rate (Liberati's E)."""
    return _bank(host, SearchLending(inertia=0.6021, shock=_GROSS_MARKUP))


def services(host: Host) -> Setup:
    """Deposits made from labour, capital and excess reserves (Deak et al.)."""
    for old in host.banks:
        if isinstance(old, ServiceBank):
            return old, "The host already has this bank."
    loans, spread = next(iter(_loan_spreads(host).items()), ("loans", 0.0))
    note = f"Matched to the host: {_matched(loans, spread)}."
    if spread < _NO_SPREAD:
        spread, note = 0.005, _unmatched([loans])
    inputs = Inputs(capital=_first(host, Rental))
    if bargains := _first(host, ResidentLabour) is not None:
        unions = Bargaining(employer="domestic_bank", union_power=0.65)
        inputs = evolve(inputs, unions=unions, loans=loans, deposits=_first(host, Deposits))
    within = any(m.within for m in host.markets if isinstance(m, Loans))
    bank = ServiceBank(
        inputs=inputs,
        spread=spread,
        pays_policy_rate=not bargains,
        reserves=None if within else "bank_reserves",
        **_wiring(host, ServiceBank),
    )
    return bank, note


BANKS: dict[str, Callable[[Host], Setup]] = {
    setup.__name__: setup
    for setup in (
        frictionless,
        monopolistic,
        sticky,
        capital,
        reserves,
        markup,
        smoothing,
        calvo,
        search,
        sticky_search,
        services,
    )
}

_NET_MARKUP = Shock("loan_markup", persistence=0.83, sd=0.04)
_GROSS_MARKUP = Shock("loan_markup", persistence=0.83, sd=0.0005)
_STICKY_DEPOSITS = Rotemberg(adjustment_cost=3.5)
_SLUGGISHNESS = 5.0  # the adjustment cost times (markup - 1), as in Gerali et al.
_LARGEST_NET_MARKUP = 3.0


def _branch(host: Host, sluggishness: float) -> LoanBranch:
    """A loan branch whose rate is equally slow whatever markup the host's spread implies."""
    policy, rate = host.steady_state["policy_rate"], _deposit_rate(host)
    if spreads := _loan_spreads(host):
        widest = max(spreads, key=spreads.__getitem__)
        policy, rate = _in_terms_of(host, widest, policy), host.steady_state[f"{widest}.rate"]
    # A net markup multiplies the policy rate's moves too: by 22 for a spread like Liberati's.
    if rate > _LARGEST_NET_MARKUP * policy:
        branch = LoanBranch(markup=(1 + rate) / (1 + policy), marks_up="gross", shock=_GROSS_MARKUP)
    else:
        wide = rate - policy > _NO_SPREAD
        branch = LoanBranch(markup=rate / policy if wide else 1.5, shock=_NET_MARKUP)
    if not sluggishness:
        return branch
    assert branch.markup is not None
    return evolve(branch, pricing=Rotemberg(adjustment_cost=sluggishness / (branch.markup - 1)))


def _bank(host: Host, rule: Lending, deposits: Flexible | None = None, **more: Any) -> Setup:
    """A bank with ``rule`` in each loan market, and the host's markdown on deposits."""
    lending, matched, unmatched = {}, [], []
    for name, spread in _loan_spreads(host).items():
        assert rule.shock is not None
        shock = evolve(rule.shock, name=rule.shock.name + market_suffix(name))
        if spread < _NO_SPREAD:
            lending[name] = evolve(rule, shock=shock)
            unmatched.append(name)
        else:
            lending[name] = evolve(rule, shock=shock, spread=spread)
            matched.append(_matched(name, spread))
    branch = DepositBranch(pricing=deposits or Flexible())
    if abs(markdown := host.steady_state["policy_rate"] - _deposit_rate(host)) > _NO_SPREAD:
        shock = Shock("deposit_markdown", persistence=0.84, sd=0.05)
        inflation = _inflation(host, _first(host, Deposits))
        branch = evolve(branch, spread=markdown / inflation, shock=shock)
        matched.append(
            f"the policy rate {100 * markdown:.4g} points a period over the deposit rate"
        )
    notes = [f"Matched to the host: {'; '.join(matched)}."] * bool(matched)
    notes += [_unmatched(unmatched)] * bool(unmatched)
    if isinstance(rule, LoanBranch):
        notes.append(f"The markup is on the {rule.marks_up} rate.")
    bank = Bank(lending=lending, deposit_taking=branch, **_wiring(host, Bank), **more)
    return bank, " ".join(notes)


def _wiring(host: Host, kind: type[Sector]) -> dict[str, Any]:
    """The links of the bank that leaves, where the new one has them too."""
    links = (link for link in ("goods", "policy", "owners", "branches") if hasattr(kind, link))
    return {link: getattr(b, link) for link in links for b in host.banks[:1] if hasattr(b, link)}


def _first(host: Host, kind: type[Market]) -> str | None:
    return min((m.name for m in host.markets if isinstance(m, kind)), default=None)


def _deposit_rate(host: Host) -> float:
    """In money, whatever the contract."""
    if (deposits := _first(host, Deposits)) is None:
        return host.steady_state["policy_rate"]
    rate = host.steady_state[f"{deposits}.rate"]
    return rate + (1 + rate) * (_inflation(host, deposits) - 1)


def _loan_spreads(host: Host) -> dict[str, float]:
    """In the terms of each loan's contract."""
    return {
        name: host.steady_state[f"{name}.rate"] - _in_terms_of(host, name, _deposit_rate(host))
        for name in sorted(m.name for m in host.markets if isinstance(m, Loans))
    }


def _in_terms_of(host: Host, market: str, nominal_rate: float) -> float:
    inflation = _inflation(host, market)
    return (nominal_rate - (inflation - 1)) / inflation


def _inflation(host: Host, market: str | None) -> float:
    """The gross inflation that a market's rate leaves out: 1, unless its contract is real."""
    debts = (m for m in host.markets if isinstance(m, Credit) and m.name == market)
    is_real = any(debt.contract == "real" and not debt.within for debt in debts)
    return host.steady_state["prices.inflation"] if is_real else 1


def _loans(host: Host) -> float:
    return sum(host.steady_state[f"{name}.volume"] for name in _loan_spreads(host))


def _matched(name: str, spread: float) -> str:
    return f"{name} {100 * spread:.4g} points a period over the deposit rate"


def _unmatched(names: list[str]) -> str:
    return f"The host has no spread on {', '.join(names)}, so the bank keeps its own there."
