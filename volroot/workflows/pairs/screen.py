"""Cointegration in every pair of a frame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import pandas as pd

from volroot.data.despiking import without_spikes
from volroot.data.panel import Panel
from volroot.data.sample import read_sample
from volroot.data.seasonality import Season
from volroot.data.stacked import read_many
from volroot.inference.multiplicity import CORRECTIONS, Correction
from volroot.inference.runner import read_seed
from volroot.interface.aliases import Entity, FrameLike, Progress, Seed, Time, Trend
from volroot.interface.exceptions import (
    DataError,
    SeasonalityWarning,
    each_warning_once,
)
from volroot.interface.options import (
    check_choice,
    check_integer,
    check_keywords,
    returning,
)
from volroot.models.cointegration.johansen import JohansenTest, PairTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.workflows.multiple.multiple import MultipleTest
from volroot.workflows.pairs.results import PairResults
from volroot.workflows.seasons import less_seasons, with_seasons

# So many have nearly as many pairs as `MultipleTest` takes columns.
MOST_SERIES = 316


def screen_pairs(
    frame: FrameLike,
    *,
    correction: Correction = "fdr_bh",
    alpha: float = 0.05,
    time: Time | Entity = None,
    entity: Entity = None,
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
    time, entity
        As in :class:`MultipleTest`.
    n_resamples, rng, n_jobs, progress
        As in :meth:`MultipleTest.fit`.
    **options
        Passed to :class:`JohansenTest`: ``trend``, ``lags``, ``period`` and so on. With
        ``trend="c"`` the constant is free, unless ``restricted`` says otherwise.

    Returns
    -------
    PairResults

    Raises
    ------
    DataError
        If the frame cannot be read, or none of its series can be tested.
    OptionError
        If an option is not valid, or does not fit the data.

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
    if options.get("trend", "c") == "c":
        options.setdefault("restricted", False)
    panel = read_many(frame, entity, time).for_missing(options.get("missing"))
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
        sides = [
            pd.Index(list(side), tupleize_cols=False)
            for side in zip(*pairs, strict=True)
        ]
        index = pd.MultiIndex.from_arrays(sides, names=["first", "second"])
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
    trends = [options.get("trend", "c")]
    if trends == ["c"] and options["restricted"] is not True:
        trends.append("ct")
    period = options.get("period") or options.get("seasons")
    reasons: dict[Any, str] = {}

    def alone(series: pd.Series, trend: Trend) -> LikelihoodRatioTest:
        sample = read_sample(
            series, trend, options.get("exog"), options.get("missing", "trim")
        )
        season = None
        if options.get("lags", "auto") == "auto":
            sample = without_spikes(sample)[0]
            season = sample.season
        if period is not None:
            cycle = check_integer("period", period, 1, len(sample) // 2)
            season = Season(cycle) if cycle > 1 else None
        if season is not None:
            # Beside a cycle of lags, seasonal terms would hide the reversion of noise.
            adjusted = less_seasons(sample, with_seasons(sample, season)[0])
            exog = pd.DataFrame(sample.terms.exog, sample.index)
            sample = read_sample(adjusted, trend, exog if exog.size else None)
        return LikelihoodRatioTest(sample, trend=trend)

    for trend in reversed(trends):
        with each_warning_once(SeasonalityWarning):
            found = MultipleTest(panel, test=alone, alpha=alpha, trend=trend).fit(
                scheme="sieve", **run
            )
        around = " around a trend" if trend == "ct" else ""
        reasons |= {k: f"In {k!r}: {error}" for k, error in found.errors.items()}
        reasons |= {k: f"{k} is stationary{around} on its own." for k in found.rejected}
    return reasons
