"""One step of the search: no more breaks than those known, against one or two more.

Pairs of dates would cost n squared. So the dates are cut into a few blocks, and in
each the date that a quick regression finds likeliest stands for all.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from volroot.averaging.grid import ErrorModels, ShortRunFilter
from volroot.averaging.marginal import log_sum_exp, probabilities
from volroot.averaging.more_breaks import (
    MoreBreaks,
    break_columns,
    error_models,
)
from volroot.averaging.posterior import representatives
from volroot.averaging.tuning import BREAKS
from volroot.inference.processes import Process, ProcessMixture
from volroot.models.mean_breaks.plain_bends import without_plain_bends
from volroot.numerics.arrays import TINY, Array, difference, project, residualise
from volroot.numerics.disturbances import Disturbances
from volroot.numerics.jumps import Jump
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.smoothing import slow_volatility
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import JUMPS

BLOCKS = 16
# The value of g in that quick regression.
QUICK_G = {"level": 0.5, "slope": 0.1}
# Values in the series of one tile, and series in it, so that the work stays in cache.
TILE, MOST_IN_A_TILE = 60_000, 48
# On uneven dates, the rows on each side that a bend's date is checked against.
NEARBY = 15
IMPOSSIBLE = -1e9
# The weight that a date's range leaves out on each side.
RANGE_TAIL = 0.02


@dataclass(frozen=True, eq=False)
class BreakSearch:
    """A series `x` with its `terms`, and the breaks that are `known` so far.

    Regimes have at least `shortest` observations, and breaks number at most `most`.
    Any `jumps` are known from the start, the clearest first, and never move. The rows
    of `nuisance` are fitted beside the terms.
    """

    x: Array
    terms: Terms
    change: str
    shortest: int
    most: int
    known: tuple[int, ...] = ()
    jumps: tuple[Jump, ...] = ()
    nuisance: tuple[Array, ...] = ()
    #: What was plain in the series, if that was looked for. `x` has lost the spikes.
    plain: Disturbances | None = None
    #: Whether this is the step that tests the jumps, and not what is left beside them.
    tests_jumps: bool = False
    #: If given, the only short runs of the errors that are tried.
    short_runs: frozenset[ShortRunFilter] | None = None
    lags = 0

    def given(self, known: list[int] | tuple[int, ...]) -> BreakSearch:
        return replace(self, known=tuple(sorted(map(int, known))))

    def columns(self, dates: Array | tuple[int, ...]) -> Array:
        return break_columns(self.change, dates, self.terms.elapsed)

    @cached_property
    def rows(self) -> Array:
        """An orthonormal basis of the terms and the known breaks."""
        columns = [self.terms.basis, self.columns(self.known), *self.nuisance]
        if self.change == "slope":
            columns.append(_steps_at_holes(self.terms.elapsed))
        stacked = np.vstack(columns)
        stacked = stacked[stacked.any(axis=-1)]
        _, sizes, rows = np.linalg.svd(
            stacked / np.abs(stacked).max(axis=-1, keepdims=True), False
        )
        return rows[sizes > 1e-10 * sizes[0]]

    @cached_property
    def candidates(self) -> Array:
        """The dates that leave every regime long enough."""
        is_free = np.zeros(len(self.x) + 1, dtype=bool)
        is_free[self.shortest : len(self.x) - self.shortest + 1] = True
        for date in self.known:
            is_free[max(date - self.shortest + 1, 0) : date + self.shortest] = False
        return np.flatnonzero(is_free)

    @property
    def is_open(self) -> bool:
        """Whether there is room for another break."""
        return len(self.known) < self.most and len(self.candidates) > 0

    @cached_property
    def _scales(self) -> tuple[Array, float]:
        """The volatility (n,), and the size of any plain bend in its typical units."""
        # A change across a hole has had longer to build up.
        longer = np.sqrt(np.maximum(difference(self.terms.elapsed), 1))
        steps, changes = difference(self.x) / longer, (difference(self.rows) / longer).T
        steps, size = steps - changes @ np.linalg.lstsq(changes, steps, 1e-9)[0], 0.0
        if self.change == "slope" and self.plain:
            steps, size = without_plain_bends(steps, changes.T, longer)
        sigma = slow_volatility(steps)
        sigma[1:] = np.maximum(sigma[1:], self._least_volatility(np.abs(steps)))
        sigma[1:] *= longer
        return sigma / np.median(sigma), size / float(np.median(sigma))

    def _least_volatility(self, sizes: Array) -> Array:
        """Return the volatility under which no large change is false evidence."""
        if self.change == "slope":
            # A shift needs its jump, but no single shock is evidence of a bend.
            return sizes / BREAKS.largest_shock
        if self.plain is None:
            return 0 * sizes
        # A change among others as large is turbulence, and a rebound is no shift.
        padded = np.pad(sizes, 2) / BREAKS.largest_shock
        least = np.max([padded[:-4], padded[1:-3], padded[3:-1], padded[4:]], axis=0)
        for crash in self.plain.crashes:
            after = slice(crash.row, crash.row + JUMPS.recovery_time)
            least[after] = np.maximum(least[after], sizes[after])
        return np.asarray(least)

    @property
    def sigma(self) -> Array:
        return self._scales[0]

    @cached_property
    def likelihoods(self) -> MoreBreaks:
        models = error_models(len(self.x), self.change, self.short_runs)
        return MoreBreaks(self.change, self.rows, self.sigma, models, self._scales[1])

    @cached_property
    def _quick(self) -> MoreBreaks:
        model = ShortRunFilter(), QUICK_G[self.change], 1.0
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

    def log_posterior(self, y: Array) -> tuple[Array, Array]:
        """Return ln L times prior (1 + D + P, M, B), and the dates (D, B).

        No more breaks comes first, then one, then two. Those two share a prior of 1.
        """
        dates, weights = self._dates(y)
        found = self.likelihoods.products(y, dates)
        pair_prior = BREAKS.pair.of(self.change) * bool(self._pair_count)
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
            ratios.append(_ratio(self.log_posterior(series[first : first + step])[0]))
        return np.concatenate(ratios).reshape(y.shape[:-1])

    @cached_property
    def _own_logs(self) -> tuple[Array, Array]:
        return self.log_posterior(self.x[None])

    @property
    def evidence(self) -> float:
        """That ratio for the series itself."""
        return float(_ratio(self._own_logs[0].copy())[0])

    @cached_property
    def _posterior(self) -> tuple[Array, list[tuple[int, ...]]]:
        """The weight (sets, M) of each set of new dates and model, and the sets."""
        if not self.is_open:
            nowhere = np.empty((0, 1), int)
            none = self.likelihoods.none(
                self.likelihoods.products(self.x[None], nowhere)
            )
            return probabilities(none[:, 0])[None], [()]
        logs, dates = (a[..., 0] for a in self._own_logs)
        pairs = np.transpose(np.triu_indices(len(dates), 1))
        sets = [(), *zip(dates), *map(tuple, dates[pairs])][: len(logs)]
        return probabilities(logs.ravel()).reshape(logs.shape), sets

    def with_possible_short_runs(self) -> BreakSearch:
        """Leave out the short runs that have no weight, with or without more breaks."""
        weights, models = self._posterior[0], self.likelihoods.models
        sides = [
            side / (side.sum() + TINY) for side in (weights[0], weights[1:].sum(0))
        ]
        kept = frozenset(
            short_run
            for short_run, own in models.groups
            if max(side[own].sum() for side in sides) > BREAKS.possible_short_run
        )
        found = replace(self, short_runs=kept)
        vars(found).update(rows=self.rows, _scales=self._scales)
        return found

    def likeliest(self) -> tuple[int, ...]:
        """Return the one or two new dates that fit best."""
        weights, sets = self._posterior[0].sum(axis=-1), self._posterior[1]
        sizes = np.array([len(each) for each in sets])
        one, two = (weights[sizes == k].sum() for k in (1, 2))
        prior = BREAKS.pair.of(self.change)
        count = 2 if two / prior > BREAKS.pair_odds * one / (1 - prior) else 1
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
        moved = {*search.known} - {*self.known}
        for _ in range(3):
            before = search.known
            for number in search._near(moved):
                known = list(search.known)
                known[number] = search._best_date(number)
                search = search.given(known)
            moved = {*search.known} - {*before}
            if not moved or len(before) == 1:
                break
        return search

    def pruned(self) -> BreakSearch:
        """Drop a bend that the later ones have made needless, if there is one."""
        if self.change == "level" or len(self.known) < 3:
            return self
        evidence = [self.evidence_for(number) for number in range(len(self.known))]
        worst = int(np.argmin(evidence))
        if evidence[worst] > BREAKS.needless_bend:
            return self
        return self.given(self.known[:worst] + self.known[worst + 1 :])

    def _near(self, dates: set[int]) -> list[int]:
        """Return the numbers of the breaks at or beside these dates, but for jumps."""
        fixed = {each.row for each in self.jumps}
        return [
            number
            for number, date in enumerate(self.known)
            if date not in fixed
            and dates & {*self.known[max(number - 1, 0) : number + 2]}
        ]

    def _best_date(self, number: int) -> int:
        dates, ratios = self.of_one_break(number)
        best = int(ratios.argmax())
        if self.change == "level" or self.terms.time is None:
            return int(dates[best])
        # The quick sums bend a line in the rows, which is not quite one in time.
        dates = dates[max(best - NEARBY, 0) : best + NEARBY + 1]
        others = self.given(self.known[:number] + self.known[number + 1 :])
        model = int(self._posterior[0].sum(axis=0).argmax())
        white = self.likelihoods.models.whitened(
            model, np.vstack([others.rows, self.x, self.columns(dates)]), self.sigma
        )
        x, *ramps = residualise(white[len(others.rows) :], white[: len(others.rows)])
        return int(dates[np.argmax([(x @ k) ** 2 / (k @ k + TINY) for k in ramps])])

    def ranges(self, earlier: dict[int, tuple[int, int]]) -> dict[int, tuple[int, int]]:
        """Return the first and last likely date of each known break.

        Those of an `earlier` step still hold, unless a neighbour has come or moved.
        """
        found = earlier | {each.row: (each.first, each.last) for each in self.jumps}
        for number in self._near({*self.known} - {*earlier}):
            date, (dates, ratios) = self.known[number], self.of_one_break(number)
            ends = np.searchsorted(
                probabilities(ratios).cumsum(), [RANGE_TAIL, 1 - RANGE_TAIL]
            )
            found[date] = min(int(dates[ends[0]]), date), max(int(dates[ends[1]]), date)
        return {date: found[date] for date in self.known}

    @cached_property
    def process(self) -> ProcessMixture:
        """Series with no more breaks, and the errors of the likely fits."""
        weights, sets = self._posterior
        odds = BREAKS.null_odds.of(self.change)
        weights = np.vstack([odds * weights[:1], weights[1:]])
        places, shares = representatives(weights.T.ravel() / weights.sum())
        fits = (divmod(int(place), len(sets)) for place in places)
        return ProcessMixture.of([self._errors(m, sets[k]) for m, k in fits], shares)

    def _errors(self, model: int, dates: tuple[int, ...]) -> Process:
        models, rows = self.likelihoods.models, self.rows
        root, short_run = 1 - models.g[model], models.filters[model]

        def errors(rows: Array) -> tuple[float, Array]:
            white = models.whitened(model, np.vstack([rows, self.x]), self.sigma)
            u = self.x - project(white[-1], white[:-1]) @ rows
            return float(u[0]), short_run(u[1:] - root * u[:-1])

        new = np.array(dates, int)
        start, shocks = errors(np.vstack([rows, self.columns(new)]))
        if self.change == "level" and dates and BREAKS.keeps_shock:
            shocks[new - 1] = errors(rows)[1][new - 1]
        ar = np.array([short_run.phi] if short_run.phi else [])
        episodes = multiplier_dates(shocks)
        return Process(shocks, ar, start, root, short_run.theta, episodes)


def _ratio(logs: Array) -> Array:
    more = log_sum_exp(logs[1:].reshape(-1, logs.shape[-1]))
    return more - log_sum_exp(logs[0])


def _steps_at_holes(time: Array) -> Array:
    """Return steps (k, n) with which a ramp in the rows is one in time too."""
    lengths = difference(time)
    longest = np.argsort(-lengths, kind="stable")[: BREAKS.most_holes]
    return break_columns(
        "level", longest[lengths[longest] >= BREAKS.long_hole] + 1, time
    )
