"""One series on one page: its volatility, its unit root, and whether tests agree."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.components.lags import Lags
from volroot.components.specification import Specification
from volroot.data.sample import Missing, read_sample
from volroot.data.terms import Trend
from volroot.data.values import one_column, to_float
from volroot.exceptions import DataError, SeasonalityWarning, each_warning_once
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import Process, starting_value
from volroot.inference.runner import Progress, read_seed
from volroot.models.persistence.persistence import Persistence
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.models.unit_root.time_transformed import TimeTransformedMTest
from volroot.models.volatility.constant import ConstantVolatilityTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array
from volroot.numerics.variance_breaks import best_break
from volroot.options import check_choice, check_number, explain_keywords
from volroot.results.diagnosis import CONVENTIONAL, Diagnosis
from volroot.results.results import UnitRootResults
from volroot.workflows.seasons import with_seasons

ROBUST = {
    "likelihood_ratio": ("Likelihood ratio", LikelihoodRatioTest),
    "adaptive": ("Adaptive", AdaptiveTest),
    "adf": ("ADF, bootstrap", ADFTest),
    "time_transformed": ("Time-transformed M", TimeTransformedMTest),
}
# The share of the sample at either end in which no shift is looked for.
TRIMMING = 0.05


@dataclass(frozen=True)
class _ConstantVarianceWalk(UnitRoot):
    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Process:
        size = np.sqrt(spec.increments(y, observed.lags).mean())
        return Process(np.full(len(y) - 1, size), start=starting_value(y, spec.terms))


class _ConventionalADF(ADFTest):
    """Simulates under constant variance, for terms that no table covers."""

    null = _ConstantVarianceWalk()


def _likeliest_shift(steps: Any) -> tuple[int, float]:
    """Return the steps before the best break in variance, and its size."""
    # The floor keeps a short run of zeros from passing for the largest shift.
    squares = steps**2 + 1e-4 * np.mean(steps**2)
    count = best_break(squares, max(3, round(TRIMMING * len(squares))))[0]
    before, after = (
        np.mean(part**2) + 1e-8 * squares.mean() for part in np.split(steps, [count])
    )
    return count, float(np.sqrt(after / before))


@explain_keywords
@each_warning_once(SeasonalityWarning)
def diagnose(
    endog: Any,
    *,
    trend: Trend = "c",
    exog: Any = None,
    missing: Missing = "trim",
    lags: Lags = "auto",
    max_lags: int | None = None,
    ma_bound: float | None = None,
    decisive: str = "likelihood_ratio",
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Any = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
) -> Diagnosis:
    """Ask whether volatility changes, whether there is a unit root, and who agrees.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`HypothesisTest`.
    lags, max_lags
        As in :class:`ADFTest`.
    ma_bound : float, optional
        As in :class:`LikelihoodRatioTest`, the only test that it affects.
    decisive : {"likelihood_ratio", "adaptive", "adf", "time_transformed"}
        The one test on which the verdict rests. Choosing it after seeing the
        p-values would void its level.
    alpha : float
        The level.
    n_resamples, rng, n_jobs, progress
        As in :meth:`HypothesisTest.fit`.

    Returns
    -------
    Diagnosis

    Notes
    -----
    KPSS is run as a cross-check, and :class:`Persistence` adds the half-life.
    The conventional test is ADF with its constant-variance p-value and, unless
    `lags` says otherwise, lags by AIC, as most software runs it. The date of the
    shift minimises :math:`m \\ln s_1^2 + (T - m) \\ln s_2^2` over the number m of
    changes before it. If the series has a seasonal pattern that its terms leave out,
    every test is given seasonal terms too, and the summary says so.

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
    sample = read_sample(endog, **data)
    if season := sample.season:
        if not sample.labelled:
            endog = pd.Series(to_float(one_column(endog)[0]), name=sample.name)
        data["exog"] = with_seasons(sample, trend, season)[0]
        sample = read_sample(endog, **data)
    draws: dict[str, Any] = {"n_resamples": n_resamples, "rng": seed}
    draws |= {"n_jobs": n_jobs, "progress": progress}

    def fit(test: Any, lags: Lags = lags, **how: Any) -> UnitRootResults:
        return test(sample, lags=lags, max_lags=max_lags, **data).fit(**draws, **how)

    shifts = StationaryVolatilityTest(sample, **data).fit()
    usual: Lags = "aic" if lags in ("auto", "rmaic") else lags
    if sample.terms.kind:
        conventional = fit(ADFTest, usual, method="asymptotic")
    else:
        conventional = fit(_ConventionalADF, usual, method="simulation")
    results = {CONVENTIONAL: conventional}
    bounded = partial(LikelihoodRatioTest, ma_bound=ma_bound)
    for label, test in ROBUST.values():
        results[label] = fit(bounded if test is LikelihoodRatioTest else test)
    # A level beyond the draws fails here, not in summary().
    rejects = {label: result.reject(alpha) for label, result in results.items()}
    label, test = ROBUST[decisive]
    at_equal_lags = None
    if rejects[label] != rejects[CONVENTIONAL]:
        at_equal_lags = fit(test, conventional.lags), fit(ADFTest, conventional.lags)
    count, ratio = _likeliest_shift(shifts._path._residuals)
    persistence = None
    # The verdict stands even if the series has too little randomness for an interval.
    with contextlib.suppress(DataError):
        model = Persistence(sample, lags=lags, max_lags=max_lags, **data)
        persistence = model.fit(**draws)
    return Diagnosis(
        shifts,
        sample.index[count + 1],
        ratio,
        label,
        alpha,
        seed,
        results,
        fit(ConstantVolatilityTest),
        None if season is None else season.period,
        at_equal_lags,
        KPSSTest(sample, **data).fit(**draws),
        persistence,
    )
