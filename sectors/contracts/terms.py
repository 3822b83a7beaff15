"""What the library's sectors tell each other, besides prices and quantities.

A sector ``offers`` a term in a market, and others ``ask`` for it there. The manual has a table of
them. A name with ``{}`` stands for a family, whose member for one market is ``term.of(name)``.
"""

from functools import partial

from equilibrium import Term

_fact = partial(Term, optional=True)  # offered in case someone needs it
_value = partial(_fact, unit="unit of account", crossing="value")
_quantity = partial(_fact, pooling="sum", crossing="quantity")
_tax = partial(Term, unit="share", pooling="sum", default=0)
_RATE = "net rate per period"

# Between firms and their owners

DISCOUNT_FACTOR = _fact(
    "discount factor",
    "What one unit of account next period is worth today, to owners or to a union's members.",
    unit="factor",
    pooling="mean",
    crossing="discount factor",
)
MARGINAL_UTILITY = _fact(
    "marginal utility", "What one unit of account is worth to the owners.", unit="utility"
)
EQUITY_VALUE = _value("value", "What the firms' capital is worth.", pooling="sum", default=0)
EQUITY_INCOME = _value("income", "What that capital earns after tax.", pooling="sum", default=0)

# Monetary policy and supervision

POLICY_RATE = _fact("rate", "The short rate that monetary policy sets.", unit=_RATE)
INFLATION_TARGET = _fact("inflation target", "The central bank's aim.", unit="gross, per period")
DEPRECIATION = _fact(
    "depreciation", "The change in the price of foreign money.", unit="gross, per period"
)
EXCHANGE_RATE = _value("exchange rate", "The price of the outside world's goods.")
CAPITAL_BUFFER = Term(
    "capital buffer",
    "Capital that banks need on top of their own requirement.",
    unit="share of weighted assets",
    pooling="sum",
    default=0,
)
RISK_WEIGHT = Term(
    "risk weight",
    "How much this asset counts in a bank's weighted assets. Without it, private debt counts 1.",
    unit="factor",
)
REGULATION = Term("regulation by {}", "Asked by each bank that applies that rule.", unit="1")
CHANGE_IN_LOAN_TO_VALUE = Term(
    "change in loan to value",
    "What is added to the `loan_to_value` of each borrower here.",
    unit="share",
    default=0,
)

# From borrowers to their lenders

PRIVATE_DEBT = _fact(
    "private debt", "1 where households or firms borrow.", unit="1", pooling="mean", default=0
)
EXPECTED_LOSS = _fact(
    "expected loss", "What lenders expect to lose on a unit lent.", unit=_RATE, pooling="mean"
)
LOSS_ON = _fact(
    "loss on {}",
    "What lenders expect to lose next period on a unit of this borrower's long debt.",
    unit=_RATE,
    default=0,
)
PREMIUM_SURPLUS = _fact(
    "premium surplus",
    "What long loans pay for the risk of default, beyond next period's expected loss.",
    unit=_RATE,
    pooling="mean",
    default=0,
)
PREMIUM_VALUE = _fact(
    "premium value",
    "What that surplus is worth over their life.",
    unit="share of the principal",
    pooling="mean",
    default=0,
)
PRICE_CHANGE = _fact(
    "price change",
    "The resale value of the capital behind claims, over what it cost.",
    unit="factor",
    pooling="mean",
)
CAPITAL_PRICE = _value(
    "capital price", "The price of a unit of that capital.", pooling="mean", default=1
)
LOAN_ELASTICITY = _fact("elasticity", "How the demand for loans falls with their rate.", unit="1")
REVENUE = _value("revenue", "The borrowers' sales.", pooling="sum")
RENT_SHARE = _fact(
    "rent share", "The part of those sales that repays no loan.", unit="share", pooling="sum"
)

# Between banks that can fail and their insurer

SHORTFALL = _value(
    "shortfall", "What failed banks leave their depositors short.", pooling="sum", default=0
)
INSURED_SHARE = _fact("insured share", "The part of that which is paid.", unit="share", default=0)

