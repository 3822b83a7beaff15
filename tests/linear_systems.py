"""Linear rational-expectations systems whose solutions are known by construction."""

import numpy as np
from scipy.linalg import block_diag


def with_radius(rng, size, radius):
    matrix = rng.normal(size=(size, size))
    return matrix * radius / abs(np.linalg.eigvals(matrix)).max() if size else matrix


def generated(seed, n=14, states=5, forward=4, decades=0):
    """A determinate system and its solution, from the factors (lead z + today)(z - transition)."""
    rng = np.random.default_rng(seed)
    lagged = np.sort(rng.choice(n, states, replace=False))
    led = np.sort(rng.choice(n, forward, replace=False))
    transition, ahead = np.zeros((2, n, n))
    transition[:, lagged] = rng.normal(size=(n, states))
    transition[np.ix_(lagged, lagged)] = with_radius(rng, states, 0.97)
    ahead[:, led] = rng.normal(size=(n, forward))
    ahead[np.ix_(led, led)] = with_radius(rng, forward, 0.98)
    today = np.linalg.qr(rng.normal(size=(n, n)))[0]
    response = rng.normal(size=(n, 3))
    lead = today @ ahead
    rows, units = 10 ** rng.uniform(-decades, decades, (2, n, 1))
    square = (lead, today - lead @ transition, -today @ transition)
    system = (*(rows * m / units.T for m in square), -rows * today @ response)
    return system, (units * transition / units.T)[:, lagged], units * response, units[:, 0]


def new_keynesian(inflation_response, persistence=0.5, discount=0.99, slope=0.1):
    """Output, inflation, the rate and a policy shock; determinate for a response above one."""
    lead, current, lag = np.zeros((3, 4, 4))
    current[0, [0, 2]], lead[0, [0, 1]] = 1, -1
    current[1, [0, 1]], lead[1, 1] = (-slope, 1), -discount
    current[2, 1:] = -inflation_response, 1, -1
    current[3, 3], lag[3, 3] = 1, -persistence
    return lead, current, lag, np.array([[0.0], [0], [0], [-1]])


def borrower(interest=0.01):
    """Debt and consumption. At given expectations debt explodes, and consumption must stop it."""
    lead, current, lag = np.zeros((3, 2, 2))
    current[0], lag[0, 0] = (1, -1), -1 - interest
    current[1, 1], lead[1, 1] = -0.995, 1
    return lead, current, lag, np.array([[1.0], [0]])


def delayed(periods, persistence=0.9):
    """A process that passes through a chain of lags, and its price: the roots are defective."""
    lead, current = np.zeros((periods + 1, periods + 1)), np.eye(periods + 1)
    lag = -np.eye(periods + 1, k=-1) - np.diag(np.r_[np.full(2, persistence), [0] * (periods - 1)])
    lead[-1, -1] = -0.9
    return lead, current, lag, -np.eye(periods + 1, 1)


def sparse_economy(seed, *parts, blocks=30, decades=0):
    """Many small systems, loosely linked, which the `parts` move but which do not move those."""
    rng = np.random.default_rng(seed)
    small = [generated([seed, i], 10, 4, 3)[0] for i in range(blocks)]
    lead, current, lag, impact = map(block_diag, *small, *parts)
    n, linked = len(current), 10 * blocks
    current[np.arange(linked), rng.integers(n, size=linked)] += 1e-4 * rng.normal(size=linked)
    rows, units = 10 ** rng.uniform(-decades, decades, (2, n, 1))
    return (*(rows * m / units.T for m in (lead, current, lag)), rows * impact), units[:, 0]
