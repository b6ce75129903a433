"""Real series on whose unit root the literature agrees, from statsmodels and arch.

The verdicts are the literature's, and are never to be edited to suit a result.
"""

import numpy as np
from arch.data import core_cpi, crude, default, frenchdata, nasdaq, sp500, vix, wti
from statsmodels.datasets import co2, danish_data, elnino, nile, sunspots
from support import macro

US, DENMARK = macro(), danish_data.load_pandas().data
OIL, YIELDS = np.log(crude.load()), default.load()
SP500 = np.log(sp500.load()["Adj Close"])
MARKET = frenchdata.load()["Mkt-RF"].reset_index(drop=True)


def by_year(frame, column):
    return frame.set_index(frame[column].astype(int)).drop(columns=column)


NILE = by_year(nile.load_pandas().data, "year")["volume"]
CARBON = co2.load_pandas().data["co2"]["1959":]

# Each entry is a series and the terms with which it is usually tested.
WITH_A_UNIT_ROOT = {
    "daily S&P 500": (SP500, "c"),
    "daily NASDAQ": (np.log(nasdaq.load()["Adj Close"]), "c"),
    "daily oil price": (np.log(wti.load()["DCOILWTICO"].dropna()), "c"),
    "monthly Brent price": (OIL["Brent"], "c"),
    "monthly core prices": (np.log(core_cpi.load()["CPILFESL"]), "ct"),
    "monthly AAA yield": (YIELDS["AAA"], "c"),
    "monthly stock market": (np.log1p(MARKET / 100).cumsum(), "c"),
    "quarterly output": (np.log(US["realgdp"]), "ct"),
    "quarterly consumption": (np.log(US["realcons"]), "ct"),
    "quarterly money": (np.log(US["m1"]), "ct"),
    "quarterly Danish real money": (DENMARK["lrm"], "ct"),
    "quarterly Danish bond rate": (DENMARK["ibo"], "c"),
    "annual carbon dioxide": (CARBON.groupby(CARBON.index.year).mean(), "ct"),
}
STATIONARY = {
    "daily log VIX": (np.log(vix.load()["vix"].dropna()), "c"),
    "daily VIX": (vix.load()["vix"].dropna(), "c"),
    "daily S&P 500 returns": (SP500.diff(), "c"),
    "monthly excess returns": (MARKET, "c"),
    "monthly default spread": (YIELDS["BAA"] - YIELDS["AAA"], "c"),
    "monthly oil price changes": (OIL["WTI"].diff(), "c"),
    "quarterly output growth": (np.log(US["realgdp"]).diff(), "c"),
    "annual sunspots": (by_year(sunspots.load_pandas().data, "YEAR").squeeze(), "c"),
    "annual sea temperature": (
        by_year(elnino.load_pandas().data, "YEAR").mean(axis=1),
        "c",
    ),
    "annual Nile flow after its fall": (NILE.loc[1899:], "c"),
}
KNOWN = WITH_A_UNIT_ROOT | STATIONARY
