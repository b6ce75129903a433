"""One step of the search: no more breaks than those known, against one or two more.

Pairs of dates would cost n squared. So the dates are cut into a few blocks, and in
each the date that a quick regression finds likeliest stands for all.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from volroot.inference.processes import Process, ProcessMixture
from volroot.models.mean_breaks.likelihood import (
    BreakLikelihoods,
    break_columns,
    error_models,
)
from volroot.numerics.arrays import Array, difference, project
from volroot.numerics.date_sampling import systematic_sample
from volroot.numerics.error_models import ErrorModels, ShortRunFilter, slow_volatility
from volroot.numerics.likelihood import shares
from volroot.numerics.moments import log_sum_exp
from volroot.numerics.outliers import find_episodes, multiplier_dates
from volroot.numerics.regression import driftless_steps
from volroot.numerics.terms import Terms

BLOCKS = 16
QUICK_SPEEDS = {"level": 0.5, "slope": 0.1}
# A shift that is later undone shows in no single break. Two bends seldom hide so.
PAIR_PRIORS = {"level": 0.5, "slope": 0.15}
# A second new break is taken at once only if it is this much likelier than one alone.
PAIR_ODDS = 1.4
LARGEST_SHOCK = 3.0
MOST_DIPS, HEALING = 3, (0.5, 0.85, 0.95, 1.0)
# The samples that mislead look less persistent than they are, once breaks are fitted.
# So the draws favour the fits with no more breaks, by these odds.
NULL_ODDS = {"level": 2.0, "slope": 8.0}
# The models and sets of dates among which the draws are shared.
PROCESSES = 24
# Values in the series of one tile, and series in it, so that the work stays in cache.
TILE, MOST_IN_A_TILE = 60_000, 48
IMPOSSIBLE = -1e9
# The weight that a date's range leaves out on each side.
RANGE_TAIL = 0.02


@dataclass(frozen=True, eq=False)
class BreakSearch:
    """A series `x` with its `terms`, and the breaks that are `known` so far.

    Regimes have at least `shortest` observations, and breaks number at most `most`.
    """

    x: Array
    terms: Terms
    change: str
    shortest: int
    most: int
    known: tuple[int, ...] = ()
    lags = 0

    def given(self, known: list[int] | tuple[int, ...]) -> BreakSearch:
        return replace(self, known=tuple(sorted(map(int, known))))

    @cached_property
    def rows(self) -> Array:
        """An orthonormal basis of the terms and the known breaks."""
        columns = break_columns(self.change, np.array(self.known), len(self.x))
        if self.change == "slope":
            steps = driftless_steps(self.x, self.terms)
            columns = np.vstack([columns, _dips(steps)])
        _, sizes, rows = np.linalg.svd(np.vstack([self.terms.basis, columns]), False)
        return rows[sizes > 1e-10 * sizes[0]]

    @cached_property
    def candidates(self) -> Array:
        """The dates that leave every regime long enough."""
        dates = np.arange(self.shortest, len(self.x) - self.shortest + 1)
        gaps = np.abs(dates[:, None] - np.array(self.known, int))
        return dates[(gaps >= self.shortest).all(axis=-1)]

    @property
    def is_open(self) -> bool:
        """Whether there is room for another break."""
        return len(self.known) < self.most and len(self.candidates) > 0

    @cached_property
    def sigma(self) -> Array:
        steps = difference(self.x)
        changes = difference(self.rows).T
        steps = steps - changes @ np.linalg.lstsq(changes, steps, 1e-9)[0]
        sigma = slow_volatility(steps)
        if self.change == "slope":
            # A shift needs its jump, but no single shock is evidence of a bend.
            sigma[1:] = np.maximum(sigma[1:], np.abs(steps) / LARGEST_SHOCK)
        return sigma / np.median(sigma)

    @cached_property
    def likelihoods(self) -> BreakLikelihoods:
        models = error_models(len(self.x))
        return BreakLikelihoods(self.change, self.rows, self.sigma, models)

    @cached_property
    def _quick(self) -> BreakLikelihoods:
        model = ShortRunFilter(), QUICK_SPEEDS[self.change], 1.0
        return replace(self.likelihoods, models=ErrorModels.of([model]))

    def _dates(self, y: Array) -> tuple[Array, Array]:
        """Return each block's date (D, B), and the log of how many it stands for."""
        every = np.broadcast_to(
            self.candidates[:, None], (len(self.candidates), len(y))
        )
        gains = self._quick.one(self._quick.products(y, every))[:, 0]
        dates, weights = [], []
        for block in np.array_split(np.arange(len(every)), min(BLOCKS, len(every))):
            own = gains[block]
            dates.append(self.candidates[block[own.argmax(axis=0)]])
            weights.append(np.log(np.exp(own - own.max(axis=0)).sum(axis=0)))
        return np.array(dates), np.array(weights)

    @cached_property
    def _pair_count(self) -> int:
        dates = self.candidates
        later = len(dates) - np.searchsorted(dates, dates + self.shortest)
        return int(later.sum()) if len(self.known) + 2 <= self.most else 0

    def cells(self, y: Array) -> tuple[Array, Array]:
        """Return ln L times prior (1 + D + P, M, B), and the dates (D, B).

        No more breaks comes first, then one, then two. Those two share a prior of 1.
        """
        dates, weights = self._dates(y)
        found = self.likelihoods.products(y, dates)
        pair_prior = PAIR_PRIORS[self.change] * bool(self._pair_count)
        priors = weights + np.log((1 - pair_prior) / len(self.candidates))
        gains = [
            np.zeros((1, *found.ssr.shape)),
            self.likelihoods.one(found) + priors[:, None],
        ]
        if self._pair_count:
            i, j = np.triu_indices(len(dates), 1)
            priors = weights[i] + weights[j] + np.log(pair_prior / self._pair_count)
            priors[dates[j] - dates[i] < self.shortest] = IMPOSSIBLE
            gains.append(self.likelihoods.two(found) + priors[:, None])
        return np.concatenate(gains) + self.likelihoods.none(found), dates

    def log_ratio(self, y: Array) -> Array:
        """Return the log ratio of the averaged likelihoods, with more and without."""
        series, ratios = y.reshape(-1, y.shape[-1]), []
        step = int(np.clip(TILE // y.shape[-1], 4, MOST_IN_A_TILE))
        for first in range(0, len(series), step):
            cells = self.cells(series[first : first + step])[0]
            more = log_sum_exp(cells[1:].reshape(-1, cells.shape[-1]))
            ratios.append(more - log_sum_exp(cells[0]))
        return np.concatenate(ratios).reshape(y.shape[:-1])

    @cached_property
    def _posterior(self) -> tuple[Array, list[tuple[int, ...]]]:
        """The weight (sets, M) of each set of new dates and model, and the sets."""
        cells, dates = (a[..., 0] for a in self.cells(self.x[None]))
        pairs = np.transpose(np.triu_indices(len(dates), 1))
        sets = [(), *zip(dates), *map(tuple, dates[pairs])][: len(cells)]
        return shares(cells.ravel()).reshape(cells.shape), sets

    def likeliest(self) -> tuple[int, ...]:
        """Return the one or two new dates that fit best."""
        weights, sets = self._posterior[0].sum(axis=-1), self._posterior[1]
        sizes = np.array([len(each) for each in sets])
        one, two = (weights[sizes == k].sum() for k in (1, 2))
        prior = PAIR_PRIORS[self.change]
        count = 2 if two / prior > PAIR_ODDS * one / (1 - prior) else 1
        return sets[int(np.argmax(np.where(sizes == count, weights, -1)))]

    def by_date(self) -> Array:
        """Return the log ratio of one more break at each candidate, over all models."""
        found = self.likelihoods.products(self.x[None], self.candidates[:, None])
        none = self.likelihoods.none(found)[:, 0]
        return log_sum_exp(
            (self.likelihoods.one(found)[..., 0] + none).T
        ) - log_sum_exp(none)

    def of_one_break(self, number: int) -> tuple[Array, Array]:
        """Return the dates that a break could have between the others, with ratios."""
        others = self.given(self.known[:number] + self.known[number + 1 :])
        edges = (0, *self.known, len(self.x))
        inside = (others.candidates > edges[number]) & (
            others.candidates < edges[number + 2]
        )
        return others.candidates[inside], others.by_date()[inside]

    def evidence_for(self, number: int) -> float:
        """Return the log Bayes factor of one known break, beside the others."""
        ratios = self.of_one_break(number)[1]
        return float(log_sum_exp(ratios) - np.log(len(self.x) - 2 * self.shortest + 1))

    def extended(self) -> BreakSearch:
        """Add the likeliest breaks, and move each to its best date given the others."""
        search = self.given(self.known + self.likeliest())
        for _ in range(3):
            before = search.known
            for number in range(len(before)):
                dates, ratios = search.of_one_break(number)
                known = list(search.known)
                known[number] = dates[ratios.argmax()]
                search = search.given(known)
            if search.known == before or len(before) == 1:
                break
        return search

    def ranges(self) -> list[tuple[int, int]]:
        """Return the first and last likely date of each known break."""
        found = []
        for number, date in enumerate(self.known):
            dates, ratios = self.of_one_break(number)
            ends = np.searchsorted(
                shares(ratios).cumsum(), [RANGE_TAIL, 1 - RANGE_TAIL]
            )
            found.append(
                (min(int(dates[ends[0]]), date), max(int(dates[ends[1]]), date))
            )
        return found

    @cached_property
    def process(self) -> ProcessMixture:
        """Series with no more breaks, and the errors of the likely fits."""
        weights, sets = self._posterior
        weights = np.vstack([NULL_ODDS[self.change] * weights[:1], weights[1:]])
        # In order of model, so that each gets close to its exact share.
        by_model = weights.T.ravel() / weights.sum() + 1e-12
        (taken,), (chances,) = systematic_sample(by_model[None], PROCESSES)
        odds = by_model[taken] / chances
        kept = odds > 1e-4
        cells = (divmod(int(cell), len(sets)) for cell in taken[kept])
        return ProcessMixture.of(
            [self._errors(m, sets[k]) for m, k in cells], odds[kept]
        )

    def _errors(self, model: int, dates: tuple[int, ...]) -> Process:
        models, rows = self.likelihoods.models, self.rows
        root, short_run = 1 - models.speed[model], models.filters[model]

        def errors(rows: Array) -> tuple[float, Array]:
            white = models.whitened(model, np.vstack([rows, self.x]), self.sigma)
            u = self.x - project(white[-1], white[:-1]) @ rows
            return float(u[0]), short_run(u[1:] - root * u[:-1])

        new = np.array(dates, int)
        start, shocks = errors(
            np.vstack([rows, break_columns(self.change, new, len(self.x))])
        )
        if self.change == "level" and dates:
            # A jump may be just a large shock, so the draws keep it as one.
            shocks[new - 1] = errors(rows)[1][new - 1]
        ar = np.array([short_run.phi] if short_run.phi else [])
        episodes = multiplier_dates(shocks)
        return Process(shocks, ar, start, root, short_run.theta, episodes)


def _dips(steps: Array) -> Array:
    """Return terms (k, n) that take out the largest episodes, however they heal.

    A recovery would pass for reversion, and the rest of a walk then for a bend.
    """
    episodes = sorted(
        find_episodes(steps - np.median(steps)), key=lambda e: -abs(e.size)
    )
    count, time = min(MOST_DIPS, len(steps) // 40), np.arange(len(steps) + 1)
    starts = [each.outlier + 1 for each in episodes[:count]]
    rows = [(time >= t) * rate ** np.abs(time - t) for t in starts for rate in HEALING]
    return np.reshape(rows, (-1, len(time)))
