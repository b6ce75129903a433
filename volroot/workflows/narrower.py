"""The narrower null: a unit root of which at least half of each shock lasts."""

from __future__ import annotations

from typing import Any

from volroot.data.sample import Sample
from volroot.numerics.cycles import cycle_period
from volroot.workflows.integration.tuning import ORDERS


def cycle_of(sample: Sample) -> float | None:
    """Return the period of a cycle that dominates a series, beside its terms."""
    return cycle_period(sample.terms.with_trend("ct").residuals(sample.work))


def narrower_options(cycle: float | None) -> dict[str, Any]:
    """Return the options of the likelihood ratio test for that null."""
    lags = {"max_lags": ORDERS.lags_beside_a_cycle} if cycle else {}
    return {"ma_bound": ORDERS.narrower_bound, **lags}
