"""Banking setups by name. Each is fitted to the steady-state spreads of the economy it enters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from attrs import evolve

from equilibrium import Host, Market, Rental, Sector, Shock, Twin, replace_in
from sectors.banks.bank import Bank
from sectors.banks.capital import BankCapital
from sectors.banks.lending import DepositBranch, Lending, LoanBranch, RiskyLending, SmoothedLending
from sectors.banks.leverage import Leverage, MinimumCapital
from sectors.banks.reserves import ReserveBank
from sectors.banks.search import SearchLending
from sectors.banks.services import ServiceBank
from sectors.banks.setups.failing import with_failure, without_failure
from sectors.banks.setups.fitting import NO_SPREAD, Fit
from sectors.banks.setups.hosting import room_for_banks
from sectors.banks.tiers import WholesaleBank, half
from sectors.central_bank.peg import Peg
from sectors.contracts.markets import DepositFacility, Deposits, Loans
from sectors.contracts.reporting import market_suffix
from sectors.firms.inputs import Inputs
from sectors.labour.bargaining import Bargaining, ResidentLabour
from sectors.pricing import Calvo, Flexible, Rotemberg

__all__ = ["BANKS", "room_for_banks"]

Setup = tuple[Sector, str]
Fitted = tuple[Sector | tuple[Sector | Market, ...], str]
BANKS: dict[str, Callable[[Host], Fitted]] = {}

_NET_MARKUP = Shock("loan_markup", persistence=0.83, sd=0.04)
_GROSS_MARKUP = Shock("loan_markup", persistence=0.83, sd=0.0005)
_STICKY_DEPOSITS = Rotemberg(adjustment_cost=3.5)
_SLUGGISHNESS = 5.0  # the adjustment cost times (markup - 1), as in Gerali et al.
_LARGEST_NET_MARKUP = 3.0
_SMALL = 0.01  # of output


def _setup(
    *tiers: str, fails: bool = False
) -> Callable[[Callable[[Fit], Setup]], Callable[[Host], Fitted]]:
    """Lists a setup. ``tiers`` are the halves of a split bank that it can replace alone."""

    def listed(build: Callable[[Fit], Setup]) -> Callable[[Host], Fitted]:
        @wraps(build)
        def setup(host: Host) -> Fitted:
            fit = Fit(host)
            bank, note = _in_place_of_the_old(fit, build, tiers)
            others, more = with_failure(fit, bank) if fails else without_failure(fit)
            return (bank, *others) if others else bank, f"{note} {more}".rstrip()

        BANKS[build.__name__] = setup
        return setup

    return listed


def _in_place_of_the_old(fit: Fit, build: Callable[[Fit], Setup], tiers: Sequence[str]) -> Setup:
    """The whole bank, or the half of it that takes the place of one tier."""
    if "wholesale" not in tiers and not fit.spreads:
        fit.refuse("it sets the rates on loans, and here firms borrow only by bonds")
    if fit.tier is None:
        bank, note = build(fit)
        if fit.floor is not None and not isinstance(bank, Bank):
            note += " It has no floor under its deposit rate, as the old bank had."
        return _with_own_shocks(bank) if fit.has_peers else bank, note
    tier = "wholesale" if isinstance(fit.tier, WholesaleBank) else "retail"
    if tier not in tiers:
        fit.refuse(f"{build.__name__} is no {tier} bank. Swap both tiers, with banks=")
    bank, note = build(fit)
    new: Any = half(bank, type(fit.tier))
    new = evolve(new, name=fit.tier.name, interbank=fit.tier.interbank)
    return new, f"Only {fit.tier.name} changed. {note}"


@_setup("wholesale", "retail")
def frictionless(fit: Fit) -> Setup:
    """Every rate is the policy rate."""
    return _plain(fit, DepositBranch(floor=fit.floor)), "It has no spreads, so nothing was matched."


@_setup("retail")
def monopolistic(fit: Fit) -> Setup:
    """A flexible markup (Romano; FR in Gerali et al.)."""
    return _bank(fit, _branch(fit, sluggishness=0))


@_setup("retail")
def sticky(fit: Fit) -> Setup:
    """Markups with a cost of changing each rate (SR in Gerali et al.)."""
    return _bank(fit, _branch(fit, _SLUGGISHNESS), _STICKY_DEPOSITS)


@_setup("wholesale")
def capital(fit: Fit) -> Setup:
    """Sticky retail rates over a wholesale branch with a capital requirement (Gerali et al.)."""
    return _with_capital(fit)


def _with_capital(fit: Fit) -> Setup:
    rule = BankCapital(
        leverage_cost=11.07,
        loss_is="transfer",
        loss_shock=Shock("bank_capital_loss", persistence=0.813, sd=0.031),
        funding_shock=Shock("bank_balance_sheet", persistence=0.813, sd=0.01 * fit.require_loans()),
    )
    bank, note = _bank(fit, _branch(fit, _SLUGGISHNESS), _STICKY_DEPOSITS)
    rule = _with_hosts_upkeep(fit, rule)
    if isinstance(fit.tier, WholesaleBank):
        note = "In the steady state it lends at the policy rate."
    if rule.paid_in == "fees":
        note += " The cost of managing its capital is paid to its owners, and uses up no goods."
    return evolve(bank, capital=rule), note


@_setup()
def reserves(fit: Fit) -> Setup:
    """Costly lending that excess reserves make cheaper (Christoffel and Schabert)."""
    if any(isinstance(sector, Peg | Twin) for sector in fit.host.sectors):
        fit.refuse("reserve banks leave the economy indeterminate under a peg, or with a twin")
    bank = ReserveBank(
        cost_shock=Shock("banking_cost", persistence=0.9, sd=0.05),
        money_shock=Shock("money", persistence=0.9, sd=0.001),
        **_alone(fit, ReserveBank),
    )
    bank = next((old for old in fit.host.banks if isinstance(old, ReserveBank)), bank)
    spread = sum(s * fit.volume(name) for name, s in fit.spreads.items()) / fit.require_loans()
    if spread < NO_SPREAD:
        return bank, _summary([], list(fit.spreads))
    return evolve(bank, spread=spread), _summary([_over("all loans", spread)])


@_setup("retail")
def markup(fit: Fit) -> Setup:
    """Competitive lending with losses on repayments (Liberati's A)."""
    return _bank(fit, RiskyLending(sensitivity=0.0444, shock=_GROSS_MARKUP))


@_setup("retail")
def smoothing(fit: Fit) -> Setup:
    """Competitive lending whose efficiency smooths the rate (Liberati's B)."""
    return _bank(fit, SmoothedLending(memory=0.7174, sensitivity=0.0583, shock=_GROSS_MARKUP))


@_setup("retail")
def calvo(fit: Fit) -> Setup:
    """A markup on the gross rate, which half the banks reset each period (Liberati's C)."""
    pricing = Calvo(stickiness=0.5)
    rule = LoanBranch(markup=1.01, marks_up="gross", pricing=pricing, shock=_GROSS_MARKUP)
    return _bank(fit, rule)


@_setup("retail")
def search(fit: Fit) -> Setup:
    """Search, matching and a bargained rate (Liberati's D)."""
    return _bank(fit, SearchLending(shock=_GROSS_MARKUP))


@_setup("retail")
def sticky_search(fit: Fit) -> Setup:
    """Search, with inertia in the bargained rate (Liberati's E)."""
    return _bank(fit, SearchLending(inertia=0.6021, shock=_GROSS_MARKUP))


@_setup()
def services(fit: Fit) -> Setup:
    """Deposits made from labour, capital and excess reserves (Deak et al.)."""
    for old in fit.host.banks:
        if isinstance(old, ServiceBank):
            return old, "The host already has this bank."
    (loans, spread), wiring = next(iter(fit.spreads.items())), _alone(fit, ServiceBank)
    extra = {name: x - spread for name, x in fit.spreads.items() if abs(x - spread) > NO_SPREAD}
    matched, unmatched = [_over(*item) for item in fit.spreads.items()], []
    if spread < NO_SPREAD:
        spread, matched, unmatched = 0.005, [], list(fit.spreads)
    inputs = Inputs(capital=fit.first(Rental))
    if bargains := fit.first(ResidentLabour) is not None:
        unions = Bargaining(employer="domestic_bank", union_power=0.65)
        inputs = evolve(inputs, unions=unions, loans=loans, deposits=fit.first(Deposits))
    elif abs(markdown := fit.policy_rate - fit.deposit_rate) > NO_SPREAD:
        wiring["markdown"] = fit.deposit_rate / fit.policy_rate
        matched.append(_over("the policy rate", markdown))
    within = any(m.within for m in fit.host.markets if isinstance(m, Loans))
    bank = ServiceBank(
        inputs=inputs,
        spread=spread,
        surcharges=extra or None,
        pays_policy_rate=not bargains,
        reserves=None if within else "bank_reserves",
        **wiring,
    )
    return bank, _summary(matched, unmatched)


@_setup("wholesale")
def leverage(fit: Fit) -> Setup:
    """Net worth limits its assets, and bears their losses (Gertler and Karadi)."""
    if isinstance(old := fit.old("capital"), Leverage) and old.loss_shock is not None:
        rule = old
    else:
        rule = Leverage(loss_shock=Shock("bank_capital_loss", sd=0.01))
    fit.require_loans()
    deposits, matched = _deposits(fit, Flexible())
    markets = [fit.tier.interbank] if isinstance(fit.tier, WholesaleBank) else list(fit.spreads)
    spreads = {name: fit.premium(name) for name in markets}
    needed = {
        name: spread / weight
        for name, spread in spreads.items()
        if spread > NO_SPREAD and (weight := fit.risk_weight(name)) > 0
    }
    unit = next(iter(needed.values()), rule.spread or 0.0025)
    weights = {name: x for name, x in (rule.asset_weights or {}).items() if name not in needed}
    weights |= {name: x / unit for name, x in needed.items() if abs(x / unit - 1) > NO_SPREAD}
    bank = _plain(fit, deposits)
    bank = evolve(bank, capital=evolve(rule, spread=unit, asset_weights=weights or None))
    if isinstance(fit.tier, WholesaleBank):
        matched = [_over(name, spreads[name]) for name in needed]
        return bank, _summary(matched, [] if needed else list(spreads))
    rules = {name: _like_the_old(fit, name) for name in spreads}
    lacking = [name for name, x in rules.items() if name not in needed and x.rivalry is None]
    rules |= {name: LoanBranch(subsidy=0.0, spread=fit.spreads[name]) for name in lacking}
    note = _summary([*(_over(*item) for item in fit.spreads.items()), *matched]) + _subsidised(
        [x for x in lacking if spreads[x] <= NO_SPREAD]
    )
    if any(map(fit.regulatory_spread, needed)):
        note += " What regulation adds to that follows the new bank's balance sheet."
    return evolve(bank, lending=rules) if lacking else bank, note


@_setup("wholesale", fails=True)
def limited_liability(fit: Fit) -> Setup:
    """As `capital`, but it can fail, and part of its deposits is insured."""
    # A requirement that binds would fix all saving, and most hosts would have no stable solution.
    return _with_capital(fit)


def _with_own_shocks(bank: Sector) -> Sector:
    """Name a second bank's shocks after it, so that they do not strike the first bank too."""
    if bank.name == "banks":
        return bank
    prefix = f"{bank.name}_"
    return replace_in(bank, Shock, lambda x: evolve(x, name=prefix + x.name.removeprefix(prefix)))


def _with_hosts_upkeep(fit: Fit, rule: BankCapital) -> BankCapital:
    """The rule, with a cost of managing capital that leaves the host's steady state alone.

    In the steady state that cost equals all retained profit. Where it is large, it is paid as fees.
    """
    if isinstance(old := fit.old("capital"), BankCapital):
        return evolve(
            rule,
            capital_requirement=old.capital_requirement,
            retention=old.retention,
            paid_in=old.paid_in,
            loss_is=rule.loss_is if old.loss_shock is None else old.loss_is,
            marked_to_market=old.marked_to_market,
        )
    if isinstance(old, MinimumCapital):
        rule = evolve(rule, capital_requirement=old.capital_requirement)
    # Retaining all of a wide margin would need a management cost that swallows the capital.
    margin = max(fit.spreads.values(), default=0)
    retention = min(1, 0.01 / max(margin, NO_SPREAD))
    kept = retention * sum(spread * fit.volume(name) for name, spread in fit.spreads.items())
    small = margin > NO_SPREAD and kept < _SMALL * fit.host.steady_state.get("output", 0)
    as_before = any(isinstance(bank, ServiceBank) for bank in fit.host.banks)  # it used goods too
    return evolve(rule, retention=retention, paid_in="goods" if small or as_before else "fees")


def _branch(fit: Fit, sluggishness: float) -> LoanBranch:
    """A loan branch whose rate is equally slow whatever markup the economy's spread implies."""
    widest = max(fit.spreads, key=fit.spreads.__getitem__, default=None)
    markup, marks_up = 1.5, "net"
    if widest is not None and fit.has_margin(widest):
        cost, rate = fit.funding_rate(widest), fit.rate(widest)
        # A net markup multiplies the policy rate's moves too: by 22 for a spread like Liberati's.
        if rate > _LARGEST_NET_MARKUP * cost:
            markup, marks_up = (1 + rate) / (1 + cost), "gross"
        else:
            markup = rate / cost
    return LoanBranch(
        markup=markup,
        marks_up=marks_up,
        pricing=Rotemberg(adjustment_cost=sluggishness / (markup - 1))
        if sluggishness
        else Flexible(),
        shock=_NET_MARKUP if marks_up == "net" else _GROSS_MARKUP,
    )


def _bank(fit: Fit, rule: Lending, deposits: Flexible | None = None) -> tuple[Bank, str]:
    """A bank with ``rule`` in each loan market, and the economy's markdown on deposits."""
    assert rule.shock is not None
    lending, matched, unmatched, subsidised = {}, [], [], []
    for name, spread in fit.spreads.items():
        own = evolve(rule, shock=evolve(rule.shock, name=rule.shock.name + market_suffix(name)))
        has_margin = fit.has_margin(name)
        if (old := fit.old_rule(name)) is not None and old.rivalry is not None:
            lending[name] = evolve(own, rivalry=old.rivalry)
            matched.append(f"its share of {name}")
        elif isinstance(own, SearchLending) and not has_margin:
            lending[name] = own
            unmatched.append(name)
        else:
            if isinstance(own, LoanBranch) and not has_margin:
                own = evolve(own, subsidy=0.0)
                subsidised.append(name)
            lending[name] = evolve(own, spread=spread)
            matched.append(_over(name, spread))
    branch, markdown = _deposits(fit, deposits or Flexible())
    note = _summary([*matched, *markdown], unmatched)
    if isinstance(rule, LoanBranch) and lending:
        note += f" The markup is on the {rule.marks_up} rate."
    note += _subsidised(subsidised)
    return Bank(lending=lending, deposit_taking=branch, **fit.wiring(Bank)), note


def _plain(fit: Fit, deposits: DepositBranch | None) -> Bank:
    """A bank that lends at its cost of funds."""
    if not fit.has_peers:
        return Bank(deposit_taking=deposits, **fit.wiring(Bank))
    return Bank(
        lending={name: _like_the_old(fit, name) for name in fit.spreads},
        deposit_taking=deposits if fit.sets_deposit_rate else None,
        **fit.wiring(Bank),
    )


def _like_the_old(fit: Fit, market: str) -> LoanBranch:
    """A loan branch with no markup, which keeps the old bank's share if that had rivals."""
    old = fit.old_rule(market)
    return LoanBranch(rivalry=None if old is None else old.rivalry)


def _deposits(fit: Fit, pricing: Flexible) -> tuple[DepositBranch | None, list[str]]:
    """The new bank's deposit branch, and the phrases that say what it matched."""
    if not fit.sets_deposit_rate:
        return None, []
    if not fit.has_central_bank:
        return DepositBranch(), []
    branch = DepositBranch(pricing=pricing, floor=fit.floor)
    if abs(markdown := fit.policy_rate - fit.deposit_rate) <= NO_SPREAD:
        return branch, []
    branch = evolve(
        branch,
        spread=markdown / fit.inflation(fit.first(Deposits)),
        shock=Shock("deposit_markdown", persistence=0.84, sd=0.05),
    )
    return branch, [_over("the policy rate", markdown)]


def _alone(fit: Fit, kind: type[Sector]) -> dict[str, Any]:
    """The wiring of a bank that serves every market of one region, under a central bank."""
    if fit.has_peers:
        fit.refuse("this bank serves every market. Swap all the banks for it, with banks=")
    if fit.old("branches") is not None:
        fit.refuse("this bank cannot have branches in several regions")
    if not fit.has_central_bank:
        fit.refuse("this bank needs a central bank")
    if fit.first(DepositFacility) is not None:
        fit.refuse("its reserves earn nothing, and here the central bank pays interest on them")
    return fit.wiring(kind)


def _over(name: str, spread: float) -> str:
    return f"{name} {100 * round(spread, 12) + 0:.4g} points a period over the deposit rate"


def _subsidised(names: list[str]) -> str:
    if not names:
        return ""
    return (
        f" The host has no margin on {', '.join(names)}, so a subsidy offsets this bank's in the "
        "steady state."
    )


def _summary(matched: list[str], unmatched: Sequence[str] = ()) -> str:
    sentences = []
    if matched:
        sentences.append(f"Matched to the host: {'; '.join(matched)}.")
    if unmatched:
        sentences.append(
            f"The host has no spread on {', '.join(unmatched)}, so the bank keeps its own there."
        )
    return " ".join(sentences)
