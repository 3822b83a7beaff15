"""Which of two economies each sector would rather live in, and by how much consumption."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from equilibrium.assemble.equations.processes import SHOCKS
from equilibrium.compile.functions import Array
from equilibrium.declare.composition import Composition
from equilibrium.errors import InputError, NoTransitionError, listing, warn
from equilibrium.notes import Note, Notes
from equilibrium.pipeline import compile_economy, solve_around
from equilibrium.policy.growth import causes, growth_laws, require_same_growth
from equilibrium.policy.inheritance.past import Past, far_from_rest, inherit
from equilibrium.policy.lifetime import Lifetime, require_utility
from equilibrium.policy.variations import about
from equilibrium.results.changes import under_labels
from equilibrium.results.notes import risk
from equilibrium.results.notes.notes import HOLD
from equilibrium.results.notes.sizes import extreme
from equilibrium.results.paths.transition import breaches
from equilibrium.results.solution import Solution
from equilibrium.results.stages import SteadyEconomy
from equilibrium.solve.steady.state import SteadyState

_SAME = 1e-8  # a relative difference
_CLAIM = re.compile(r"[^:(]{60,}")  # a shorter opening may be no more than a label


def welfare(a: Composition | Solution, b: Composition | Solution) -> pd.DataFrame:
    """What moving from economy ``a`` to ``b`` is worth to each sector that has a utility.

    Either may be a solution, such as that of ``ramsey``. ``attrs["notes"]`` says what the figures
    lean on, and ``attrs["calibration_held"]`` whether calibrated parameters are the same in both.

    Returns
    -------
    conditional_equivalent, unconditional_equivalent
        The per cent more consumption under ``a``, for ever, that is as good as ``b``. The first
        starts from the steady state of ``a``, and so counts the transition. The second compares
        long-run averages.
    steady_a, conditional_a, unconditional_a, and the same of b
        The discounted utilities behind those, per head.
    """
    before, after = _second_order_of(a, "a"), _second_order_of(b, "b")
    if before.economy.periods_per_year != after.economy.periods_per_year:
        raise InputError("The periods of the two economies differ in length. Make them the same.")
    old, new = lifetime_of(before), lifetime_of(after)
    require_same_growth(growth_laws(old.second), growth_laws(new.second))
    if not (sectors := [name for name in old.sectors if name in new.sectors]):
        raise InputError(
            f"The economies have no sector with a utility in common: a has {listing(old.sectors)}, "
            f"and b has {listing(new.sectors)}. Give the same people the same name in both."
        )
    past = inherit(before.rest, after.rest)
    calibration, moved = _calibration(before.rest, after.rest)
    arriving, on_the_way = _arrival(after.rest, new, past)

    of_a = _table(old, old.expected(conditional=True))
    of_b = _table(new, arriving).reindex(old.sectors)
    columns = {
        f"{kind}_equivalent": old.equivalents(of_b[kind].to_numpy(), kind == "conditional")
        for kind in ("conditional", "unconditional")
    }
    for kind in of_a:
        columns |= {f"{kind}_a": of_a[kind].to_numpy(), f"{kind}_b": of_b[kind].to_numpy()}
    table = pd.DataFrame(columns, pd.Index(old.sectors, name="sector")).loc[sectors]

    differing = [name for name in sectors if not np.allclose(of_a.loc[name], of_b.loc[name], 1e-12)]
    doubts = [
        *([calibration] if moved else []),
        *_other_tastes(before, after, past, sectors),
        *_level_matters(before.rest, after.rest, differing),
        *past.doubts,
        *on_the_way,
        *_gaps(table),
    ]
    warn(doubts)
    notes = [
        *(Note(doubt, "doubt", "") for doubt in (*doubts, *far_from_rest(after.rest, past))),
        *_unshared(before.rest, after.rest),
        *(note for note in _own_notes(before, after) if not (moved and note.endswith(HOLD))),
        *_transition(past),
        *([Note(calibration, "detail", "")] if calibration and not moved else []),
    ]
    table.attrs = {"kind": "equivalents", "calibration_held": not moved, "notes": Notes(notes)}
    table.attrs["changes"] = under_labels({"a": before.rest.changes, "b": after.rest.changes})
    return table


def _arrival(rest: SteadyEconomy, lifetime: Lifetime, past: Past) -> tuple[Array, list[str]]:
    """Conditional welfare from ``past``, and any doubts about the path."""
    try:
        path = lifetime.path(past)
    except NoTransitionError as error:
        hardest = f", above all for {error.variable}" if hasattr(error, "variable") else ""
        doubt = (
            "There is no conditional welfare, for want of a path from a to b. The stocks of a may "
            f"be too far from those that b needs{hardest}. Compare unconditional welfare."
        )
        return np.full(len(lifetime.sectors), np.nan), [doubt]
    if path is None:
        return lifetime.along(path), []
    broken = [
        *breaches(rest.model, path),
        *extreme(rest, SteadyState.of(rest.model, past.point), path),
    ]
    return lifetime.along(path), [f"On the way from a to b: {line}" for line in broken]


def _second_order_of(economy: Composition | Solution, label: str) -> Solution:
    """The solution from which welfare is read. An error says which economy it is about."""
    if not isinstance(economy, Composition | Solution):
        hint = " Give its .economy." if hasattr(economy, "economy") else ""
        raise InputError(
            f"Welfare is that of an economy or a solution, and {label} is of type "
            f"{type(economy).__name__}.{hint}"
        )
    return solved_for_welfare(economy, f"In economy {label}")


def solved_for_welfare(economy: Composition | Solution, subject: str) -> Solution:
    """The second-order solution. The message of any error begins with the ``subject``."""
    with about(subject):
        compiled = economy.rest if isinstance(economy, Solution) else compile_economy(economy)
        risk.require_second_order(compiled.model)
        require_utility(compiled.model)
        if isinstance(economy, Solution) and economy.second_order is not None:
            return economy
        return solve_around(
            compiled if isinstance(compiled, SteadyEconomy) else compiled.at_rest(), order=2
        )


def lifetime_of(solution: Solution) -> Lifetime:
    assert solution.second_order is not None
    lifetime = Lifetime(solution.second_order)
    flows, discounts = np.split(lifetime.flows(solution.rest.steady.point), 2)
    for sector, flow, discount in zip(lifetime.sectors, flows, discounts, strict=True):
        if not (math.isfinite(flow) and 0 <= discount < 1):
            raise InputError(
                f"{sector} has no finite welfare: at rest its utility is {flow:g}, and its "
                f"discount {discount:g}. Write a power that may become the log with isoelastic(), "
                "and keep the discount below 1.",
                sector=sector,
            )
    return lifetime


def _table(lifetime: Lifetime, conditional: np.ndarray) -> pd.DataFrame:
    columns = {
        "steady": lifetime.steady,
        "conditional": conditional,
        "unconditional": lifetime.expected(conditional=False),
    }
    return pd.DataFrame(columns, lifetime.sectors)


def _differ(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=_SAME, abs_tol=1e-12)


def _calibration(a: SteadyEconomy, b: SteadyEconomy) -> tuple[str, bool]:
    """A note if calibration was held or moved a parameter, and whether it moved one."""
    old, new, solved = a.parameters, b.parameters, b.model.calibrated_names
    moved = [
        f"{name} from {old[name]:.5g} to {new[name]:.5g}"
        for name in dict.fromkeys([*a.model.calibrated_names, *a.gathered.held])
        if name in old.keys() & new.keys() and _differ(old[name], new[name])
        if name in solved or name not in b.gathered.replaced  # else it was set on purpose
    ]
    if moved:
        return (
            f"Calibration was not held: it moved {listing(moved)}, and welfare counts that too. "
            "For a change of policy alone, make b from a.as_calibrated(), or give "
            "--hold-calibration.",
            True,
        )
    if not solved and (a.model.calibrated_names or b.gathered.held):
        return "Calibration was held: no parameter of b is solved for a target.", False
    return "", False


def _other_tastes(a: Solution, b: Solution, past: Past, sectors: list[str]) -> Iterator[str]:
    """Utilities compare only if both economies put the same value on the same life."""
    old, new, size = a.rest.parameters, b.rest.parameters, len(b.rest.model.variables)
    same_life = np.r_[past.point[:size], [*new.values()]]
    felt = [
        dict(zip(x.sectors, x.flows(point).reshape(2, -1).T, strict=True))
        for x, point in ((lifetime_of(a), a.rest.steady.point), (lifetime_of(b), same_life))
    ]
    known = {*a.rest.model.named, *old} - past.restated
    for sector in sectors:
        utility = b.rest.model.system.utilities[sector]
        used = {
            atom.name
            for x in (utility.flow, utility.discount)
            for atom in x.atoms()
            if "?" not in atom.name
        }
        changed = sorted(n for n in used & old.keys() & new.keys() if _differ(old[n], new[n]))
        if changed or (used <= known and any(map(_differ, felt[0][sector], felt[1][sector]))):
            yield (
                f"The utility of {sector} is not the same function in both economies"
                f"{f', which differ in {listing(changed)}' if changed else ''}. Its equivalents "
                "compare tastes as well as outcomes."
            )


def _level_matters(a: SteadyEconomy, b: SteadyEconomy, sectors: list[str]) -> Iterator[str]:
    """A constant in utility cancels only if both economies put the same weights on it."""

    def movers(rest: SteadyEconomy, sector: str) -> tuple[list[str], dict[str, list[float]]]:
        """The endogenous variables in the discount, and each taste shock's parameters."""
        model, utility = rest.model, rest.model.system.utilities[sector]
        formulas = [field.name for field in rest.declarations.derived]
        in_discount = list(causes(model, utility.discount, formulas))
        in_either = (*in_discount, *causes(model, utility.flow, formulas))
        shocks = {x.name.rpartition(".")[0] for x in in_either if x.owner == SHOCKS}
        laws = {
            shock: [
                x for name, x in sorted(rest.parameters.items()) if name.startswith(f"{shock}.")
            ]
            for shock in shocks
            if rest.parameters.get(f"{shock}.sd")
        }
        return [x.name for x in in_discount if x.owner != SHOCKS], laws

    reasons = defaultdict(list)
    for sector in sectors:
        (old_causes, old), (new_causes, new) = movers(a, sector), movers(b, sector)
        if endogenous := sorted({*old_causes, *new_causes}):
            reasons[f"the discount factor moves with {listing(endogenous, 3)}"].append(sector)
        elif sorted(old.values()) != sorted(new.values()):
            shocks = sorted(name for name in old | new if old.get(name) != new.get(name))
            reasons[f"the economies differ in the shocks to tastes {listing(shocks)}"].append(
                sector
            )
    for reason, names in reasons.items():
        yield (
            f"The equivalents of {listing(names)} depend on the level of utility, because "
            f"{reason}. A constant that is added to utility can change their size and their sign."
        )


