"""``diagnose`` gives the verdicts that everybody knows."""

import pytest
from known_series import KNOWN, STATIONARY
from support import LEFT_TO_CI, Z, slow

import volroot as vr


def marks(name, trend):
    """Daily series are long, and the default spread is a close call."""
    if "daily" in name and trend != "auto":
        return [slow]
    is_long = "daily" in name or name == "monthly default spread"
    return LEFT_TO_CI * is_long


CASES = [
    pytest.param(name, trend, marks=marks(name, trend))
    for name, (_, usual) in KNOWN.items()
    for trend in (usual, "auto")
]


@pytest.mark.parametrize(("name", "trend"), CASES)
def test_the_verdict(name, trend):
    y = KNOWN[name][0]
    page = vr.diagnose(y, trend=trend, rng=0)
    assert page.reverts == (name in STATIONARY)
    # The verdict must not be the luck of a seed.
    result = page.decisive_results
    if abs(result.pvalue - 0.05) < Z * result.pvalue_se:
        result = vr.LikelihoodRatioTest(y, trend=trend).fit(n_resamples=9999, rng=0)
    # Sunspots are the one series that may only mostly revert.
    assert result.reject() == page.reverts or name == "annual sunspots"
