"""The scikit-learn transformer."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks
from support import left_to_ci, walk

import volroot as vr
from volroot.pipelines import Differencer

NOISE = np.random.default_rng(5).normal(size=200)
X = pd.DataFrame(
    {"price": np.exp(0.02 * walk(200) + 0.01 * np.arange(200)), "rate": 9 + NOISE},
    pd.date_range("2000-01-01", periods=200, freq="MS"),
)
CHANGES = np.log(X).assign(price=np.log(X["price"]).diff())


def step(**options):
    return Differencer(n_resamples=99, log=True, **options)


def test_each_column_gets_its_own_differences():
    fitted = step().fit(X[:150])
    assert fitted.order_.tolist() == [1, 0]
    assert fitted.seasonal_order_.tolist() == [0, 0]
    pd.testing.assert_frame_equal(fitted.transform(X[:150]), CHANGES[:150].fillna(0))
    pd.testing.assert_frame_equal(fitted.transform(X[150:]), CHANGES[150:])
    pd.testing.assert_frame_equal(step(first_rows="nan").fit_transform(X), CHANGES)


def test_rows_after_a_gap_never_build_on_the_fitted_ones():
    fitted = step().fit(X[:150])
    assert fitted.transform(X[155:])["price"].iloc[0] == 0
    pd.testing.assert_frame_equal(fitted.transform(X[155:], X[:155]), CHANGES[155:])
    with pytest.raises(vr.DataError, match="no gap"):
        fitted.inverse_transform(CHANGES[155:])


@pytest.mark.parametrize("rows", [X[:150], X[150:], X[20:60], X])
def test_there_and_back(rows):
    fitted = step(first_rows="nan").fit(X[:150])
    pd.testing.assert_frame_equal(
        fitted.inverse_transform(fitted.transform(rows)), rows
    )
    fitted = step().fit(X[:150])
    pd.testing.assert_frame_equal(
        fitted.inverse_transform(fitted.transform(rows)), rows
    )


def test_arrays_there_and_back():
    fitted = step().fit(X[:150].to_numpy())
    changes = fitted.transform(X[:150].to_numpy())
    assert isinstance(changes, np.ndarray)
    np.testing.assert_allclose(fitted.inverse_transform(changes), X[:150])
    np.testing.assert_allclose(fitted.inverse_transform(CHANGES[150:].values), X[150:])
    with pytest.raises(vr.DataError, match="levels are unknown"):
        fitted.inverse_transform(fitted.transform(X[150:].to_numpy()))
    no_change = fitted.inverse_transform(np.zeros((3, 2)))
    np.testing.assert_allclose(no_change[:, 0], X["price"].iloc[149])


@pytest.mark.parametrize("gap", [0, 3])
def test_cross_validation(gap):
    target = (CHANGES @ [50, 1]).bfill()
    model = make_pipeline(step(), LinearRegression())
    folds = TimeSeriesSplit(3, gap=gap)
    assert cross_val_score(model, X, target, cv=folds, error_score="raise").min() > 0.8


def test_clone_set_output_and_pickle():
    original = clone(step(max_order=1).set_output(transform="pandas"))
    assert original.get_params()["max_order"] == 1
    with pytest.raises(NotFittedError):
        original.transform(X)
    assert list(original.fit_transform(X.to_numpy())) == ["x0", "x1"]
    again = pickle.loads(pickle.dumps(original.fit(X[:150])))
    pd.testing.assert_frame_equal(again.transform(X[150:]), CHANGES[150:])


@pytest.mark.filterwarnings("ignore:The rows were not in time order")
def test_a_column_of_dates_in_any_order():
    frame = X.rename_axis("when").reset_index()[::-1]
    fitted = step(time="when").fit(frame)
    assert list(fitted.get_feature_names_out()) == ["price", "rate"]
    np.testing.assert_allclose(fitted.transform(frame), CHANGES.fillna(0)[::-1])


@pytest.fixture(scope="module")
def fitted():
    return step().fit(X[:150])


def seasonal_walk():
    return np.random.default_rng(1).normal(size=(15, 12)).cumsum(0).reshape(-1, 1)


def test_later_rows_get_true_changes_or_are_refused(fitted):
    pd.testing.assert_frame_equal(fitted.transform(X[150:151]), CHANGES[150:151])
    for rows in (X[151:152], X[151:153], X[150:151].to_numpy()):
        with pytest.raises(vr.DataError, match="as history"):
            fitted.transform(rows)
    np.testing.assert_allclose(fitted.transform(X[151:152], X[:151]), CHANGES[151:152])
    y = seasonal_walk()
    seasons = Differencer(n_resamples=99, period=12).fit(y[:140])
    assert seasons.seasonal_order_[0] == 1
    with pytest.raises(vr.DataError, match="as history"):
        seasons.transform(y[140:152])
    with pytest.warns(vr.VolrootWarning, match="as history"):
        seasons.transform(y[140:])


@pytest.mark.parametrize(("scale", "level"), [(1e-12, 0), (1e12, 0), (1, 1e9)])
def test_other_rows_are_never_taken_for_the_fitted_ones(scale, level):
    own, other = (pd.DataFrame(level + scale * walk(100, k)) for k in (0, 1))
    found = Differencer(n_resamples=99).fit(own)
    assert found.transform(other[50:]).iloc[0, 0] == 0
    assert found.transform(own[50:]).iloc[0, 0] == own[0].diff()[50]


def test_deterministic_columns_pass_through():
    rows = np.arange(200)
    extra = {
        "month": X.index.month,
        "year": X.index.year,
        "days": X.index.days_in_month.where(X.index.month != 2, 28),
        "holiday": NOISE > 1.5,
        "step": 1 * (rows > 70),
        "ramp": np.maximum(rows - 70, 0),
        "count": rows,
        "zeros": 0.0,
    }
    wide, expected = X.assign(**extra), CHANGES.assign(**extra).astype(float)
    found = step().fit(wide[:150])
    assert found.passthrough_ == list(extra)
    assert list(found.orders_.order.index) == ["price", "rate"]
    again = pickle.loads(pickle.dumps(found))
    pd.testing.assert_frame_equal(again.transform(wide[150:]), expected[150:])
    values = wide.to_numpy(float)
    for rows in (wide[:150], wide[150:], values[:150]):
        back = found.inverse_transform(found.transform(rows))
        np.testing.assert_allclose(back, np.asarray(rows, float))
    np.testing.assert_allclose(step().fit_transform(values), expected.fillna(0))
    np.testing.assert_array_equal(step().fit_transform(wide[[*extra]]), values[:, 2:])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("period", [None, 12])
def test_a_transformed_target(period):
    y = seasonal_walk()[:, 0] if period else walk(180)
    lag, features = period or 1, np.zeros((180, 1))
    features[lag:, 0] = y[lag:] - y[:-lag]
    own = Differencer(n_resamples=99, period=period)
    model = TransformedTargetRegressor(Ridge(1e-9), transformer=own)
    model.fit(features[:150], y[:150])
    np.testing.assert_allclose(model.predict(features[150:]), y[150:], atol=1e-6)
    with pytest.raises(vr.DataError, match="fitted values or forecasts"):
        model.predict(features[:150] + 0.1)


def test_history_goes_through_a_pipeline():
    target, later = (CHANGES @ [50, 1])[50:], X[50:]
    with config_context(enable_metadata_routing=True):
        own = step().set_transform_request(history=True)
        routed = make_pipeline(own, LinearRegression())
        routed.fit(later, target, history=X[:50])
    named = make_pipeline(step(), LinearRegression())
    named.fit(later, target, differencer__history=X[:50])
    for model in (routed, named):
        np.testing.assert_allclose(model[-1].coef_, [50, 1])


def test_an_array_that_came_out_as_a_frame_is_undone():
    found = step().set_output(transform="pandas")
    changes = found.fit_transform(X[:150].to_numpy())
    np.testing.assert_allclose(found.inverse_transform(changes), X[:150])
    ahead = pd.DataFrame(CHANGES[150:].to_numpy(), columns=changes.columns)
    np.testing.assert_allclose(found.inverse_transform(ahead), X[150:])


@pytest.mark.filterwarnings("ignore:The rows were not in time order")
@pytest.mark.filterwarnings("ignore:The index holds row numbers")
def test_newest_first_rows_are_undone():
    found = step().fit(X[:150][::-1])
    for rows in (X[:150][::-1], X[150:][::-1], X[:40].sample(frac=1, random_state=0)):
        back = found.inverse_transform(found.transform(rows))
        pd.testing.assert_frame_equal(back, rows)
    frame = X.rename_axis("when").reset_index()
    numbered, listed = frame[:150][::-1], frame[:150][::-1].reset_index(drop=True)
    for rows in (numbered, listed):
        found = step(time="when").fit(rows)
        back = found.inverse_transform(found.transform(rows))
        pd.testing.assert_frame_equal(back, rows[["price", "rate"]])
    later = frame[150:][::-1]
    with pytest.raises(vr.DataError, match="no dates"):
        found.inverse_transform(found.transform(later))
    found = step(time="when").fit(numbered)
    back = found.inverse_transform(found.transform(later))
    pd.testing.assert_frame_equal(back, later[["price", "rate"]])


@pytest.mark.parametrize(
    "rows", [X.drop(X.index[50]), X.assign(price=X["price"].shift(3))]
)
def test_fitted_rows_with_gaps_are_undone(rows):
    found = step(missing="fill").fit(rows)
    pd.testing.assert_frame_equal(found.inverse_transform(found.transform(rows)), rows)


def test_bad_input():
    with pytest.raises(vr.DataError, match="log=True"):
        step().fit(-X)
    with pytest.raises(vr.DataError, match="'flat' has no order"):
        step().fit(X.assign(flat=np.nan))
    with pytest.raises(vr.DataError, match="feature names should match"):
        step().fit(X).transform(X[["rate", "price"]])


# These reorder the rows, or take them one at a time, which no time series survives.
ORDER_MATTERS = {
    "check_methods_sample_order_invariance",
    "check_methods_subset_invariance",
}


@left_to_ci
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("missing", ["raise", "fill"])
def test_the_checks_of_scikit_learn(missing):
    found = estimator_checks.check_estimator(
        Differencer(n_resamples=99, missing=missing), on_fail=None
    )
    failed = {
        check["check_name"]: check["exception"]
        for check in found
        if check["status"] == "failed"
    }
    assert len(found) > 40
    assert set(failed) <= ORDER_MATTERS, failed


def test_volroot_does_not_import_scikit_learn():
    program = "import sys; from volroot import *; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
