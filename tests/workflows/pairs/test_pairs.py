"""The screen of pairs."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import assert_rate, slow, walk, words

import volroot as vr
from volroot import simulation as sim


def prices():
    y = sim.SystemDesign(width=4, adjustment=0.4).simulate(150, rng=0)
    frame = pd.DataFrame(y.T * [2, 1, 1, 1], columns=list("abcd"))
    return frame.assign(noise=np.diff(walk(152, 5)), flat=1.0)


def test_it_finds_the_pair_and_leaves_out_what_cannot_be_in_one():
    found = pickle.loads(pickle.dumps(vr.screen_pairs(prices(), rng=0)))
    table = found.table
    assert found.rejected == [("a", "b")] and len(table) == 15
    assert table.loc[("a", "b"), "hedge_ratio"] == pytest.approx(2, abs=0.2)
    assert 0.5 < table.loc[("a", "b"), "half_life"] < 3
    assert table.loc[("a", "noise"), "error"] == "noise is stationary on its own."
    assert "constant" in table.loc[("b", "flat"), "error"]
    alone = vr.JohansenTest(prices()[["a", "b"]]).fit(n_resamples=99, rng=0)
    assert found["b", "a"].statistic == pytest.approx(alone.statistic)
    assert "1 of 6 pairs is found" in words(found.summary())
    assert "at least one relation" in words(found["a", "b"].summary())
    assert found.plot().axes


def test_the_order_of_the_columns_changes_no_pvalue():
    frame = prices().iloc[:, :4]
    one, other = (
        vr.screen_pairs(f, n_resamples=199, rng=0) for f in (frame, frame.iloc[:, ::-1])
    )
    assert_allclose([other[pair].pvalue for pair in one], one.table["pvalue"])


def test_bad_calls_fail_at_once():
    with pytest.raises(vr.DataError, match="2 to 316 series, not 317"):
        vr.screen_pairs(np.zeros((20, 317)))
    with pytest.raises(vr.OptionError, match="Did you mean 'lags'"):
        vr.screen_pairs(prices(), lag=1)


@slow
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_false_discoveries_are_controlled(count=400):
    design = sim.SystemDesign(width=6, volatility=sim.Shift(5, 1, 0.1))
    screens = (
        vr.screen_pairs(design.simulate(100, rng=k).T, n_resamples=299, rng=k)
        for k in range(count)
    )
    assert_rate(np.mean([bool(found.rejected) for found in screens]), 0.05, 0.05, count)
