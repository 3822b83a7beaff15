"""Write an economy as a Dynare model file."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files

import symengine

from equilibrium.analyse.audit import audit
from equilibrium.analyse.notes import on_edits, on_the_economy
from equilibrium.analyse.resting import Posed
from equilibrium.declare.expressions import Expression, Symbolic, at_rest, atom, timeless
from equilibrium.declare.gathering import gathered
from equilibrium.declare.priors import (
    Beta,
    Gamma,
    InverseGamma1,
    InverseGamma2,
    Normal,
    Prior,
    Uniform,
)
from equilibrium.economy import Economy
from equilibrium.errors import InputError, SolutionError, warn
from equilibrium.estimation.problem import priors_of, silent_shocks
from equilibrium.present.equations.algebra import is_exponential, signed_terms

_SHAPES: dict[type[Prior], str] = {
    Beta: "beta_pdf",
    Gamma: "gamma_pdf",
    Normal: "normal_pdf",
    Uniform: "uniform_pdf",
    InverseGamma1: "inv_gamma_pdf",
    InverseGamma2: "inv_gamma2_pdf",
}


def to_dynare(economy: Economy) -> str:
    """The text of a ``.mod`` file that Dynare runs as it is.

    The equations are nonlinear and the numbers exact. Dynare is given our steady state only as
    its start, and finds the solution itself. ``sector.name`` becomes ``sector_name``, and the
    shock ``monetary`` becomes ``e_monetary``; each declaration has the original as its long name.
    Calibrated parameters are constant variables, so that Dynare meets their targets again when
    other values change. Observables and priors are included.
    """
    return ModFile(economy).text()


class ModFile:
    """The parts of a Dynare file, and the names that it uses.

    Parameters
    ----------
    reports
        Whether the reported names are variables, or which. Without them the model is smallest.
    targets
        Whether calibrated parameters are solved again. If not, they keep their values.

    Attributes
    ----------
    names, shocks
        Dynare's name for each variable and parameter, and for each shock.
    """

    def __init__(
        self, economy: Economy, *, reports: bool | Sequence[str] = True, targets: bool = True
    ) -> None:
        rest = Posed.of(economy).at_rest()
        model, steady = rest.model, rest.steady
        self._economy, self._system = economy, model.system
        # A leaking economy is still worth exporting, to be studied there, but not in silence.
        books = audit(model, rest.point[None])
        self._notes = [*on_the_economy(rest), *on_edits(rest), *([] if books else [str(books)])]
        warn([] if books else [str(books)])
        system = self._system
        self._reported = system.reported if reports is True else tuple(reports or ())
        self._targets = system.targets if targets else ()
        self._values = dict(zip(model.parameters, steady.parameters, strict=True))
        self._values |= dict(zip(model.variables, steady.variables, strict=True))
        self._values |= rest.levels.to_dict()
        self._defined = (*self._reported, *system.observables)
        solved = [target.frees for target in self._targets]
        self._variables = [*self._defined, *model.variables, *solved]
        self._errors = {f"{name}.error": name for name in system.observables}
        self._parameters = [p for p in model.parameters if p not in {*solved, *self._errors}]
        taken: set[str] = set()
        # Dynare stores a response as variable_shock, and MATLAB's names end at 63 characters.
        self.shocks = {name: _identifier(f"e_{name}", taken, 26) for name in system.shocks}
        room = 59 - max(map(len, self.shocks.values()), default=0)
        self.names = {name: _identifier(name, taken, room) for name in self._defined}
        for name in (*model.variables, *solved, *self._parameters):
            self.names[name] = _identifier(name, taken, 58)

    def text(self) -> str:
        return "\n\n".join(filter(None, [self.model(), self.solution(), self.estimation()])) + "\n"

    def model(self) -> str:
        """Declarations, values, equations, the starting point and the shocks. No commands."""
        economy, names = self._economy, self.names
        about = [f"Exported by Sectoral: {economy.title}", economy.description, *self._notes]
        about.append(
            "Innovations have unit variance: each standard deviation is a parameter. "
            "Rates are net and per period. A stock carries the date on which it is chosen."
        )
        blocks = [
            _comment(*about),
            _declare("var", {name: names[name] for name in self._variables}),
            _declare("varexo", self.shocks),
            _declare("parameters", {name: names[name] for name in self._parameters}),
            "\n".join(self._assign(self._parameters)),
            _block("model", self._equations()),
            _block("initval", self._assign(self._variables)),
            _block("shocks", (f"var {name}; stderr 1;" for name in self.shocks.values())),
        ]
        return "\n\n".join(filter(None, blocks))

    def solution(self) -> str:
        """The commands that find the steady state and the responses."""
        lines = ["steady(tolf=1e-10);", "check;"]
        if self.shocks:
            shown = " ".join(self.names[name] for name in self._defined)
            lines.append(_wrap(f"stoch_simul(order=1, irf=20, nograph) {shown}".strip() + ";"))
        return "\n".join(lines)

    def estimation(self, options: str = "mh_replic=20000") -> str:
        """Observables and priors, and a command that runs if the macro ``datafile`` is defined."""
        if not (observed := self._system.observables):
            return ""
        priors, silent = priors_of(self._economy), silent_shocks(self._economy)
        columns = [
            f"  {self.names[o.name]} = {o.scale!r} * the series {o.column or o.name}"
            for o in gathered(self._economy).observables
            if o.name in observed
        ]
        variances = [f"var {self.shocks[name]}; stderr 0;" for name in silent] + [
            f"var {self.names[name]}; stderr {_number(self._values[error])};"
            for error, name in self._errors.items()
            if error in self._values
        ]
        command = f"estimation(datafile='@{{datafile}}', {options}{self._diffuse()});"
        blocks = [
            """// To estimate, run:  dynare('THIS_FILE', '-Ddatafile="data.csv"')""",
            _comment(
                "The data need these columns. Remove from varobs any that you lack, and keep no "
                "more than there are shocks and measurement errors.",
                *columns,
            ),
            _wrap(f"varobs {' '.join(self.names[name] for name in observed)};"),
            _block("estimated_params", (self._prior(*item) for item in priors.items())),
            "@#ifdef datafile",
            _block("shocks", variances),
            command,
            "@#endif",
        ]
        return "\n".join(filter(None, blocks))

    def _diffuse(self) -> str:
        try:
            solution = self._economy.solve(force=True)
        except SolutionError:  # still worth exporting, to be studied there
            return ""
        return ", diffuse_filter" if solution.first_order.policy.unit_roots else ""

    def _prior(self, name: str, prior: Prior) -> str:
        if type(prior) not in _SHAPES:
            raise InputError(
                f"Dynare has no distribution like {prior!r}, the prior of {name}. "
                f"Choose from: {', '.join(kind.__name__ for kind in _SHAPES)}."
            )
        value, (low, high) = self._values[name], prior.support
        start = value if low < value < high else prior.mean
        # The parameter's own range truncates the prior here, as it does in Sectoral.
        allowed = self._system.parameters[name]
        ends = max(low, allowed.low), min(high, allowed.high)
        bounds = ["", ""] if ends == (low, high) else map(_number, ends)
        moments = [_number(prior.mean), _number(prior.sd)]
        if isinstance(prior, Uniform):
            moments = ["", "", _number(low), _number(high)]
        subject = self.names.get(name) or f"stderr {self.names[self._errors[name]]}"
        return ", ".join([subject, _number(start), *bounds, _SHAPES[type(prior)], *moments]) + ";"

    def _assign(self, names: Iterable[str]) -> Iterator[str]:
        return (f"{self.names[name]} = {_number(self._values[name])};" for name in names)

    def _equations(self) -> Iterator[str]:
        def equation(name: str, left: str, right: str, only: str = "") -> str:
            tags = ", ".join(filter(None, [f"name='{_plain(name)}'", only]))
            return f"[{tags}]\n" + _wrap(f"{left} = {right};")

        def resting(expression: Expression) -> str:
            return self._sum(at_rest(expression).symbolic)

        for c in self._system.conditions:
            left, right = (self._sum(timeless(side).symbolic) for side in (c.left, c.right))
            yield equation(c.name, left, right, "" if c.pin is None else "dynamic")
            if c.pin is not None:
                yield equation(c.name, resting(c.pin), "0", "static")
        for t in self._targets:
            yield equation(f"target: {t}", resting(t.quantity), resting(t.value), "static")
            name = self.names[t.frees]
            yield equation(t.frees, name, f"steady_state({name})", "dynamic")
        for name in self._defined:
            formula = timeless(self._system.quantities[name].formula)
            yield equation(name, self.names[name], self._sum(formula.symbolic))

    def _sum(self, tree: Symbolic) -> str:
        text = ""
        for negative, above, below in signed_terms(tree):
            text += (" - " if negative else " + ") if text else "-" * negative
            text += "*".join(map(self._factor, above)) or "1"
            text += "".join(f"/{self._factor(factor)}" for factor in below)
        return text

    def _factor(self, tree: Symbolic) -> str:
        if tree.is_Symbol:
            kind, name, date = atom(tree)
            if kind == "innovation":
                return self.shocks[name]
            if name in self._errors:
                return _number(self._values[name])
            name = self.names[name]
            if kind == "steady":
                return f"steady_state({name})"
            return f"{name}({date:+d})" if date else name
        if not tree.free_symbols and not tree.args:
            number = _number(float(tree))
            return f"({number})" if number.startswith("-") else number
        if is_exponential(tree):
            return f"exp({self._sum(tree.args[1])})"
        if isinstance(tree, symengine.log | symengine.erf):
            return f"{type(tree).__name__}({self._sum(tree.args[0])})"
        if isinstance(tree, symengine.sinh):  # Dynare 5 has none, and exp loses digits near zero
            z = f"({self._sum(tree.args[0])})"
            series, closed = f"({z} + {z}^3/6)", f"(exp({z}) - exp(-{z}))/2"
            return f"((abs({z}) < 0.001)*{series} + (abs({z}) >= 0.001)*{closed})"
        if isinstance(tree, symengine.Pow):
            return "^".join(
                f"({self._sum(x)})" if isinstance(x, symengine.Pow) else self._factor(x)
                for x in tree.args
            )
        if isinstance(tree, symengine.Add | symengine.Mul):
            return f"({self._sum(tree)})"
        raise InputError(f"The export to Dynare cannot write {Expression(tree)}.")


