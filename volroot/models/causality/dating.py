"""The system on its calendar: terms that follow the dates, seasons and gaps."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from volroot.data.elapsed import elapsed
from volroot.data.sample import Sample
from volroot.data.screening import Screened, screen
from volroot.data.seasonal_terms import adjusted, seasonal_terms, with_seasonal_terms
from volroot.data.system import SystemSample
from volroot.models.causality.tuning import CAUSALITY
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms


def on_calendar(sample: Any, period: Any) -> tuple[Any, tuple[float, ...]]:
    """Return the system with dated terms that hold its seasons, and their periods."""
    if not isinstance(sample, SystemSample):
        return with_seasonal_terms(sample, period)
    terms = sample.terms.on_dates(elapsed(sample.timeline, sample.kept))
    periods: tuple[float, ...] = ()
    screened = [screen(each, period) for each in sample.columns]
    if seasonal := [
        _without_disturbances(each, terms) for each in screened if each.periods
    ]:
        terms, periods = seasonal_terms(seasonal, period)
    columns = tuple(adjusted(each, terms) for each in sample.columns)
    return replace(sample, terms=terms, columns=columns), periods


def _without_disturbances(screened: Screened, terms: Terms) -> Sample:
    """Return a series without its spikes and jumps, which hide or mimic seasons."""
    sample, found = screened.sample, screened.disturbances
    if not found.is_exact:
        values = sample.values + sample.scale * (found.repairs - found.steps)
        sample = sample.with_values(values)
    return adjusted(sample, terms)


def gap_lengths(terms: Terms) -> Array:
    """Return the time that each change takes if it spans a gap, and otherwise 1."""
    spacing = np.diff(terms.elapsed)
    return np.where(spacing > CAUSALITY.gap_size, spacing, 1.0)


def complete_rows(terms: Terms, order: int, width: int) -> Array:
    """Return which rows have lags that span no gap, or all if that leaves too few."""
    gaps = np.append(0, np.cumsum(gap_lengths(terms) > 1))
    complete = gaps[order:] == gaps[:-order]
    needed = max(
        CAUSALITY.complete_share * len(complete),
        CAUSALITY.rows_per_coefficient * (len(terms) + order * width + 1),
    )
    return np.asarray(complete | (complete.sum() < needed))
