"""Testing many series: how many draws each gets, and the control of errors."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.inference.engine import Inference, start
from volroot.inference.multiplicity import (
    FROM_JOINT_DRAWS,
    adjust,
    draws_needed,
    panel_test,
    step_down,
)
from volroot.inference.plan import MOST_DRAWS, USUAL_DRAWS, Plan
from volroot.inference.runner import Meter, Runner
from volroot.interface.exceptions import OptionError, warn
from volroot.numerics.arrays import Array
from volroot.workflows.columns import require_one, split_off_errors
from volroot.workflows.multiple.joint_draws import Column, JointDraws
from volroot.workflows.multiple.rounds import FEW_EXTREME, MOST_HELD, Rounds


@dataclass(frozen=True, eq=False)
class Family:
    """Tests of one null on series that share `dates`, to be corrected together."""

    tests: dict[Any, HypothesisTest]
    dates: pd.Index
    correction: str
    alpha: float
    quantiles: list[float] | None

    def plan(self, method: str | None, n_resamples: int | None, **noise: Any) -> Plan:
        methods = next(iter(self.tests.values())).methods
        if (method or methods[0]) == "bootstrap" and noise["block_size"] is not None:
            noise["scheme"] = noise["scheme"] or "autoregressive"
        asked = USUAL_DRAWS if n_resamples is None else n_resamples
        plan = Plan.read(methods, self._length, method, asked, **noise)
        if self.correction in FROM_JOINT_DRAWS and plan.method != "bootstrap":
            raise OptionError(
                f"correction={self.correction!r} needs method='bootstrap'."
            )
        return plan

    def run(
        self,
        plan: Plan,
        runner: Runner,
        errors: dict[Any, Any],
        *,
        named: bool,
        lagged: bool,
    ) -> dict[str, Any]:
        """Return the fields of the results, and add to `errors` the series that fail.

        `named` says whether the user chose the number of draws, and `lagged` whether
        the panel test allows for dependence at leads and lags.
        """
        rounds, joint_fields = self._rounds(plan, named), {}
        with closing(Meter(runner.progress, len(self.tests), "series")) as meter:
            if plan.is_random:
                columns = {k: self._column(test) for k, test in self.tests.items()}
                draws = JointDraws(columns, len(self.dates) - 1, runner, meter, lagged)
                inferences, joint = draws.infer(plan, rounds)
                errors |= draws.errors
                require_one(inferences, errors)
                if plan.method == "bootstrap":
                    joint_fields = self._joint_tests(draws, joint)
                drawn = {k: (columns[k], found) for k, found in inferences.items()}
                share = 1 - meter.done / meter.total
                found = runner.for_each(partial(_of_draws, plan), drawn, meter, share)
            else:
                step = partial(_without_draws, plan)
                found = runner.for_each(step, self.tests, meter)
        results = split_off_errors(found, errors)
        made = max(result.n_resamples for result in results.values())
        line = replace(plan, n_resamples=rounds.first).describe(runner, {})
        if not plan.is_random:
            floor = max(result.smallest_pvalue for result in results.values())
            self._check_floor(floor, plan.method)
        elif made > rounds.first:
            line += f"; up to {made} where the decision was still open"
            if named:
                warn(
                    f"With {plan.n_resamples} draws no series could be rejected on "
                    f"its own after the correction, so up to {rounds.most} are made "
                    "where that matters."
                )
        if (adjusted := joint_fields.get("adjusted")) is None:
            pvalues = np.array([result.pvalue for result in results.values()])
            adjusted = dict(zip(results, adjust(pvalues, self.correction), strict=True))
        return {
            "correction": self.correction,
            "method": plan.method,
            "n_resamples": made,
            "seed": runner.seed if plan.is_random else None,
            "panel_statistic": joint_fields.get("statistic"),
            "panel_pvalue": joint_fields.get("pvalue"),
            "smallest_panel_pvalue": 1 / (1 + rounds.first),
            "method_in_words": line,
            "_results": results,
            "_adjusted": {name: float(adjusted[name]) for name in results},
            "_findings": {name: result.findings for name, result in results.items()},
        }

    def _joint_tests(self, draws: JointDraws, joint: Array) -> dict[str, Any]:
        """Return the panel statistic, its p-value, and any step-down p-values."""
        spread, adjusted = joint, None
        if draws.keeps_shocks and joint.shape[1] > 1:
            spread = draws.with_lagged_dependence(joint, self._length)
        if self.correction in FROM_JOINT_DRAWS:
            # Dependence that is lost makes a minimum safer, but not a quantile.
            source = joint if self.quantiles is None else spread
            adjusted = dict(
                zip(draws.columns, step_down(source, self.quantiles), strict=True)
            )
        statistic, pvalue = panel_test(spread)
        return {"statistic": statistic, "pvalue": pvalue, "adjusted": adjusted}

    @property
    def _length(self) -> int:
        """The changes in a typical column, which may be far fewer than the rows."""
        return int(np.median([len(test.sample) for test in self.tests.values()])) - 1

    @property
    def _needed(self) -> int:
        return draws_needed(self.correction, len(self.tests), self.alpha)

    def _rounds(self, plan: Plan, named: bool) -> Rounds:
        count, needed, first = len(self.tests), self._needed, plan.n_resamples
        if plan.is_random and needed > MOST_DRAWS:
            raise OptionError(
                f"To reject one of {count} series at alpha={self.alpha:g} "
                f"takes {needed:,} draws, and the limit is {MOST_DRAWS:,} (1e7). "
                "Raise alpha, or test fewer series."
            )
        if named:
            most = first if first >= needed - 1 else needed
        else:
            most = max(first, min(2 * needed - 1, MOST_DRAWS))
        if self.correction in FROM_JOINT_DRAWS:
            if most > first and named:
                warn(f"{first} draws cannot reach alpha, so {most} are made.")
            # Each decision rests on the draws of every column, so none can stop.
            first = most
        elif not named:
            return Rounds.by_default(count, most, self.correction, self.alpha)
        if plan.is_random and count * first > MOST_HELD:
            raise OptionError(
                f"{first:,} draws for each of {count:,} series are more than the limit "
                f"of {MOST_HELD:,} in all. Use fewer, or leave n_resamples unset."
            )
        return Rounds(first, most, FEW_EXTREME, self.correction, self.alpha)

    def _check_floor(self, floor: float, method: str) -> None:
        if self._needed * floor > 1:
            warn(
                f"With method={method!r} no p-value is below {floor:.2g}, so no series "
                f"can be rejected on its own among {len(self.tests)}. Use "
                "method='bootstrap'."
            )

    def _column(self, test: HypothesisTest) -> Column:
        return Column(test, self.dates.get_indexer(test.sample.index[1:]) - 1)


def _of_draws(plan: Plan, drawn: tuple[Column, Inference], runner: Runner) -> Any:
    column, inference = drawn
    made = len(column.oriented(inference)) - 1
    trial = column.trial(replace(plan, n_resamples=made))
    results = trial.test._assemble(trial, inference, runner)
    return replace(results, stopped_early=True) if made < plan.n_resamples else results


def _without_draws(plan: Plan, test: HypothesisTest, runner: Runner) -> Any:
    trial = start(test, plan)
    return trial.test._assemble(trial, trial.infer(runner), runner)
