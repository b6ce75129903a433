"""Two rules that any test should obey where a plot leaves no doubt."""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import numpy as np

from volroot.core.test import HypothesisTest
from volroot.inference.hypotheses import NullHypothesis
from volroot.interface.exceptions import (
    SeasonalityWarning,
    VolrootWarning,
    each_warning_once,
)
from volroot.numerics.arrays import Array, difference
from volroot.simulation.procedure import Procedure

# Standard errors allowed in a simulated rate: one false alarm in 2,000.
Z = 3.5
SERIES, FACTORS = 40, (1, 10, 1000)
# The wrong reading in standard deviations of the changes, and how often it is named.
WRONG_READING, NAMED = 30.0, 0.9

Outcomes = dict[str, tuple[bool, str]]


def check_rules(
    procedure: Procedure,
    template: HypothesisTest,
    rng: np.random.Generator,
    count: int = SERIES,
) -> Outcomes:
    """Check that a larger effect is found as often, and that no spike misleads."""
    null, length = template.null, template.specification.nobs - 1
    shocks = rng.standard_normal((count, length))
    under_null, other = null.example(shocks), null.counterexample(shocks, rng)
    found = {}
    if other is not None:
        effects = [_with_effect(null, shocks, other, factor) for factor in FACTORS]
        verdicts = [_rejects(_fits(procedure, y)) for y in effects]
        found["a larger effect is found as often"] = (
            not any(_is_fewer(b, a) for a, b in combinations(verdicts, 2)),
            ", then ".join(f"{each.mean():.0%}" for each in verdicts),
        )
    found["a wrong reading is named, and misleads no verdict"] = _check_spike(
        procedure, template, under_null, other
    )
    return found


def _with_effect(
    null: NullHypothesis, shocks: Array, other: Array, factor: float
) -> Array:
    if null.effect_adds:
        under_null = null.example(shocks)
        return under_null + factor * (other - under_null)
    # The alternative then drowns an unrelated series under the null.
    return null.example(np.roll(shocks, 1, axis=0)) + factor * other


def _check_spike(
    procedure: Procedure,
    template: HypothesisTest,
    under_null: Array,
    other: Array | None,
) -> tuple[bool, str]:
    fits = _fits(procedure, _with_spike(under_null))
    before, after = _rejects(_fits(procedure, under_null)), _rejects(fits)
    named = np.mean([_names_a_spike(each) for each in fits])
    # To a test of constant volatility, a spike is a fair reason to reject.
    misleads = template.null.allows_changing_volatility and _is_fewer(before, after)
    text = f"named in {named:.0%}; size {before.mean():.0%}, then {after.mean():.0%}"
    if other is not None:
        before = _rejects(_fits(procedure, other))
        after = _rejects(_fits(procedure, _with_spike(other)))
        misleads |= template.sets_spikes_aside and _is_fewer(after, before)
        text += f"; power {before.mean():.0%}, then {after.mean():.0%}"
    return bool(not misleads and named >= NAMED), text


def _with_spike(batch: Array) -> Array:
    spiked = batch.copy()
    first = spiked if batch.ndim == 2 else spiked[:, 0]
    first[:, 3 * batch.shape[-1] // 5] += WRONG_READING * difference(first).std(axis=-1)
    return spiked


def _fits(procedure: Procedure, batch: Array) -> list[Any]:
    draws = {"n_resamples": procedure.n_resamples, "rng": 0, "progress": False}
    with each_warning_once(VolrootWarning, SeasonalityWarning):
        tests = [procedure.test(y.T, **procedure.test_options) for y in batch]
        return [test.fit(method=procedure.method, **draws) for test in tests]


def _rejects(fits: list[Any]) -> Array:
    return np.array([each.pvalue <= 0.05 for each in fits])


def _names_a_spike(results: Any) -> bool:
    text = str(results.summary()).lower()
    return "spike" in text or "neighbours" in text


def _is_fewer(verdicts: Array, others: Array) -> bool:
    """Whether the first reject less often on the same series, by McNemar's test."""
    lost, gained = int(np.sum(others & ~verdicts)), int(np.sum(verdicts & ~others))
    return bool(lost - gained > Z * math.sqrt(lost + gained))
