"""Welfare and piecewise paths of gerali beside Dynare, and the memory that second order takes."""

import re
import sys
from statistics import median

import numpy as np
from attrs import evolve, frozen

from benchmarks import industries
from benchmarks.measure import Table, memory, run, timed
from benchmarks.octave import dynare
from equilibrium import REAL, Agent, InputError, Report, Sector, welfare
from equilibrium.pipeline import compile_economy, model_of
from equilibrium.policy.lifetime import Lifetime
from equilibrium.present.export.dynare import ModFile
from equilibrium.solve.first_order import first_order
from equilibrium.solve.second_order import second_order
from equilibrium.solve.steady.state import steady_state
from models import gerali

_ECONOMY = gerali.economy("bk_rebated").as_calibrated()
_CHANGES = {
    "a new rule": ("central_bank.inflation_response", "central_bank.smoothing"),
    "a new steady state": ("banks.capital_requirement", "impatient.loan_to_value"),
}
_SHOWN, _SHOCK, _SIZE, _PERIODS = "entrepreneurs.capital", "monetary", -4, 40
_INDUSTRIES, _TOO_MANY = 15, 49


@frozen(kw_only=True)
class Welfare(Sector):
    """The equations that a user of Dynare would add."""

    def declare(self, me: Agent) -> None:
        for sector, utility in model_of(_ECONOMY).system.utilities.items():
            own = me.variable(sector, 0.0, REAL)
            me.condition(sector, own, utility.scaled(1).flow + utility.discount * own(+1))


def _welfare(table: Table, change: str, moved: tuple[str, ...]) -> None:
    rest = compile_economy(_ECONOMY).at_rest()
    model, sectors = rest.model, list(rest.model.system.utilities)
    places = [model.parameter_index[name] for name in moved]
    draws = rest.steady.parameters[places] * np.random.default_rng(0).uniform(0.9, 1.1, (30, 2))

    def evaluate(values: np.ndarray) -> np.ndarray:
        parameters = rest.steady.parameters.copy()
        parameters[places] = values
        steady = steady_state(model, parameters, along=rest.steady)
        lifetime = Lifetime(second_order(first_order(model, steady)))
        return np.r_[lifetime.expected(conditional=True), lifetime.expected(conditional=False)]

    def whole_call(values: np.ndarray) -> object:
        return welfare(_ECONOMY, _ECONOMY.with_parameters(dict(zip(moved, values, strict=True))))

    found = list(map(evaluate, draws))
    ours = [timed(evaluate, values)[0] for values in np.tile(draws, (5, 1))]
    mod = ModFile(_ECONOMY.add(Welfare()), reports=False, targets=False)
    shown = [mod.names[f"welfare.{sector}"] for sector in sectors]
    # Its means are those of the pruned system anyway, and the option `pruning` is far slower.
    options = "order=2, irf=0, ar=0, nocorr, nodecomposition, noprint, nograph"
    command = f"stoch_simul({options}) {' '.join(shown)};"
    code = f"""
    names = {{{", ".join(f"'{mod.names[name]}'" for name in moved)}}};
    options_.solve_tolf = 1e-11; options_.dynatol.f = 1e-11;
    for i = 1:rows(given.draws)
      for k = 1:numel(names) set_param_value(names{{k}}, given.draws(i, k)); end
      start = cputime; [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);
      found.seconds(i) = cputime - start;
      start = cputime; resol(0, M_, options_, oo_); found.solving(i) = cputime - start;
      [~, own] = ismember(var_list_, M_.endo_names);
      found.conditional(i, :) = oo_.dr.ys(own) + oo_.dr.ghs2(oo_.dr.inv_order_var(own)) / 2;
      found.unconditional(i, :) = oo_.mean;
    end"""
    theirs = dynare(f"{mod.model()}\n{command}\n", code, draws=draws)[1]
    # Before and after Dynare's turn, since a shared host's speed drifts.
    ours += [timed(evaluate, values)[0] for values in np.tile(draws, (5, 1))]
    table.row(f"Both kinds of welfare in gerali, with {change}", 1000 * median(ours), "ms")
    table.row("  Dynare", 1000 * median(theirs["seconds"]), "ms")
    table.row("  Dynare, without the means", 1000 * median(theirs["solving"]), "ms")
    table.row("  Dynare over Sectoral", median(theirs["seconds"]) / median(ours), "x", least=10)
    gap = abs(np.c_[theirs["conditional"], theirs["unconditional"]] - found).max()
    table.row("  largest gap", gap, most=1e-6)
    seconds = median(timed(whole_call, values)[0] for values in draws[:9])
    table.row("  welfare(a, b): both, with any transition, audits and notes", 1000 * seconds, "ms")


