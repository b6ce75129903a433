"""The short run of a system: a lag count, and moving averages to filter out.

Dividing the changes by 1 + theta L keeps the rank. If all series share theta it keeps
the slopes of the relations too, so the statistics use that filter. A moving average in
only some series goes into the draws instead.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from volroot.averaging.grid import ShortRunModels
from volroot.averaging.ratio_kernel import Likelihoods
from volroot.components.lags import LagRule
from volroot.inference.processes import SeriesMaker
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.cointegration.vecm import Deterministics, blocks, trace_statistics
from volroot.models.lags import (
    SPARE_ROWS,
    lags_in_play,
    usual_var_lags,
)
from volroot.numerics.arrays import Array, difference
from volroot.numerics.filters import cumulate, whiten
from volroot.numerics.regression import factor, lower_factor, stack_rows
from volroot.numerics.terms import build_terms


@dataclass(frozen=True, eq=False)
class ShortRun:
    """The statistic's `lags` and `theta`, and the draws' own if they differ."""

    lags: int
    theta: float = 0.0
    own_lags: int = 0
    own_thetas: Array | None = None
    #: What the estimates take at each rank, if that differs.
    by_rank: tuple[ShortRun, ...] = ()


def most_lags(rule: LagRule, n: int, width: int, term_count: int) -> int:
    """Return the most lags in play, or raise if they leave too few rows."""
    limit = (n - 1 - term_count - 2 * width - SPARE_ROWS) // (width + 1)
    usual = min(usual_var_lags(n, width), limit)
    return lags_in_play(rule, usual, 0, limit, f"{width} series of {n} observations")


def without_moving_average(
    y: Array, thetas: Array | float, terms: Deterministics
) -> Array:
    """Return the series (p, n) whose changes, less their drift, are divided so."""
    thetas, drift = np.broadcast_to(thetas, len(y)), terms.drift(y)
    steps = difference(y) - drift
    filtered = [whiten(u, t) for u, t in zip(steps, thetas, strict=True)]
    gain = 1 / (1 + thetas[:, None])
    return cumulate(np.array(filtered) + gain * drift, gain * y[:, :1])


def _criteria(x: Array, most: int, terms: Deterministics, weights: Array) -> Array:
    """Return the criterion (candidates, lags, ranks) of systems x, ranks 0 to p."""
    parts, width = blocks(x, most, terms), x.shape[-2]
    rows, size = parts[-1].shape[-1], 2 * width + len(terms.restricted)
    # What k lags leave of [Z1, dx] is in the factor's columns from lag k + 1 onwards.
    tail = factor(parts, weights[most:])[:, -size:, len(parts[0]) :]
    kept = np.arange(tail.shape[-1]) >= width * np.arange(most + 1)[:, None, None]
    lower = lower_factor(tail[:, None] * kept)  # (candidates, lags, size, size)
    at_full_rank = 2 * np.log(np.abs(lower.diagonal(0, -2, -1)[..., -width:])).sum(-1)
    ranks = np.arange(width + 1)
    rank_cost = math.log(rows) * ranks * (size - ranks)
    by_rank = trace_statistics(lower, width, rows) + rank_cost
    lag_cost = 2 * math.log(math.log(rows)) * width**2 * np.arange(most + 1)
    return (rows * at_full_rank + lag_cost)[..., None] + by_rank


def _reversion(y: Array, terms: Deterministics, weights: Array) -> float:
    """Return one series' log likelihood ratio of reversion against a unit root.

    The changes of one that reverts look like a moving average too. Draws that had one
    would seem to have a relation, and the true one would be missed.
    """
    rows = np.vstack([terms.restricted, terms.free])
    columns = {str(k): row for k, row in enumerate(rows)}
    own = build_terms(len(y), "c", columns, drop_redundant=True)
    models = ShortRunModels.up_to(
        COINTEGRATION.most_ma_lags, COINTEGRATION.reversion_ma_bound
    )
    return float(Likelihoods(own, models)(y, 1 / weights).log_ratio())


def choose_short_run(
    y: Array, rule: LagRule, terms: Deterministics, weights: Array
) -> ShortRun:
    """Choose for all ranks at once. `weights` are those of the n - 1 changes."""
    (width, n), term_count = y.shape, len(terms.free) + len(terms.restricted)
    most = most_lags(rule, n, width, term_count)
    if not isinstance(rule.lags, str):
        return ShortRun(most)
    if rule.lags != "auto":
        free, *past, levels, restricted, changes = blocks(y, most, terms)
        lagged = np.vstack([changes[:0], *past])
        others = stack_rows([free, restricted, levels])
        return ShortRun(int(rule.choose_in(changes, lagged, others, weights[most:])))

    thetas, own = (0.0, *COINTEGRATION.common_thetas), COINTEGRATION.own_thetas
    filtered = {t: without_moving_average(y, t, terms) for t in {*thetas, *own}}
    by_rank = _criteria(np.array([filtered[t] for t in thetas]), most, terms, weights)
    rows = n - 1 - most
    common = by_rank.min(axis=-1)
    plain = common[0].min()
    common[1:] += 2 * math.log(math.log(rows))
    common[1:, COINTEGRATION.most_ma_lags + 1 :] = np.inf
    which, lags = np.unravel_index(common.argmin(), common.shape)
    if not which and COINTEGRATION.lags_at_full_rank:
        lags = max(lags, by_rank[0, :, width].argmin())
    best = ShortRun(int(lags), thetas[which])
    if best.theta:
        # The tests take a moving average readily, since it protects their size. In the
        # estimates a needless one would take the place of some of the adjustment. Lags
        # take up the error, whether it is kept or not.
        own_lags = min(COINTEGRATION.ma_lags_in_estimates, most)
        pays = by_rank[0, lags] - by_rank[which, lags] > math.log(rows)
        own_runs = (ShortRun(own_lags, best.theta if each else 0.0) for each in pays)
        best = replace(best, by_rank=tuple(own_runs))

    # Give one series after another a moving average, while that outweighs the
    # penalties of BIC and of the search among the series.
    penalty, least = math.log(rows) + 2 * math.log(width), common.min()
    taken = np.zeros(width)
    base, so_far, is_open = y, plain, np.ones(width, dtype=bool)
    while (count := np.count_nonzero(taken) + 1) < width:
        options = [(i, theta) for i in np.flatnonzero(is_open) for theta in own]
        if not options:
            break
        candidates = np.repeat(base[None], len(options), axis=0)
        for candidate, (i, theta) in zip(candidates, options, strict=True):
            candidate[i] = filtered[theta][i]
        criteria = _criteria(candidates, most, terms, weights).min(-1) + count * penalty
        criteria[:, COINTEGRATION.most_ma_lags + 1 :] = np.inf
        if criteria.min() >= so_far:
            break
        which, lags = np.unravel_index(criteria.argmin(), criteria.shape)
        i, theta = options[which]
        is_open[i] = False
        if _reversion(y[i], terms, weights) > COINTEGRATION.clear_reversion:
            continue
        base, so_far = candidates[which], criteria.min()
        taken[i] = theta
        if so_far < least:
            best = replace(best, own_lags=int(lags), own_thetas=taken.copy())
    return best


@dataclass(frozen=True, eq=False)
class Recoloured:
    """Draws series z, and turns their departures from z into departures from x.

    That is a multiplication by ``(1 + own L) / (1 + theta L)``.
    """

    process: SeriesMaker
    z: Array
    x: Array
    own: Array
    theta: float

    def __call__(self, noise: Array) -> Array:
        gaps = self.process(noise) - self.z
        gaps[..., 1:] += self.own[:, None] * gaps[..., :-1]
        return self.x + whiten(gaps, self.theta)
