"""Taking fixed seasons out by default, as further deterministic terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from volroot.data.sample import MIN_POINTS, Sample, changed
from volroot.data.seasonality import Season, all_seasons, seasonal_places
from volroot.data.system import columns_of, with_columns
from volroot.data.tuning import SEASONALITY
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number
from volroot.numerics.arrays import TINY, Array, difference, residualise
from volroot.numerics.terms import Terms

# How the names of the seasonal terms begin, so that a table can leave them out.
SEASON_TERM = "seasons of "


def with_seasonal_terms(sample: Any, period: Any) -> tuple[Any, tuple[float, ...]]:
    """Return a series or a system with terms for its seasons, and their periods.

    `period` is the user's option: None finds any seasons, and 1 declines.
    """
    period = check_period(period, sample)
    if not isinstance(sample, Sample):
        if period is None or period == 1:
            return sample, ()
        own = Season(period).at(np.arange(len(sample)), f"{SEASON_TERM}{period:g}")
        terms = sample.terms.with_trend(sample.terms.trend, own)
        return replace(sample, terms=terms), (period,)
    columns = columns_of(sample)
    terms, periods = seasonal_terms(columns, period)
    return with_columns(sample, [adjusted(each, terms) for each in columns]), periods


def check_period(period: Any, sample: Any) -> float | None:
    if period is None:
        return None
    value = check_number("period", period, 1, closed=True)
    most = min(len(sample) / 2, len(sample) - len(sample.terms) - MIN_POINTS + 2)
    if 1 < value < 2 or (value > 1 and min(value, SEASONALITY.most_dummies) > most):
        raise OptionError(
            f"period={period!r} does not fit {len(sample)} observations. It must be 1, "
            f"for no seasons, or from 2 to {max(int(most), 2)}."
        )
    if value > len(sample):
        raise OptionError(f"period={period!r} is longer than the sample.")
    return int(value) if value.is_integer() else value


def adjusted(sample: Sample, terms: Terms) -> Sample:
    """Return the sample under terms that hold its seasons, with no warning left."""
    found = changed(sample) if terms is sample.terms else sample.with_terms(terms)
    vars(found)["season"] = None
    return found


def seasonal_terms(
    samples: Sequence[Sample], period: float | None
) -> tuple[Terms, tuple[float, ...]]:
    """Return the terms that the samples share with the seasons of each, and those."""
    terms, periods = samples[0].terms, list[float]()
    named = None if period is None else Season(period)
    for sample in samples if period != 1 else ():
        for season in all_seasons(sample, named, faint=True):
            if round(season.period) in map(round, periods):
                continue
            wider = terms.with_trend(terms.trend, _columns(season, sample))
            if len(terms) < len(wider) <= len(sample) - MIN_POINTS + 1:
                terms = wider
                periods.append(season.period)
    return terms, tuple(periods)


def _columns(season: Season, sample: Sample) -> dict[str, Array]:
    """Return dummies, or for a long period as many waves as BIC chooses."""
    places, name = seasonal_places(sample), f"{SEASON_TERM}{season.period:g}"
    if season.period <= SEASONALITY.most_dummies:
        return season.at(places, name)
    counts = [SEASONALITY.waves, *SEASONALITY.more_waves]
    if season.period <= SEASONALITY.longest_for_dummies:
        counts.append(math.ceil(season.period / 2))
    recent = slice(-SEASONALITY.screened, None)
    steps = difference(sample.work[recent])
    known, n = difference(sample.terms.basis[:, recent]), len(steps)

    def criterion(count: int) -> float:
        waves = np.array([*season.at(places[recent], waves=count).values()])
        if 3 * len(waves) > n and count > SEASONALITY.waves:
            return math.inf
        left = residualise(steps, np.vstack([known, difference(waves)]))
        return n * math.log(left @ left + TINY) + len(waves) * math.log(n)

    return season.at(places, name, min(counts, key=criterion))


def is_seasonal(terms: Terms) -> Array:
    """Return which of the terms are seasons that were taken out by default."""
    return np.array([name.startswith(SEASON_TERM) for name in terms.names], dtype=bool)


def seasons_in_words(periods: Sequence[float]) -> str:
    """Return a summary's line on the seasons that were taken out."""
    cycles = " and every ".join(f"{period:g}" for period in periods)
    kind = "a pattern that repeats" if len(periods) == 1 else "patterns that repeat"
    return f"{kind} every {cycles} observations, taken out (period=1 declines)"
