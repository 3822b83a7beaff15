"""Linear rational-expectations systems whose solutions are known by construction."""

import numpy as np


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
