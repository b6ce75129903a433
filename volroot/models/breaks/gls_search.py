"""GLS detrending and DF-GLS regressions, at every choice of break dates."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from volroot.models.breaks.running_sums import (
    CACHE_VALUES,
    MEMORY_VALUES,
    in_tiles,
    overlap,
    with_steps_and_ramps,
)
from volroot.numerics.arrays import Array, combine, cross, dot
from volroot.numerics.filters import quasi_difference
from volroot.numerics.regression import (
    adf_blocks,
    eliminations,
    gls_coefficients,
    stack_rows,
)

CANDIDATES_AT_ONCE = 2048


class DetrendedRamps:
    """The ramps at `dates`, each less its GLS fit on the terms at a given root.

    Matrices here have their two axes first. They hold the products of an ADF
    regression's variables, in the order change, level, lagged changes.
    """

    def __init__(self, basis: Array, root: float, dates: Array) -> None:
        self.basis, self.root, self.dates, self.n = basis, root, dates, basis.shape[-1]
        filtered = quasi_difference(basis, root)
        moments = self.quasi(self._with_plain_ramps(basis, 0))
        self.fit = np.linalg.solve(cross(filtered, filtered), moments)

    def quasi(self, products: Array) -> Array:
        """Turn products without lags into that of quasi-differences, from date 1."""
        gap, mixed = 1 - self.root, products[0, 1] + products[1, 0]
        return products[0, 0] + gap * (mixed + gap * products[1, 1])

    @staticmethod
    def variables(x: Array, lags: int) -> Array:
        return stack_rows(adf_blocks(x, lags)[::-1])

    def _starts(self, lags: int) -> tuple[Array, Array]:
        """Return where each variable of each ramp starts, and whether it is a ramp."""
        delays = np.array([1, 2, *range(2, lags + 2)])[:, None]
        return self.dates + delays, (np.arange(lags + 2) == 1)[:, None]

    def _with_plain_ramps(self, x: Array, lags: int) -> Array:
        variables = self.variables(x, lags).swapaxes(0, 1)
        sums = with_steps_and_ramps(variables, self.n, lags + 3)
        starts, ramps = self._starts(lags)
        pairs = zip(starts, ramps[:, 0].tolist(), strict=True)
        return np.stack([sums[is_ramp][..., s] for s, is_ramp in pairs], axis=1)

    def with_series(self, x: Array, lags: int) -> Array:
        """Return the products (K, K, B, dates) of series with the detrended ramps."""
        series, terms = self.variables(x, lags), self.variables(self.basis, lags)
        with_terms = dot(series[:, :, None, None], terms).transpose(1, 3, 0, 2)
        return self._with_plain_ramps(x, lags) - with_terms @ self.fit

    def with_each_other(self, lags: int) -> Callable[[Array, Array], Array]:
        """Return the map from two lists of ramps to their products (K, K, pairs)."""
        starts, ramps = self._starts(lags)
        plain = self._with_plain_ramps(self.basis, lags)
        detrended = self.with_series(self.basis, lags).swapaxes(0, 1)

        def products(a: Array, b: Array) -> Array:
            sides = starts[:, None, a], ramps[:, None], starts[:, b], ramps
            total = overlap(*sides, lags + 1, self.n)
            total -= (self.fit[:, a] * plain[..., b]).sum(axis=2)
            return total - (self.fit[:, b] * detrended[..., a]).sum(axis=2)

        return products


class RampFits:
    """GLS at one root on the terms and each row of `candidates`, which picks ramps."""

    def __init__(self, ramps: DetrendedRamps, candidates: Array) -> None:
        self.ramps, self.candidates = ramps, candidates
        self.first_values = first = -ramps.basis[:, 0] @ ramps.fit
        products = ramps.with_each_other(0)
        entries = [
            [ramps.quasi(products(a, b)) + first[a] * first[b] for b in candidates.T]
            for a in candidates.T
        ]
        normal = np.transpose(entries, (2, 0, 1))
        # A ramp's quasi-differences are at least one each, unless the terms hold it.
        self.collinear = np.linalg.det(normal) < 1e-6
        normal[self.collinear] = np.eye(candidates.shape[1])
        self.inverse = np.linalg.inv(normal).transpose(1, 2, 0)[:, :, None]

    def _parts(self, y: Array, lags: int) -> Iterator[tuple[Array, Array]]:
        """Yield a few series less the terms, and their moments with each ramp."""
        ramps = self.ramps
        x = y - combine(gls_coefficients(y, ramps.basis, ramps.root), ramps.basis)
        values = max((lags + 2) ** 2 * ramps.n, self.candidates.size)
        count = min(-(-len(x) * values // MEMORY_VALUES), len(x))
        for part in np.array_split(x, count):
            moments = ramps.quasi(ramps.with_series(part, 0))
            yield part, moments + part[:, :1] * self.first_values

    def _slopes(self, moments: Array, piece: slice) -> tuple[Array, Array]:
        """Return each candidate's moments and coefficients: (ramps, series, piece)."""
        found = np.stack([moments.take(c, axis=1) for c in self.candidates[piece].T])
        return found, (self.inverse[..., piece] * found).sum(axis=1)

    def best(self, y: Array) -> tuple[Array, ...]:
        """Return each series' least sum of squares, its dates and its coefficients."""
        outputs = []
        for x, moments in self._parts(y, 0):
            found, slopes = self._slopes(moments, slice(None))
            explained = np.where(self.collinear, 0, (found * slopes).sum(axis=0))
            rows, best = np.arange(len(x)), explained.argmax(axis=-1)
            filtered = quasi_difference(x, self.ramps.root)
            left = dot(filtered, filtered) - explained[rows, best]
            dates = self.ramps.dates[self.candidates[best]]
            outputs.append((left, dates, slopes[:, rows, best].T))
        return tuple(map(np.concatenate, zip(*outputs, strict=True)))

    def t_ratios(self, y: Array, lags: int) -> Iterator[Array]:
        """Yield the DF-GLS t ratios (series, candidates), a few series at a time."""
        between = self.ramps.with_each_other(lags)
        starts = range(0, len(self.candidates), CANDIDATES_AT_ONCE)
        for x, moments in self._parts(y, lags):
            variables = self.ramps.variables(x, lags)
            mixed = self.ramps.with_series(x, lags)
            own = cross(variables, variables).transpose(1, 2, 0)
            sums = own, mixed + mixed.swapaxes(0, 1), moments
            pieces = (slice(k, k + CANDIDATES_AT_ONCE) for k in starts)
            with np.errstate(all="ignore"):
                ratios = np.hstack([self._on_piece(*sums, between, p) for p in pieces])
            yield np.where(self.collinear | np.isnan(ratios), np.inf, ratios)

    def _on_piece(
        self,
        own: Array,
        mixed: Array,
        moments: Array,
        between: Callable[[Array, Array], Array],
        piece: slice,
    ) -> Array:
        """Expand the products of ``x - slopes @ ramps``, and run the regressions."""
        columns, lags = self.candidates[piece].T, len(own) - 2
        of_ramps = {}
        for i, j in itertools.combinations_with_replacement(range(len(columns)), 2):
            products = between(columns[i], columns[j])[:, :, None]
            of_ramps[i, j] = products if i == j else products + products.swapaxes(0, 1)

        def tile(rows: Array) -> Array:
            series = slice(rows[0], rows[-1] + 1)
            slopes = self._slopes(moments[series], piece)[1]
            gram = np.repeat(own[:, :, series, None], columns.shape[1], axis=-1)
            for slope, column in zip(slopes, columns, strict=True):
                gram -= slope * mixed[:, :, series].take(column, axis=-1)
            for (i, j), products in of_ramps.items():
                gram += slopes[i] * slopes[j] * products
            *_, left = gram, *eliminations(gram, lags)
            slope = left[0, 1] / left[1, 1]
            ssr = left[0, 0] - slope * left[0, 1]
            return slope * np.sqrt((self.ramps.n - 2 * lags - 2) * left[1, 1] / ssr)

        step = CACHE_VALUES // (len(own) ** 2 * columns.shape[1])
        return in_tiles(tile, np.arange(len(moments)), step)
