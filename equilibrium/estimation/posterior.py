"""The result of an estimation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from equilibrium.declare.parts.fields import Names
from equilibrium.declare.parts.priors import Prior
from equilibrium.edit.calibration import Estimates
from equilibrium.errors import InputError, import_extra, notes_only, unknown
from equilibrium.estimation import history
from equilibrium.estimation.history import History, Paths
from equilibrium.estimation.likelihood.problem import Problem
from equilibrium.estimation.mode.search import Mode, centre_of
from equilibrium.estimation.runs.draws import Chains
from equilibrium.estimation.samplers import diagnostics
from equilibrium.estimation.samplers.proposals import clusters
from equilibrium.notes import Note, Notes
from equilibrium.results.limits import require_periods
from equilibrium.results.solution import Solution

_FOR_BANDS = 200  # draws, evenly spaced, from which bands are made
_MIXED = 1.1
_LEAST_MODE = 0.03  # share of the draws
_doubt = partial(Note, kind="doubt")
_BOUNDARIES = {
    "determinacy": "on the determinacy boundary: beyond it, by way of {}, equilibria are many",
    "stability": "on the stability boundary: beyond it, by way of {}, every path explodes",
    "existence": "on the edge of the values of {} at which the economy can be solved",
    "prior": "at the end of the range of {}",
}


@frozen(eq=False, repr=False)
class Estimate:
    """The posterior of an economy's parameters: its mode, and draws unless none were asked for."""

    problem: Problem
    _mode: Mode
    chains: Chains | None
    _notes: tuple[str, ...]

    @property
    def priors(self) -> dict[str, Prior]:
        return dict(self.problem.priors)

    @property
    def mode(self) -> pd.Series:
        """The highest point that was found."""
        return pd.Series(self._mode.values, self._names, name="mode", copy=True)

    @property
    def mode_log_posterior(self) -> float:
        """The log likelihood plus the log prior, at the mode."""
        return self._mode.log_posterior

    @property
    def boundaries(self) -> tuple[str, ...]:
        """The kinds of boundary on which the mode lies."""
        return tuple(kind for kind, _ in self._mode.boundaries)

    @property
    def draws(self) -> pd.DataFrame:
        """The draws after the warm-up, indexed by chain and draw."""
        values = self._require_chains().values
        index = pd.MultiIndex.from_product(map(range, values.shape[:2]), names=["chain", "draw"])
        return pd.DataFrame(values.reshape(len(index), -1), index, self._names, copy=True)

    @property
    def parameters(self) -> dict[str, float]:
        """Values for ``Economy.with_parameters``: the posterior medians, or else the mode.

        The mode stands in where there are no draws, or no unique solution at the medians. If
        the draws show several modes, they are the medians of the most probable.
        """
        return Estimates(zip(self._names, self._central.tolist(), strict=True))

    @property
    def history(self) -> History:
        """The smoother's account of the data at `parameters`."""
        return self._history

    @cached_property
    def _history(self) -> History:
        self._require_data()
        self.problem.solution(self._central)  # the audit
        return History(self.problem, self._central, Notes(self._notes))

    @property
    def summary(self) -> pd.DataFrame:
        """A row a parameter: the prior, the mode and, from draws, the posterior and its checks."""
        return self._summary.copy()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        priors = self.problem.priors.values()
        table: dict[str, Any] = {
            "prior": [type(prior).__name__ for prior in priors],
            "prior_mean": [prior.mean for prior in priors],
            "prior_sd": [prior.sd for prior in priors],
            "mode": self._mode.values,
        }
        if self.chains is not None:
            each = np.moveaxis(self.chains.values, 2, 0)
            table |= {"mean": [x.mean() for x in each], "sd": [x.std() for x in each]}
            quantiles = np.array([np.quantile(x, [0.05, 0.5, 0.95]) for x in each])
            table |= dict(zip(("5%", "median", "95%"), quantiles.T, strict=True))
            table["r_hat"] = [diagnostics.r_hat(x) for x in each]
            table["effective_size"] = [diagnostics.effective_size(x) for x in each]
        return pd.DataFrame(table, self._names)

    @property
    def log_marginal_likelihood(self) -> pd.Series:
        """By ``laplace`` and by the modified ``harmonic_mean``; NaN where `notes` says why not.

        The first is a sum over the modes that were found. Sequential Monte Carlo adds ``smc``,
        with its ``attrs["standard_error"]``.
        """
        figures = {"laplace": self._mode.total_laplace, "harmonic_mean": self._harmonic_mean}
        series = pd.Series(figures, dtype=float, name="log_marginal_likelihood")
        if self.chains is not None and self.chains.evidence:
            series["smc"], series.attrs["standard_error"] = self.chains.evidence
        return series

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know: about the data, the mode and the chains."""
        of_draws = () if self.chains is None else self._notes_on_draws(self.chains)
        return Notes([*self._notes, *mode_notes(self._mode), *self._notes_on_modes(), *of_draws])

    def _notes_on_draws(self, chains: Chains) -> Iterator[str]:
        yield from chains.notes
        r_hat, tempered = self._summary["r_hat"], chains.evidence is not None
        if r_hat.max() > _MIXED:
            cure = "estimate again with more particles" if tempered else "resume with more"
            yield _doubt(
                f"The chains have not mixed: R-hat is above {_MIXED} for "
                f"{(r_hat > _MIXED).sum()} parameter(s), and {r_hat.max():.2f} for "
                f"{r_hat.idxmax()}. Do not rely on the draws yet; {cure}."
            )
        reached = self._mode.from_smc
        if tempered and reached is not None and reached < self._mode.log_posterior - 1:
            yield _doubt(
                f"The best draw leads to a mode of {reached:.2f}, below the highest that is "
                "known. Either that one is narrow, or the draws have missed it: compare the "
                "marginal likelihood with the default sampler's."
            )
        if self._harmonic_mean is None:
            yield "There are too few distinct draws for the modified harmonic mean."
        if (best := chains.log_posterior.max()) > self._mode.log_posterior + 0.5:
            yield _doubt(
                f"A draw has a log posterior of {best:.2f}, so the mode that was found is a "
                "local one. Estimate again from the posterior medians."
            )

    def _notes_on_modes(self) -> Iterator[str]:
        """What the draws show of several modes, or else what the search does."""
        modes = self._mode.with_others
        if self.chains is not None and len(self._modes) > 1:
            values = self.chains.values
            medians = np.array([np.median(values[mask], axis=0) for mask in self._modes])
            index = np.argmax(np.ptp(medians, axis=0) / values[self._modes[0]].std(axis=0))
            parts = zip(self._modes, medians[:, index], strict=True)
            where = ", ".join(f"{mask.mean():.0%} near {x:.4g}" for mask, x in parts)
            covered = "only one" if len(modes) == 1 else f"the {len(modes)} that the search found"
            yield _doubt(
                f"The posterior has {len(medians)} separate modes. In {self._names[index]}, it has "
                f"{where}. Means may lie between them, and the Laplace approximation covers "
                f"{covered}. The history is told at the first."
            )
        elif len(modes) > 1 and not _along_a_ridge(modes):
            free = np.array([centre_of(self.problem.density, mode) for mode in modes])
            index = np.argmax(np.ptp(free, axis=0) / np.sqrt(self._mode.covariance.diagonal()))
            where = "; ".join(
                f"{mode.values[index]:.4g}, with a log posterior of {mode.log_posterior:.2f} and "
                f"about {mode.share:.0%} of the probability"
                for mode in modes
            )
            yield _doubt(
                f"Searches from several starts found {len(modes)} modes. In {self._names[index]}, "
                f"they lie at {where}. The first is reported as the mode. The probabilities are "
                "judged by curvature."
            )

    def irf(
        self,
        shock: str,
        periods: int = 20,
        *,
        names: Names = None,
        level: float = 0.9,
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """Posterior bands for ``Solution.irf``, which hold `level` of the probability at each date.

        The columns are (name, ``lower`` | ``median`` | ``upper``).
        """
        probabilities, first = history.tails(level), self._solutions[0]
        if shock not in first.shocks:
            raise unknown("shock", shock, first.shocks)
        attrs = first.irf(shock, 2, names=names, trend=trend).attrs
        periods = require_periods(periods, _FOR_BANDS * len(attrs["units"]))
        with notes_only():
            paths = [x.irf(shock, periods, names=names, trend=trend) for x in self._solutions]
        index, bands = pd.RangeIndex(periods, name="period"), np.quantile(paths, probabilities, 0)
        frame = history.band_frame(bands, index, attrs["units"], level)
        if on_trend := [x for x in attrs.get("notes", ()) if getattr(x, "about", "") == "trend"]:
            frame.attrs["notes"] = Notes(on_trend)
        return history.marked(frame, self.problem)

    def forecast(
        self,
        periods: int = 8,
        *,
        names: Names = None,
        level: float = 0.9,
        paths: Paths = None,
        using: Sequence[str] | str = (),
        trend: bool | None = None,
    ) -> pd.DataFrame:
        """`History.forecast`, with bands that also cover doubt about the parameters."""
        self._require_data()
        return history.forecast(
            self.problem, self._audited_draws, periods, names, level, paths, using, trend
        )

    def to_arviz(self) -> Any:
        """The draws for ArviZ: an ``InferenceData`` under its version 0, else a ``DataTree``."""
        chains = self._require_chains()
        posterior = {name: chains.values[..., i] for i, name in enumerate(self._names)}
        return to_arviz(posterior, {"lp": chains.log_posterior})

    @property
    def _names(self) -> pd.Index:
        return pd.Index(list(self.problem.priors), name="parameter")

    @cached_property
    def _central(self) -> np.ndarray:
        if self.chains is not None:
            density = self.problem.density
            medians = np.quantile(self.chains.values[self._modes[0]], 0.5, axis=0)
            if np.isfinite(density.height(density.to_free(medians))):
                return medians
        return self._mode.values

    @cached_property
    def _modes(self) -> list[np.ndarray]:
        """For each mode, the most probable first, a mask of its draws."""
        chains = self._require_chains()
        count, length = chains.log_posterior.shape
        free = self.problem.density.to_free(chains.values.reshape(count * length, -1))
        mode_of = np.zeros(len(free), int)
        # Chains that disagree do not give each mode its due, unless they were tempered.
        if chains.evidence or self._summary["r_hat"].max() <= _MIXED:
            for rows in sorted(clusters(free, np.ones(len(free))), key=len, reverse=True)[1:]:
                # A chain or two that stood still, or a scrap of a tail, is no mode.
                visitors = len(np.unique(rows // length))
                if visitors >= min(3, count) and len(rows) >= _LEAST_MODE * len(free):
                    mode_of[rows] = mode_of.max() + 1
        return [mode_of.reshape(count, length) == mode for mode in range(mode_of.max() + 1)]

    @cached_property
    def _harmonic_mean(self) -> float | None:
        if self.chains is None:
            return None
        return diagnostics.harmonic_mean(self.problem.density, self.chains, self._modes[0])

    @cached_property
    def _solutions(self) -> list[Solution]:
        return [self.problem.solution(values) for values in self._thinned()]

    @property
    def _audited_draws(self) -> list[np.ndarray]:
        return [solved.parameters[self._names].to_numpy() for solved in self._solutions]

    def _require_data(self) -> None:
        if self.problem.data.empty:
            raise InputError(
                "This run was stored without its data, which the history and forecasts need. "
                "Give them, as in load_estimate(folder, economy, data='data.csv')."
            )

    def _require_chains(self) -> Chains:
        if self.chains is None:
            raise InputError(
                "This estimate has only a mode. Estimate with draws above 0, or use its `history` "
                "and `parameters` for results at the mode."
            )
        return self.chains

    def _thinned(self) -> np.ndarray:
        values = self._require_chains().values.reshape(-1, len(self._names))
        return values[np.linspace(0, len(values) - 1, min(_FOR_BANDS, len(values)), dtype=int)]

    def _heading(self) -> list[str]:
        title = f"Estimate of {self.problem.economy.title}"
        return [f"{title}: log posterior {self.mode_log_posterior:.2f} at the mode", *self.notes]

    def __repr__(self) -> str:
        return "\n".join([*self._heading(), self._summary.to_string(float_format="{:.4g}".format)])

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{escape(line)}</p>" for line in self._heading())
        return lines + self._summary.to_html(float_format="{:.4g}".format)


def mode_notes(mode: Mode) -> list[str]:
    """What is odd about the highest mode. It can be said before anything is drawn."""
    notes: list[str] = [
        _doubt(f"The mode lies {_BOUNDARIES[kind].format(', '.join(names))}.")
        for kind, names in mode.boundaries
        if kind != "existence" or not set(names) <= set(mode.at_range_end)  # the same edge
    ]
    if mode.total_laplace is None:
        on_boundary = any(each.boundaries for each in mode.with_others)
        why = "on a boundary" if on_boundary else "unless the posterior curves down every way"
        other = " Use the harmonic mean." if mode.from_smc is None else ""
        notes.append(f"The Laplace approximation does not hold {why}.{other}")
    if not mode.converged:
        notes.append(_doubt("The search for the mode was still climbing when it stopped."))
    return notes


def _along_a_ridge(modes: Sequence[Mode]) -> bool:
    """Whether they are only points where the data cannot tell some parameters apart."""
    flat = any(mode.laplace is None and not mode.boundaries for mode in modes)
    return flat and bool(np.ptp([mode.log_posterior for mode in modes]) < 0.01)


def to_arviz(posterior: Mapping[str, np.ndarray], sample_stats: Mapping[str, np.ndarray]) -> Any:
    """An ``InferenceData`` under ArviZ 0, and an ``xarray.DataTree`` under ArviZ 1.

    Each array has a row for each chain and a column for each draw.
    """
    arviz = import_extra("arviz", "arviz", "Converting to ArviZ")
    groups = {"posterior": dict(posterior), "sample_stats": dict(sample_stats)}
    if arviz.__version__.startswith("0."):
        converted = arviz.from_dict(**groups)
        converted.posterior = converted.posterior[list(posterior)]  # some versions sort the names
        return converted
    return arviz.from_dict(groups, sample_dims=["chain", "draw"])  # whatever the user's rcParams
