"""A request that cannot be met is refused at once, with the limit."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from support import quick, walk

import volroot as vr
from volroot import simulation as sim

PAIR = pd.DataFrame({"a": walk(), "b": walk(seed=1)})
LONG = sim.Design().simulate(60_000, 2, rng=0)
REQUESTS = {
    "a tiny level": lambda: vr.MultipleTest(PAIR, alpha=1e-9).fit(),
    "the same with few draws": lambda: quick(vr.MultipleTest(PAIR, alpha=1e-9)),
    "lags in a search": lambda: vr.TrendBreakTest(walk(2000), lags=300),
    "lags in one regression": lambda: vr.ADFTest(walk(100_000), lags=40_000),
    "lags in the draws": lambda: vr.ADFTest(walk(3000), lags=1400).fit(),
    "lags in a system": lambda: vr.JohansenTest(LONG.T, lags=10_000),
    "the same, chosen": lambda: vr.EngleGrangerTest(LONG.T, max_lags=10_000),
    "seasonal lags": lambda: vr.SeasonalUnitRootTest(LONG[0], period=4, lags=20_000),
    "horizons": lambda: vr.LoMacKinlayTest(LONG[0], horizons=range(2, 5002)),
    "a horizon": lambda: quick(vr.Persistence(walk())).impulse_response(10**10),
    "a template": lambda: vr.ADFTest.template(10**10),
    "a design": lambda: sim.Design().simulate(10**10),
    "an envelope": lambda: vr.power_envelope([1, 2], steps=10**10),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_the_error_names_the_limit(name):
    with pytest.raises(vr.OptionError, match=r"limit is \d|to 10,000,000"):
        REQUESTS[name]()


def test_too_many_columns_are_refused_before_any_is_read(monkeypatch):
    monkeypatch.delattr(pd.DataFrame, "items")
    with pytest.raises(vr.DataError, match="limit is 50,000"):
        vr.integration_order(np.zeros((12, 50_001)))


def test_many_horizons_take_little_memory():
    test = vr.LoMacKinlayTest(walk(500), horizons=range(2, 250))
    tracemalloc.start()
    test.fit(n_resamples=499, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e8