@cache
def _reserved() -> frozenset[str]:
    text = files(__package__).joinpath("dynare_reserved.txt").read_text("ascii")
    return frozenset(re.sub("#.*", "", text).split())


def _identifier(name: str, taken: set[str], length: int) -> str:
    """The nearest name that Dynare and MATLAB accept, and that is not yet taken."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:length]
    if not stem[:1].isalpha() or stem.upper().startswith(("AUX_", "MULT_")):
        stem = f"x_{stem}"[:length]
    candidate, count = stem, 1
    while candidate.lower() in taken or candidate.lower() in _reserved():
        count += 1
        candidate = f"{stem}_{count}"
    taken.add(candidate.lower())
    return candidate


def _number(value: float) -> str:
    """Digits that read back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _plain(text: str) -> str:
    """Text that can neither end a string nor start a macro, which works even in comments."""
    text = re.sub(r"@(?=[{#])", "@ ", " ".join(text.split()))
    return "".join(c if c.isprintable() else "?" for c in text).replace("'", "`")


def _comment(*paragraphs: str) -> str:
    lines = (line for text in paragraphs for line in textwrap.wrap(_plain(text), 96))
    return "\n".join(f"// {line}" for line in lines)


def _wrap(statement: str) -> str:
    lines = textwrap.wrap(statement, 96, break_long_words=False, break_on_hyphens=False)
    return "\n    ".join(lines)


def _declare(keyword: str, names: Mapping[str, str]) -> str:
    lines = [f"  {new} (long_name='{_plain(old)}')" for old, new in names.items()]
    return "\n".join([keyword, *lines]) + ";" if lines else ""


def _block(keyword: str, statements: Iterable[str]) -> str:
    body = textwrap.indent("\n".join(statements), "  ")
    return f"{keyword};\n{body}\nend;" if body else ""
