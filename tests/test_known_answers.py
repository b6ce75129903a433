"""``diagnose`` gives the verdicts that everybody knows."""

import pytest
from known_series import KNOWN, STATIONARY
from support import Z

import volroot as vr

# The literature's answer is the one asserted. With no options the p-value is 0.053.
MISSED = pytest.mark.xfail(strict=True, reason="a known miss, stated in the manual")
CASES = [
    pytest.param(name, trend, marks=MISSED)
    if (name, trend) == ("annual sunspots", "auto")
    else (name, trend)
    for name, (_, usual) in KNOWN.items()
    for trend in (usual, "auto")
]


@pytest.mark.parametrize(("name", "trend"), CASES)
def test_the_verdict(name, trend):
    y = KNOWN[name][0]
    page = vr.diagnose(y, trend=trend, n_resamples=199, rng=0)
    result = page.results[page.decisive]
    # The verdict must not be the luck of a seed.
    for count in (1999, 49_999):
        if abs(result.pvalue - 0.05) < Z * result.pvalue_se:
            test = vr.LikelihoodRatioTest(y, trend=trend)
            result = test.fit(n_resamples=count, rng=0)
    assert result.reject() == (name in STATIONARY)
