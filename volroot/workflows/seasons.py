"""Allowing for the seasonal patterns that a workflow finds."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from volroot.data.sample import Sample
from volroot.data.seasonality import Season
from volroot.numerics.terms import TRENDS, build_terms


def with_seasons(
    sample: Sample, trend: str, season: Season
) -> tuple[pd.DataFrame, list[float]]:
    """Return the sample's exog with seasonal terms beside it, and their periods.

    A pattern that the first one hid, such as a year's behind a week's, is added too.
    """
    degree = TRENDS.index(trend)
    periods: list[float] = []
    columns = dict(
        zip(sample.terms.names[degree:], sample.terms.matrix[degree:], strict=True)
    )
    found: Season | None = season
    while found is not None and found.period not in periods:
        name = f"season of {found.period:g}" if periods else "season"
        own = found.columns(sample)
        columns |= {key.replace("season", name): row for key, row in own.items()}
        periods.append(found.period)
        terms = build_terms(len(sample), trend, columns, drop_redundant=True)
        found = replace(sample, terms=terms).season
    kept = {name: columns[name] for name in terms.names[degree:]}
    return pd.DataFrame(kept, sample.index), periods
