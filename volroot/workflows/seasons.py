"""The seasonal patterns that a workflow finds: allowing for them, and testing them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from volroot.data.sample import Sample
from volroot.data.seasonal_sample import LONGEST_PERIOD
from volroot.data.seasonality import Season, find_season, has_pattern
from volroot.data.values import to_float
from volroot.exceptions import DataError
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.seasons.results import SeasonalResults
from volroot.numerics.seasonal import filtered_differences
from volroot.results.results import UnitRootResults
from volroot.workflows.draws import Draws


def with_seasons(sample: Sample, season: Season) -> tuple[pd.DataFrame, list[float]]:
    """Return the sample's exog with seasonal terms beside it, and their periods.

    A pattern that the first one hid, such as a year's behind a week's, is added too.
    """
    terms = sample.terms
    periods: list[float] = []
    found: Season | None = season
    while found is not None:
        name = f"season of {found.period:g}" if periods else "season"
        own = {k.replace("season", name): v for k, v in found.columns(sample).items()}
        terms = terms.with_trend(terms.trend, own)
        periods.append(found.period)
        found = find_season(replace(sample, terms=terms), periods)
    return pd.DataFrame(terms.exog, sample.index), periods


def less_seasons(sample: Sample, seasons: pd.DataFrame) -> pd.Series:
    """Return the series less the least-squares fit of its seasonal dummies."""
    dummies = seasons.to_numpy()
    regressors = np.hstack([dummies, np.ones((len(sample), 1)), sample.terms.basis.T])
    slopes = np.linalg.lstsq(regressors, sample.values, None)[0][: dummies.shape[1]]
    return sample.series(sample.values - dummies @ slopes, sample.name)


def drift_of_seasons(sample: Sample, draws: Draws) -> UnitRootResults | None:
    """Test whether a sample's seasons drift, if it has any that can be tested."""
    period = sample.period
    if period is None and sample.season is not None:
        period = round(sample.season.period)
    if (
        not period
        or not 1 < period <= LONGEST_PERIOD
        or not has_pattern(sample, period)
    ):
        return None
    sample = sample.with_terms(sample.terms.with_trend("ct"))
    try:
        return draws.fit(SeasonalUnitRootTest(sample, period=period))
    except DataError:
        return None


def prefiltered_difference(column: pd.Series, found: SeasonalResults) -> pd.Series:
    """Return a column's seasonal difference, without its seasonal moving average.

    That has the same order, and the moving average would pass for mean reversion.
    """
    sample, values = found.sample, np.full(len(column), np.nan)
    changes = filtered_differences(sample.values, found.period, found.seasonal_ma)
    values[np.flatnonzero(~np.isnan(to_float(column)))[found.period :]] = changes
    return pd.Series(values, column.index, name=column.name)
