"""A refusal names the file and the line, and says what to do."""

import codecs
import re

import pandas as pd
import pytest
from mod_files import FILES, numbers_of, read_text, small

from equilibrium import InputError, NoSteadyStateError, read_dynare

SIMULATE = "perfect_foresight_setup(periods=9); perfect_foresight_solver;"


def assert_refused(folder, text, line, words, file="model.mod"):
    with pytest.raises(InputError, match=re.escape(words)) as refusal:
        read_text(folder, text)
    assert str(refusal.value).startswith(f"{folder / file}, line {line}: ")
    return str(refusal.value)


def cases(table):
    return pytest.mark.parametrize("case", table.values(), ids=list(table))


@cases(
    {
        "load": ("load values.mat\nb = loaded;", 4, "b"),
        "load and set": ("load values\nset_param_value('b', loaded);", 4, "b"),
        "a text file": ("load values.txt\nb = values(2);", 4, "b"),
        "a function": ("b = own(a);", 3, "b"),
        "a temporary": ("t = fzero(@(z) z - 1, 0);\nb = t;", 3, "t"),
        "two results": ("[t, flag] = own(a);\nb = t;", 3, "t"),
        "a matrix": ("m = [1 2\n3 4];\nb = m(2, 1);", 5, "b"),
        "a loop": ("t = 0;\nfor i = 1:3\nt = t + 1;\nend\nb = t;", 5, "t"),
        "a condition": ("if exist('z')\nb = 2;\nend", 4, "b"),
        "mixed comparisons": ("t = 0 == 1 < 2;\nb = t;", 3, "t"),
    }
)
def test_a_value_that_needs_matlab_can_be_given(tmp_path, case):
    lines, line, name = case
    assert_refused(tmp_path, small(lines), line, f"--set {name}=VALUE")
    economy = read_text(tmp_path, small(lines), values={name: 3})
    assert economy.solve().steady_state["y"] == pytest.approx(6)


def test_all_missing_values_are_listed_at_once(tmp_path):
    assert_refused(tmp_path, small("a = own(1); b = own(2);"), 3, "The same goes for b.")


def test_what_needs_matlab_and_has_no_use_is_passed_over(tmp_path):
    economy = read_text(tmp_path, small("m = eye(2);\nfor i = 1:2\ndisp(m(i))\nend"))
    assert economy.solve().steady_state["y"] == pytest.approx(2)


@cases(
    {
        "a script": (small("calibrate_it"), 3, "Remove the line"),
        "eval": (small("eval('b = 2');"), 3, "MATLAB is never run"),
        "M_": (small("M_.params(2) = 3;"), 3, "in Dynare's language"),
        "options_": (small("options_.loglinear = 1;"), 3, "in Dynare's language"),
        "a load with no plain use": (small("load results"), 3, "Remove the line"),
        "a command after if": (small("t = 1;\nif t > 0 t = 2; end\nb = t;"), 4, "line of its own"),
        "one after for": (
            small("t = 1;\nfor i = 1:2 t = t + i; end\nb = t;"),
            4,
            "line of its own",
        ),
        "an uncertain block": (small(then="if own(1)\nshocks; var e = 1; end;\nend"), 10, "@#if"),
        "a function in the model": (small(x="x = own(y)"), 6, "as a # local"),
        "one in the steady state": (
            small(after="steady_state_model; [y, x] = own(a); end;"),
            8,
            "starts in initval",
        ),
        "a wrong steady state": (
            small(after="steady_state_model; y = 2; x = 5; end;"),
            6,
            "equation 2 (line 6 of model.mod) by 0.5. Correct them",
        ),
        "one that divides by zero": (
            small(x="x = normcdf(1/(y - 2))", after="steady_state_model; y = 2; x = 0; end;"),
            6,
            "are no steady state",
        ),
        "one that moves at each run": (
            small(after="steady_state_model; b = 2*b; y = 2*b; x = 2*y; end;"),
            8,
            "Set b first",
        ),
        "a level from a search": (
            small(after="steady; endval; e = y/2; end; steady;", run=SIMULATE),
            8,
            "--set y.steady=VALUE",
        ),
        "a calibration that a simulation misses": (
            small(after="steady_state_model; b = 2; y = 4; x = 8; end;", run=SIMULATE),
            8,
            "Put `steady;` after",
        ),
        "a linear path": (
            small(run=SIMULATE.replace("solver", "solver(linear_approximation)")),
            11,
            "Remove it",
        ),
        "paths from a file": (small(run="simul(periods=9, datafile=paths);"), 11, "shocks block"),
        "a planner": (small(run="stoch_simul;\nramsey_model;"), 12, "sectoral optimise"),
        "a trend": (small("trend_var(growth_factor=a) t;"), 3, "net of their trend"),
        "complementarity": (small(x="[mcp='x > 0'] x = y"), 6, "max or min"),
        "a perfect correlation": (small(then="shocks; corr e, u = 1; end;"), 10, "use one"),
        "no value": (small("parameters c;", x="x = c*y"), 3, "--set c=VALUE"),
        "a near miss": (small("parameters gamma;", x="x = gama*y"), 6, "Did you mean"),
        "too few equations": (small("var z;"), 4, "No equation has z"),
        "a static equation alone": (small(x="x = y; [static] x = 1"), 4, "needs a [dynamic]"),
        "an undefined macro": (small("b = @{size};"), 3, "--define size=VALUE"),
        "an absent include": (small('@#include "absent.mod"'), 3, "no file absent.mod"),
    }
)
def test_what_cannot_be_read_is_refused_with_a_way_round(tmp_path, case):
    assert_refused(tmp_path, *case)


