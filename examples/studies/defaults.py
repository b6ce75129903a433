"""Size of the other tests' defaults on the designs that their pages discuss."""

from common import arguments, design, publish, rates

import volroot as vr
from volroot import simulation as sim


def size(tests, designs, length, options, seed):
    count = 10 if options.quick else 2000
    return rates(
        sim.run_study(
            tests, designs, length, n_replications=count, rng=seed, n_jobs=options.jobs
        )
    )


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
    family = {"ADF": vr.ADFTest, "M": vr.MTest, "TT-M": vr.TimeTransformedMTest}

    def procedures(*trends, **settings):
        return {
            f"{name}, {trend}": sim.Procedure(
                test, trend=trend, n_resamples=99, **settings
            )
            for trend in trends
            for name, test in family.items()
        }

    publish(
        size(procedures("c", lags=0), designs, 50, options, 1), "m_size_50", options
    )
    publish(
        size(procedures("c", "ct"), designs, 100, options, 2), "m_size_100", options
    )


def variance_ratio(options):
    test = vr.FractionalVarianceRatioTest
    tests = {method: sim.Procedure(test, method=method) for method in test.methods}
    designs = {
        shocks: design("constant", shocks)
        for shocks in ("normal", "AR(0.5)", "MA(-0.5)")
    }
    designs["early fall"] = design("early fall")
    publish(size(tests, designs, 100, options, 3), "variance_ratio_size", options)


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
    parts = {
        part.__name__: part for part in (m_tests, variance_ratio, random_coefficient)
    }
    options = arguments(__doc__, parts)
    for name in options.parts:
        parts[name](options)
