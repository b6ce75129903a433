"""Whether the seasons of a diagnosed series drift."""

from __future__ import annotations

from volroot.core.results import UnitRootResults
from volroot.data.sample import Sample
from volroot.data.seasonal_sample import LONGEST_PERIOD
from volroot.data.seasonality import has_pattern
from volroot.interface.exceptions import DataError
from volroot.models.seasons.hegy import SeasonalUnitRootTest
from volroot.workflows.diagnosis.draws import Draws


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
