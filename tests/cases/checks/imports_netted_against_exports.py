"""The balance of payments nets imports of goods against exports, which come to 35% of GDP.
Right: gross flows, 95% and 78%, as in the steady state's own figures."""

from models import deak

solution = deak.economy().solve()
values, payments = solution.steady_state, solution.accounts.balance_of_payments().iloc[0]
exports = values["goods_exports"] + values["service_exports"]
imports = values["goods_imports"] + values["final_good_gap"]
assert abs(-payments["exports"] / payments["imports"] - exports / imports) < 1e-6, payments
