"""Allowing for the seasonal patterns that a workflow finds."""

from __future__ import annotations

import numpy as np
import pandas as pd

from volroot.data.sample import Sample
from volroot.data.seasonality import (
    Season,
    all_seasons,
    seasonal_columns,
    seasonal_places,
)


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
