"""Real series for the study of switches, by kind.

Beside the files of ``real_records.py``, the folder's ``records`` must hold
``stock_prices.csv``, with a column for each stock, and ``change_points.csv`` and
``m3_sample.csv``: series of the Turing change point benchmark and of the M3
competition, one a row, with a ``period`` and ``values`` or a ``past`` between spaces.
"""

from itertools import combinations

import numpy as np
import pandas as pd
import series  # noqa: F401  It puts real_records.py on the path.
from real_records import TWELVE_YEARS, kinds, stretches

RATES = ["FEDFUNDS", "TB3MS", "TB6MS", "GS1", "GS5", "GS10", "AAA", "BAA"]


def _listed(path, column):
    frequencies, found = {4: "Q", 12: "M"}, []
    for period, text in pd.read_csv(path)[["period", column]].to_numpy():
        y = pd.Series(np.array(text.split(), float))
        if period in frequencies:
            y.index = pd.period_range("1980", periods=len(y), freq=frequencies[period])
        found.append(y)
    return found


def real_series(folder):
    fred = pd.read_csv(folder / "fred_md_through_2024-02.csv", index_col=0).iloc[1:]
    complete = fred.loc[:, (fred > 0).all()]
    levels = np.log(complete).to_numpy().T
    prices = np.log(pd.read_csv(folder / "records" / "stock_prices.csv", index_col=0))
    years = [stretches(y.dropna().to_numpy(), 250)[::7] for _, y in prices.items()]
    *stationary, walks = kinds(folder).values()
    early, late = levels[:, :TWELVE_YEARS], levels[:, -TWELVE_YEARS:]
    return {
        "stationary records": [y for kind in stationary for y in kind[::2]],
        "summed tree rings": walks[::2],
        "stock prices": [y for stock in years for y in stock],
        "US levels, 2012 to 2024": list(late),
        "US levels of different decades": list(np.stack([early, late], axis=-1)),
        "US levels in pairs": list(np.stack([late[1:], late[:-1]], axis=-1)),
        "US levels in tens": [late[k : k + 10].T for k in range(len(late) - 9)],
        "pairs of interest rates": [
            fred[list(pair)].to_numpy()[start : start + 360]
            for pair in combinations(RATES, 2)
            for start in (0, 200, 420)
        ],
        "change points": _listed(folder / "records" / "change_points.csv", "values"),
        "M3 series": _listed(folder / "records" / "m3_sample.csv", "past"),
    }
