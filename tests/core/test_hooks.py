"""A user's own test can be sequential, or read more than statistics from its draws."""

from dataclasses import dataclass

import numpy as np
import pytest
from support import quick, walk

import volroot as vr


@dataclass(frozen=True, eq=False, repr=False)
class Results(vr.UnitRootResults):
    further: object


class Extended(vr.ADFTest):
    def results(self, observed, **fields):
        return Results(**fields)


class Sequential(Extended):
    def later_steps(self, observed, first, infer):
        statistics = {name: 2 * value for name, value in observed.statistics.items()}
        later = infer(vr.Evaluation(statistics, observed.lags))
        return {"further": (first.pvalue("t"), later.pvalue("t"))}


class WithFurtherColumns(Extended):
    def null_draws(self, trial):
        draw = super().null_draws(trial)
        return lambda noise: np.column_stack([draw(noise), -draw(noise)[:, 0]])

    def from_auxiliary_draws(self, observed, draws):
        return {"further": draws}


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_a_later_step_has_the_method_and_the_seed_of_the_first(method):
    found = Sequential(walk(), lags=1).fit(method=method, n_resamples=99, rng=0)
    later = found.distribution.pvalue(2 * found.statistic)
    assert found.further == (found.pvalue, later) and later != found.pvalue


def test_further_columns_reach_the_results_and_change_no_pvalue():
    found, usual = quick(WithFurtherColumns(walk())), quick(vr.ADFTest(walk()))
    assert found.table.equals(usual.table)
    np.testing.assert_array_equal(found.further, -usual.null_distribution[:, None])
    assert WithFurtherColumns(walk()).fit(method="asymptotic").further is None


def test_a_study_stops_early_beside_further_columns():
    tests = {"own": WithFurtherColumns, "usual": vr.ADFTest}
    run = {"n_replications": 20, "alpha": [0.1, 0.3], "rng": 0, "n_jobs": 1}
    study = vr.simulation.run_study(tests, vr.simulation.Design(c=8), 40, **run)
    own, usual = (list(rates) for _, rates in study.groupby("test")["rejection_rate"])
    assert own == usual and 0 < own[1] < 1
