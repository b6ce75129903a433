"""A frame's diagnoses wait with what the table does not show, and few draws may do."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from support import left_to_ci, macro, margin, slow, walk

import volroot as vr
from volroot import simulation as sim
from volroot.averaging.shapes.likelihood import with_break
from volroot.inference import runner
from volroot.inference.distributions import DrawnDistribution
from volroot.inference.early_stopping import is_settled
from volroot.models.unit_root import any_shape
from volroot.workflows.diagnosis.draws import Draws

FRAME = macro()[["unemp", "realgdp", "realint", "infl"]]


def test_a_table_runs_no_test_that_it_does_not_show(monkeypatch):
    def refuse(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        for test in (
            vr.AdaptiveTest,
            vr.ConstantVolatilityTest,
            vr.TimeTransformedMTest,
        ):
            patch.setattr(test, "compute", refuse)
        patch.setattr(vr.Persistence, "_quick_fit", refuse)
        found = vr.diagnose(FRAME, rng=0)
        assert str(found.summary()) and found.table["half_life"].notna().all()
        with pytest.raises(KeyboardInterrupt):
            found["unemp"].summary()
    assert len(found["unemp"].table) == 5 and not found["unemp"].errors


@left_to_ci
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_what_is_read_later_is_the_diagnosis_of_that_column(n_jobs, monkeypatch):
    monkeypatch.setattr(runner, "PARALLEL_AFTER_SECONDS", -np.inf)
    frame = FRAME.copy()
    found = vr.diagnose(frame, rng=5, n_jobs=n_jobs)
    table = found.table
    frame[:] = 0.0
    stored = pickle.loads(pickle.dumps(found["infl"]))
    assert "_source" not in vars(stored)
    for name, page in {"unemp": found["unemp"], "infl": stored}.items():
        alone = vr.diagnose(FRAME[name], rng=5)
        assert page.persistence.half_life == table["half_life"][name] == page.half_life
        assert page.persistence.slow_half_life == table["slow_half_life"][name]
        assert str(page.summary()) == str(alone.summary())


def test_one_series_shows_its_progress(capsys):
    vr.diagnose(walk(), rng=0, progress=True)
    assert "/19 " in capsys.readouterr().err


def test_draws_stop_where_the_statistic_is_far_beyond_them():
    draws = np.linspace(-1, 1, 99)
    for tail, sign in (("upper", 1), ("lower", -1)):
        drawn = DrawnDistribution(draws, tail)
        assert is_settled(drawn, sign * 2.1, 99, 1999, 0.05)
        assert not is_settled(drawn, sign * 1.9, 99, 1999, 0.05)
        # These draws cannot reach that level.
        assert not is_settled(drawn, sign * 9.0, 99, 1999, 0.005)


def test_a_long_series_gets_fewer_draws_unless_the_level_needs_them():
    usual, strict, named = (
        Draws(*k, None) for k in ((None, 0.05), (None, 0.001), (999, 0.05))
    )
    assert [usual.most(n) for n in (10_000, 20_000, 100_000, 10**6)] == [
        1999,
        999,
        199,
        199,
    ]
    assert (strict.most(100_000), named.most(100_000)) == (9999, 999)


def test_far_from_a_unit_root_the_half_life_has_whites_interval():
    y = sim.Design(root=0.6, ar=0.3, volatility=sim.GARCH()).simulate(1999, rng=0)
    rolling = vr.RollingTest(
        y, window=2000, test=vr.Persistence, lags=2, weighted=False
    )
    found, changes = rolling.fit(rng=0).latest, np.diff(y)
    regressors = sm.add_constant(np.transpose([y[2:-1], changes[1:-1], changes[:-2]]))
    theirs = sm.OLS(y[3:], regressors).fit(cov_type="HC1")
    assert (found.n_resamples, found.estimate) == (0, pytest.approx(theirs.params[1]))
    assert_allclose(found.conf_int(0.001), theirs.conf_int(0.001)[1])
    drawn = vr.Persistence(y, lags=2, weighted=False).fit(rng=0)
    assert_allclose(found.half_life_conf_int(), drawn.half_life_conf_int(), rtol=0.03)
    assert "White" in str(found.summary()) and found.plot().axes


@left_to_ci
@pytest.mark.parametrize("root", [0.6, 0.9])
def test_a_quick_interval_has_the_weights_that_its_ends_imply(root):
    """Those of least squares would make it about a tenth too narrow."""
    design = sim.Design(root=root, volatility=sim.GARCH(0.1, 0.8))
    shares = []
    for y in design.simulate(999, 12, rng=0):
        quick = vr.RollingTest(y, window=1000, test=vr.Persistence).fit(rng=0).latest
        whole = vr.Persistence(y).fit(n_resamples=399, rng=0)
        shares.append(np.ptp(quick.conf_int()) / np.ptp(whole.conf_int()))
    # A coarse grid of sums errs on the wide side.
    assert 1 - 3 * np.std(shares) / len(shares) ** 0.5 < np.mean(shares) < 1.1


@pytest.mark.parametrize(
    ("n", "root", "draws"), [(999, 0.3, 399), (1500, 0.3, 0), (1500, 0.97, 399)]
)
def test_when_a_diagnosis_takes_the_normal_limit(n, root, draws):
    y = sim.Design(root=root).simulate(n - 1, rng=0)
    assert vr.diagnose(y, trend="c", rng=0).persistence.n_resamples == draws


@pytest.mark.parametrize("ar", [(0.5,), (0.1, 0.1, 0.1, 0.5)])
def test_models_that_the_draws_leave_out_do_not_matter(ar, monkeypatch):
    test = vr.LikelihoodRatioTest(
        sim.Design(ar=ar, c=20).simulate(499, rng=1), trend="auto"
    )
    kept, possible = [], any_shape.possible_with_break

    def watched(models, fits):
        kept.append(possible(models, fits))
        return kept[-1]

    monkeypatch.setattr(any_shape, "possible_with_break", watched)
    quick = test.fit(n_resamples=99, rng=0).null_distribution
    assert kept[0] is None if len(ar) > 2 else kept[0].orders == range(1, 3)
    monkeypatch.setattr(any_shape, "possible_with_break", lambda k, _: with_break(k))
    assert_allclose(quick, test.fit(n_resamples=99, rng=0).null_distribution, atol=0.01)


@slow
@pytest.mark.parametrize(
    "volatility", [sim.Constant(), sim.Shift(5, 1, 0.1), sim.GARCH()]
)
def test_the_normal_limit_covers(volatility, count=1000):
    series = sim.Design(root=0.88, volatility=volatility).simulate(4999, count, rng=0)
    fits = [
        vr.RollingTest(y, window=5000, test=vr.Persistence).fit(rng=0).latest
        for y in series
    ]
    assert not any(each.n_resamples for each in fits)
    for alpha in (0.01, 0.05):
        misses = [
            not low <= 0.88 <= high for low, high in (k.conf_int(alpha) for k in fits)
        ]
        assert abs(np.mean(misses) - alpha) < margin(alpha, count)
