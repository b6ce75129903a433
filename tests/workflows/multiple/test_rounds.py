"""Many series: draws in rounds, limits, and what each kind of test found."""

import pickle
import tracemalloc
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from support import dated, left_to_ci, macro, margin, slow, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference import runner
from volroot.inference.lagged_dependence import lost_correlation
from volroot.inference.multiplicity import adjust
from volroot.inference.plan import Plan, default_block_size
from volroot.workflows.multiple import rounds
from volroot.workflows.multiple.joint_draws import Column, JointDraws

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
PLAIN = {"test": vr.ADFTest, "lags": 0}


def panel(walks, stationary, root=0.0, seed=0, length=60):
    parts = [
        sim.Design(root=r).simulate(length, max(count, 1), rng=2 * seed + k)[:count]
        for k, (r, count) in enumerate([(root, stationary), (1.0, walks)])
    ]
    return np.vstack(parts).T


def test_only_open_columns_go_on_and_each_reports_its_own_draws():
    result = vr.MultipleTest(panel(129, 1), **PLAIN).fit(rng=0)
    table = result.table
    assert result.rejected == [0]
    assert table["n_resamples"][0] == result.n_resamples == 5199
    assert (table["n_resamples"][table["pvalue"] > 0.06] == 199).all()
    assert len(np.unique(result[0].null_distribution)) == 5199
    p, draws = table["pvalue"], table["n_resamples"].astype(float)
    np.testing.assert_allclose(table["pvalue_se"], np.sqrt(p * (1 - p) / draws))
    assert "5199 draws" in words(result[0].summary())
    assert "199 draws, seed 0; up to 5199" in words(result.summary())
    assert not result[int(p.idxmax())].reject(0.001)


def test_many_clear_rejections_settle_each_other():
    result = vr.MultipleTest(panel(150, 150), **PLAIN).fit(rng=0)
    assert set(range(150)) <= set(result.rejected)
    # Half are rejected, so the corrected level is 0.025: 1.1 * 15 / 0.025 draws.
    assert result.n_resamples <= 660


def test_a_named_number_is_made_in_full():
    result = vr.MultipleTest(panel(20, 20), **PLAIN).fit(n_resamples=999, rng=0)
    assert (result.table["n_resamples"] == 999).all()


class UniformTest:
    """Stands in for a test whose statistic is its true p-value."""

    statistic, column_tails, relative_cost = "p", {"p": "lower"}, 1
    pool = vr.HypothesisTest.pool
    _adapted = property(lambda self: self)


@dataclass(eq=False)
class UniformDraws(JointDraws):
    def draw(self, plan, names, number=0):
        rng = np.random.default_rng([self.runner.seed, number, 1])
        return {name: rng.random((plan.n_resamples, 1)) for name in names}


@pytest.mark.parametrize("correction", ["fdr_bh", "holm", "none"])
def test_the_rule_gives_valid_pvalues(correction, count=130, repeats=100):
    rng, found = np.random.default_rng(0), []
    rule = rounds.Rounds.by_default(count, 5199, correction, 0.05)
    plan = Plan.read(["bootstrap"], 50, None, 1999)
    for seed in range(repeats):
        truth = np.where(np.arange(count) < 40, 1e-4, rng.random(count))
        columns = {
            k: Column(UniformTest(), None, vr.Evaluation({"p": p}))
            for k, p in enumerate(truth)
        }
        draws = UniformDraws(columns, 50, runner.Runner(seed), None)
        found.append([each.pvalue("p") for each in draws.infer(plan, rule)[0].values()])
    null = np.array(found)[:, 40:]
    for level in (0.005, 0.01, 0.02, 0.05, 0.1):
        assert np.mean(null <= level) < level + margin(level, null.size)
    rejected = np.array([adjust(np.array(p), "fdr_bh") <= 0.05 for p in found])
    false_share = rejected[:, 40:].sum(axis=1) / np.maximum(rejected.sum(axis=1), 1)
    assert false_share.mean() < 0.05 and rejected[:, :40].mean() > 0.97


@left_to_ci
@pytest.mark.parametrize("count", [2, 9])
def test_workers_change_nothing(count, monkeypatch):
    test = vr.MultipleTest(panel(count - 1, 1, root=0.6), **PLAIN)
    alone = test.fit(rng=0)
    with parallel_config("threading"):
        assert test.fit(rng=0, n_jobs=2).table.equals(alone.table)
    monkeypatch.setattr(runner, "PARALLEL_AFTER_SECONDS", -np.inf)
    shared = test.fit(rng=0, n_jobs=2)
    assert shared.table.equals(alone.table)
    assert shared.panel_pvalue == alone.panel_pvalue


