"""What becomes of parameters in a swap, and so of their targets, priors and experiments."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import evolve, frozen

from equilibrium.algebra.expressions import Expression, symbol
from equilibrium.declare.composition import Composition, contents, parameter_table, parameters_of
from equilibrium.declare.experiment import Experiment
from equilibrium.declare.parts.fields import altered, names_in
from equilibrium.declare.parts.parameters import Derived, Parameter
from equilibrium.declare.regions.scope import Scope
from equilibrium.declare.sector import Sector
from equilibrium.edit.revaluing import C, without_notes
from equilibrium.errors import listing
from equilibrium.notes import Note

_CHANGES = ("set", "scale", "add", "baseline")  # an experiment's tables of parameters


@frozen
class Succession:
    """The parameters of an economy ``before`` and ``after`` a swap.

    Attributes
    ----------
    leaving, arriving
        The names of the old sectors' unshared parameters, and the new sectors' parameters.
    fitted
        Whether the new sectors are a setup that was fitted to the economy. Their parameters are
        then new ones, whatever their names.
    removes
        Whether no sector takes the place of the old ones.
    formulas
        The parameters that are formulas, before and after.
    """

    before: Mapping[str, Parameter]
    after: Mapping[str, Parameter]
    leaving: set[str]
    arriving: Sequence[Parameter]
    fitted: bool
    removes: bool
    formulas: Sequence[Mapping[str, Derived]]

    @classmethod
    def of(
        cls,
        before: Composition,
        after: Composition,
        old: Sequence[Sector],
        new: Sequence[Sector],
        fitted: bool,
        names: Scope,
    ) -> Succession:
        """``names`` gives the full names of the parameters of the ``old`` and ``new`` sectors."""
        fields = (p for sector in old for p in parameters_of(sector))
        leaving = {name for p in fields if (name := names.name(p.name)) == names.own(p.path)}
        arriving = [names.record(p, "name") for s in new for p in parameters_of(s)]
        tables = parameter_table(before), parameter_table(after)
        formulas = [{field.name: field for field in contents(x).derived} for x in (before, after)]
        return cls(*tables, leaving, arriving, fitted, removes=not new, formulas=formulas)

    @cached_property
    def surviving(self) -> set[str]:
        """The names that stand for the same parameter as before."""
        return (self.before.keys() & self.after.keys()) - (self.leaving if self.fitted else set())

    @cached_property
    def heirs(self) -> dict[str, str]:
        """The new names of parameters that went, with their values, to a sector of another name."""

        def field(p: Parameter | Derived) -> tuple[str, float | None]:
            return p.name.removeprefix(p.owner), p.value if isinstance(p, Parameter) else None

        before: dict[str, Parameter | Derived] = {**self.before, **self.formulas[0]}
        after: dict[str, Parameter | Derived] = {**self.after, **self.formulas[1]}
        new = {field(p): name for name, p in after.items() if name not in before}
        old = {name: field(p) for name, p in before.items() if name not in after}
        return {} if self.fitted else {name: new[key] for name, key in old.items() if key in new}

    @property
    def only_renames(self) -> bool:
        """Whether the old sectors' parameters all live on in others, as when a bank is split."""
        return bool(self.heirs) and self.leaving <= self.surviving.union(self.heirs)

    @cached_property
    def changed(self) -> dict[str, float]:
        """The old values of the surviving parameters to which the swap gives other values."""
        old = {name: self.before[name].value for name in self.surviving}
        return {name: value for name, value in old.items() if self.after[name].value != value}

    def inherited(self, values: Mapping[str, float]) -> dict[str, float]:
        """Those of the old economy's ``values`` that are not for the new sectors to choose."""
        lost = self.leaving - self.heirs.keys()
        return self._rekeyed({name: x for name, x in values.items() if name not in lost})

    def renamed(self, economy: C) -> C:
        """The economy whose targets, priors and so on name the ``heirs`` of parameters."""
        if not self.heirs:
            return economy
        experiments = {
            name: altered(e, {key: self._rekeyed(getattr(e, key)) for key in _CHANGES})
            for name, e in economy.experiments.items()
        }
        return evolve(
            economy,
            targets=[
                evolve(target.map(self._rewritten), frees=self._new_name(target.frees))
                for target in economy.targets
            ],
            held=[self._new_name(name) for name in economy.held],
            start=self._rekeyed(economy.start),
            priors=self._rekeyed(economy.priors),
            experiments=experiments,
        )

    def settled(self, economy: C, replaced: Mapping[str, float]) -> C:
        """The economy without what it says of lost parameters, and with notes on that.

        ``replaced`` has the values of parameters before earlier edits.
        """
        economy = self._with_experiments_settled(self._with_priors_settled(economy))
        released = {name: self.changed[name] for name in economy.held if self._is_reset(name)}
        kept = self.surviving.union(self.heirs.values()) - released.keys()
        held = [name for name in economy.held if name in kept]
        notes = without_notes(economy, "held", {*economy.held, *self.heirs} - set(held))
        return evolve(
            economy,
            held=held,
            replaced=self._earlier_values(self._rekeyed(replaced) | released),
            notes=[*notes, *self._on_releases(released), *self._on_first_guesses(economy)],
        )

    def _with_priors_settled(self, economy: C) -> C:
        """Drop the priors of parameters that left, and give new parameters their default priors."""
        if not economy.priors:  # then every sector's defaults apply already
            return economy
        lost = [name for name in economy.priors if name in self.before.keys() - self.surviving]
        priors = {name: prior for name, prior in economy.priors.items() if name not in lost}
        for p in self.arriving:
            if p.prior and p.name not in self.surviving:
                priors.setdefault(p.name, p.prior)
        return evolve(economy, priors=priors, notes=[*economy.notes, *_on_losses("Priors", lost)])

    def _with_experiments_settled(self, economy: C) -> C:
        """Drop the experiments that change a parameter, or use a shock, that left."""
        gone = self.before.keys() - self.after.keys()
        lost = [name for name, e in economy.experiments.items() if gone & _parameters_in(e)]
        return evolve(
            economy,
            experiments={name: e for name, e in economy.experiments.items() if name not in lost},
            notes=[*economy.notes, *_on_losses("Experiments", lost)],
        )

    def _earlier_values(self, replaced: Mapping[str, float]) -> dict[str, float]:
        """The new ``replaced``. It remembers a removed sector, since that may be added again."""
        earlier = sorted({**self.changed, **replaced}.items())
        if self.removes:
            return dict(earlier)
        if self.fitted:
            kept = self.surviving | (self.formulas[0].keys() & self.formulas[1].keys())
            return {name: x for name, x in earlier if name in kept}
        return {name: x for name, x in earlier if name in self.surviving or name not in self.before}

    def _is_reset(self, name: str) -> bool:
        """A new sector that puts a held parameter back to its default means to calibrate it."""
        return name in self.changed and self.after[name].value == self.after[name].info.default

    def _on_releases(self, released: Mapping[str, float]) -> Iterator[str]:
        for name, value in released.items():
            owner = self.after[name].owner
            yield Note(
                f"{name} was held at {value:.5g}, and no longer is: the new sector leaves it at "
                f"its default. To keep it, change a copy of the held economy[{owner!r}].",
                "doubt",
            )

    def _on_first_guesses(self, economy: Composition) -> Iterator[str]:
        for target in economy.targets:
            if target.frees in self.changed and not self._is_reset(target.frees):
                text = f"The new sector's {target.frees} is only a first guess for '{target}'."
                yield Note(text, "doubt")

    def _new_name(self, name: str) -> str:
        return self.heirs.get(name, name)

    def _rekeyed(self, table: Mapping[str, Any]) -> dict[str, Any]:
        return {self._new_name(name): value for name, value in table.items()}

    def _rewritten(self, formula: Expression) -> Expression:
        heirs = self.heirs
        return formula.rewrite(
            lambda a: symbol(a.kind, heirs[a.name], a.date) if a.name in heirs else None
        )


def _on_losses(what: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield Note(f"{what} that left with a sector: {listing(names, 6)}.", "detail")


def _parameters_in(experiment: Experiment) -> set[str]:
    shocks = (*experiment.shocks, *names_in(experiment.using))
    changed = (name for key in _CHANGES for name in getattr(experiment, key))
    return {*changed, *(f"{shock}.sd" for shock in shocks)}
