"""Running an estimator on many series."""

from __future__ import annotations

from contextlib import closing
from functools import partial
from typing import Any

from volroot.core.estimator import Estimator, fit_with
from volroot.exceptions import OptionError
from volroot.inference.runner import Meter, Runner
from volroot.options import takes_keyword
from volroot.workflows.columns import split_off_errors


def estimate_each(
    estimators: dict[Any, Estimator],
    named: dict[str, Any],
    alpha: float,
    runner: Runner,
    errors: dict[Any, Any],
) -> dict[str, Any]:
    """Return the fields of the results, and add to `errors` the series that fail."""
    first = next(iter(estimators.values()))
    for name, value in named.items():
        if value is not None and not takes_keyword(first.fit, name):
            raise OptionError(f"{type(first).__name__} takes no {name}.")
    with closing(Meter(runner.progress, len(estimators), "series")) as meter:
        found = runner.for_each(partial(_fit, named), estimators, meter)
    results = split_off_errors(found, errors)
    example = next(iter(results.values()))
    return {
        "method": example.method,
        "method_in_words": example.method_in_words,
        "n_resamples": getattr(example, "n_resamples", 0),
        "seed": runner.seed if takes_keyword(first.fit, "rng") else None,
        "panel_statistic": None,
        "panel_pvalue": None,
        "_results": results,
        "_adjusted": {},
        # This also refuses a level that the draws cannot reach.
        "_findings": {name: each.findings(alpha) for name, each in results.items()},
    }


def _fit(named: dict[str, Any], estimator: Estimator, runner: Runner) -> Any:
    return fit_with(
        estimator, rng=runner.seed, n_jobs=runner.n_jobs, progress=False, **named
    )
