"""A bank of your own: one pricing rule, which then works in any host."""

from attrs import frozen

from equilibrium import NON_NEGATIVE, Agent, compare, parameter
from models import gerali, liberati
from sectors import Bank, Costs, Desk, Lending


@frozen(kw_only=True)
class Screening(Lending):
    """Each loan must be screened, and screening gets dearer when lending grows quickly."""

    unit_cost: float = parameter(0.005, "goods used for each unit lent", between=NON_NEGATIVE)
    congestion: float = parameter(5.0, "elasticity to loan growth", between=NON_NEGATIVE)

    def set_rate(self, me: Agent, desk: Desk) -> Costs:
        cost = self.unit_cost * (desk.volume / desk.volume(-1)) ** self.congestion
        me.condition("loan_rate", desk.rate, desk.funding_rate + cost)
        return Costs(goods=cost * desk.volume)


bank = Bank(lending=Screening())
economy = gerali.economy().replace(banks=bank)

if __name__ == "__main__":
    # Two loan markets across periods, and one within the period.
    for host in (gerali.economy(), liberati.economy()):
        comparison = compare(host, {"frictionless": "frictionless", "screening": bank})
        print(f"\n{host.title}: {comparison.solutions['screening'].accounts.check()}")
        print(comparison.pass_through().loc["loan_rate"].round(3))
