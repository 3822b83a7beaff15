"""Any sequence of edits must give the economy that one could have typed."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random
from typing import Any, cast

from attrs import evolve
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from equilibrium.declare.composition import parameter_table, parameters_of, sectors_in
from equilibrium.declare.declaring import declare
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import Target
from equilibrium.economy import Economy
from equilibrium.edit import revaluing
from equilibrium.errors import NoSteadyStateError, SectoralError, notes_only
from equilibrium.results.solution import Solution
from equilibrium.testing.books import require_count, seeded
from equilibrium.testing.invariances import assert_same_solution
from equilibrium.testing.parameters import near

_REACH = 0.2


def assert_edits_equal_typing(
    economy: Economy, sectors: Iterable[Sector] = (), *, examples: int = 10, steps: int = 8
) -> None:
    """Edit an economy at random, and assert after each step that it is the one typed afresh.

    The edits set and calibrate parameters, hold the calibration, and put in each of ``sectors``:
    in place of its namesake, or else as an addition that may be removed again. Each of the
    ``examples`` has up to ``steps`` edits. A failure prints the shortest sequence that shows it.
    """
    options = sectors_in([sectors, economy.sectors])
    limits = seeded(require_count("examples", examples), require_count("steps", steps))
    with notes_only():
        economy.solve()  # here, a failure to solve is the user's to see
        run_state_machine_as_test(cast(Any, lambda: Edits(economy, options)), settings=limits)


class Edits(RuleBasedStateMachine):
    """``edited`` is changed by the economy's methods, and ``typed`` only by its constructor."""

    def __init__(self, economy: Economy, options: tuple[Sector, ...]) -> None:
        super().__init__()
        self.edited = self.typed = economy
        self.original, self.options = economy, options
        self.solution: Solution | None = None

    @rule(data=st.data())
    def set_a_parameter(self, data: st.DataObject) -> None:
        table = parameter_table(self.typed)
        solved = [t.frees for t in (*declare(self.typed).sectors_targets, *self.typed.targets)]
        # Those with a target are few, and their edits are the ones that can go wrong.
        name = data.draw(st.sampled_from(solved or list(table)) | st.sampled_from(list(table)))
        current = table[name].value if self.solution is None else self.solution.parameters[name]
        step = data.draw(st.sampled_from([_REACH, -_REACH]))
        values = {name: near(table[name]._replace(value=float(current)), step)}
        self.edited = self.edited.with_parameters(values)
        self._type(values)

    @rule(seed=st.integers(0, 99))
    def calibrate(self, seed: int) -> None:
        """Ask of some parameter a level that it can deliver."""
        if self.solution is None:
            return
        table, before = parameter_table(self.typed), self.solution.steady_state
        model = self.solution.rest.model
        names = [n for n, x in zip(model.parameters, model.moves_steady_state, strict=True) if x]
        if not (names := [n for n in names if n not in model.calibrated_names]):
            return
        name = Random(seed).choice(names)
        moved = _solved(revaluing.revalued(self.typed, {name: near(table[name], _REACH)}))
        if isinstance(moved, SectoralError) or not moved.reported:
            return
        after = moved.steady_state[list(moved.reported)].dropna()
        aim = (after - before[after.index]).abs().idxmax()
        if abs(after[aim] - before[aim]) > 1e-6:
            self.edited = self.edited.calibrate({aim: after[aim]}, [name])
            targets = [*self.typed.targets, Target(aim, after[aim], frees=name)]
            self.typed = evolve(self.typed, targets=targets)

    @rule()
    def hold_the_calibration(self) -> None:
        if self.solution is not None:
            self.edited = self.edited.as_calibrated()
            self._type(self.solution.calibration["value"].to_dict())

    @rule(data=st.data())
    def put_a_sector_back(self, data: st.DataObject) -> None:
        name = data.draw(st.sampled_from([sector.name for sector in self.typed.sectors]))
        self.edited = self.edited.replace(**{name: evolve(self.edited[name])})

    @rule(data=st.data())
    def swap_a_sector(self, data: st.DataObject) -> None:
        if self.solution is None:
            return
        new = self.options[data.draw(st.integers(0, len(self.options) - 1), label="option")]
        old = next((sector for sector in self.typed.sectors if sector.name == new.name), None)
        if old is None:
            self.edited, sectors = self.edited.add(new), [*self.typed.sectors, new]
        elif all(s.name != new.name for s in self.original.sectors) and data.draw(st.booleans()):
            self.edited = self.edited.remove(new.name)
            sectors = [sector for sector in self.typed.sectors if sector is not old]
        else:
            self.edited = self.edited.replace(**{new.name: new})
            sectors = [new if sector is old else sector for sector in self.typed.sectors]
        # Targets may leave with a sector. Others' parameters then stay as they were solved.
        theirs = {p.name for p in parameters_of(old)} if old else set()
        freed = {target.frees for target in self.edited.targets}
        skipped = {target.frees for target in self.typed.targets} - freed
        self.typed = evolve(
            self.typed,
            sectors=sectors,
            targets=[target for target in self.typed.targets if target.frees in freed],
            held=[n for n in self.typed.held if n not in theirs or n in self.edited.held],
        )
        solved = self.solution.parameters
        self.typed = revaluing.revalued(self.typed, {n: solved[n] for n in skipped - theirs})

    @invariant()
    def they_agree(self) -> None:
        # An edit records in these fields what it set aside. A user could type them as well.
        recorded = ("overrides", "reports", "start", "departed")
        typed = _solved(evolve(self.typed, **{key: getattr(self.edited, key) for key in recorded}))
        edited = _solved(self.edited)
        self.solution = None if isinstance(typed, SectoralError) else typed
        if isinstance(typed, NoSteadyStateError):  # an edit can still walk there from its past
            return
        if isinstance(edited, Solution) and isinstance(typed, Solution):
            assert_same_solution(edited, typed, list(typed.steady_state.index))
        elif type(edited) is not type(typed):
            raise AssertionError(f"Edited, it gives {edited!r}. Typed afresh, it gives {typed!r}.")

    def _type(self, values: dict[str, float]) -> None:
        solved = [target.frees for target in declare(self.typed).sectors_targets]
        self.typed = evolve(
            revaluing.revalued(self.typed, values),
            targets=[target for target in self.typed.targets if target.frees not in values],
            held=[*self.typed.held, *(name for name in solved if name in values)],
        )


def _solved(economy: Economy) -> Solution | SectoralError:
    try:
        return economy.solve()
    except SectoralError as error:
        return error
