"""One series on one page: its volatility, its unit root, and whether tests agree."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.components.lags import Lags
from volroot.components.variance_breaks import best_break
from volroot.data.sample import Missing
from volroot.data.terms import Trend
from volroot.exceptions import each_warning_once
from volroot.inference.runner import Progress, read_seed
from volroot.models.adaptive import AdaptiveTest
from volroot.models.adf import ADFTest
from volroot.models.stationary_volatility import StationaryVolatilityTest
from volroot.models.time_transformed import TimeTransformedMTest
from volroot.options import check_choice, check_number, explain_keywords
from volroot.results.diagnosis import CONVENTIONAL, Diagnosis

ROBUST = {
    "adaptive": ("Adaptive", AdaptiveTest),
    "adf": ("ADF, bootstrap", ADFTest),
    "time_transformed": ("Time-transformed M", TimeTransformedMTest),
}
# The share of the sample at either end in which no shift is looked for.
TRIMMING = 0.05


class _ConventionalADF(ADFTest):
    """Simulates under constant variance, for terms that no table covers."""

    def increments(self, y: Any, lags: Any) -> Any:
        squares = super().increments(y, lags)
        return np.full_like(squares, squares.mean())


def _likeliest_shift(steps: Any) -> tuple[int, float]:
    """Return the steps before the best break in variance, and its size."""
    # The floor keeps a short run of zeros from passing for the largest shift.
    squares = steps**2 + 1e-4 * np.mean(steps**2)
    count = best_break(squares, max(3, round(TRIMMING * len(squares))))[0]
    return count, float(np.sqrt(squares[count:].mean() / squares[:count].mean()))


@explain_keywords
@each_warning_once()
def diagnose(
    endog: Any,
    *,
    trend: Trend = "c",
    exog: Any = None,
    missing: Missing = "trim",
    lags: Lags = "rmaic",
    max_lags: int | None = None,
    decisive: str = "adaptive",
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Any = None,
    n_jobs: int = 1,
    progress: Progress = "auto",
) -> Diagnosis:
    """Ask whether volatility changes, whether there is a unit root, and who agrees.

    Parameters
    ----------
    endog, trend, exog, missing, lags, max_lags
        As in :class:`ADFTest`.
    decisive : {"adaptive", "adf", "time_transformed"}
        The one test on which the verdict rests. Choosing it after seeing the
        p-values would void its level.
    alpha : float
        The level.
    n_resamples, rng, n_jobs, progress
        As in :meth:`UnitRootTest.fit`.

    Returns
    -------
    Diagnosis

    Notes
    -----
    The conventional test is ADF with its constant-variance p-value and, unless
    `lags` says otherwise, lags by AIC, as most software runs it. The date of the
    shift minimises :math:`m \\ln s_1^2 + (T - m) \\ln s_2^2` over the number m of
    changes before it.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    >>> page = vr.diagnose(np.log(macro["realgdp"]), trend="ct", rng=0)
    >>> str(page.break_date), page.reject
    ('1984Q3', False)
    """
    check_choice("decisive", decisive, ROBUST)
    alpha, seed = check_number("alpha", alpha, 0, 1), read_seed(rng)
    data: dict[str, Any] = {"trend": trend, "exog": exog, "missing": missing}
    draws: dict[str, Any] = {"n_resamples": n_resamples, "rng": seed}
    draws |= {"n_jobs": n_jobs, "progress": progress}
    volatility = StationaryVolatilityTest(endog, **data).fit()
    robust = {
        label: test(endog, lags=lags, max_lags=max_lags, **data)
        for label, test in ROBUST.values()
    }
    usual = "aic" if lags == "rmaic" else lags
    kind = ADFTest if volatility._sample.terms.kind else _ConventionalADF
    conventional = kind(endog, lags=usual, max_lags=max_lags, **data)
    method = "asymptotic" if kind is ADFTest else "simulation"
    results = {CONVENTIONAL: conventional.fit(method=method, **draws)}
    results |= {label: test.fit(**draws) for label, test in robust.items()}
    for result in results.values():
        result.reject(alpha)  # A level beyond the draws fails here, not in summary().
    count, ratio = _likeliest_shift(volatility._path._residuals)
    date = volatility._sample.index[count + 1]
    return Diagnosis(volatility, date, ratio, ROBUST[decisive][0], alpha, seed, results)
