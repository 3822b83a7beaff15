"""Estimate the textbook economy on the US series that statsmodels ships, and use the result.

It needs the extra `examples`, and no download. The chains are short, so that it ends in seconds:
for work that matters, raise `draws` until every R-hat is close to 1.
"""

from statsmodels.datasets import macrodata

from equilibrium import Sampler, estimate, plot, read_data
from models import textbook

macrodata.load_pandas().data.to_csv("us.csv", index=False)
data = read_data(
    "us.csv",
    {
        "output_growth": "demean(dlog(realgdp / pop))",
        "inflation": "demean(dlog(cpi))",
        "policy_rate": "demean(tbilrate / 400)",
    },
    sample="1984Q1:2007Q4",
)

# Three series cannot tell a lasting markup shock from a technology shock, so hold it short-lived.
sampler = Sampler(draws=5000, workers=1)
result = estimate(textbook.economy(), data, sampler, fixed=["price_markup.persistence"])
print(result)
print(result.log_marginal_likelihood)

plot(result).savefig("posteriors.png")
plot(result.irf("monetary", names=["output", "inflation", "loan_rate"])).savefig("responses.png")
plot(result.history.decomposition("output")).savefig("decomposition.png")
plot(result.history.forecast(8)).savefig("forecast.png")