# Between wholesale and retail banks

BASE_RATE = _fact("base rate", "What a loan must earn if it needs no capital.", unit=_RATE)
LOAN_WEIGHT = _fact(
    "weight of {}", "The share of these loans that retail banks must borrow.", unit="share"
)
TRANSFER_RATE = _fact(
    "transfer rate on {}", "What these loans cost the bank, or these deposits save it.", unit=_RATE
)
MARKED_TO_MARKET = _fact(
    "marked to market", "1 if long loans count at market value.", unit="1", default=0
)
RETAIL_POSITION = _value(
    "retail position in {}", "The retail banks' loans or deposits there.", pooling="sum", default=0
)
RETAIL = _value(
    "retail {}",
    "The retail banks' `profit`, `earned`, `windfall`, `revaluation`, and loans `brought_in`.",
    pooling="sum",
)

# Between households and whoever sets their wage

RESERVATION_WAGE = _value(
    "reservation wage", "The wage at which members would choose their hours.", pooling="mean"
)
INVERSE_FRISCH = _fact(
    "inverse Frisch elasticity", "How that wage rises with hours.", unit="1", pooling="mean"
)
MEMBERS = _quantity("members", "How many the union speaks for.", unit="heads", default=1)
EQUAL_HOURS = Term("equal hours in {}", "The hours that every member `matches`.", unit="hours")
EFFORT_PER_HOUR = _fact(
    "effort per hour", "How much more tiring unequal wages make an hour.", unit="factor", default=1
)
WAGE_DISPERSION = _fact(
    "wage dispersion", "How much they raise the reservation wage.", unit="factor", default=1
)

# In markets for goods

GDP = _value("GDP", "Final demand and net exports, where a rest of the world counts them.")
UPKEEP = _quantity("upkeep", "Worn capital that its owners replace.", unit="the good", default=0)
CAPITAL_IN_PLACE = _quantity(
    "capital in place", "What the buyers of new capital have already.", unit="the good"
)
USUAL_INVESTMENT = _fact(
    "usual investment", "What they add to it in the steady state.", unit="share", pooling="mean"
)
ALREADY_INVESTED = _quantity(
    "already invested",
    "New capital whose makers have reported it as investment.",
    unit="the good",
    default=0,
)

# Between a government and those it taxes or pays

PRODUCTIVITY = Term(
    "productivity", "What infrastructure multiplies output by.", unit="factor", default=1
)
TAX_ON_INTEREST = _tax("tax on interest from {}", "The tax on households' interest in a market.")
DEDUCTION = _tax("deduction in {}", "The tax given back on the interest that borrowers pay there.")
ALLOWANCE = _tax("allowance in {}", "The tax given back on the wear of capital that is rented out.")
TAX_ON_OWN_CAPITAL = _tax("tax on own capital", "The tax on the rent that it would fetch.")
ALLOWANCE_ON_OWN_CAPITAL = _tax("allowance on own capital", "The tax given back on its wear.")
TAX_ON_SAVINGS = _tax(
    "tax on savings",
    "The tax on households' interest and dividends.",
)
TAX_ON_BENEFITS = _tax("tax on benefits", "The tax on what the unemployed are paid.")
TARIFF = _tax("tariff", "The tax on what a `Distributor` imports.")
BENEFIT = _value("{} benefit", "What an unemployed `resident` or `nonresident` is paid.")
BENEFIT_BASE = _value(
    "income", "Residents' income after tax, per head. Benefits are a share of it.", pooling="mean"
)
UNEMPLOYMENT = _quantity("unemployment", "Residents who draw benefits.", unit="heads")
COMMUTERS_WAGES = _value("wages", "What commuters earn before tax.", default=0)

# Between an international bank and the world

WORLD_RATE = _fact("world rate", "What loans earn abroad.", unit=_RATE)
REFERENCE_RATE = _fact("reference rate", "What depositors earn before the fee.", unit=_RATE)
