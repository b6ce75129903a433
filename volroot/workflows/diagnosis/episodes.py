"""The changes of a diagnosed series that are worth naming."""

from __future__ import annotations

import numpy as np

from volroot.data.sample import Sample
from volroot.numerics.arrays import TINY
from volroot.numerics.outliers import Episode, find_episodes
from volroot.numerics.regression import driftless_steps
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.tuning import SCREENING
from volroot.workflows.diagnosis.preparing import Prepared


def episodes_of(sample: Sample) -> tuple[Episode, ...]:
    """Return the episodes among the changes of a series, less their drift."""
    terms = sample.terms.with_trend("ctt" if sample.terms.spans(2) else "ct")
    weights = pilot_weights(driftless_steps(sample.work, terms))
    episodes = find_episodes(driftless_steps(sample.work, terms, weights))
    # A change that stands out only from what follows it is not worth naming.
    return tuple(each for each in episodes if abs(each.size) >= SCREENING.outlier_size)


def all_episodes(prepared: Prepared, tested: Sample) -> tuple[Episode, ...]:
    """Return those of the tested series, and one for each spike and each jump."""
    given, found = prepared.given, list(episodes_of(tested))
    changes = np.diff(given.values) / given.scale
    usual = driftless_steps(tested.work, tested.terms).std() + TINY
    for row in (*given.spikes, *prepared.jumps):
        at, lasts = max(row - 1, 0), row in given.spikes and row < len(changes)
        if not any(each.first <= at <= each.last for each in found):
            size = float((changes[at] - np.median(changes)) / usual)
            found.append(
                Episode(first=at, last=row if lasts else at, outlier=at, size=size)
            )
    return tuple(sorted(found, key=lambda each: each.first))
