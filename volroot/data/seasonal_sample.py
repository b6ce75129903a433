"""A sample whose rows keep in step with a seasonal cycle."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from volroot.data import calendar
from volroot.data.dates import format_label
from volroot.data.sample import NoData, Sample, empty_sample, read_sample
from volroot.data.seasonality import seasonal_dummies, seasonal_places
from volroot.interface.exceptions import DataError, OptionError
from volroot.interface.options import check_choice, check_integer

LONGEST_PERIOD = 52
FEWEST_CYCLES, FURTHER_ROWS = 3, 6


def read_seasonal_sample(
    endog: Any, trend: str, exog: Any, missing: str, period: int | None
) -> tuple[Any, int]:
    """Return the sample with seasonal dummies among its terms, and the period."""
    if trend == "n":
        raise OptionError(
            "Seasonal dummies hold a constant, so trend must be 'c', 'ct' or 'ctt'."
        )
    check_choice("trend", trend, ("c", "ct", "ctt"))
    sample: Any
    if isinstance(endog, NoData):
        sample = empty_sample(endog.nobs, trend, exog, missing)
    else:
        period = period and check_integer("period", period, 2, LONGEST_PERIOD)
        sample = read_sample(endog, trend, exog, missing, period)
    if period is None and (period := sample.period) is None:
        raise OptionError(
            "The series has no dates that imply a seasonal cycle. Pass the number of "
            "observations in one, such as period=12 for months or 4 for quarters."
        )
    period, n = check_integer("period", period, 2, LONGEST_PERIOD), len(sample)
    columns = seasonal_dummies("seasons", np.arange(n), period)
    if isinstance(sample, Sample):
        _refuse_gaps(sample, period)
        # After a clock change, a pattern on the wall clock stands in other rows.
        places = seasonal_places(sample)
        if period == sample.period and ((places - np.arange(n)) % period).any():
            columns |= seasonal_dummies("seasons by the clock", places, period)
    terms = sample.terms.with_trend(sample.terms.trend, columns)
    needed = FEWEST_CYCLES * period + max(len(terms) - period, 0) + FURTHER_ROWS
    if n < needed:
        raise DataError(
            f"With a period of {period} and these terms the test needs at least "
            f"{needed} observations, and there are {n}."
        )
    if not isinstance(sample, Sample):
        return replace(sample, terms=terms), period
    seasonal = sample.with_terms(terms)
    if np.abs(seasonal.work).max() < 1e-9 * np.abs(sample.work).max():
        raise DataError(
            "The seasons and the other terms fit the series exactly: nothing random is "
            "left to test."
        )
    if seasonal.season is not None and period % seasonal.season.period == 0:
        # What the dummies leave of this pattern is drift, and calls for no warning.
        vars(seasonal)["season"] = None
    return seasonal, period


def _refuse_gaps(sample: Sample, period: int) -> None:
    places = calendar.places(sample.timeline, sample.kept)
    steps, seasons = np.diff(places), calendar.seasons(sample.timeline)
    gaps = np.flatnonzero(steps > 1) + 1
    is_whole = period == calendar.rows_in_a_day(sample.timeline)
    if not (len(gaps) or is_whole) and seasons is not None and period == sample.period:
        # Weekends are absent from every cycle, but holidays only from some.
        slips = np.flatnonzero(seasons[period:] != seasons[:-period])
        gaps = slips + period
    if len(gaps):
        date = format_label(sample.index[gaps[0]])
        raise DataError(
            f"A period is absent or missing before {date}, which puts the seasons out "
            'of step. Fill the gaps with missing="fill", or test a stretch that has '
            "none."
        )


def cycle_names(sample: Any, period: int) -> dict[str, str]:
    """Return each seasonal frequency's name, and the same in words."""
    unit = calendar.spacing(sample.timeline)
    unit = {None: "row", "half": "half-year"}.get(unit, unit)
    lengths = [f"{period / j:.3g}" for j in range(1, period // 2 + 1)]
    return {f"cycle {length}": f"{length}-{unit} cycle" for length in lengths}
