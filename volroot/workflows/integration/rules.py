"""The two ways from the tests to the ordinary differences that each column needs."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.core.test import HypothesisTest
from volroot.data.sample import MIN_POINTS, Sample
from volroot.inference.engine import null_of
from volroot.inference.hypotheses import UNIT_ROOT_KIND
from volroot.interface.exceptions import OptionError
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.numerics.regression import lag_ceiling
from volroot.workflows.integration.results import Reason
from volroot.workflows.integration.steps import OrderSteps, has_few_cycles
from volroot.workflows.integration.tuning import ORDERS
from volroot.workflows.narrower import cycle_of, narrower_options

Orders = dict[Any, tuple[int, Reason]]


def _averages(steps: OrderSteps) -> bool:
    """Whether the test has moving averages, and so takes a bound on them."""
    lags = steps.options.get("lags", "auto")
    return steps.test is LikelihoodRatioTest and lags == "auto"


def _of_changes(_: Sample) -> dict[str, Any]:
    # A difference is rarely a unit root that a moving average all but cancels.
    return {"ma_bound": ORDERS.narrower_bound}


def from_the_level(steps: OrderSteps, names: list[Any], max_order: int) -> Orders:
    """Stop at a level that reverts, and take a further difference only on evidence."""
    cycling = set()

    def of_level(sample: Sample) -> dict[str, Any]:
        if not _averages(steps) or (cycle := cycle_of(sample)) is None:
            return {}
        cycling.add(sample.name)
        return narrower_options(cycle)

    orders: Orders = {}
    for d in range(max_order + 1):
        room = {name: max_order - (name in steps.drifting) - d for name in names}
        full: Reason = "evidence" if d > 1 else "limit"
        orders |= {name: (d, full) for name in names if room[name] <= 0}
        names = [name for name in names if room[name] > 0]
        if d and names:
            last = steps.steps[d - 1]
            short = [name for name in names if len(last[name].sample) <= MIN_POINTS]
            orders |= dict.fromkeys(short, (d, "short"))
            names = [name for name in names if name not in short]
        if not names:
            break
        own = of_level if d == 0 else _of_changes if _averages(steps) else None
        # Such changes get no further difference, whatever their test finds.
        passes_over = _is_noisy if d and steps.shortcut else None
        orders |= dict.fromkeys(names, (d, "noisy"))
        tested, names = steps.run(d, names, own, passes_over=passes_over), []
        rejected = set(steps.steps[d].rejected) if tested else set()
        for name in tested:
            if name in rejected:
                orders[name] = d, "cycles" if d == 0 and name in cycling else "reverts"
            elif reason := _against_a_difference(steps, d, name):
                orders[name] = d, reason
            else:
                names.append(name)
    return orders


def _against_a_difference(steps: OrderSteps, d: int, name: Any) -> Reason | None:
    """Return why changes that may have a unit root are not differenced again.

    In a short sample a seasonal difference counts as a first one.
    """
    seasons = steps.seasonal_step
    if not (
        d or (seasons and name in steps.drifting and has_few_cycles(seasons[name]))
    ):
        return None
    changes = steps.steps[d][name].sample
    if _is_noisy(changes):
        return "noisy"
    pvalue = _kpss_pvalue(changes, steps.draws)
    return "stationary" if pvalue >= ORDERS.kpss_level else None


def _is_noisy(changes: Sample) -> bool:
    """Whether another difference would raise the variance."""
    x = changes.terms.residuals(changes.work)
    return bool(np.corrcoef(x[1:], x[:-1])[0, 1] <= ORDERS.worth_a_difference)


def _kpss_pvalue(changes: Sample, draws: dict[str, Any]) -> float:
    """Return the classical test's p-value, or in a short sample the bootstrap's."""
    if len(changes) >= ORDERS.long_enough:
        lags = lag_ceiling(len(changes), ORDERS.kpss_lags)
        return KPSSTest(changes, lags=lags).fit(method="asymptotic").pvalue
    count = draws["n_resamples"] or ORDERS.kpss_draws
    found = KPSSTest(changes).fit(n_resamples=count, rng=draws["rng"], progress=False)
    return found.pvalue


def from_the_top(steps: OrderSteps, names: list[Any], max_order: int) -> Orders:
    """Test the highest difference first, and stop at the first that may wander."""
    orders: Orders = dict.fromkeys(names, (max_order, "limit"))
    for d in reversed(range(max_order)):
        own = _of_changes if d and _averages(steps) else None
        if not steps.run(d, names, own, _check_hypotheses):
            break
        names = steps.steps[d].rejected
        orders |= dict.fromkeys(names, (d, "reverts"))
        if not names:
            break
    return orders


def _check_hypotheses(test: Any) -> None:
    if not isinstance(test, HypothesisTest):
        raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
    null = null_of(test)
    if null.kind != UNIT_ROOT_KIND or not null.against_reversion:
        statement, alternative, _ = null.in_words(test.terms)
        raise OptionError(
            "integration_order needs a test of a unit root against mean reversion, "
            f"which {type(test).__name__} is not. Its null: {statement} "
            f"Its alternative: {alternative}"
        )
