"""The LaTeX export typesets, and says what the equations say."""

import cmath
import random
import re
import subprocess
from statistics import NormalDist

import pytest
import symengine
from attrs import evolve, frozen
from odd_economy import odd_economy

from equilibrium import Expression, Sector, normal_cdf, parameter, to_latex
from equilibrium.algebra.expressions import atom, map_expectations
from equilibrium.algebra.normal import is_normal_cdf
from equilibrium.pipeline import model_of
from equilibrium.present.equations.typeset import Typesetter
from equilibrium.registry import model_entries
from models import textbook

MODELS = {name: entry.load().economy for name, entry in model_entries().items()}


@pytest.mark.long
@pytest.mark.parametrize("name", [*MODELS, "odd"])
def test_the_export_typesets_inside_the_margins(pdflatex, tmp_path, name):
    economy = MODELS.get(name, odd_economy)()
    text = to_latex(economy)
    assert text.count(r"\begin{align}") == len(model_of(economy).system.stated)
    (tmp_path / "model.tex").write_text(text, "ascii")
    command = [pdflatex, "-interaction=nonstopmode", "-halt-on-error", "model.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert all(float(excess) < 20 for excess in re.findall(r"\(([\d.]+)pt too wide", done.stdout))


def test_text_and_symbols_are_never_commands():
    @frozen(kw_only=True)
    class Idle(Sector):
        weight: float = parameter(1.0, r"\input{meaning}", symbol=r"\input{symbol}}")

        def declare(self, me):
            me.condition("level", me.variable("level"), self.weight)

    text = to_latex(odd_economy().add(Idle()))
    assert r"\input" not in text and "<script>" not in text.replace("$<$", "")
    assert r"R\&D 5\% a\_b" in text


def test_equations_can_be_read_without_a_steady_state():
    economy = evolve(textbook.economy().calibrate({"hours": -1}, ["households.labour_weight"]))
    assert "No steady state was found" in to_latex(economy)


@pytest.mark.parametrize("name", MODELS)
def test_every_name_has_its_own_symbol(name):
    setter = Typesetter(MODELS[name]())
    for symbols in (setter.variables(), setter.parameters()):
        assert len({box.latex for box in symbols.values()}) == len(symbols)


def evaluate(latex, values):
    """Read typeset LaTeX back as a number. ``values`` are by the LaTeX of each symbol."""
    known = sorted(values, key=len, reverse=True)
    text = re.sub(r"\\left|\\right|\\,", " ", latex)

    def take(*options):
        nonlocal text
        text = text.lstrip()
        found = next((option for option in options if text.startswith(option)), None)
        text = text[len(found or "") :]
        return found

    def group():
        assert take("{", "("), text
        value = total()
        assert take("}", ")"), text
        return value

    def factor():
        nonlocal text
        if take(r"\frac"):
            value = group() / group()
        elif function := take(r"\exp", r"\log"):
            value = (cmath.exp if function == r"\exp" else cmath.log)(factor())
        elif take(r"\Phi  "):
            value = NormalDist().cdf(complex(factor()).real)
        elif take("E_{t}", "E_{t-1}"):
            value = group()
        elif take("e^"):
            return cmath.exp(group())
        elif symbol := take(*known):
            value = values[symbol]
        elif digits := re.match(r"[\d.]+", text):
            value, text = float(digits[0]), text[digits.end() :]
        else:
            value = group()
        return complex(value) ** group() if take("^") else value

    def total():
        value = 0
        while text.strip() and text.lstrip()[0] not in "})":
            term = -1 if take("+", "-") == "-" else 1
            while text.strip() and text.lstrip()[0] not in "+-})":
                term = term / factor() if take("/") else term * factor()
            value += term
        return value

    return total()


def as_computed(tree):
    calls = filter(is_normal_cdf, tree.atoms(symengine.FunctionSymbol))
    return tree.xreplace({x: normal_cdf(Expression(x.args[0])).symbolic for x in calls})


@pytest.mark.parametrize("name", MODELS)
def test_the_typeset_equations_are_the_model(name):
    """At random values, each equation as printed has the residual of the equation as stated."""
    economy, draw = MODELS[name](), random.Random(0)
    setter = Typesetter(economy)
    trees = {c.name: c.residual.symbolic for c in model_of(economy).system.stated}
    stated = {
        key: as_computed(map_expectations(tree, lambda inside, _: inside))
        for key, tree in trees.items()
    }
    leaves = {x for tree in trees.values() for x in tree.free_symbols if atom(x).kind != "clock"}
    point = {}
    for leaf in sorted(leaves, key=str):
        usual = economy.parameters[atom(leaf).name] if atom(leaf).kind == "parameter" else 1
        point[leaf] = (usual or 0.3) * draw.uniform(0.9, 0.99)
    values = {setter._leaf(leaf).latex: value for leaf, value in point.items()}
    assert len(values) == len(point)
    for group, equations in setter.equations().items():
        for equation in equations:
            for boxes in equation.where:
                symbol, formula = " ".join(box.latex for box in boxes).split(" = ")
                values[symbol] = evaluate(formula, values)
            sides = " ".join(box.latex for box in equation.terms).split(" = ")
            left, right = (evaluate(side, values) for side in sides)
            tree = stated.get(f"{group}.{equation.name}", stated.get(equation.name))
            assert left - right == pytest.approx(complex(tree.xreplace(point).n()), rel=1e-4), sides
