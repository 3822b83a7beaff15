"""A script's assignments as formulas, so that what a file computes can follow a new value."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

from equilibrium.algebra.expressions import Expression, Value, ref
from equilibrium.algebra.normal import normal_cdf
from equilibrium.declare.estimation_setup import copy_of
from equilibrium.declare.parts.fields import REAL, NamedParameter, ParameterInfo
from equilibrium.declare.statements import Target
from equilibrium.dynare.formulas import FormulaError, Measured, evaluated, made_of
from equilibrium.dynare.language.places import shortened
from equilibrium.dynare.language.syntax import Call, Name
from equilibrium.dynare.script.values import Assigned, ancestors, assigned, constant


def named_parameter(name: str, value: float, meaning: str = "", symbol: str = "") -> NamedParameter:
    info = ParameterInfo(shortened(meaning), REAL, symbol or None, None, False, default=value)
    return NamedParameter(name, value, info)


class Formulas:
    """Writes assignments as formulas in those that are ``named``. The others are written out.

    Dynare runs a script once, and its steady_state_model again at each draw. So assignments that
    are not ``repeated`` use a copy of an ``estimated`` parameter, which an estimation holds.

    Attributes
    ----------
    copied
        For each assignment that uses a copy, the estimated parameter.
    added
        The parameters that the formulas need, each with its target: those copies, and one for each
        ``norminv``, which has no formula and is solved from ``normcdf``.
    """

    def __init__(
        self,
        named: Mapping[Assigned, str],
        estimated: Collection[str],
        repeated: Collection[Assigned],
        added: dict[Expression | str, tuple[NamedParameter, Target]],
    ) -> None:
        self._named, self._estimated, self._repeated = named, estimated, repeated
        self._written: dict[Assigned, Measured] = {}
        self.copied: dict[Assigned, str] = {}
        self.added = added

    def of(self, assignment: Assigned) -> Value:
        # From the earliest on, since a chain of temporaries may be too long for recursion.
        for earlier in ancestors([assignment], stop=self._is_known):
            if earlier not in self._written and (
                earlier is assignment or earlier not in self._named
            ):
                self._written[earlier] = self._formula(earlier)
        return self._written[assignment].value

    def _is_known(self, assignment: Assigned) -> bool:
        return assignment in self._named or assignment in self._written

    def _formula(self, assignment: Assigned) -> Measured:
        def meaning(tree: Name | Call) -> Measured | None:
            if tree.name in assignment.uses:
                return self._used(assignment.uses[tree.name], assignment)
            if isinstance(tree, Call) and tree.name == "norminv":
                parts = [evaluated(argument, meaning) for argument in tree.arguments]
                score = self._quantile(parts[0].value, tree, assignment)
                return made_of(parts, lambda _, mean=0.0, sd=1.0: mean + sd * score)
            return constant(tree)

        if assignment.formula is None:
            return Measured(assignment.value)
        try:
            return evaluated(assignment.formula, meaning)
        except FormulaError as error:
            raise assignment.place.refusal(f"In {assignment.name}, {error}.") from None

    def _used(self, used: Assigned, by: Assigned) -> Measured:
        if used not in self._named:
            return self._written[used]
        if (name := self._named[used]) in self._estimated and by not in self._repeated:
            self.copied.setdefault(by, name)
            copy, meaning = copy_of(name), f"{name} before it is estimated"
            target = Target(ref(copy), ref(name), frees=copy, meaning=meaning)
            self.added[name] = named_parameter(copy, used.value, meaning), target
            return Measured(ref(copy))
        return Measured(ref(name))

    def _quantile(self, chance: Value, call: Call, within: Assigned) -> Value:
        standard = call._replace(arguments=call.arguments[:1])
        score = assigned("", standard, within.uses, within.place).value
        if not isinstance(chance, Expression) or not math.isfinite(score):
            return score
        if chance not in self.added:
            name, meaning = f"norminv.{len(self.added) + 1}", f"norminv in {within.place}"
            target = Target(normal_cdf(ref(name)), chance, frees=name, meaning=meaning)
            self.added[chance] = named_parameter(name, score, meaning), target
        return ref(self.added[chance][0].name)
