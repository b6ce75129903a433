"""The dates to search, and the likeliest breaks of a series."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number
from volroot.models.breaks.gls_search import DetrendedRamps, RampFits
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import Array, combine
from volroot.numerics.terms import Terms

CBAR = {1: 17.6, 2: 21.5}


def check_trim(trim: float, n: int) -> int:
    """Return the points at either end in which no break is looked for."""
    margin = int(check_number("trim", trim, 0, 1 / 3) * n + 1e-9)
    if margin < 2:
        raise OptionError(
            f"trim={trim:g} leaves fewer than 2 of {n} observations outside the "
            f"search. It needs at least {math.ceil(2 / trim)}; or raise trim."
        )
    return margin


class BreakSearch:
    """One change of slope or two, in the middle of a sample and `trim` of it apart."""

    def __init__(
        self, terms: Terms, breaks: int, trim: float, other_roots: tuple[float, ...]
    ) -> None:
        self.n = n = terms.basis.shape[-1]
        margin = check_trim(trim, n)
        #: The last date of the old regime, counted from zero.
        self.dates = np.arange(margin - 1, min(int((1 - trim) * n + 1e-9), n - 2))
        #: A row for each choice of breaks, as places in `dates`.
        self.candidates = np.arange(len(self.dates))[:, None]
        if breaks == 2:
            self.candidates = np.transpose(np.triu_indices(len(self.dates), margin))
        self.root = 1 - CBAR[breaks] / n
        self.gls, *self._others = (
            RampFits(DetrendedRamps(terms.basis, root, self.dates), self.candidates)
            for root in (self.root, *other_roots)
        )

    def ramps(self, dates: Array) -> Array:
        return np.maximum(np.arange(self.n) - dates[..., None], 0.0)

    def without_breaks(self, y: Array) -> Array:
        """Remove the breaks that fit best, at whichever of the roots fits best.

        A badly dated break would leave a trend that looks permanent.
        """
        batch = y.reshape(-1, self.n)
        fits = (fit.best(batch) for fit in (self.gls, *self._others))
        left, dates, slopes = map(np.array, zip(*fits, strict=True))
        best = left.argmin(axis=0), np.arange(len(batch))
        return y - combine(slopes[best], self.ramps(dates[best])).reshape(y.shape)


# Every chunk of draws asks for the same search.
_cached_search = lru_cache(maxsize=2)(BreakSearch)


def break_search(terms: Terms, breaks: int, trim: float) -> BreakSearch:
    return _cached_search(terms, breaks, trim, PUBLISHED.dating_roots)
