"""Does US inflation have a unit root? Its variance is far from constant."""

import pandas as pd
from statsmodels.datasets import macrodata

import volroot as vr

data = macrodata.load_pandas().data
data.index = pd.period_range("1959Q1", periods=len(data), freq="Q")
# The first quarter has no earlier price level, and its inflation is a placeholder.
inflation = data["infl"].iloc[1:]

print(vr.LikelihoodRatioTest(inflation).fit(rng=0).summary())
