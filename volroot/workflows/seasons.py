"""The seasonal patterns that a workflow finds: allowing for them, and testing them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from volroot.core.results import UnitRootResults
from volroot.data.sample import Sample
from volroot.data.seasonal_sample import LONGEST_PERIOD
from volroot.data.seasonality import (
    Season,
    all_seasons,
    has_pattern,
    seasonal_columns,
    seasonal_places,
)
from volroot.exceptions import DataError
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.models.seasons.results import SeasonalResults
from volroot.numerics.seasonal import filtered_differences
from volroot.workflows.diagnosis.draws import Draws


def with_seasons(sample: Sample, season: Season) -> tuple[pd.DataFrame, list[float]]:
    """Return the sample's exog with seasonal terms beside it, and their periods.

    A pattern that the first one hid, such as a year's behind a week's, is added too.
    """
    seasons = all_seasons(sample, season)
    columns = seasonal_columns(seasons, seasonal_places(sample))
    terms = sample.terms.with_trend(sample.terms.trend, columns)
    return pd.DataFrame(terms.exog, sample.index), [each.period for each in seasons]


def less_seasons(sample: Sample, seasons: pd.DataFrame) -> pd.Series:
    """Return the series less the least-squares fit of the terms that it lacks."""
    dummies = seasons.drop(columns=list(sample.terms.exog)).to_numpy()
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
    values[column.index.get_indexer(sample.index[found.period :])] = changes
    return pd.Series(values, column.index, name=column.name)
