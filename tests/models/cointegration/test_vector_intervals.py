"""Johansen's intervals, tests and sentences agree."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import EARLY_FALL, assert_within, left_to_ci, shared, slow, words

import volroot as vr
from volroot import simulation as sim
from volroot.models.cointegration.hypotheses import span_of
from volroot.models.cointegration.intervals import loading_ends
from volroot.models.cointegration.restrictions import KnownVectors

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")


def fitted(seed, rank=1, length=99, n_resamples=199, **fields):
    y = sim.SystemDesign(rank=rank, **fields).simulate(length, rng=seed).T
    return vr.JohansenTest(y).fit(n_resamples=n_resamples, rng=seed).with_rank(rank)


def pvalues_towards_the_ends(result, relation, series, shares):
    """Test the values at these shares of the way from the estimate to each end."""
    ends = result.conf_int()
    ends = (ends.loc[relation] if result.rank > 1 else ends).loc[series]
    estimate = result.vectors.loc[series, relation]
    known = {name: float(name == relation) for name in result.loadings.columns}
    for end in ends:
        for share in shares:
            if np.isfinite(end):
                value = estimate + share * (end - estimate)
            elif share <= 1:
                value = estimate + np.sign(end) * 1e4**share / 100
            else:
                continue
            yield result.test_vector(known | {series: value}).pvalue


def assert_agreement(result):
    (left,) = result.loadings.columns
    (right,) = result.loadings.index.drop(left)
    assert min(pvalues_towards_the_ends(result, left, right, [0.4, 0.8, 1])) > 0.05
    ends = result.conf_int(of="loadings")
    for name, (low, high) in ends.iterrows():
        assert (low <= 0 <= high) != result.test_exogeneity(name).reject()


@pytest.mark.parametrize("adjustment", [0.0, 0.1, 0.4])
@pytest.mark.parametrize("seed", range(4))
def test_no_interval_holds_a_rejected_value(adjustment, seed):
    assert_agreement(fitted(seed, adjustment=adjustment, volatility=EARLY_FALL))


@left_to_ci
def test_nor_does_one_in_any_country_of_the_parity_data():
    countries = shared("panels/parity.csv").groupby("country")
    assert len(countries) == 17
    for _, own in countries:
        test = vr.JohansenTest(own.set_index("time")[["ls", "ld"]])
        assert_agreement(test.fit(n_resamples=199, rng=0).with_rank(1))


@pytest.mark.parametrize(("width", "rank"), [(2, 1), (4, 2)])
def test_the_ends_are_where_the_test_begins_to_reject(width, rank):
    result = fitted(0, rank, 200, width=width, adjustment=0.4)
    relation = result.loadings.columns[0]
    assert min(pvalues_towards_the_ends(result, relation, 1, [1])) > 0.05
    assert max(pvalues_towards_the_ends(result, relation, 1, [1.1])) <= 0.05


def test_a_weakly_identified_vector_is_unbounded_and_called_so():
    fits = [fitted(seed, n_resamples=99) for seed in range(6)]
    unbounded = [np.isinf(each.conf_int()).any(axis=1) for each in fits]
    assert {int(rows.sum()) for rows in unbounded} == {0, 2}
    for found, rows in zip(fits, unbounded, strict=True):
        assert ("weakly identified" in words(found.summary())) == rows["constant"]
    assert "weakly" not in words(fitted(0, adjustment=0.4).summary())


def test_the_interval_of_a_loading_moves_smoothly_through_zero():
    assert_allclose(loading_ends(-0.4, 0.1, 2.0, 4.0), [-0.6, -0.2])
    nearer = [loading_ends(0.4, 0.1, 2.0, ratio)[0] for ratio in (2, 1.001, 1, 0.5)]
    assert 0.2 > nearer[0] > 0.001 > nearer[1] > nearer[2] == nearer[3] == 0
    assert loading_ends(0.1, 0.1, 2.0, 1.5)[0] > 0 > loading_ends(0.1, 0.1, 2.0, 0)[0]


def test_among_several_relations_an_exogenous_series_has_zero_in_each_interval():
    for seed in range(4):
        result = fitted(seed, 2, 120, 99, width=4, adjustment=0.4)
        ends = result.conf_int(0.3, of="loadings").swaplevel()
        for name in result.exogeneity_pvalues.loc[lambda p: p > 0.3].index:
            assert (ends.loc[name].prod(axis=1) <= 0).all()


def test_two_alternations_suffice_in_the_draws():
    result = fitted(0, 2, 150, width=4, adjustment=0.3)
    fit, vector = result._estimator.fit, np.array([1, -1, 0, np.nan])
    test = KnownVectors(
        fit, [span_of(vector * result.sample.scale[:, 0], len(fit.beta) - 4)]
    )
    process = test.restricted_fit().process()
    noise = np.random.default_rng(0).choice([-1.0, 1.0], (99, 150))
    assert_allclose(
        test.draws(process, noise), test.statistic(process(noise)), atol=0.02
    )


@slow
@pytest.mark.parametrize("fields", [{"volatility": EARLY_FALL}, {"ma": -0.5}])
def test_the_intervals_cover(fields):
    def covers(seed):
        result = fitted(seed, adjustment=0.4, n_resamples=99, **fields)
        other = 1 - result.loadings.columns[0]
        ends = np.vstack([result.conf_int().loc[other], result.conf_int(of="loadings")])
        truth = np.array([-1, -0.4 if other else 0.4, 0])
        return (ends[:, 0] <= truth) & (truth <= ends[:, 1])

    assert_within(np.mean([covers(k) for k in range(1000)], axis=0), 0.93, 0.97, 1000)
