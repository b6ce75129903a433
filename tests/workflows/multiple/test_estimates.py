"""The correction applies to every estimator that gives p-values, and to no other."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests
from support import words

import volroot as vr

NOISE = np.random.default_rng(0).normal(size=(50, 6))
FRAME = pd.DataFrame(NOISE + np.arange(50)[:, None] * [0, 0, 0, 0.03, 0.05, 0.3])


@pytest.mark.parametrize("correction", [None, "fdr_bh", "holm"])
def test_the_slopes_are_corrected(correction):
    frame = FRAME.assign(flat=1.0)
    many = vr.MultipleTest(frame, test=vr.TrendRegression, correction=correction).fit()
    table, own = many.table[:6], [many[k].pvalues["trend"] for k in FRAME]
    reject, adjusted = multipletests(own, method=correction or "fdr_bh")[:2]
    assert_allclose(table[["pvalue", "adjusted_pvalue"]].T, [own, adjusted])
    assert table["reject"].tolist() == many.reject().tolist() == reject.tolist()
    assert many.correction == (correction or "fdr_bh")
    assert (
        many.to_dict()["series"]["5"]["adjusted_pvalue"] == table["adjusted_pvalue"][5]
    )
    assert many.close_calls == [] and " to " in words(vr.compare({"slope": many}))


def test_the_summary_says_why_an_interval_and_the_verdict_differ():
    pvalue = vr.TrendRegression(FRAME[4]).fit().pvalues["trend"]
    options = {"test": vr.TrendRegression, "alpha": 1.5 * pvalue}
    plain, corrected = (
        vr.MultipleTest(FRAME[[0, 1, 4]], correction=name, **options).fit()
        for name in ("none", "bonferroni")
    )
    assert (plain.rejected, corrected.rejected) == ([4], [])
    assert "In 1 more its interval leaves out 0" in words(corrected.summary())
    assert "may be chance" not in words(plain.summary())


def test_a_correction_that_cannot_be_made_is_refused():
    class Unannotated(vr.Persistence):
        def fit(self):
            return super().fit(n_resamples=99, rng=0)

    with pytest.raises(vr.OptionError, match="no joint draws"):
        vr.MultipleTest(FRAME, test=vr.TrendRegression, correction="romano_wolf")
    with pytest.raises(vr.OptionError, match="takes no correction"):
        vr.MultipleTest(FRAME, test=vr.Persistence, correction="holm")
    with pytest.raises(vr.OptionError, match="takes no correction"):
        vr.MultipleTest(FRAME[[0]], test=Unannotated, correction="holm").fit()
    with pytest.warns(vr.VolrootWarning, match="'fdr_bh' is not applied"):
        many = vr.MultipleTest(FRAME[[0]], test=Unannotated, correction="fdr_bh").fit()
    assert many.correction == "none"
