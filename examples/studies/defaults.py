"""Size of the other tests' defaults on the designs that their pages discuss."""

from common import design, publish, rates, run_parts, study

import volroot as vr
from volroot import simulation as sim


def m_tests(options):
    models = {
        "constant": sim.Constant(),
        "early fall": sim.Shift(5, 1, 0.1),
        "late rise": sim.Shift(1, 5, 0.9),
        "two shifts": sim.DoubleShift(5, 1, 5, 0.05, 0.95),
        "trending": sim.Trend(1, 5),
        "stochastic": sim.Stochastic(5),
    }
    designs = {name: sim.Design(volatility=model) for name, model in models.items()}
    family = {
        "ADF": vr.ADFTest,
        "M": vr.MTest,
        "Time-transformed M": vr.TimeTransformedMTest,
    }
    tests = {
        name: sim.Procedure(test, lags=0, n_resamples=99)
        for name, test in family.items()
    }
    publish(rates(study(tests, designs, options, 1, 50)), "m_size_50", options)


def variance_ratio(options):
    test = vr.FractionalVarianceRatioTest
    tests = {method: sim.Procedure(test, method=method) for method in test.methods[1:]}
    designs = {
        shocks: design("constant", shocks)
        for shocks in ("normal", "AR(0.5)", "MA(-0.5)")
    }
    designs["early fall"] = design("early fall")
    publish(rates(study(tests, designs, options, 3)), "variance_ratio_size", options)


def random_coefficient(options):
    shocks = ["normal", "t(5)", "GARCH", "AR(0.5)", "AR(-0.5)", "skewed"]
    designs = {name: design("constant", name) for name in shocks}
    designs |= {name: design(name) for name in ("early fall", "late rise")}
    test = vr.RandomCoefficientTest
    tests = {
        "c": sim.Procedure(test, n_resamples=99),
        "ct": sim.Procedure(test, n_resamples=99, trend="ct"),
    }
    run = {"n_replications": 10 if options.quick else 1000, "n_jobs": options.jobs}
    table = rates(sim.run_study(tests, designs, 199, all_statistics=True, rng=4, **run))
    subsampling = {"c joint, subsampling": sim.Procedure(test, method="subsampling")}
    run["n_replications"] //= 4
    table = table.join(rates(sim.run_study(subsampling, designs, 199, rng=4, **run)))
    publish(table, "random_coefficient_size", options)


if __name__ == "__main__":
    run_parts(__doc__, m_tests, variance_ratio, random_coefficient)
