"""Any estimator works wherever the library's own do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import left_to_ci, quick, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.extending import Sample

FRAME = pd.DataFrame({"a": walk(), "b": walk() + np.arange(200), "flat": 1.0})


@dataclass(frozen=True, repr=False)
class ChangeResults(vr.EstimatorResults):
    title = "Changes"
    sample: Sample
    params: pd.Series
    errors: np.ndarray

    def conf_int(self, alpha=0.05):
        return np.transpose(stats.norm.interval(1 - alpha, self.params, self.errors))


class Changes(vr.Estimator):
    def fit(self):
        x = np.diff(self.sample.values)
        params = pd.Series({"drift": x.mean(), "square": (x**2).mean()})
        return ChangeResults(self.sample, params, stats.sem([x, x**2], axis=-1))


def test_the_base_adds_formulas_a_summary_and_a_figure():
    found = Changes.from_formula("b ~ 1", FRAME).fit()
    lower, upper = found.conf_int(0.1)[0]
    assert f"drift {found.params['drift']:.4g} {lower:.4g} {upper:.4g}" in words(
        found.summary(0.1)
    )
    assert found.reject and found.plot().axes
    assert found.to_dict()["square_upper"] == found.conf_int()[1, 1]
    with pytest.raises(TypeError, match="abstract"):
        vr.Estimator(walk())


def test_many_series():
    many = vr.MultipleTest(FRAME, test=Changes, alpha=0.01).fit()
    assert (many.rejected, list(many.errors), many.seed) == (["b"], ["flat"], None)
    assert many.table.loc["a", "drift_lower"] == many["a"].conf_int(0.01)[0, 0]
    assert "Changes of many series" in words(many.summary()) and many.plot().axes
    with pytest.raises(vr.OptionError, match="Changes takes no n_resamples"):
        vr.MultipleTest(FRAME, test=Changes).fit(n_resamples=99)


def test_comparisons():
    found = Changes(FRAME["b"]).fit()
    interval = " to ".join(f"{x:.3f}" for x in found.conf_int()[0])
    beside = vr.compare([found, quick(vr.ADFTest(FRAME["b"]))])
    assert f"95% interval of drift {interval}" in words(beside.summary())
    many = [
        vr.MultipleTest(FRAME, test=test).fit(rng=0) for test in (Changes, vr.ADFTest)
    ]
    assert interval in words(vr.compare(many).summary())


@left_to_ci
def test_a_study_counts_the_intervals_that_miss():
    tests = {"true": Changes, "false": sim.Procedure(Changes, null_value=1.0)}
    study = sim.run_study(
        tests, sim.Design(), 400, n_replications=1000, rng=0, n_jobs=1
    )
    true, false = study["rejection_rate"]
    assert abs(true - 0.05) < 3.5 * np.sqrt(0.05 * 0.95 / 1000) and false == 1
    estimates = sim.simulate_statistics(
        Changes, sim.Design(), 400, n_replications=50, rng=0
    )
    assert estimates["square"].mean() == pytest.approx(
        1, abs=3.5 * np.sqrt(2 / 400 / 50)
    )


def test_a_study_of_persistence_tests_a_unit_root():
    procedure = sim.Procedure(vr.Persistence, n_resamples=99)
    study = sim.run_study(procedure, sim.Design(root=0.3), 100, n_replications=3, rng=0)
    assert study[["statistic", "rejection_rate"]].values.tolist() == [["sum", 1.0]]
