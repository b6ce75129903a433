"""The scikit-learn transformer."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks
from support import walk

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


def test_bad_input():
    with pytest.raises(vr.DataError, match="log=True"):
        step().fit(-X)
    with pytest.raises(vr.DataError, match="'flat' has no order"):
        step().fit(X.assign(flat=1.0))
    with pytest.raises(vr.DataError, match="feature names should match"):
        step().fit(X).transform(X[["rate", "price"]])


# These reorder the rows, or take them one at a time, which no time series survives.
ORDER_MATTERS = {
    "check_methods_sample_order_invariance",
    "check_methods_subset_invariance",
}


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
