"""What must hold of policy in any economy. For more of them, add --hypothesis-profile=long."""

import math

import numpy as np
import pytest
from generating import solved, unshrunk
from hypothesis import assume, given, reject, settings

from equilibrium import AssemblyError, welfare
from sectors.testing import economies

pytestmark = pytest.mark.filterwarnings("ignore::equilibrium.SectoralWarning")

KINDS = {
    "banks": {},
    "parts": {"all_parts": True},
    "risky": {"risky": True},
    "open": {"regions": 2},
}
EACH_KIND = pytest.mark.parametrize(
    "kind",
    ["banks", "parts", *(pytest.param(x, marks=pytest.mark.long) for x in ("risky", "open"))],
)
SEEDED = unshrunk(math.ceil(settings().max_examples / 20))


def scaled(economy, factor):
    shocks = solved(economy).shocks
    return economy.with_parameters(
        {f"{s}.sd": factor * economy.parameters[f"{s}.sd"] for s in shocks}
    )


@pytest.mark.long
@EACH_KIND
def test_second_order_terms_vanish_with_the_shocks_and_welfare_against_oneself_is_zero(kind):
    @SEEDED
    @given(economies(**KINDS[kind]))
    def check(economy):
        linear = solved(economy)
        names, terms = list(linear.reported), []
        for factor in (1, 0.5, 0):
            second = scaled(economy, factor).solve(order=2)
            path = second.simulate(6, units="level") - factor * linear.simulate(6, units="level")
            terms.append(np.vstack([(second.means - second.steady_state)[names], path]))
        size = 1e-8 * max(np.nanmax(abs(terms[0])), 1e-4)
        np.testing.assert_allclose(4 * terms[1], terms[0], atol=size)
        assert np.nanmax(abs(terms[2])) < size

        table = welfare(economy, economy)
        assert (table["conditional_equivalent"] == 0).all()
        assert (
            linear.first_order.policy.unit_roots or (table["unconditional_equivalent"] == 0).all()
        )

    check()


@pytest.mark.long
@EACH_KIND
def test_a_piecewise_path_with_no_switch_is_the_linear_one(kind):
    @SEEDED
    @given(economies(**KINDS[kind]))
    def check(economy):
        linear = solved(economy)
        rules = [name for name in economy.parameters if name.endswith(".inflation_target")]
        floors = {name.replace("inflation_target", "floor"): -0.5 for name in rules}
        assume(floors and not any("steady state)" in note for note in linear.notes))
        try:
            floored = economy.with_parameters(floors).solve()
        except AssemblyError:  # a rule for another instrument than the rate takes no floor
            reject()
        path = floored.irf(size=1e-4, piecewise=True)
        assume(all("throughout" in note for note in path.attrs["notes"]))
        np.testing.assert_allclose(path, linear.irf(size=1e-4), atol=1e-9)

    check()
