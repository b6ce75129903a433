"""Subclasses as they were written before ``compute``, one for each way to extend.

``tests/data/subclasses_0.2.json`` holds what ``record()`` gave in release 0.2.
"""

import json
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from volroot.components.regression import fit_adf
from volroot.inference.bootstrap import NullModel
from volroot.inference.limits import dickey_fuller_limits

import volroot as vr
from volroot import simulation as sim
from volroot.components.lags import LagRule


class Ratio(vr.UnitRootTest):
    title = "Cumulative variance ratio test"
    tails = {"ratio": "lower"}

    def evaluate(self, y):
        x = self.terms.residuals(y)
        ratio = (x.cumsum(axis=-1) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
        return vr.Evaluation({"ratio": ratio / y.shape[-1] ** 2}, detrended=x)


class OwnDraws(Ratio):
    def bootstrap(self, y, observed, plan):
        return partial(self.replicate, NullModel(np.diff(y), np.array([0.3])))

    def simulation(self, y, observed):
        draw = super().simulation(y, observed)
        return lambda noise: 1.1 * draw(noise)


class OwnWords(vr.UnitRootTest):
    tails = {"t": "lower"}
    methods = ("bootstrap", "simulation", "asymptotic", "subsampling")

    def __init__(self, endog, *, lags=4, **options):
        super().__init__(endog.copy(), **options)
        self.lags, self.trend, self.endog = lags, "mine", None
        self.use_lags(LagRule(lags))
        self.size = len(self.sample.values)

    def evaluate(self, y):
        lags, x = self.rule.choose(y, self.terms), self.terms.residuals(y)
        return vr.Evaluation({"t": fit_adf(x, lags, self.terms.basis).t}, lags, x)

    def limits(self, observed):
        return {"t": dickey_fuller_limits("ols", self.terms.kind)["t"]}

    def hypotheses(self):
        return ("It wanders.", *super().hypotheses()[1:])

    def facts(self, observed):
        return {"Points": f"{self.size}, {self.trend}"}

    def notes(self, observed, method):
        return [f"By {method}."]

    def auxiliary(self, observed):
        return observed.regression(with_terms=True)

    def results(self, observed, **fields):
        return super().results(observed, **fields | {"lags": 40})


class Doubled(vr.AdaptiveTest):
    def evaluate(self, y):
        found = super().evaluate(y)
        return replace(
            found, statistics={k: 2 * v for k, v in found.statistics.items()}
        )


class Flatter(vr.RescaledTest):
    def evaluate_given(self, y, sigma):
        return super().evaluate_given(y, np.sqrt(sigma))


class OwnSieve(vr.ADFTest):
    def sieve(self, y, observed, plan):
        return NullModel(np.diff(y))

    def increments(self, y, lags):
        return np.sqrt(super().increments(y, lags))


class OwnVariance(vr.TimeTransformedMTest):
    def long_run_variance(self, y):
        variance, lags, x = super().long_run_variance(y)
        return 1.5 * variance, lags, x

    def m_statistics(self, x, variance):
        return super().m_statistics(x - 0.1 * x[..., -1:], variance)


class OwnInference(vr.ADFTest):
    def infer(self, y, observed, plan, runner):
        found = super().infer(y, observed, plan, runner)
        assert set(found.nulls) == set(found.statistics)
        return replace(
            found, statistics={k: v - 1 for k, v in found.statistics.items()}
        )

    def report(self, observed, inference, plan, runner):
        return replace(super().report(observed, inference, plan, runner), lags=41)


class LastValue(vr.Detrender):
    def for_sample(self, sample):
        assert len(sample.work) == len(sample)
        return self

    def coefficients(self, y, terms):
        return y[..., -1:] / terms.basis[..., 0]


class Floored(vr.KernelVolatility):
    def variance(self, squares):
        return super().variance(squares) + squares.mean(axis=-1, keepdims=True)


CASES = {
    test.__name__: (test, {})
    for test in (
        Ratio,
        OwnDraws,
        OwnWords,
        OwnSieve,
        OwnVariance,
        OwnInference,
    )
} | {
    # They were recorded with this filter, which was the default then.
    "Doubled": (Doubled, {"volatility": vr.KernelVolatility()}),
    "Flatter": (Flatter, {"volatility": vr.KernelVolatility()}),
    "detrender": (vr.ADFTest, {"detrend": LastValue()}),
    "filter": (vr.AdaptiveTest, {"volatility": Floored()}),
}


def figures(name):
    """Return the numbers and the summary's facts from every way to run one case."""
    test, options = CASES[name]
    y = sim.Design(volatility=sim.Shift(3, 1, 0.3), c=12).simulate(80, 2, rng=0)
    few = {"n_resamples": 99, "rng": 0}
    methods = [m for m in test.methods if name != "detrender" or m != "asymptotic"]
    if issubclass(test, vr.AdaptiveTest):
        methods.remove("asymptotic")
    fits = [test(y[0], **options).fit(method=method, **few) for method in methods]
    fits.append(vr.UnionTest(y[0], tests=[(test, options), vr.MTest]).fit(**few))
    fits.append(vr.MultipleTest(y.T, test=test, **options).fit(**few)[1])
    numbers = [x for fit in fits for x in (*np.ravel(fit.table), fit.lags)]
    numbers += [fit.variance_profile.iloc[30] for fit in fits]
    procedure = sim.Procedure(test, n_resamples=99, **options)
    run = {"n_replications": 10, "alpha": [0.2, 0.5], "rng": 0, "n_jobs": 1}
    numbers += list(
        sim.run_study(procedure, sim.Design(c=5), 50, **run)["rejection_rate"]
    )
    words = [fits[0].null_hypothesis, *(v for _, v in fits[0].about.facts[:-1])]
    return [float(f"{x:.10g}") for x in numbers], [*words, *fits[0].about.notes]


def record(path):
    Path(path).write_text(json.dumps({name: figures(name) for name in CASES}) + "\n")


if __name__ == "__main__":
    record(sys.argv[1])
