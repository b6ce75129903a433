"""Allowing for the seasonal patterns that a workflow finds."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from volroot.data.sample import Sample
from volroot.data.seasonality import Season


def with_seasons(sample: Sample, season: Season) -> tuple[pd.DataFrame, list[float]]:
    """Return the sample's exog with seasonal terms beside it, and their periods.

    A pattern that the first one hid, such as a year's behind a week's, is added too.
    """
    terms = sample.terms
    periods: list[float] = []
    found: Season | None = season
    while found is not None and found.period not in periods:
        name = f"season of {found.period:g}" if periods else "season"
        own = {k.replace("season", name): v for k, v in found.columns(sample).items()}
        terms = terms.with_trend(terms.trend, own)
        periods.append(found.period)
        found = replace(sample, terms=terms).season
    return pd.DataFrame(terms.exog, sample.index), periods
