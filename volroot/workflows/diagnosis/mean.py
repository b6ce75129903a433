"""The one mean that every sentence of a diagnosis speaks of.

Its shape is its deterministic specification. A shift is a break in level, and a bend is
a break in trend.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from volroot.averaging.shapes.specifications import SHAPES
from volroot.data.calendar import date_in_words
from volroot.data.sample import Sample
from volroot.data.screening import Screened
from volroot.models.mean_breaks.missed import Breaks, plain_breaks
from volroot.models.trend.results import TrendResults, fit_trend
from volroot.numerics.arrays import Array
from volroot.numerics.level_effects import suits_logs
from volroot.reporting.formats import list_in_words
from volroot.workflows.diagnosis.preparing import Prepared
from volroot.workflows.diagnosis.tuning import DIAGNOSIS

MOST_NAMED = 3


class Mean(NamedTuple):
    """A shape that a diagnosis searched for, the dates of any breaks, and its words."""

    shape: str
    dates: tuple[Any, ...]
    description: str
    #: The rows of its breaks, as in `Breaks`.
    shifts: tuple[int, ...] = ()
    bends: tuple[int, ...] = ()
    #: Whether the test of breaks finds them; None if it was not run.
    is_confirmed: bool | None = True

    @property
    def trends(self) -> bool:
        return SHAPES[self.shape].trends

    @property
    def breaks(self) -> Breaks:
        return Breaks(self.shifts, self.bends)

    def added_to(self, sample: Sample) -> Sample:
        """Return the sample with the terms of this mean."""
        return self.breaks.added_to(sample, "ct" if self.trends else "c")


def breaks_of(shape: str, rows: tuple[int, ...]) -> Breaks:
    """Return the break of one of the six shapes, at the first of these rows."""
    terms = SHAPES[shape].terms
    return Breaks(rows[:1] * ("step" in terms), rows[:1] * ("ramp" in terms))


def reverting_mean(
    prepared: Prepared,
    shape: str,
    rows: tuple[int, ...],
    alpha: float,
    reverts_around: Callable[[str], bool],
) -> Mean:
    """Return the likeliest `shape`, as the test of breaks and the slope correct it.

    A break that this test does not find is dropped, if the series `reverts_around` the
    constant or the trend without it.
    """
    trends, searched = SHAPES[shape].trends, breaks_of(shape, rows)
    sample, breaks = prepared.despiked, _breaks(prepared, trends)
    if not trends and _slope(sample, breaks).pvalues["trend"] < DIAGNOSIS.clear_slope:
        trends, breaks = True, _breaks(prepared, True)
    is_unconfirmed = searched.rows and not breaks.rows
    if is_unconfirmed and not reverts_around("ct" if trends else "c"):
        return _mean(sample, trends, searched, is_confirmed=False)
    if trends and not breaks.bends and _slope(sample, breaks).pvalues["trend"] >= alpha:
        trends = False
    return _mean(sample, trends, breaks)


def widest_mean(
    prepared: Prepared, shape: str, rows: tuple[int, ...], drifts: bool
) -> Mean:
    """Return every likely term of a series that is not found to revert."""
    sample, searched = prepared.despiked, breaks_of(shape, rows)
    trends = drifts or bool(searched.bends)
    breaks = _breaks(prepared, trends)
    # Enough bends would follow an explosive path too, and so hide it.
    if breaks.rows and not (breaks.bends[1:] and may_be_explosive(sample.values)):
        return _mean(sample, trends, breaks)
    trends |= SHAPES[shape].trends
    shifts = tuple(sorted({*searched.shifts, *prepared.jumps}))
    breaks = searched._replace(shifts=shifts)
    return _mean(sample, trends, breaks, is_confirmed=not searched.rows)


def mean_of_jumps(prepared: Prepared) -> Mean:
    """Return the mean of a sample that is too short for any further shape."""
    return _mean(prepared.despiked, False, Breaks(prepared.jumps))


def may_be_explosive(values: Array) -> bool:
    """Whether a series leaves its start faster than a line does, and not by growth."""
    distances = np.abs(values - values[0])
    halfway, end = distances[: len(values) // 2].max(), distances[-1]
    least = DIAGNOSIS.explosive_growth * halfway
    is_far = end > max(least, DIAGNOSIS.explosive_end * distances.max())
    return bool(is_far) and not suits_logs(values)


def _breaks(prepared: Prepared, trends: bool) -> Breaks:
    found = plain_breaks(Breaks().added_to(prepared.despiked, "ct" if trends else "c"))
    shifts = {*found.shifts, *prepared.jumps} - {*prepared.shocks}
    return found._replace(shifts=tuple(sorted(shifts)))


def _slope(sample: Sample, breaks: Breaks) -> TrendResults:
    return fit_trend(Screened(breaks.added_to(sample, "ct")), unit_root=False)


def _mean(
    sample: Sample, trends: bool, breaks: Breaks, is_confirmed: bool = True
) -> Mean:
    has = {"slope": trends, "step": breaks.shifts, "ramp": breaks.bends}
    terms = tuple(term for term, present in has.items() if present)
    shape = next(name for name, each in SHAPES.items() if each.terms == terms)
    dates = tuple(sample.index[breaks.rows].tolist())
    mean = Mean(shape, dates, "", *breaks, is_confirmed)
    words = _in_words(mean, sample) if is_confirmed else UNCONFIRMED[shape]
    return mean._replace(description=words)


UNCONFIRMED = {
    "shift": "a level that may shift",
    "trend with a shift": "a trend that may shift",
    "bend": "a trend that may bend",
    "bend with a shift": "a trend that may shift and bend",
}


def _in_words(mean: Mean, sample: Sample) -> str:
    """Return what completes "The series reverts to"."""
    if mean.shape == "constant":
        return "a constant"
    signs = _directions(mean.added_to(sample))
    if mean.shape == "trend":
        return f"a {'rising' if signs['trend'] > 0 else 'falling'} linear trend"

    def moved(term: str, rows: tuple[int, ...], around: str = "") -> str:
        ups = [k > 0 for name, k in signs.items() if name.startswith(f"{term}(")]
        verbs = ["rose" if up else "fell" for up in ups[-len(rows) :]]
        dates = [date_in_words(sample.timeline, row) for row in rows]
        on, labels = around or dates[0][0], [label for _, label in dates]
        if len(rows) > MOST_NAMED:
            return f"changed {len(rows)} times, last {on} {labels[-1]}"
        if len({*verbs}) == 1 or len(verbs) < len(rows):
            return f"{verbs[0]} {on} {list_in_words(labels)}"
        return list_in_words(
            f"{v} {on} {k}" for v, k in zip(verbs, labels, strict=True)
        )

    if not mean.trends:
        return f"a level that {moved('step', mean.shifts)}"
    parts = [f"whose level {moved('step', mean.shifts)}"] if mean.shifts else []
    if mean.bends:
        parts.append(f"whose slope {moved('ramp', mean.bends, 'around')}")
    return f"a trend {', and '.join(parts)}"


def _directions(sample: Sample) -> dict[str, float]:
    fitted = sample.params(sample.terms.residuals(sample.work))
    return dict(zip(fitted.index, np.sign(fitted), strict=True))
