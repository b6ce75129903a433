"""Draws stop only once no more of them could lead to a rejection."""

import numpy as np
import pytest

from volroot.inference.early_stopping import EarlyStopping


@pytest.mark.parametrize(("extreme", "made"), [(49, 999), (51, 150)])
def test_draws_go_on_while_a_rejection_is_possible(extreme, made):
    draws = np.where(np.arange(999) < extreme, -1.0, 1.0)[:, None]
    stopping = EarlyStopping(lambda noise: noise, np.zeros(1), np.ones(1), 0.05, 999)
    assert len(stopping(draws)) == made
