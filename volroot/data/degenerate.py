"""Refusing series in which nothing random is left to test."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.data.dates import format_label
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array, difference, lagged

MIN_CHANGES = 3
RECURRENCE_ORDER = 8
SCREEN_LENGTH = 40
# Files of climate data mark a missing value with 1e20, or with 1e37.
SMALLEST_FILL_VALUE, DWARFED = 1e19, 1e-13


def refuse_degenerate(
    series: Array, rounding: Array, steps_suffice: bool = False
) -> None:
    """Raise if a series is deterministic up to its rounding error at each date.

    With `steps_suffice`, a step function with a few levels passes.
    """
    steps = difference(series)
    tolerance = np.maximum(rounding[1:], rounding[:-1])
    usual_step = np.partition(steps, len(steps) // 2)[len(steps) // 2]
    moves = np.flatnonzero(np.abs(steps - usual_step) > 2 * tolerance)
    lengths = difference(np.concatenate([[-1], moves, [len(steps)]]))
    is_stepwise = len(moves) > 0 and lengths.min() >= MIN_CHANGES
    if steps_suffice and is_stepwise:
        return
    if np.count_nonzero(np.abs(steps) > tolerance) == 0:
        cause = "is constant, or its deterministic terms fit it exactly"
    elif len(moves) < MIN_CHANGES:
        cause = "is flat or an exact line, but for one or two jumps at most"
    elif _repeats(steps, 2 * tolerance.max()) or _recurs(steps, tolerance):
        cause = "follows an exact cycle or curve"
    else:
        return
    jumps = " MeanBreakTest dates the jumps." if is_stepwise else ""
    raise DataError(
        f"The series {cause}: nothing random is left to test. Check that this is "
        f"the column you meant. A trend or a dummy belongs in trend or exog.{jumps}"
    )


def refuse_fill_values(values: Array, index: Any) -> None:
    """Raise if a code for missing data is so large that it rounds the rest away."""
    sizes = np.abs(values)
    if not (largest := np.fmax.reduce(sizes, initial=0.0)) >= SMALLEST_FILL_VALUE:
        return
    rest = sizes[sizes < largest]
    if len(rest) and 0 < rest.max() < DWARFED * largest:
        row = int(np.argmax(sizes == largest))
        raise DataError(
            f"The value {values[row]:.3g} at {format_label(index[row])} dwarfs all the "
            "others, like a code for missing data. Replace it with NaN."
        )


def _repeats(steps: Array, tolerance: float) -> bool:
    """Whether the steps run through one pattern three times or more."""
    peak = np.abs(steps - steps.max()) <= tolerance
    if np.count_nonzero(peak) < 3 or tolerance > 1e-3 * np.abs(steps).max():
        return False
    peaks = np.flatnonzero(peak)[:50]
    return any(
        np.abs(steps[period:] - steps[:-period]).max() <= tolerance
        for period in peaks[1:] - peaks[0]
        if 3 * period <= len(steps) + 1
    )


def _recurs(steps: Array, tolerance: Array) -> bool:
    """Whether each step is a fixed combination of earlier ones, as in a sine."""
    order = min(RECURRENCE_ORDER, (len(steps) - 4) // 3)
    opening = lagged(steps[:SCREEN_LENGTH], order)
    # Noise in the opening stretch settles nearly every series at little cost.
    spectrum = np.linalg.eigvalsh(opening @ opening.T)
    noise = SCREEN_LENGTH * tolerance[:SCREEN_LENGTH].max() ** 2
    if spectrum[0] > 1e-13 * spectrum[-1] + noise:
        return False
    windows = lagged(steps, order)
    spread = windows[:, :: max(1, windows.shape[1] // 1000)]
    weights = np.linalg.lstsq(spread[1:].T, spread[0], rcond=1e-13)[0]
    errors = np.abs(np.convolve(steps, np.r_[1, -weights], mode="valid"))
    allowed = (1 + np.abs(weights).sum()) * lagged(tolerance, order).max(axis=0)
    fits = errors.max() <= 1e-3 * np.abs(windows[0]).max()
    return bool(fits and (errors <= 4 * allowed).all())
