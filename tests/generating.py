"""What the tests of generated economies share."""

from hypothesis import HealthCheck, Phase, given, reject, settings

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


def holds_for_most(check, strategy, count):
    """Run ``check`` on drawn economies, and assert that most got to its end."""
    outcomes = []

    @unshrunk(count)
    @given(strategy)
    def run(economy):
        outcomes.append(False)
        check(economy)
        outcomes[-1] = True

    run()
    assert sum(outcomes) >= max(count, 0.6 * len(outcomes))
