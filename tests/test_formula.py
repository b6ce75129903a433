import numpy as np
import pandas as pd
import pytest
from support import assert_same, every_test, macro, quick

import volroot as vr

DATA = macro()
TIME = np.arange(1, 204)


def fit(formula, data=DATA, **options):
    return quick(vr.ADFTest.from_formula(formula, data, **options))


@every_test
@pytest.mark.parametrize(
    ("right", "trend"), [("0", "n"), ("1", "c"), ("1 + trend", "ct")]
)
def test_polynomial_formulas_equal_trend_exactly(test, right, trend):
    by_formula = quick(test.from_formula(f"np.log(realgdp) ~ {right}", DATA))
    direct = quick(test(np.log(DATA["realgdp"]), trend=trend))
    pd.testing.assert_frame_equal(by_formula.table, direct.table, check_exact=True)


@pytest.mark.parametrize(
    ("term", "columns"),
    [
        ("step('1984-01')", TIME > 100),
        ("step('1984Q1')", TIME > 100),
        ("step(1984)", TIME > 100),
        ("ramp('1984-01')", np.maximum(TIME - 101, 0)),
        ("seasonal()", np.eye(4)[TIME % 4, 1:]),
        ("seasonal(4)", np.eye(4)[TIME % 4, 1:]),
        ("C(quarter)", np.eye(4)[TIME % 4, 1:]),
        (
            "fourier(1)",
            np.c_[np.sin(2 * np.pi * TIME / 203), np.cos(2 * np.pi * TIME / 203)],
        ),
        ("fourier(2, period=4)", np.eye(4)[TIME % 4, 1:]),
        ("pop", DATA["pop"]),
    ],
)
def test_terms_equal_their_columns(term, columns):
    expected = quick(vr.ADFTest(DATA["unemp"], exog=columns))
    assert_same(fit(f"unemp ~ 1 + {term}"), expected)
    assert_same(
        fit(f"unemp ~ {term}", DATA.to_timestamp().tz_localize("UTC")), expected
    )


def test_time_column_sorts_and_dates_the_result():
    frame = DATA.to_timestamp().rename_axis("date").reset_index()
    frame["date"] = frame["date"].dt.strftime("%Y-%m-%d")
    with pytest.warns(vr.VolrootWarning, match="sorted"):
        result = fit("unemp ~ step('1984-01')", frame[::-1], time="date")
    assert_same(result, fit("unemp ~ step('1984-01')"))
    assert result.detrended.index[0] == "1959-01-01"


def test_subset_by_mask_or_dates():
    expected = quick(vr.ADFTest(DATA["unemp"]["1984":]))
    assert_same(fit("unemp ~ 1", subset=DATA["year"] >= 1984), expected)
    assert_same(fit("unemp ~ 1", subset=slice("1984", None)), expected)


def test_left_side_sees_locals_text_numbers_and_trims():
    def percent(x):
        return 100 * x

    frame = DATA.assign(cpi=DATA["cpi"].astype(str))
    result = quick(vr.ADFTest.from_formula("percent(np.log(cpi).diff()) ~ 1", frame))
    assert_same(result, quick(vr.ADFTest(np.log(DATA["cpi"]).diff())))


GAPPY = DATA.assign(gap=DATA["pop"].mask(TIME == 51))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("unemq ~ 1", "Did you mean 'unemp'"),
        ("unemp ~ trnd", "Did you mean 'trend'"),
        ("unemp ~ step('2030-01')", "2030-01.*outside"),
        ("unemp ~ step('1959-01')", "outside"),
        ("unemp ~ step('01/02/1984')", "ambiguous"),
        ("unemp + infl ~ 1", "one series"),
        ("~ trend", "one series"),
        ("gap ~ 1", "1 missing.*1971Q3"),
        ("unemp ~ gap", "'gap' is missing at 1971Q3"),
        ("unemp ~ np.log(gap)", "missing"),
        ("np.log(infl) ~ 1", "invalid value"),
        ("unemp ~ seasonal() + C(quarter)", "collinear"),
    ],
)
def test_bad_formulas_are_explained(formula, message):
    with pytest.raises(vr.VolrootError, match=message):
        fit(formula, GAPPY)


def test_an_array_follows_the_rows_as_given():
    sigma = np.linspace(1, 3, 203)
    expected = quick(vr.AdaptiveTest(DATA["unemp"], volatility=sigma))
    with pytest.warns(vr.VolrootWarning, match="sorted"):
        test = vr.AdaptiveTest.from_formula(
            "unemp ~ 1", DATA[::-1], volatility=sigma[::-1]
        )
    assert_same(quick(test), expected)
