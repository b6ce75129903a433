"""The power envelope."""

from numpy.testing import assert_allclose
from support import margin

import volroot as vr
from volroot import simulation as sim


def envelope(volatility, **options):
    return vr.power_envelope(volatility, 7, steps=400, rng=0, **options).loc[7]


def test_envelope_is_one_half_at_seven_under_constant_variance():
    # Elliott, Rothenberg and Stock's reason for cbar = 7. Estimating the critical
    # value roughly triples the variance of the estimated power.
    assert_allclose(envelope(sim.Constant()), 0.5, atol=margin(0.5, 2500))


def test_envelope_orders_the_tests_as_in_the_paper():
    late = envelope(sim.Shift(1, 5, 0.9))
    assert (
        late["envelope"]
        > late["MLE"]
        > late["Dickey-Fuller"]
        > late["Cavaliere-Taylor"]
    )
    rough = envelope(sim.Stochastic(10, 10, seed=5))
    assert rough.idxmax() == "envelope"
    assert rough["Beare"] < rough["Dickey-Fuller"]
    fat_tailed = envelope(sim.Shift(1, 5, 0.9), score="t", df=4)
    assert fat_tailed["envelope"] > late["envelope"] + margin(0.5, 2500)
