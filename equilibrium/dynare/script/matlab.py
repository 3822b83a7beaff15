"""What a line of MATLAB would do, as far as that can be told without running it."""

from __future__ import annotations

import re
from collections.abc import Container
from contextlib import suppress
from typing import Literal, NamedTuple

from attrs import evolve

from equilibrium.dynare.formulas import FUNCTIONS
from equilibrium.dynare.language.statements import Statement
from equilibrium.dynare.language.syntax import Call, Node, Text, names_in
from equilibrium.errors import InputError

OPENERS = ("if", "for", "parfor", "while", "switch", "try")
CONTROL = (*OPENERS, "elseif", "else", "case", "otherwise", "catch", "end", "break", "continue")

_DISPLAY = """addpath rmpath path cd mkdir pwd beep clc clf close clear clearvars format more
    warning tic toc diary disp display fprintf printf sprintf fclose fflush skipline pause who whos
    figure subplot plot bar hold grid box axis xlim ylim xlabel ylabel title legend print saveas
    drawnow set save global rng set_dynare_seed pkg dynare_version collect_latex_files
    write_latex_definitions write_latex_parameter_table write_latex_prior_table"""
_WITHOUT_EFFECT = frozenset(_DISPLAY.split())
_DYNARES_OWN = re.compile(r"M_|oo_|options_|estim_params_|bayestopt_|dataset_")
# Options for output, and for how closely or how fast Dynare's own solvers work.
_IDLE_OPTION = re.compile(
    r"options_\.(no(print|graph|display|corr|moments|functions|decomposition|diagnostic)|tex|irf\w*"
    r"|ar|plot\w*|graph\w*|verbosity|debug|console_mode|maxnumberofbytes|qz_\w+|solve_\w+|maxit\w*"
    r"|\w+_tol|dynatol|slowc|steady\w*|lyapunov\w*|simul|periods|replic|drop|order|pruning|hp_\w+|mh_\w+|mode_\w+)\b",
    re.IGNORECASE,
)
_OF_ESTIMATION = re.compile(
    r"estim_params_|bayestopt_|dataset_|options_\.(lik_init|prior_\w+|Harvey_\w+|kalman_\w+"
    r"|diffuse_filter|first_obs|nobs|presample|prefilter|datafile|varobs\w*)\b"
)
_ASSIGNS = re.compile(r"(?<![=<>~!])=(?!=)")
_RUNS_CODE = re.compile(r"\b(eval|evalc|evalin|assignin|feval|run|set_param_value|system)\s*\(")
_TARGET = re.compile(r"\s*(\[[^]=]*\]|[A-Za-z]\w*+(?:\s*[.({][^=]*+)?)\s*([-+*/^]?)=(?!=)")
_ENDINGS = ("endif", "endfor", "endwhile", "endswitch", "end_try_catch")  # Octave's


class Effect(NamedTuple):
    """``formula`` is what an assignment gives or a condition tests, if that can be read."""

    kind: Literal["nothing", "control", "assigns", "sets parameter", "loads", "of estimation"]
    names: tuple[str, ...] = ()
    formula: Node | None = None


def control_word(statement: Statement) -> str:
    word = statement.split().keyword
    return "end" if word in _ENDINGS else word if word in CONTROL else ""


def effect_of(statement: Statement, variables: Container[str]) -> Effect:
    """Refuses whatever might change the model in a way that cannot be followed."""
    command = statement.split()
    if word := control_word(statement):
        counter = re.findall(r"^[\s(]*(\w+)\s*=", command.text) if "for" in word else []
        acts = len(_ASSIGNS.findall(command.text)) > len(counter) or _RUNS_CODE.search(command.text)
        if acts or (word in ("else", "try", "otherwise") and command.text.strip()):
            raise statement.refusal(f"Put the command that follows {word} on a line of its own.")
        return Effect("control", (word, *counter), _formula(command))
    if command.keyword == "set_param_value":
        return _setting(statement)
    if _RUNS_CODE.search(statement.text):
        raise _refusal(statement)
    target = _TARGET.match(statement.text)
    if target and target[1].count("(") <= target[1].count(")"):  # else the sign is inside a call
        return _assignment(statement, target)
    if command.keyword == "load":
        return _loading(command)
    if command.keyword == "error":
        raise statement.refusal("The file stops itself here.")
    if command.keyword not in _WITHOUT_EFFECT and not _only_shows(statement, variables):
        raise _refusal(statement)
    return Effect("nothing")


def _only_shows(statement: Statement, variables: Container[str]) -> bool:
    """A formula by itself prints its value. An unknown name in it might be a script."""
    formula = _formula(statement)
    return formula is not None and all(x in variables or x in FUNCTIONS for x in names_in(formula))


def _refusal(statement: Statement) -> InputError:
    return statement.refusal(
        "This line is MATLAB, or a command that is not known here, and it might change the model. "
        "MATLAB is never run. Remove the line if it changes nothing. If it sets parameters, give "
        "their values in the file or with --set."
    )


def _formula(statement: Statement) -> Node | None:
    with suppress(InputError):
        return statement.parsed("expression")
    return None


def _setting(statement: Statement) -> Effect:
    match _formula(statement):
        case Call(_, (Text(name), formula)):
            return Effect("sets parameter", (name,), formula)
    if named := re.match(r"\s*\w+\s*\(\s*'(\w+)'\s*,", statement.text):
        return Effect("sets parameter", (named[1],))
    raise _refusal(statement)


def _assignment(statement: Statement, target: re.Match[str]) -> Effect:
    several = target[1].startswith("[")
    names = re.findall(r"[A-Za-z]\w*", target[1])[: None if several else 1]
    if any(map(_DYNARES_OWN.fullmatch, names)):
        if _IDLE_OPTION.match(target[1]):
            return Effect("nothing")
        if _OF_ESTIMATION.match(target[1]):
            return Effect("of estimation")
        raise statement.refusal(
            "This line changes Dynare's own structures, which are not kept here. Say the same in "
            "Dynare's language, as an assignment, a block or an option of a command, or remove it."
        )
    whole = names == [target[1]] and not target[2]
    formula = _formula(evolve(statement, text=statement.text[target.end() :])) if whole else None
    return Effect("assigns", tuple(names), formula)


def _loading(command: Statement) -> Effect:
    """A text file gives one matrix, which is named after it. A MAT-file may give anything."""
    if text := re.fullmatch(r"[\s('\"]*(\w+)\.(?!mat\b)\w+[\s)'\"]*", command.text, re.IGNORECASE):
        return Effect("assigns", (text[1],))
    return Effect("loads")
