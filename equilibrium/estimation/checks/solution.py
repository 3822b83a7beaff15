"""The whole economy, solved and audited, at the start of an estimation and at its mode."""

from __future__ import annotations

import numpy as np
from attrs import evolve

from equilibrium import pipeline
from equilibrium.economy import Economy
from equilibrium.errors import AccountingError, SolutionError, notes_only
from equilibrium.estimation.checks.identification import check_identification
from equilibrium.estimation.checks.inputs import check_data
from equilibrium.estimation.likelihood.problem import Problem
from equilibrium.estimation.mode.search import Mode
from equilibrium.notes import Note
from equilibrium.results.notes.notes import own_notes


def check_start(problem: Problem) -> tuple[str, ...]:
    """Refuse a start that cannot be solved or cannot meet the data, and return the doubts."""
    start = problem.start
    try:
        changed = economy_at(problem, start)
        with notes_only():
            changed.solve()
        if elsewhere := other_steady_state(problem, start, changed):
            raise SolutionError(elsewhere)
    except SolutionError as error:
        error.args = (f"The search for the mode cannot start from these values. {error}",)
        raise
    doubts = check_data(problem, start)
    problem.density.log_posterior(start)
    return (*doubts, *check_identification(problem, start))


def check_mode(problem: Problem, mode: Mode) -> tuple[str, ...]:
    """Audit the economy at its mode, and say what is odd there, such as a slack constraint."""
    notes, changed = [], economy_at(problem, mode.values)
    try:
        steady = problem.likelihood.branch.steady_state(mode.values)
        if elsewhere := other_steady_state(problem, mode.values, changed):
            notes.append(elsewhere)
        with notes_only():
            solution = pipeline.solve_at(changed, steady)
        known = {*own_notes(solution.rest), *problem.notes}
        notes += [note for note in solution.notes if note not in known]
    except SolutionError as error:  # as within rounding of a boundary; the estimate stands
        notes.append(str(error))
    except AccountingError as error:
        error.args = (f"At the mode: {error}",)
        raise
    return tuple(map(_at_the_mode, notes))


def _at_the_mode(note: str) -> str:
    text = f"At the mode: {note}"
    return Note(text, note.kind, note.about) if isinstance(note, Note) else text


def economy_at(problem: Problem, values: np.ndarray) -> Economy:
    assert isinstance(problem.economy, Economy)
    moved = problem.economy.with_parameters(dict(zip(problem.priors, values.tolist(), strict=True)))
    return evolve(moved, replaced={})  # in estimation, calibration is meant to follow


def other_steady_state(problem: Problem, values: np.ndarray, changed: Economy) -> str | None:
    """Why `changed`, the economy with these values, does not rest where the likelihood does."""
    model = problem.likelihood.model
    followed = problem.likelihood.branch.steady_state(values).point[model.unknowns]
    try:
        own = pipeline.steady_state(changed).point[model.unknowns]
    except SolutionError:
        return (
            "The likelihood follows the economy's steady state to these values, but solve() finds "
            "none there. Give the economy with these values a start= near its present steady state."
        )
    gaps = abs(own - followed) / (1e-9 + 1e-6 * np.maximum(abs(own), abs(followed)))
    if not (gaps > 1).any():
        return None
    names, worst = model.static_columns, int(np.argmax(gaps))
    apart = [i for i in np.argsort(-gaps, kind="stable")[:4] if gaps[i] > 1]
    start = ", ".join(f"{names[i]!r}: {followed[i]:.6g}" for i in apart)
    return (
        "There is more than one steady state. The likelihood follows the economy's own to "
        f"{names[worst]} = {followed[worst]:.6g}, but solve() with these values finds "
        f"{own[worst]:.6g}. To stay on the likelihood's, give the economy start={{{start}}}."
    )
