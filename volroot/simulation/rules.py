"""Two rules that any test should obey where a plot leaves no doubt."""

from __future__ import annotations

import math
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
    """Check that a larger effect is no less plain, and a wrong reading no cause."""
    null, length = template.null, template.specification.nobs - 1
    shocks = rng.standard_normal((count, length))
    plain, other = null.example(shocks), null.counterexample(shocks, rng)
    found = {}
    if other is not None:
        effects = [_with_effect(null, shocks, other, factor) for factor in FACTORS]
        verdicts = [_rejects(_fits(procedure, y)) for y in effects]
        found["a larger effect is found as often"] = (
            not any(_is_fewer(later, verdicts[0]) for later in verdicts[1:])
            and not _is_fewer(verdicts[2], verdicts[1]),
            ", then ".join(f"{each.mean():.0%}" for each in verdicts),
        )
    found["a wrong reading is named, and misleads no verdict"] = _check_spike(
        procedure, template, plain, other
    )
    return found


def _with_effect(
    null: NullHypothesis, shocks: Array, other: Array, factor: float
) -> Array:
    if null.effect_adds:
        plain = null.example(shocks)
        return plain + factor * (other - plain)
    # The alternative then drowns an unrelated series under the null.
    return null.example(np.roll(shocks, 1, axis=0)) + factor * other


def _check_spike(
    procedure: Procedure, template: HypothesisTest, plain: Array, other: Array | None
) -> tuple[bool, str]:
    fits = _fits(procedure, _with_spike(plain))
    before, after = _rejects(_fits(procedure, plain)), _rejects(fits)
    named = np.mean([_names_a_spike(each) for each in fits])
    # To a test of constant volatility, a spike is a fair reason to reject.
    is_sound = not (
        template.null.allows_changing_volatility and _is_fewer(before, after)
    )
    text = f"named in {named:.0%}; size {before.mean():.0%}, then {after.mean():.0%}"
    if other is not None:
        before, after = (
            _rejects(_fits(procedure, y)) for y in (other, _with_spike(other))
        )
        is_sound &= not (template.sets_spikes_aside and _is_fewer(after, before))
        text += f"; power {before.mean():.0%}, then {after.mean():.0%}"
    return bool(is_sound and named >= NAMED), text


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
