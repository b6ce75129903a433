"""Cointegration in every pair of a frame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import pandas as pd

from volroot.aliases import FrameLike, Progress, Seed, Time
from volroot.data.panel import Panel, read_dated_panel
from volroot.exceptions import DataError, SeasonalityWarning, each_warning_once
from volroot.inference.multiplicity import CORRECTIONS, Correction
from volroot.inference.runner import read_seed
from volroot.models.cointegration.johansen import JohansenTest, PairTest
from volroot.options import check_choice, check_keywords, returning
from volroot.workflows.multiple.multiple import MultipleTest
from volroot.workflows.pairs.results import PairResults

# So many have nearly as many pairs as `MultipleTest` takes columns.
MOST_SERIES = 316


def screen_pairs(
    frame: FrameLike,
    *,
    correction: Correction = "fdr_bh",
    alpha: float = 0.05,
    time: Time = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
    **options: Any,
) -> PairResults:
    """Test every pair of columns for cointegration, and control false discoveries.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        A column per series, and at most 316. Each pair uses the dates that both have.
    correction : str, default="fdr_bh"
        How errors are controlled over the pairs, as in :class:`MultipleTest`.
    alpha : float, default=0.05
        The level.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.
    n_resamples, rng, n_jobs, progress
        As in :meth:`MultipleTest.fit`.
    **options
        Passed to :class:`JohansenTest`: ``trend``, ``lags``, ``weighting`` and so on.

    Returns
    -------
    PairResults

    See Also
    --------
    JohansenTest : The test of each pair, which does not depend on their order.

    Notes
    -----
    A stationary series makes a relation with any other, by itself. So each column is
    first tested for a unit root, with false discoveries controlled, and the pairs of
    one that rejects are left out, with that reason in the table.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> y = sim.SystemDesign(width=4, adjustment=0.4).simulate(200, rng=0)
    >>> vr.screen_pairs(y.T, rng=0).rejected
    [(0, 1)]
    """
    check_choice("correction", correction, CORRECTIONS)
    check_keywords(JohansenTest.__init__, options)
    panel = read_dated_panel(frame, time).for_missing(options.get("missing"))
    seed = read_seed(rng)
    if not 2 <= (count := panel.frame.shape[1]) <= MOST_SERIES:
        raise DataError(f"screen_pairs takes 2 to {MOST_SERIES} series, not {count:,}.")
    run: dict[str, Any] = {"rng": seed, "n_jobs": n_jobs, "progress": progress}
    with each_warning_once():
        reasons = _unfit_columns(panel, alpha, options, run)
        test = partial(_pair_test, reasons)
        with each_warning_once(SeasonalityWarning):
            many = EveryPair(
                panel, test=test, correction=correction, alpha=alpha, **options
            )
        return many.fit(n_resamples=n_resamples, scheme="sieve", **run)


class EveryPair(MultipleTest):
    """The same, with a pair of columns in place of each column."""

    _results_type = PairResults
    fit = returning(PairResults, MultipleTest.fit)

    def _series_of(self, panel: Panel) -> tuple[pd.Index, Iterable[Panel]]:
        pairs = list(combinations(panel.frame.columns, 2))
        index = pd.MultiIndex.from_tuples(pairs, names=["first", "second"])
        return index, (replace(panel, frame=panel.frame[list(pair)]) for pair in pairs)


def _pair_test(reasons: dict[Any, str], pair: Panel, **options: Any) -> PairTest:
    for name in pair.frame.columns:
        if name in reasons:
            raise DataError(reasons[name])
    return PairTest(pair, **options)


def _unfit_columns(
    panel: Panel, alpha: float, options: dict[str, Any], run: dict[str, Any]
) -> dict[Any, str]:
    """Return why some columns can be in no pair."""
    shared = {k: options[k] for k in ("exog", "missing") if k in options}
    trend = options.get("trend", "c")
    if trend == "c" and not options.get("restricted", True):
        trend = "ct"
    with each_warning_once(SeasonalityWarning):
        alone = MultipleTest(panel, alpha=alpha, trend=trend, **shared)
    found = alone.fit(scheme="sieve", **run)
    reasons = {name: f"In {name!r}: {error}" for name, error in found.errors.items()}
    return reasons | {
        name: f"{name} is stationary on its own." for name in found.rejected
    }
