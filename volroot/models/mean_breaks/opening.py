"""The first step of a search: what is plain in a plot is taken as known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from volroot.averaging.more_breaks import break_columns
from volroot.averaging.tuning import BREAKS
from volroot.models.mean_breaks.search import BreakSearch
from volroot.numerics.arrays import Array
from volroot.numerics.disturbances import Disturbances
from volroot.numerics.jumps import Jump
from volroot.numerics.outliers import find_episodes
from volroot.numerics.regression import driftless_steps
from volroot.numerics.terms import Terms, build_terms

SHORTEST_REGIME = 5
# The likelihood holds an array of terms by dates for each model, so this bounds memory.
MOST_VALUES, MOST_BREAKS = 2_000_000, 100
# The noise that a series without any is given, beside its range, so that it has draws.
DITHER = 1e-6


def open_search(
    y: Array,
    terms: Terms,
    change: str,
    found: Disturbances | None,
    shortest: int | None = None,
    most: int | None = None,
) -> BreakSearch:
    """Return the search of a series without its spikes, which knows of its jumps.

    A jump may lie at any date, unless the `shortest` regime is named. If nothing was
    `found`, because it was not looked for, the series is taken as it is.
    """
    plain = found or Disturbances(np.zeros(len(y)))
    x, n = y + plain.repairs, len(y)
    if len(terms) * n > MOST_VALUES / 2:
        # In so long a series the seasons are as good as known.
        x, terms = _less_exog(x, terms)
    # Every break leaves the likelihood a few observations to spare.
    room = min((n - len(terms) - 6) // 3, MOST_VALUES // n - len(terms), MOST_BREAKS)
    most = max(min(most or room, room), 1)
    jumps = _clearest(plain.jumps, n, shortest or 1, most)
    if plain.is_exact:
        x = x + DITHER * np.ptp(x) * np.random.default_rng(0).standard_normal(n)
    starts = [each.row for each in sorted(plain.crashes, key=lambda k: -k.ratio)]
    nuisance = _temporary_changes(starts, n, BREAKS.decay_rates)
    if change == "slope":
        steps = break_columns("level", [k.row for k in jumps], terms.elapsed)
        rates, left = (*BREAKS.decay_rates, 1.0), x - plain.steps
        nuisance, jumps = (
            [*steps, *_temporary_changes(_episodes(left, terms), n, rates)],
            (),
        )
    elif plain.is_exact:
        most = max(len(jumps), 1)
    shortest = shortest or min(SHORTEST_REGIME, max(n // 4, 3))
    search = BreakSearch(x, terms, change, shortest, most, jumps=jumps, plain=found)
    search = replace(search, nuisance=(*nuisance,)).given([each.row for each in jumps])
    x = x - (search.rows @ x) @ search.rows
    return replace(search, x=x / np.abs(x).max(), tests_jumps=bool(jumps))


def _less_exog(x: Array, terms: Terms) -> tuple[Array, Terms]:
    line = build_terms(len(x), terms.trend, time=terms.time)
    return terms.residuals(x), line


def _clearest(
    jumps: tuple[Jump, ...], n: int, shortest: int, most: int
) -> tuple[Jump, ...]:
    """Return the jumps that there is room for, the clearest first."""
    kept: list[Jump] = []
    for each in sorted(jumps, key=lambda k: (-k.ratio, -abs(k.size))):
        edges = [0, n, *(k.row for k in kept)]
        if len(kept) < most and min(abs(each.row - k) for k in edges) >= shortest:
            kept.append(each)
    return tuple(kept)


def _episodes(x: Array, terms: Terms) -> list[int]:
    """Return the rows at which the episodes start, the largest first.

    A recovery would pass for reversion, and the rest of a walk then for a bend.
    """
    steps = driftless_steps(x, terms) / np.sqrt(np.maximum(np.diff(terms.elapsed), 1))
    episodes = find_episodes(steps - np.median(steps))
    return [k.outlier + 1 for k in sorted(episodes, key=lambda k: -abs(k.size))]


def _temporary_changes(
    starts: list[int], n: int, rates: tuple[float, ...]
) -> list[Array]:
    """Return terms that take out the first few temporary changes, at any rate."""
    time = np.arange(n)
    count = min(BREAKS.most_temporary, n // BREAKS.rows_per_temporary)
    return [(time >= t) * k ** np.abs(time - t) for t in starts[:count] for k in rates]
