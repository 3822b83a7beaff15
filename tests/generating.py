"""What the tests of generated economies share."""

from hypothesis import HealthCheck, Phase, reject, settings

from equilibrium import SolutionError


def unshrunk(count):
    """Settings for so many seeded examples. Shrinking an economy takes minutes."""
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )


def solved(economy):
    try:
        return economy.solve()
    except SolutionError:
        reject()
