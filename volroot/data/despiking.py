"""Putting the rows of spikes in line with their neighbours, before a test.

Every series of a system gets the same linear rule on the same rows, which keeps any
relation among them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from volroot.data.elapsed import elapsed
from volroot.data.sample import AnySample, Sample, changed
from volroot.data.seasonal_terms import with_seasonal_terms
from volroot.data.system import columns_of, with_columns
from volroot.numerics.arrays import TINY, Array, difference
from volroot.numerics.spikes import spike_repairs
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import SPIKES


def beside_seasons(
    sample: AnySample, fits: Callable[[Any], bool] = lambda _: True
) -> tuple[AnySample, tuple[float, ...], Array]:
    """Return the sample with terms for any seasons, their periods, and its spikes.

    Seasons get no terms unless the sample then `fits`.
    """
    shown, rows = sample, None
    if sample.season is None:
        # A spike can hide a pattern, as a pattern can hide a spike or pass for one.
        shown = interpolated(sample, rows := spikes_of(sample))
    if shown.season is not None:
        seasonal, periods = with_seasonal_terms(shown, None)
        if fits(seasonal):
            sample = _rebuilt(sample, sample.values, seasonal.terms)
            return sample, periods, spikes_of(sample)
    return sample, (), spikes_of(sample) if rows is None else rows


def spikes_of(sample: Sample) -> Array:
    """Return the rows at which a series, or a tight spread of several, has a spike."""
    terms = sample.terms.on_dates(elapsed(sample.timeline, sample.kept))
    series = np.atleast_2d(sample.work)
    rows = _rows(series, terms)
    if len(series) > 1:
        spreads = _tight_spreads(interpolated(sample, rows).work, sample.terms)
        rows = np.union1d(rows, _rows(spreads, terms))
    return rows


def _rows(series: Array, terms: Terms) -> Array:
    repairs = [spike_repairs(y, terms, SPIKES.gross_size) for y in series]
    return np.flatnonzero(np.any(repairs, axis=0))


def _tight_spreads(series: Array, terms: Terms) -> Array:
    """Return the residuals of series on the others, where those are far calmer.

    A reading that is ordinary for its own series may be far out in such a spread.
    """
    series = terms.residuals(series)
    series = series / (series.std(axis=-1, keepdims=True) + TINY)
    precision = np.linalg.pinv(series @ series.T, hermitian=True)
    spreads = precision @ series / (np.diag(precision)[:, None] + TINY)
    sizes = difference(spreads).std(axis=-1)
    return spreads[sizes < SPIKES.tight_spread * difference(series).std(axis=-1)]


def interpolated(sample: AnySample, rows: Array) -> AnySample:
    """Return the sample with these rows interpolated, beside its terms and drift."""
    if not len(rows):
        return sample
    values, time = np.atleast_2d(sample.values).copy(), np.arange(len(sample))
    sound = np.setdiff1d(time, rows)
    terms = np.vstack([sample.terms.basis, time / len(time)])
    changes = np.diff(terms[:, sound]).T, np.diff(values[:, sound]).T
    slopes = np.linalg.lstsq(*changes, 1e-11)[0]
    for y, fit in zip(values, slopes.T @ terms, strict=True):
        y[rows] = fit[rows] + np.interp(rows, sound, (y - fit)[sound])
    values.flags.writeable = False
    return _rebuilt(sample, values, sample.terms)


def _rebuilt(sample: Sample, values: Array, terms: Terms) -> Any:
    pairs = zip(columns_of(sample), np.atleast_2d(values), strict=True)
    columns = [changed(each, values=own).with_terms(terms) for each, own in pairs]
    return with_columns(sample, columns)


def without_spikes(sample: Sample) -> tuple[Sample, Array]:
    """Return one series with its own terms and none of its spikes, and their rows."""
    seasonal, _, rows = beside_seasons(sample)
    if not len(rows):
        return sample, rows
    return _rebuilt(sample, interpolated(seasonal, rows).values, sample.terms), rows