def _own_notes(a: Solution, b: Solution) -> Iterator[str]:
    """The solutions' notes, each with its economy unless both have it.

    Two that differ only in their evidence, which follows a colon or a bracket, are given once.
    """

    def claim(note: str) -> str:
        return match[0] if (match := _CLAIM.match(note)) else note

    claims_of_a, claims_of_b = ({claim(note) for note in x.notes} for x in (a, b))
    for note in a.notes:
        if note in b.notes:
            yield note
        elif claim(note) not in claims_of_b:
            yield _labelled("Economy a", note)
    for note in b.notes:
        if note not in a.notes:
            both = claim(note) in claims_of_a
            yield _labelled("Economy b (and a, with other figures)" if both else "Economy b", note)


def _labelled(label: str, note: str) -> str:
    text = f"{label}: {note}"
    return Note(text, note.kind, note.about) if isinstance(note, Note) else text


def _transition(past: Past) -> Iterator[Note]:
    if not past.is_steady:
        own = f" What is new in b starts from its steady state there: {listing(past.lacking, 5)}."
        text = (
            "The steady states differ. Conditional welfare includes the transition from that of a, "
            f"and unconditional welfare does not.{own if past.lacking else ''}"
        )
        yield Note(text, "detail", "")


def _unshared(before: SteadyEconomy, after: SteadyEconomy) -> Iterator[str]:
    a, b = before.model, after.model
    if alone := sorted(a.system.utilities.keys() ^ b.system.utilities.keys()):
        yield f"Only one of the economies has a utility for {listing(alone)}, so there is no row."
    if others := [x for x in a.system.consumers if x not in (*a.system.utilities, *alone)]:
        yield f"There is no row for {listing(others)}, whose consumption enters no utility."
    for label, own, other in (("a", before, b), ("b", after, a)):
        sizes = own.model.sizes_of_shocks(own.steady.variables, own.steady.parameters)
        if shocks := [shock for shock, size in sizes.items() if size and shock not in other.shocks]:
            yield (
                f"Only {label} has the shocks {listing(shocks)}, and their risk counts in its "
                "welfare. To leave one out, set its sd to 0."
            )


def _gaps(table: pd.DataFrame) -> Iterator[str]:
    drifting = table[["unconditional_a", "unconditional_b"]].isna().any(axis=1)
    if drifting.any():
        yield (
            f"There is no unconditional welfare for {listing(list(table.index[drifting]))}, "
            "because of a unit root."
        )
    unmatched = table["conditional_equivalent"].isna() & table["conditional_b"].notna()
    unmatched |= table["unconditional_equivalent"].isna() & ~drifting
    if unmatched.any():
        yield (
            f"For {listing(list(table.index[unmatched]))}, no change in consumption makes a as "
            "good as b. Utility may not depend on what is bought for consumption. Compare welfare "
            "in the other columns."
        )