def test_a_steady_state_program_in_matlab_is_refused(tmp_path):
    (tmp_path / "model_steadystate.m").write_text("function ys = model_steadystate()")
    assert_refused(tmp_path, small(), 4, "Write it as a steady_state_model block")


def test_a_failed_search_names_the_equation(tmp_path):
    with pytest.raises(NoSteadyStateError, match=r"drift \(by 1\).*initval"):
        read_text(tmp_path, small(y="[name='drift'] y = y(-1) + b + e + u")).solve()


def test_the_users_own_input_is_checked(tmp_path):
    with pytest.raises(InputError, match="spil would have no effect"):
        read_dynare(FILES / "macros.mod", {"spil": 1})
    with pytest.raises(InputError, match="must be a finite number"):
        read_dynare(FILES / "macros.mod", values={"phi": float("nan")})
    with pytest.raises(InputError, match="There is no file"):
        read_dynare(tmp_path / "absent.mod")


@cases(
    {
        "a stray sign": (small(x="x = y +\n/* a\nb */ * 2"), 8, "'*' cannot stand here"),
        "no semicolon": (small(x="x = y\nx = 2"), 7, "Is a semicolon missing"),
        "an open bracket": (small(x="x = (y"), 6, "still open"),
        "a power of a power": (small(x="x = y^2^3"), 6, "(a^b)^c"),
        "no end": (small().replace("end;", "", 1), 4, "no end"),
        "an open comment": (small(after="/* and so"), 8, "no */"),
        "an open macro": (small(after="@#if 1"), 8, "no @#endif"),
        "in a loop": (small("@#for i in 1:3\na = 0.5;\nb = @{i} @{i};\n@#endfor"), 5, "cannot"),
        "in a macro": (small("@#define n = 1 +"), 3, "ends too soon"),
    }
)
def test_a_syntax_error_shows_its_line(tmp_path, case):
    text, line, _ = case
    assert assert_refused(tmp_path, *case).endswith(text.split("\n")[line - 1])


def test_one_in_an_included_file_shows_that_file(tmp_path):
    (tmp_path / "part.mod").write_text("a = 0.5;\nb = 2 *;\n")
    assert_refused(tmp_path, small('@#include "part.mod"'), 2, "b = 2 *;", file="part.mod")


def chain(first, step, count):
    return first + "".join(step.format(i=i + 1, j=i) for i in range(count))


