"""A request that cannot be met is refused at once, with the limit."""

import pandas as pd
import pytest
from support import quick, walk

import volroot as vr
from volroot import simulation as sim

PAIR = pd.DataFrame({"a": walk(), "b": walk(seed=1)})
REQUESTS = {
    "a tiny level": lambda: vr.MultipleTest(PAIR, alpha=1e-9).fit(),
    "the same with few draws": lambda: quick(vr.MultipleTest(PAIR, alpha=1e-9)),
    "lags in a search": lambda: vr.TrendBreakTest(walk(2000), lags=300),
    "lags in one regression": lambda: vr.ADFTest(walk(100_000), lags=40_000),
    "lags in the draws": lambda: vr.ADFTest(walk(3000), lags=1400).fit(),
    "a horizon": lambda: quick(vr.Persistence(walk())).impulse_response(10**10),
    "a template": lambda: vr.ADFTest.template(10**10),
    "a design": lambda: sim.Design().simulate(10**10),
    "an envelope": lambda: vr.power_envelope([1, 2], steps=10**10),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_the_error_names_the_limit(name):
    with pytest.raises(vr.OptionError, match=r"limit is \d|to 10,000,000"):
        REQUESTS[name]()
