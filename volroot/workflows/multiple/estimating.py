"""Running an estimator on many series."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any, get_type_hints

import numpy as np

from volroot.core.estimator import Estimator, EstimatorResults, fit_with
from volroot.inference.multiplicity import FROM_JOINT_DRAWS, adjust
from volroot.inference.runner import Runner
from volroot.interface.exceptions import OptionError, warn
from volroot.interface.options import takes_keyword
from volroot.workflows.columns import run_columns


def check_correction(estimator: Estimator, correction: str | None) -> None:
    """Refuse a named correction that is known, before any fit, not to apply."""
    if correction in FROM_JOINT_DRAWS:
        raise OptionError(
            f"{type(estimator).__name__} makes no joint draws, and so takes no "
            f"correction={correction!r}. For the family-wise error rate use 'holm'."
        )
    declared: Any = None
    with suppress(NameError, TypeError):
        declared = get_type_hints(estimator.fit).get("return")
    if isinstance(declared, type) and EstimatorResults in declared.__mro__[1:]:
        members = {*dir(declared), *getattr(declared, "__dataclass_fields__", ())}
        if "pvalues" not in members:
            _refuse_without_pvalues(estimator, correction)


def _refuse_without_pvalues(estimator: Estimator, correction: str | None) -> None:
    # "fdr_bh" is the default by name, which a caller may pass on to any class.
    if correction not in (None, "none", "fdr_bh"):
        raise OptionError(
            f"{type(estimator).__name__} gives intervals and no p-values, so it takes "
            "no correction. Leave that out, or widen the intervals by a smaller alpha."
        )


def headline_pvalue(results: Any) -> float:
    """Return the p-value of the parameter of most interest."""
    return float(results.pvalues[results.headline])


def estimate_each(
    estimators: dict[Any, Estimator],
    named: dict[str, Any],
    correction: str | None,
    alpha: float,
    runner: Runner,
    errors: dict[Any, Any],
) -> dict[str, Any]:
    """Return the fields of the results, and add to `errors` the series that fail."""
    first = next(iter(estimators.values()))
    for name, value in named.items():
        if value is not None and not takes_keyword(first.fit, name):
            raise OptionError(f"{type(first).__name__} takes no {name}.")
    results = run_columns(partial(_fit, named), estimators, runner, errors)
    example = next(iter(results.values()))
    adjusted: dict[Any, float] = {}
    if all(hasattr(each, "pvalues") for each in results.values()):
        correction = correction or "fdr_bh"
        pvalues = np.array([headline_pvalue(each) for each in results.values()])
        adjusted = dict(zip(results, adjust(pvalues, correction).tolist(), strict=True))
    else:
        _refuse_without_pvalues(first, correction)
        if correction == "fdr_bh":
            warn(
                f"{type(first).__name__} gives intervals and no p-values, so "
                "correction='fdr_bh' is not applied."
            )
        correction = "none"
    return {
        "correction": correction,
        "method": example.method,
        "method_in_words": example.method_in_words,
        "n_resamples": getattr(example, "n_resamples", 0),
        "seed": runner.seed if takes_keyword(first.fit, "rng") else None,
        "panel_statistic": None,
        "panel_pvalue": None,
        "_results": results,
        "_adjusted": adjusted,
        # This also refuses a level that the draws cannot reach.
        "_findings": {name: each.findings(alpha) for name, each in results.items()},
    }


def _fit(named: dict[str, Any], estimator: Estimator, runner: Runner) -> Any:
    return fit_with(
        estimator, rng=runner.seed, n_jobs=runner.n_jobs, progress=False, **named
    )
