"""Gertler and Karadi (2013): banks and households both hold claims and consols."""

import sectors as s
from equilibrium import Economy, Report, Shock, Target, ref, steady

QUALITY = Shock("capital_quality", persistence=0.7, sd=0.04)
TECHNOLOGY = Shock("technology", persistence=0.95, sd=0.01)
SPENDING = Shock("government", persistence=0.95, sd=0.01, scale=steady(ref("government_spending")))
QE1 = Shock("private_purchases", autoregressive=[1.5, -0.55], sd=0.00758333)
QE2 = Shock("bond_purchases", autoregressive=[1.5, -0.55], sd=0.03159722)
CAPITAL = s.Capital(financing=s.Financing(), quality_shock=QUALITY)
CLAIMS, BONDS = s.Claims("claims", contract="real"), s.Bonds("bonds", decay=1)
BANKERS = s.Leverage(
    survival=0.97155955,
    endowment=0,
    gift=0.005,
    solves_for="gift",
    leverage=5.3125,
    asset_weights={"bonds": 0.5},
    loss_shock=Shock("bank_capital_loss", sd=0.01),
)


def held_directly(market, share):
    cost = s.Rivalry(
        market_share=share, share_cost=steady(market.value(market.volume)), cost_on="quantity"
    )
    return s.NonBank(name=f"own_{market.name}", loans=market.name, rivalry=cost)


economy = Economy(
    [
        s.Household(
            discount=0.995,
            habit=0.815,
            habit_is="internal",
            inverse_frisch=0.276,
            steady_hours=1 / 3,
        ),
        s.Firm(
            production=s.Production(labour_share=0.67, shock=TECHNOLOGY, capital=CAPITAL),
            loans=None,
        ),
        s.CapitalProducers(adjustment_cost=1.728),
        s.Retailers(markup=4.167 / 3.167, pricing=s.Calvo(stickiness=0.779)),
        s.Bank(capital=BANKERS),
        held_directly(CLAIMS, 0.5),
        held_directly(BONDS, 0.75),
        s.Government(spending_share=0.2, shock=SPENDING, fixed_debt={"bonds": 0.005}),
        s.AssetPurchases(name="qe1", assets="claims", spread_response=0, shock=QE1),
        s.AssetPurchases(name="qe2", assets="bonds", spread_response=0, unit_cost=0, shock=QE2),
        s.CentralBank(
            smoothing=0,
            inflation_response=1.5,
            output_response=0.125,
            output_measure="wholesale_goods.price",
        ),
    ],
    markets=[s.Deposits("deposits", contract="real"), CLAIMS, BONDS],
    targets=[
        Target(
            BONDS.value(BONDS.volume) / ref("capital"), 0.24, frees="government.fixed_debt.bonds"
        )
    ],
    reports=[
        Report("capital_price", "capital_goods.price"),
        Report("bond_price", "bonds.price"),
        Report("loans", "banks.claims"),
    ],
)
