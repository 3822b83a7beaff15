"""Add to Dynare's log posterior what its language cannot state.

Dynare calls a function at each draw for this. The model file writes it into Dynare's own folder,
since under Octave a function handle would stop the search for the mode.
"""

from __future__ import annotations

from collections.abc import Sequence

SWITCH_ON = (
    "options_.prior_restrictions.status = 1;",
    "options_.prior_restrictions.routine = [M_.fname '.posterior_gap'];",
)

_HEAD = (
    "function gap = posterior_gap(M, dr, varargin)",
    "global options_ bayestopt_ dataset_",
    "gap = 0;",
)

UNIT_ROOTS = (
    "if isfield(dr, 'dr'), dr = dr.dr; end",
    "kept = dr.restrict_var_list; series = bayestopt_.mf1; seen = ~isnan(dataset_.data);",
    "T = zeros(numel(kept)); T(:, dr.restrict_columns) = dr.ghx(kept, :);",
    "[~, P] = compute_Pinf_Pstar(series, T, dr.ghu(kept, :), M.Sigma_e, 1 + 1e-6);",
    "for t = 1:size(seen, 1)",
    "  for i = reshape(series(seen(t, :)), 1, [])",
    "    if P(i, i) > options_.diffuse_kalman_tol",
    "      gap = gap + log(2*pi*P(i, i))/2; P = P - P(:, i)*P(i, :)/P(i, i);",
    "    end",
    "  end",
    "  P = T*P*T';",
    "  if max(diag(P(series, series))) <= options_.diffuse_kalman_tol, break, end",
    "end",
)
"""Takes out the terms of the values that fix a unit root's level, which we take as given.

Those terms depend on the units of Dynare's state, and through them on the parameters.
"""


def commands(lines: Sequence[str]) -> list[str]:
    """Write the function and switch it on. Its `lines` add to ``gap``, given the model ``M``."""
    if not lines:
        return []
    quoted = (line.replace("'", "''") for line in (*_HEAD, *lines))
    return [
        "gap_file_ = fopen(['+' M_.fname '/posterior_gap.m'], 'w');",
        *(f"fprintf(gap_file_, '{line}\\n');" for line in quoted),
        "fclose(gap_file_);",
        "rehash;",
        *SWITCH_ON,
    ]
