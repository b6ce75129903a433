"""The dependence between series that shared signs lose."""

import numpy as np
import pytest

from volroot.inference.lagged_dependence import with_common_factor


@pytest.mark.parametrize("lost", [0.0, 0.4])
def test_the_common_factor_gives_the_draws_the_lost_correlation(lost):
    joint = np.random.default_rng(1).standard_normal((4001, 2))
    draws = with_common_factor(joint, lost, 0)[1:]
    assert np.corrcoef(draws.T)[0, 1] == pytest.approx(lost, abs=3.5 / np.sqrt(4000))
