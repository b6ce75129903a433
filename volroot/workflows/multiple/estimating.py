"""Running an estimator on many series."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from typing import Any, get_type_hints

import numpy as np

from volroot.core.estimator import (
    Estimator,
    EstimatorResults,
    Row,
    check_fit_options,
    fit_in_a_run,
)
from volroot.inference.multiplicity import FROM_JOINT_DRAWS, adjust
from volroot.inference.runner import Meter, Runner
from volroot.interface.exceptions import OptionError, attempt, warn
from volroot.interface.options import takes_keyword
from volroot.workflows.columns import split_off_errors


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
    check_fit_options(first, named)
    rows = _rows(estimators, named, alpha, runner, errors)
    example = next(iter(rows.values())).results
    own = {name: row.pvalue for name, row in rows.items() if row.pvalue is not None}
    adjusted: dict[Any, float] = {}
    if len(own) == len(rows):
        correction = correction or "fdr_bh"
        pvalues = adjust(np.array([*own.values()]), correction)
        adjusted = dict(zip(rows, pvalues.tolist(), strict=True))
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
        "_results": {name: row.results for name, row in rows.items()},
        "_adjusted": adjusted,
        "_findings": {name: row.findings for name, row in rows.items()},
        "_pvalues": own,
    }


def _rows(
    estimators: dict[Any, Estimator],
    named: dict[str, Any],
    alpha: float,
    runner: Runner,
    errors: dict[Any, Any],
) -> dict[Any, Row]:
    every = [*estimators.values()]
    step = partial(_fit_batch, named, alpha)
    with closing(Meter(runner.progress, len(every), "series")) as meter:
        found = runner.in_batches(step, every, every[0]._at_once, meter)
    return split_off_errors(dict(zip(estimators, found, strict=True)), errors)


def _fit_batch(
    named: dict[str, Any], alpha: float, batch: Sequence[Estimator], runner: Runner
) -> list[Any]:
    def alone(estimator: Estimator) -> Row:
        return Row.of(fit_in_a_run(estimator, runner, **named), alpha)

    known = batch[0]._rows_together(batch, alpha)
    return [known.get(k) or attempt(alone, each) for k, each in enumerate(batch)]
