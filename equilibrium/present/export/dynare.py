"""Write an economy as a Dynare model file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from equilibrium.economy import Economy
from equilibrium.edit.revaluing import with_copies_held
from equilibrium.errors import warn
from equilibrium.pipeline import compile_economy
from equilibrium.present.changes import statement
from equilibrium.present.export.dynare_estimation import Estimation
from equilibrium.present.export.dynare_syntax import (
    Formulas,
    block,
    comment,
    declare,
    equation,
    identifier,
    number,
    wrap,
)
from equilibrium.results.accounts.audit import audit
from equilibrium.results.notes.notes import on_edits, on_the_economy


def to_dynare(economy: Economy) -> str:
    """The text of a ``.mod`` file that Dynare runs as it is.

    The equations are nonlinear and the numbers exact. Dynare is given our steady state only as
    its start, and finds the solution itself. ``sector.name`` becomes ``sector_name``, and the
    shock ``monetary`` becomes ``e_monetary``; each declaration has the original as its long name.
    Calibrated parameters are constant variables, so that Dynare meets their targets again when
    other values change. Observables and priors are included, so that Dynare estimates the same
    posterior. Where it cannot, the file and a warning say how it differs.
    """
    return ModFile(economy).text()


class ModFile:
    """The parts of a Dynare file, and the names that it uses.

    Parameters
    ----------
    reports
        Whether the reported names are variables, or which. Without them the model is smallest.
    targets
        Whether calibrated parameters are solved again. If not, they keep their values, and
        estimation is Dynare's quickest: at its own tolerances, and with no limits at rest.

    Attributes
    ----------
    names, shocks
        Dynare's name for each variable and parameter, and for each shock.
    """

    def __init__(
        self, economy: Economy, *, reports: bool | Sequence[str] = True, targets: bool = True
    ) -> None:
        economy = with_copies_held(economy)
        rest = compile_economy(economy).at_rest()
        model, steady = rest.model, rest.steady
        self._economy, self._model = economy, model
        # A leaking economy is still worth exporting, to be studied there, but not in silence.
        books = audit(model, rest.point[None])
        self._notes = [*on_the_economy(rest), *on_edits(rest), *([] if books else [str(books)])]
        warn([] if books else [str(books)])
        self._reported = model.reported if reports is True else tuple(reports or ())
        self._targets, self._exact = model.targets if targets else (), targets
        self._values = dict(zip(model.parameters, steady.parameters, strict=True))
        self._values |= dict(zip(model.variables, steady.variables, strict=True))
        self._values |= rest.levels.to_dict()
        self._shown = tuple(dict.fromkeys([*self._reported, *model.observables]))
        self._defined = [name for name in self._shown if name not in model.variables]
        solved = [target.frees for target in self._targets]
        self._variables = [*self._defined, *model.variables, *solved]
        errors = {f"{name}.error" for name in model.observables} & set(model.parameters)
        self._parameters = [p for p in model.parameters if p not in {*solved, *errors}]
        taken: set[str] = set()
        # Dynare stores a response as variable_shock, and MATLAB's names end at 63 characters.
        self.shocks = {name: identifier(f"e_{name}", taken, 26) for name in model.shocks}
        room = 59 - max(map(len, self.shocks.values()), default=0)
        self.names = {name: identifier(name, taken, room) for name in self._shown}
        for name in (*model.variables, *solved, *self._parameters):
            if name not in self.names:
                self.names[name] = identifier(name, taken, 58)
        constants = {name: self._values[name] for name in errors}
        self._formulas = Formulas(self.names, self.shocks, constants)

    def text(self) -> str:
        return "\n\n".join(filter(None, [self.model(), self.solution(), self.estimation()])) + "\n"

    def model(self) -> str:
        """Declarations, values, equations, the starting point and the shocks. No commands."""
        economy, names = self._economy, self.names
        about = [f"Exported by Sectoral: {economy.title}", statement(economy), economy.description]
        conventions = (
            "Innovations have unit variance: each standard deviation is a parameter. "
            "Rates are net and per period. A stock carries the date on which it is chosen."
        )
        blocks = [
            comment(*about, *self._notes, conventions),
            declare("var", {name: names[name] for name in self._variables}),
            declare("varexo", self.shocks),
            declare("parameters", {name: names[name] for name in self._parameters}),
            "\n".join(self._assign(self._parameters)),
            block("model", self._equations()),
            block("initval", self._assign(self._variables)),
            block("shocks", (f"var {name}; stderr 1;" for name in self.shocks.values())),
        ]
        return "\n\n".join(filter(None, blocks))

    def solution(self) -> str:
        """The commands that find the steady state and the responses."""
        lines = ["steady(tolf=1e-10);", "check;"]
        if self.shocks:
            shown = " ".join(self.names[name] for name in self._shown)
            lines.append(wrap(f"stoch_simul(order=1, irf=20, nograph) {shown}".strip() + ";"))
        return "\n".join(lines)

    def estimation(self, options: str = "mh_replic=20000") -> str:
        """Observables and priors, and a command that runs if the macro ``datafile`` is defined."""
        if not self._model.observables:
            return ""
        return Estimation(self._economy, self._formulas, exact=self._exact).text(options)

    def _assign(self, names: Iterable[str]) -> Iterator[str]:
        return (f"{self.names[name]} = {number(self._values[name])};" for name in names)

    def _equations(self) -> Iterator[str]:
        dynamic, static = self._formulas.dynamic, self._formulas.static
        for c in self._model.conditions:
            only = "" if c.pin is None else "dynamic"
            yield equation(c.name, dynamic(c.left), dynamic(c.right), only)
            if c.pin is not None:
                yield equation(c.name, static(c.pin), "0", "static")
        for t in self._targets:
            yield equation(f"target: {t}", static(t.quantity), static(t.value), "static")
            name = self.names[t.frees]
            yield equation(t.frees, name, f"steady_state({name})", "dynamic")
        for name in self._defined:
            yield equation(name, self.names[name], dynamic(self._model.named[name].formula))
