"""Terms for the fixed seasons of a panel's units, each with coefficients of its own."""

from __future__ import annotations

from typing import Any

from volroot.data.sample import Sample
from volroot.data.seasonal_terms import SEASON_TERM
from volroot.data.seasonality import Season, all_seasons
from volroot.models.panel.tuning import PANEL
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms, build_terms

# Seasons are looked for in this many units.
SEARCHED = 24


def find_seasons(
    samples: dict[Any, Sample], is_present: Array, terms: Terms
) -> dict[Any, list[Season]]:
    """Return the patterns that the terms leave in a few of the units, by unit."""
    searched = list(enumerate(samples.items()))[:: -(-len(samples) // SEARCHED)]
    found = {}
    for unit, (name, sample) in searched:
        if exog := terms.exog:
            own = {k: v[is_present[unit]] for k, v in exog.items()}
            wider = build_terms(len(sample), terms.trend, own, drop_redundant=True)
            sample = sample.with_terms(wider)
        if seasons := all_seasons(sample):
            found[name] = seasons
    is_dated = any(seasons[0].from_dates for seasons in found.values())
    # Without a calendar several periods are tried, and a unit may show one by chance.
    is_common = len(found) > PANEL.seasonal_share * len(searched)
    return found if is_dated or is_common else {}


def with_seasons(
    terms: Terms, seasons: set[Season], places: Array
) -> tuple[Terms, tuple[float, ...]]:
    """Return the terms with those of these patterns, and the periods that added any."""
    periods = []
    # Longest first, since the seasons of a year hold those of a half-year.
    for season in sorted(seasons, key=lambda each: -each.period):
        columns = season.at(places, f"{SEASON_TERM}{season.period:g}")
        if len(wider := terms.with_trend(terms.trend, columns)) > len(terms):
            terms = wider
            periods.append(season.period)
    return terms, tuple(periods)


def tabulated_trend(terms: Terms) -> str | None:
    """Return the trend whose published tables apply. Seasons do not change a limit."""
    only_seasons = all(name.startswith(SEASON_TERM) for name in terms.exog)
    trend = terms.trend if only_seasons else terms.kind
    return trend if trend in ("c", "ct") else None