def test_one_bar_covers_the_whole_job(monkeypatch):
    class Bar(list):
        update, close = list.append, lambda self: None

    bars = []
    monkeypatch.setattr(
        runner, "_progress_bar", lambda *_: bars.append(Bar()) or bars[-1]
    )
    vr.MultipleTest(panel(25, 5), **PLAIN).fit(rng=0, progress=True)
    (bar,) = bars
    assert sum(bar) == 30 and min(bar) >= 0


@pytest.mark.parametrize("shape", [(7, 40), (60, 20)])
def test_lost_correlation_equals_its_literal_form(shape):
    e = np.random.default_rng(0).standard_normal((shape[0] + 1, shape[1]))
    x = np.array([np.roll(e[0], k % 3) + own for k, own in enumerate(e[1:])])
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    lags = range(1, default_block_size(shape[1]) // 2 + 1)
    cross = np.array([x[:, k:] @ x[:, :-k].T for k in lags])
    noise = 2 * sum(x[:, k:] ** 2 @ (x[:, :-k] ** 2).T for k in lags)
    total = x @ x.T + cross.sum(axis=0) + cross.sum(axis=0).T
    both = [2 * (cross**2).sum(axis=0) - noise, total**2 - noise - (x @ x.T) ** 2]
    expected = max(matrix[~np.eye(len(x), dtype=bool)].mean() for matrix in both)
    assert lost_correlation(x, shape[1]) == pytest.approx(expected)


def test_no_matrix_of_columns_by_columns_is_built():
    shocks = np.random.default_rng(0).standard_normal((4000, 30))
    tracemalloc.start()
    lost_correlation(shocks, 30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * shocks.nbytes


def test_the_limits_are_stated(monkeypatch):
    with pytest.raises(vr.DataError, match="limit is 50,000"):
        vr.MultipleTest(np.zeros((12, 50_001)))
    with pytest.raises(vr.OptionError, match="100,000,000 in all"):
        vr.MultipleTest(panel(20, 0), **PLAIN).fit(n_resamples=10**7)
    monkeypatch.setattr(rounds, "MOST_HELD", 50_000)
    with pytest.warns(vr.VolrootWarning, match="stopped at 199"):
        vr.MultipleTest(panel(65, 65), correction="holm", **PLAIN).fit(rng=0)


def test_the_table_shows_what_each_kind_of_test_found():
    noise = np.diff(walk(121))
    bubble = walk(120) + np.append(np.zeros(95), 1.2 ** np.arange(25))
    frame = pd.DataFrame({"step": dated(noise + 4 * (np.arange(120) >= 60))})
    frame = frame.assign(bubble=bubble, flat=1.0)

    def fit(**options):
        result = vr.MultipleTest(frame, **options).fit(n_resamples=99, rng=0)
        return pickle.loads(pickle.dumps(result))

    shapes, date = fit(trend="auto"), (pd.Timestamp("1995-01-01"),)
    assert shapes.table.loc["step", ["shape", "break_dates"]].tolist() == [
        "shift",
        date,
    ]
    assert "step shift 1995-01-01" in words(shapes.summary())
    assert fit(test=vr.ZivotAndrewsTest).table.loc["step", "break_dates"] == date
    bubbles = fit(test=vr.BubbleTest)
    assert bubbles.table.loc["bubble", "episodes"][-1].end == frame.index[-1]
    assert "to 1999-12-01" in words(bubbles.summary())


def test_persistence_of_many_equals_that_of_each():
    frame = macro()[["unemp", "realint"]].assign(flat=1.0)
    many = vr.MultipleTest(frame, test=vr.Persistence, alpha=0.1)
    result = pickle.loads(pickle.dumps(many.fit(n_resamples=99, rng=0)))
    alone, row = (
        vr.Persistence(frame["unemp"]).fit(n_resamples=99, rng=0),
        result.table.iloc[0],
    )
    assert (row["half_life"], row["lower"]) == (alone.half_life, alone.conf_int(0.1)[0])
    assert "half-life in quarters" in words(result.summary())
    assert "Not tested: flat" in words(result.summary())
    assert result.plot().axes and result.to_dict()["errors"]
    assert "quarters" in vr.compare({"persistence": result}).as_text()
    with pytest.raises(vr.OptionError, match="takes no correction"):
        vr.MultipleTest(frame, test=vr.Persistence, correction="holm")
    with pytest.raises(vr.OptionError, match="such as ADFTest"):
        vr.integration_order(frame, test=vr.Persistence)


@slow
def test_rounds_find_nearly_as_much_as_the_full_draws():
    found = []
    for seed in range(100):
        test = vr.MultipleTest(panel(65, 65, 0.8, seed, 100), **PLAIN)
        fits = (test.fit(n_resamples=draws, rng=seed) for draws in (None, 2599))
        found.append([fit.table["reject"][:65].sum() for fit in fits])
    in_rounds, in_full = np.sum(found, axis=0)
    assert in_rounds >= 0.97 * in_full
