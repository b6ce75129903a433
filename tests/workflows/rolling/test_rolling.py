"""Each window's row is a plain fit to its own rows, and an update is a refit."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import (
    data_for,
    dated,
    every_test,
    left_to_ci,
    macro,
    margin,
    needed_by,
    rough_walk,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.inference import engine, runner

FEW = {"n_resamples": 99, "rng": 1}
Y = dated(rough_walk(90))
PAIR = pd.DataFrame(
    sim.SystemDesign(adjustment=0.4).simulate(89, rng=0).T, Y.index, ["a", "b"]
)


def adf(y=Y, **options):
    return vr.RollingTest(y, **{"window": 60, "step": 5, "test": vr.ADFTest} | options)


@every_test
def test_a_row_is_the_plain_fit_of_its_window(test):
    data, options = data_for(test, Y), needed_by(test)
    rolling = vr.RollingTest(data, window=70, step=10, test=test, **options).fit(**FEW)
    assert list(rolling.table.index) == list(Y.index[[69, 79, 89]])
    for k, (_, row) in enumerate(rolling.table.iterrows()):
        plain = test(data.iloc[10 * k : 10 * k + 70], **options).fit(**FEW)
        assert row["statistic"] == pytest.approx(plain.statistic, rel=1e-6)
        assert (row["pvalue"], row["reject"]) == (
            pytest.approx(plain.pvalue),
            plain.reject(),
        )
        assert (row["start"], row["lags"]) == (Y.index[10 * k], plain.lags)
    assert rolling[row.name].pvalue == rolling.latest.pvalue == row["pvalue"]
    assert "own window alone" in words(rolling.summary())


@pytest.mark.parametrize(
    ("test", "options", "run"),
    [
        (vr.LikelihoodRatioTest, {"trend": "auto"}, FEW),
        (vr.ADFTest, {"trend": "ct", "detrend": "gls"}, {"method": "asymptotic"}),
        (vr.ADFTest, {}, {"method": "simulation", **FEW}),
        (vr.ADFTest, {}, {"scheme": "block", **FEW}),
        (vr.AdaptiveTest, {"volatility": dated(np.linspace(3, 1, 90))}, FEW),
        (vr.ADFTest, {"expanding": True}, FEW),
    ],
)
def test_options_reach_each_window(test, options, run):
    rolling = vr.RollingTest(Y, window=70, step=10, test=test, **options).fit(**run)
    own = {k: v for k, v in options.items() if k != "expanding"}
    plain = test(Y[0 if options.get("expanding") else 10 : 80], **own).fit(**run)
    row = rolling.table.iloc[1]
    assert_allclose([row["statistic"], row["pvalue"]], [plain.statistic, plain.pvalue])
    assert row["critical_value"] == pytest.approx(plain.critical_values["5%"])


def test_default_draws_are_the_first_of_a_full_run():
    rolling = vr.RollingTest(macro()["infl"], window=60, step=12).fit(rng=0)
    table = rolling.table
    assert table["n_resamples"].min() == 99 < table["n_resamples"].max()
    for date, row in table.iterrows():
        plain = vr.LikelihoodRatioTest(macro()["infl"][row["start"] : date])
        found = plain.fit(n_resamples=row["n_resamples"], rng=0)
        assert row["pvalue"] == pytest.approx(found.pvalue)


def test_like_windows_go_through_the_engine_together(monkeypatch):
    shapes, compute = [], vr.ADFTest.compute

    def watched(self, y, spec):
        shapes.append(y.shape)
        return compute(self, y, spec)

    monkeypatch.setattr(vr.ADFTest, "compute", watched)
    adf(lags=1).fit(**FEW)
    assert shapes[:2] == [(7, 60), (7 * 99, 60)]


def test_a_chunk_bounds_the_draws_that_are_computed_together(monkeypatch):
    whole = adf().fit(**FEW).table
    monkeypatch.setattr(engine, "chunk_size", lambda _: 250)
    assert_frame_equal(adf().fit(**FEW).table, whole)


CASES = {
    "test": (Y, {"test": vr.LikelihoodRatioTest}),
    "half-life": (Y, {"test": vr.Persistence}),
    "slope": (Y, {"test": vr.TrendRegression, "expanding": True}),
    "system": (PAIR, {"test": vr.EngleGrangerTest}),
    "array": (Y.to_numpy(), {}),
    "gaps": (Y.mask(np.arange(90) % 22 == 1), {"missing": "fill"}),
    "time": (Y.rename_axis("date").reset_index(), {"time": "date"}),
    "exog": (Y, {"exog": pd.Series(1.0 * (np.arange(90) > 72), Y.index)}),
}


@pytest.mark.parametrize("name", CASES)
def test_an_update_equals_a_refit_and_nothing_looks_ahead(name):
    data, options = CASES[name]
    whole = adf(data, **options).fit(rng=2).table
    first = pickle.loads(pickle.dumps(adf(data[:70], **options).fit(rng=2)))
    assert_frame_equal(first.table, whole.iloc[:3])
    later = first.update(data[70:71]).update(data[71:83]).update(data[:90])
    assert_frame_equal(later.table, whole)
    assert len(first) == 3 and later.plot().axes


def test_an_update_fits_only_new_windows_with_the_same_seed():
    built = []

    class Counted(vr.ADFTest):
        def __init__(self, endog, **options):
            built.append(endog.index[-1])
            super().__init__(endog, **options)

    first = adf(Y[:80], test=Counted).fit(n_resamples=99)
    built.clear()
    later = first.update(Y[80:])
    assert built == list(Y.index[[84, 89]])
    assert_frame_equal(later.table, adf().fit(n_resamples=99, rng=first.seed).table)


def test_the_forms_of_new_rows():
    first, whole = (
        adf(x, test=vr.EngleGrangerTest, step=1, window=88) for x in (PAIR[:89], PAIR)
    )
    for row in (PAIR.iloc[-1], PAIR[["b", "a"]].assign(c=1).iloc[-1:]):
        found = first.fit(**FEW).update(row).table
        assert_frame_equal(found, whole.fit(**FEW).table, check_freq=False)
    numbered = adf(Y.to_numpy()[:89], step=1, window=88).fit(**FEW)
    for row in (Y.iloc[-1], [Y.iloc[-1]], pd.Series([Y.iloc[-1]])):
        assert numbered.update(row).table.index[-1] == 89
    assert_frame_equal(numbered.update([]).table, numbered.table)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (Y[75:] + 1, "differs"),
        (Y[80:].to_numpy(), "need them too"),
        (Y[80:].shift(-900, "D"), "must come after"),
        (Y[80:].to_period("M"), "same kind of index"),
        (Y[80:].mask(np.arange(10) == 3), "missing value"),
        (PAIR[80:], "no column"),
    ],
)
def test_rows_that_do_not_follow_are_refused(rows, message):
    with pytest.raises(vr.DataError, match=message):
        adf(Y[:80]).fit(**FEW).update(rows)


def test_a_formula_is_read_again_and_its_terms_count_where_they_matter():
    formula, frame = "a.diff() ~ trend + step('1996-06')", PAIR
    make = {"window": 60, "step": 5, "test": vr.TrendRegression}
    whole = vr.RollingTest.from_formula(formula, frame, **make).fit().table
    first = vr.RollingTest.from_formula(formula, frame[:80], **make).fit()
    assert_frame_equal(first.update(frame[80:]).table, whole)
    assert whole["step('1996-06')"].notna().tolist() == [False] * 4 + [True] * 2
    plain = vr.TrendRegression.from_formula(formula, frame[25:86]).fit()
    assert whole["trend"].iloc[-1] == pytest.approx(plain.params["trend"])


@pytest.mark.parametrize(
    "test", [vr.EngleGrangerTest, vr.JohansenTest, vr.ErrorCorrectionTest]
)
def test_the_relation_of_each_window(test):
    rolling = adf(PAIR * [3, 1] + 7, test=test, step=10).fit(**FEW)
    table, (a, b) = (
        rolling.table,
        (PAIR * [3, 1] + 7).loc[rolling.table.index].T.to_numpy(),
    )
    assert_allclose(a - table["hedge_ratio"] * b - table["constant"], table["spread"])
    assert_allclose(table["hedge_ratio"], 3, rtol=0.25)
    assert (table["half_life"] < 5).all() and "hedge_ratio" in rolling.panels


@pytest.mark.parametrize(
    "formula",
    ["I(a - a.mean()) ~ 1", "a ~ fourier(1)", "a.shift(-1) ~ 1", "a ~ center(trend)"],
)
def test_a_formula_that_looks_ahead_is_refused(formula):
    with pytest.raises(vr.OptionError, match="look ahead"):
        vr.RollingTest.from_formula(formula, PAIR, window=60)


def test_a_window_without_the_headline_has_no_pvalue():
    make = {"window": 30, "step": 10, "test": vr.TrendRegression}
    rolling = vr.RollingTest.from_formula(
        "y ~ step('1993-06')", Y.to_frame(), **make
    ).fit()
    table = rolling.table
    assert rolling.headline == "step('1993-06')"
    assert table["pvalue"].notna().equals(table[rolling.headline].notna())
    assert "3 windows" in words(rolling.summary()) and rolling.plot().axes


def test_an_update_notices_a_gap_and_another_series():
    first = adf(Y[:80].rename("price")).fit(**FEW)
    with pytest.warns(vr.VolrootWarning, match="leave a gap"):
        assert "Gap:" in words(first.update(Y[86:].rename(None)).summary())
    with pytest.raises(vr.DataError, match="no column 'price'"):
        first.update(Y[80:].rename("rate"))


def test_regressors_may_be_passed_apart():
    apart = adf(PAIR["a"], test=vr.EngleGrangerTest, regressors=PAIR["b"]).fit(**FEW)
    assert_frame_equal(
        apart.table, adf(PAIR, test=vr.EngleGrangerTest).fit(**FEW).table
    )


def test_half_lives_are_a_plain_fit_with_named_draws_and_near_one_without():
    y = sim.Design(root=0.8, ar=0.3).simulate(259, rng=0)
    rolling = vr.RollingTest(y, window=250, step=10, test=vr.Persistence)
    plain = vr.Persistence(y[10:]).fit(n_resamples=999, rng=0).findings()
    named, quick = (
        rolling.fit(n_resamples=n, rng=0).table.iloc[1] for n in (999, None)
    )
    assert named[list(plain)].to_dict() == pytest.approx(plain)
    assert quick[list(plain)].to_dict() == pytest.approx(plain, rel=0.1)


def test_a_flat_window_has_its_reason_and_spoils_no_other():
    y = Y.mask(np.arange(90) < 40, Y.iloc[40])
    rolling = adf(y, window=30, step=10).fit(**FEW)
    table = rolling.table
    assert table["error"].notna().tolist() == [True, True] + [False] * 5
    assert table["pvalue"].iloc[-1] == vr.ADFTest(y[60:]).fit(**FEW).pvalue
    assert not table["reject"].iloc[0] and rolling.plot().axes
    assert "2 windows could not be fitted" in words(rolling.summary())


def test_the_summary_and_the_figure_show_when_a_series_reverts():
    y = dated(np.append(np.diff(walk(101)), walk(100, seed=4)))
    rolling = adf(y, step=10).fit(rng=0)
    rejects = rolling.table["reject"]
    assert rejects[:5].all() and not rejects[-5:].any()
    text = words(rolling.summary())
    assert f"in {rejects.sum()} of 15 windows. Their last dates are 1994-12" in text
    assert "it does not reject (p =" in text
    drawn = rolling.plot("pvalue").axes[0].lines[0].get_ydata()
    assert_allclose(drawn, rolling.table["pvalue"])


def test_seasons_are_warned_of_once_and_named_in_the_summary():
    with pytest.warns(vr.SeasonalityWarning) as caught:
        rolling = adf(Y + 20 * (Y.index.month == 12)).fit(**FEW)
    assert len(caught) == 1 and "seasonal pattern" in words(rolling.summary())


def test_later_edits_change_nothing():
    y = Y.copy()
    rolling = adf(y)
    y[:] = 0
    assert_frame_equal(rolling.fit(**FEW).table, adf().fit(**FEW).table)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (Y, {"window": 91}, "longer than the sample"),
        (Y, {"window": "5Y"}, "counts rows"),
        (Y, {"step": 0}, "step"),
        (Y, {"test": vr.diagnose}, "must be a class"),
        (Y, {"lags": 40}, "too large"),
        (Y, {"lag": 1}, "Did you mean 'lags'"),
        (Y, {"entity": "unit"}, "no long data"),
        (Y, {"test": vr.JohansenTest}, "takes 2 to"),
        (PAIR, {}, "takes one series"),
        (Y.mask(np.arange(90) == 50), {}, "missing="),
        (np.ones(90), {}, "nothing random"),
        (walk(100_100), {"step": 1}, "limits are 100,000"),
        (walk(40_000), {"step": 1, "expanding": True}, "Raise step"),
    ],
)
def test_bad_input_is_refused_at_the_call(data, options, message):
    with pytest.raises(vr.VolrootError, match=message):
        adf(data, **options)


def test_options_of_fit_are_checked():
    with pytest.raises(vr.OptionError, match="takes no n_resamples"):
        adf(test=vr.TrendRegression).fit(n_resamples=99)
    with pytest.raises(vr.OptionError, match="alpha"):
        adf(alpha=0.001).fit(**FEW)
    with pytest.raises(vr.OptionError, match="No window ends"):
        adf().fit(**FEW)[Y.index[60]]


@pytest.fixture
def shared_at_once(monkeypatch):
    rolling = adf(dated(walk(200)), step=1)
    alone = rolling.fit(**FEW).table
    monkeypatch.setattr(runner, "PARALLEL_AFTER_SECONDS", -np.inf)
    return rolling, alone


@left_to_ci
def test_workers_change_no_figure(shared_at_once):
    rolling, alone = shared_at_once
    assert_frame_equal(rolling.fit(n_jobs=2, **FEW).table, alone)


def test_dask_changes_no_figure(shared_at_once):
    distributed = pytest.importorskip("dask.distributed")
    rolling, alone = shared_at_once
    in_process = {"processes": False, "n_workers": 1, "dashboard_address": None}
    client = distributed.Client(**in_process)
    with client, joblib.parallel_config(backend="dask"):
        assert_frame_equal(rolling.fit(**FEW).table, alone)
        assert sum(
            client.run(lambda dask_worker: dask_worker.state.executed_count).values()
        )


@slow
@pytest.mark.parametrize("test", [vr.ADFTest, vr.LikelihoodRatioTest])
@pytest.mark.parametrize("alpha", [0.01, 0.05])
def test_windows_keep_their_size(test, alpha, count=3000):
    """The windows do not overlap, and each run has a seed of its own."""
    design = sim.Design(volatility=sim.Periodic(1, 3, 60))
    runs = (
        vr.RollingTest(y, window=100, step=100, test=test, alpha=alpha).fit(rng=seed)
        for seed, y in enumerate(design.simulate(2999, count // 30, rng=0))
    )
    with pytest.warns(vr.SeasonalityWarning):
        rate = np.mean([run.table["reject"] for run in runs])
    assert abs(rate - alpha) < margin(alpha, count)
