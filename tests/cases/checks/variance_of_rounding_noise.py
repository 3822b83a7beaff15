"""In romano, firms.profit never moves (responses below 1e-12), yet variance() and moments() give it
shares and autocorrelations made of rounding error. Right: NaN, as documented."""

from models import romano

solution, name = romano.economy().solve(), "firms.profit"
assert solution.irf(units="level", names=name).abs().to_numpy().max() < 1e-12
shares = solution.variance(names=name)
assert shares.isna().all(axis=None), shares
