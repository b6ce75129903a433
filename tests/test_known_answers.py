"""``diagnose`` gives the verdicts that everybody knows."""

import pytest
from known_series import KNOWN, STATIONARY
from support import margin

import volroot as vr

FEW_DRAWS, MANY_DRAWS = 199, 49_999


@pytest.mark.parametrize("named", [True, False], ids=["usual terms", "no options"])
@pytest.mark.parametrize("name", KNOWN)
def test_the_verdict(name, named):
    y, trend = KNOWN[name][0], KNOWN[name][1] if named else "auto"
    page = vr.diagnose(y, trend=trend, n_resamples=FEW_DRAWS, rng=0)
    result = page.results[page.decisive]
    # The verdict must not be the luck of a seed.
    for count in (1999, MANY_DRAWS):
        if abs(result.pvalue - 0.05) < margin(0.05, len(result.null_distribution)):
            test = vr.LikelihoodRatioTest(y, trend=trend)
            result = test.fit(n_resamples=count, rng=0)
    assert result.reject() == (name in STATIONARY)
