"""Does a capital buffer that rises when credit outruns output steady loans?"""

import pandas as pd

from models import gerali
from sectors import Macroprudential

economy = gerali.economy().add(Macroprudential(gap="loans over output"))

if __name__ == "__main__":
    names, volatility = ["loans", "output", "banks.required_ratio"], {}
    for response in (0, 0.1, 0.25, 0.5):
        solution = economy.with_parameters({"macroprudential.buffer_response": response}).solve()
        volatility[response] = solution.moments(names=names)["std"]
    print("Standard deviations in per cent, by the authority's response")
    print(pd.DataFrame(volatility).round(2))
