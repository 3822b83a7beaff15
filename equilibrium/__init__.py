"""Compose DSGE economies from sectors. Everything public is importable from here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from equilibrium.declare.agent import Agent
from equilibrium.declare.composition import Experiment
from equilibrium.declare.expressions import Expression, Value, exp, given, log, ref, steady, total
from equilibrium.declare.fields import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    REAL,
    SHARE,
    Part,
    Range,
    Shared,
    Shock,
    choice,
    market,
    parameter,
    part,
)
from equilibrium.declare.markets import (
    GROWTH,
    INFLATION,
    Asset,
    Credit,
    Goods,
    Labour,
    Link,
    Market,
    Property,
    Rental,
    Trend,
)
from equilibrium.declare.priors import Beta, Gamma, InverseGamma1, InverseGamma2, Normal, Uniform
from equilibrium.declare.sector import Sector
from equilibrium.declare.statements import (
    Condition,
    Observable,
    Override,
    Report,
    Target,
    Variable,
    deviation,
    log_change,
    log_deviation,
)
from equilibrium.economy import Economy
from equilibrium.errors import (
    AccountingError,
    AssemblyError,
    DataError,
    IndeterminacyError,
    InputError,
    NoStableSolutionError,
    NoSteadyStateError,
    NoTransitionError,
    SectoralError,
    SectoralWarning,
    SolutionError,
)
from equilibrium.registry import Host

if TYPE_CHECKING:
    from equilibrium.analyse.data import read_data as read_data
    from equilibrium.analyse.solution import Solution as Solution
    from equilibrium.comparison import compare as compare

# These need pandas, SciPy or Matplotlib, so they load on first use.
_LAZY = {
    "Solution": "analyse.solution",
    "compare": "comparison",
    "read_data": "analyse.data",
    "Transition": "analyse.transition",
    "estimate": "estimation",
    "Estimate": "estimation",
    "bayes_factors": "estimation",
    "smooth": "estimation",
    "stability_map": "estimation",
    "Sampler": "analyse.estimation.chains",
    "plot": "present.plots",
    "report": "present.report",
    "to_dynare": "present.dynare",
    "to_latex": "present.latex",
}

__all__ = [
    "FRACTION",
    "GROWTH",
    "INFLATION",
    "NON_NEGATIVE",
    "POSITIVE",
    "REAL",
    "SHARE",
    "AccountingError",
    "Agent",
    "AssemblyError",
    "Asset",
    "Beta",
    "Condition",
    "Credit",
    "DataError",
    "Economy",
    "Experiment",
    "Expression",
    "Gamma",
    "Goods",
    "Host",
    "IndeterminacyError",
    "InputError",
    "InverseGamma1",
    "InverseGamma2",
    "Labour",
    "Link",
    "Market",
    "NoStableSolutionError",
    "NoSteadyStateError",
    "NoTransitionError",
    "Normal",
    "Observable",
    "Override",
    "Part",
    "Property",
    "Range",
    "Rental",
    "Report",
    "Sector",
    "SectoralError",
    "SectoralWarning",
    "Shared",
    "Shock",
    "SolutionError",
    "Target",
    "Trend",
    "Uniform",
    "Value",
    "Variable",
    "choice",
    "deviation",
    "exp",
    "given",
    "log",
    "log_change",
    "log_deviation",
    "market",
    "parameter",
    "part",
    "ref",
    "steady",
    "total",
]
__all__ += list(_LAZY)


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'equilibrium' has no attribute {name!r}")
    return getattr(import_module(f"equilibrium.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