LIMITS = {
    "size": ("// padding\n" * 200_000, "2,000,000 bytes"),
    "lines": ("\n" * 200_000, "100,000 lines"),
    "factors": (small(x="x = y" + "*y" * 2000), "1,000 factors"),
    "comparisons": (small(x="x = y" + " < y + 1" * 3000), "conditions 20"),
    "a power in two parts": (small(x="x = 2^(y + 1e10)*2^-y"), "overflows"),
    "dated values": (
        small(shocks=f"var e; periods {'1:10000 ' * 101}; values {'1 ' * 101};"),
        "1,000,000 dated values",
    ),
    "includes": ('@#include "model.mod"', "10 deep"),
    "steps": ("@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor", "1,000,000 steps"),
    "letters": (f"@#for i in 1:9999\n// {'x' * 999}\n@#endfor", "2,000,000 letters"),
    "a range": ("@#define v = 1:1e12", "100,000 items"),
    "a string that doubles": (chain('@#define s = "ab"', "\n@#define s = s + s", 60), "100,000"),
    "a product of arrays": ("@#define v = (1:99)^9", "100,000 items"),
    "a union": ("@#define v = [0] | (1:90000)", "100,000 items"),
    "recursion": ("@#define f(x) = f(x)\n@{f(1)}", "too deeply"),
    "macro blocks": ("@#if 1\n" * 5000 + "@#endif\n" * 5000, "40 deep"),
    "conditions": (small("if 1\n" * 5000), "50 deep"),
    "brackets": (small(x=f"x = {'(' * 5000}y{')' * 5000}"), "50 deep"),
    "locals that double": (
        small(x=chain("#t0 = y;", "#t{i} = t{j}*exp(t{j});", 60) + "x = t60"),
        "1,000,000 terms",
    ),
    "locals that nest": (small(x=chain("#t0 = y;", "#t{i} = sin(t{j});", 999) + "x = t999"), "150"),
    "temporaries that double": (
        small(chain("t0 = a;", "\nt{i} = t{j}*cos(t{j});", 60) + "\nb = t60;"),
        "1,000,000 terms",
    ),
    "a huge power": (small(x="x = y + 9^(9^(9^9))"), "not a finite number"),
    "one of a product": (small(x="x = (3*y)^1e15"), "overflows"),
    "one of a name that cancels": (small(x="x = y + (y/y + 2)^1e15"), "not a finite number"),
    "a long lag": (small(x="x = y(-100000)"), "periods"),
    "a late shock": (small(shocks="var e; periods 1:1000000000; values 1;"), "10,000"),
    "names": (chain("var", " v{i}", 3001) + ";", "3,000 names"),
    "blocks": (small(after="steady;" * 201), "200 blocks"),
    "correlated shocks": (
        small(
            chain("varexo e0", " e{i}", 41) + ";",
            shocks=chain("var e0 = 1;", "var e{i} = 1; corr e{i}, e{j} = 0.1;", 41),
        ),
        "At most 40",
    ),
}


@cases(LIMITS)
def test_a_limit_is_stated(tmp_path, case):
    text, words = case
    with pytest.raises(InputError, match=rf"model\.mod.*{words}"):
        read_text(tmp_path, text)


@cases(
    {
        "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
        "CR": lambda text: text.replace("\n", "\r").encode(),
        "BOM": lambda text: text.encode("utf-8-sig"),
        "UTF-16": lambda text: text.encode("utf-16"),
        "big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        "Latin-1": lambda text: text.encode("latin-1"),
        "an ellipsis from Windows": lambda text: f"// so… b = 2\n{text}".encode("cp1252"),
        "other scripts": lambda text: f"// 資本\u2028β;\n/* ставка */\n{text}".encode(),
        "no final newline": lambda text: text.rstrip().encode(),
        "a comment at the end": lambda text: f"{text}% done".encode(),
        "tabs": lambda text: text.replace(" ", "\t").encode(),
    }
)
def test_a_file_is_read_however_it_was_saved(tmp_path, case):
    text = "% Modèle de Galí, Schäfer\n" + (FILES / "growth.mod").read_text("utf-8")
    expected = numbers_of(read_dynare(FILES / "growth.mod"))
    pd.testing.assert_series_equal(numbers_of(read_text(tmp_path, case(text))), expected)