def _with_occbin(mod: ModFile) -> str:
    """Each constraint gets the equation of its other regime, and the rule for switching."""
    system = model_of(_ECONOMY).system
    text, rules = mod.model(), []
    for i, switch in enumerate(system.switches):
        multiplier, room = mod.names[f"{switch.name}_multiplier"], mod.names[f"room_{i}"]
        pattern = re.escape(f"[name='{switch.name}']") + "([^;]*;)"
        both = (
            rf"[name='c{i}', relax='slack{i}']\1 [name='c{i}', bind='slack{i}'] {multiplier} = 0;"
        )
        text = re.sub(pattern, both, text)
        rules.append(f"name 'slack{i}'; bind {multiplier} < 0; relax {room} < 0;")
    return "\n".join([text, "occbin_constraints;", *rules, "end;"])


def _piecewise(table: Table) -> None:
    solution, system = _ECONOMY.solve(), model_of(_ECONOMY).system

    def path(_: int) -> np.ndarray:
        options = {"size": _SIZE, "units": "level", "names": _SHOWN, "piecewise": True}
        return solution.irf(_SHOCK, _PERIODS, **options)[_SHOWN].to_numpy()

    ours, found = zip(*(timed(path, i) for i in range(15)), strict=True)
    rooms = [
        Report(f"room_{i}", -system.conditions[row].residual, "level")
        for i, row in enumerate(solution.rest.model.switching)
    ]
    mod = ModFile(
        evolve(_ECONOMY, reports=[*_ECONOMY.reports, *rooms]),
        reports=[x.name for x in rooms],
        targets=False,
    )
    text = f"""{_with_occbin(mod)}
    steady;
    shocks(surprise); var {mod.shocks[_SHOCK]}; periods 1; values ({_SIZE}); end;
    occbin_setup;
    occbin_solver(simul_periods={_PERIODS});
    """
    code = f"""
    for i = 1:9
      start = cputime; [~, out] = occbin.solver(M_, oo_, options_);
      found.seconds(i) = cputime - start;
    end
    own = strcmp(M_.endo_names, '{mod.names[_SHOWN]}');
    found.path = out.piecewise(:, own) - out.ys(own);"""
    theirs = dynare(text, code)[1]
    table.row("A piecewise path of gerali, from the linear solution", 1000 * median(ours), "ms")
    table.row("  Dynare's OccBin", 1000 * median(theirs["seconds"]), "ms")
    table.row("  Dynare over Sectoral", median(theirs["seconds"]) / median(ours), "x", least=5)
    table.row("  largest gap", abs(theirs["path"] - found[0]).max(), most=1e-6)


def _refusal() -> None:
    try:
        industries.economy(_TOO_MANY).solve(order=2)
    except InputError:
        return
    raise SystemExit("The large economy was not refused.")


def measure(table: Table) -> None:
    for change, moved in _CHANGES.items():
        _welfare(table, change, moved)
    _piecewise(table)
    seconds, printed = run([sys.executable, "-m", "benchmarks.policy"])
    equations, megabytes = map(float, printed.split())
    table.row(f"Second order and means of {equations:.0f} equations, whole process", seconds, "s")
    table.row("  peak memory", megabytes, "MB", most=1000)
    table.row(
        f"Refusing {_TOO_MANY} industries, with their assembly", timed(_refusal)[0], "s", most=3
    )


if __name__ == "__main__":
    large = industries.economy(_INDUSTRIES).solve(order=2)
    assert large.means.notna().all()
    print(len(large.rest.model.variables), memory("VmHWM"))
