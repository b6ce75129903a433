import numpy as np
import pandas as pd
import pytest
from support import (
    SYSTEM_TESTS,
    assert_same,
    dated,
    every_test,
    macro,
    quick,
    skip_unless_it_takes,
    walk,
)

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
    skip_unless_it_takes(test, trend)
    data, y = DATA, np.log(DATA["realgdp"])
    if test in SYSTEM_TESTS:
        y = pd.concat([y, DATA["unemp"]], axis=1)
    if test is vr.PanelUnitRootTest:
        data = DATA[["realgdp", "realinv"]].unstack().to_frame("realgdp")
        y = np.log(DATA[["realgdp", "realinv"]])
    elif test in SYSTEM_TESTS:
        right += " + unemp"
    by_formula = quick(test.from_formula(f"np.log(realgdp) ~ {right}", data))
    direct = quick(test(y, trend=trend))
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
@pytest.mark.filterwarnings("ignore:The term .*pop.* wanders")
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


PAIR = dated(walk()).to_frame("b").assign(a=lambda d: d["b"] + walk(seed=1) + 50)
PAIR["jump"] = 1.0 * (np.arange(200) > 50)


@pytest.mark.parametrize(
    "left", ["a - b", "a + b", "b / a", "100 * np.log(a)", "-a", "a**2"]
)
def test_the_left_side_is_arithmetic(left):
    result = fit(f"{left} ~ 1", PAIR)
    assert_same(result, quick(vr.ADFTest(eval(left, {"np": np}, dict(PAIR.items())))))
    assert result.endog.name == left


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a ~ trend + trend**2", r"I\(trend\*\*2\)"),
        ("a ~ trend + trend*trend", r"I\(\)"),
        ("a ~ 2*trend", r"I\(\)"),
        ("a ~ trend^2", r"I\(x\*\*2\)"),
        ("a ~ step(2015-10-10)", r"quotes.*step\('2015-10-10'\)"),
        ("a ~ ramp(1995-01-01)", "quotes"),
        ("a ~ step(1995/6)", "quotes"),
        ("a ~ step(1995Q1)", "quotes"),
        ("a ~ step(1995.06)", "no date"),
        ("log(a) ~ 1", r"Write np\.log"),
        ("a ~ sqrt(trend)", r"Write np\.sqrt"),
        ("S&P 500 ~ 1", r"Q\('S&P 500'\)"),
        ("a ~ S&P 500", r"Q\('S&P 500'\)"),
        ("yield ~ 1", r"Q\('yield'\)"),
        ("a-b ~ 1", r"Q\('a-b'\)"),
    ],
)
def test_formulas_that_would_be_misread_name_the_way_out(formula, message):
    frame = PAIR.assign(**dict.fromkeys(["S&P 500", "yield", "a-b"], PAIR["b"]))
    with pytest.raises(vr.VolrootError, match=message):
        fit(formula, frame)


def test_powers_in_I_and_products_of_two_terms_still_work():
    assert_same(
        fit("a ~ trend + I(trend**2)", PAIR), quick(vr.ADFTest(PAIR["a"], trend="ctt"))
    )
    assert_same(fit("a ~ (trend + jump)**2", PAIR), fit("a ~ trend * jump", PAIR))


def test_backticks_quote_a_name():
    frame = PAIR.rename(columns={"a": "S&P ~ 500", "jump": "EUR-USD"})
    result = fit("np.log(`S&P ~ 500`) ~ `EUR-USD`", frame)
    assert_same(result, fit("np.log(a) ~ jump", PAIR))
    assert result.endog.name == "np.log(S&P ~ 500)"


@pytest.mark.filterwarnings("ignore:The rows were not in time order")
@pytest.mark.parametrize(
    "formula",
    [
        "b ~ arr",
        "b ~ I(2 * arr)",
        "b ~ C(arr)",
        "b ~ box['arr']",
        "b ~ rev.jump.to_numpy()",
        "b ~ series",
        "level ~ jump",
        "a - (rev.a.to_numpy() - level) ~ jump",
    ],
)
@pytest.mark.parametrize("subset", [None, slice("1991", "2004")])
def test_outside_arrays_follow_the_rows_as_given(formula, subset):
    rev = PAIR[::-1].copy()
    rev.iloc[-1, :2] = np.nan
    scope = {"arr": rev["jump"].to_numpy(), "level": rev["b"].to_numpy(), "rev": rev}
    scope |= {"box": scope, "series": PAIR["jump"].sample(frac=1, random_state=0)}
    call = "vr.ADFTest.from_formula(formula, rev, subset=subset)"
    test = eval(call, {"vr": vr, "formula": formula, "subset": subset} | scope)
    assert_same(quick(test), fit("b ~ jump", PAIR.iloc[1:], subset=subset))


@pytest.mark.parametrize("term", ["seasonal(4)", "fourier(2, 4)"])
@pytest.mark.parametrize("gap", ["dated NaN", "undated NaN", "absent row"])
def test_seasons_stay_in_step_across_a_gap(term, gap):
    y = walk(203) + 20 * np.array([3, -1, 0, -2])[TIME % 4]
    frame = DATA.assign(y=np.where(TIME == 90, np.nan, y))
    expected = quick(vr.ADFTest.from_formula("y ~ C(quarter)", frame, missing="drop"))
    if gap != "dated NaN":
        frame = frame.dropna() if gap == "absent row" else frame.reset_index(drop=True)
    assert_same(fit(f"y ~ {term}", frame, missing="drop"), expected)


@pytest.mark.filterwarnings("error")
def test_weekdays_leak_no_warning():
    frame = pd.DataFrame({"y": walk()}, pd.date_range("2020", periods=200))
    assert_same(fit("y ~ seasonal()", frame), fit("y ~ seasonal(7)", frame))


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
@pytest.mark.filterwarnings("ignore:The term .*pop.* wanders")
def test_nullable_and_arrow_columns_on_the_right(backend):
    frame = DATA.assign(late=TIME > 90, name=np.where(TIME % 3, "x", "y"))
    formula = "unemp ~ C(quarter) + np.log(pop) + late + name + year:late"
    converted = frame.convert_dtypes(dtype_backend=backend)
    assert_same(fit(formula, converted), fit(formula, frame))


def test_a_union_skips_a_variant_that_the_terms_span():
    seasons = vr.UnionTest.from_formula("unemp ~ 0 + C(quarter)", DATA)
    trending = vr.UnionTest(DATA["unemp"], exog=np.c_[TIME, TIME > 90])
    assert len(quick(seasons).components) == len(quick(trending).components) == 2


def test_months_that_are_absent_every_year_are_no_gaps():
    term_time = PAIR[PAIR.index.month < 10]
    assert_same(fit("b ~ seasonal(9)", term_time), fit("b ~ seasonal()", term_time))


@pytest.mark.parametrize(
    "term", ["pulse('2020-01-02', '2020-01-29')", "seasonal(10080)", "fourier(5000)"]
)
def test_terms_of_too_many_columns_are_refused(term):
    minutes = pd.date_range("2020", periods=90_000, freq="min")
    frame = pd.DataFrame({"y": walk(90_000)}, minutes)
    with pytest.raises(vr.OptionError, match="90,000 observations is 500"):
        vr.ADFTest.from_formula(f"y ~ {term}", frame)


def test_a_slow_pulse_is_warned_of():
    frame = pd.DataFrame({"y": walk(600)}, pd.date_range("2020", periods=600))
    with pytest.warns(vr.VolrootWarning, match="213 columns, so a fit may take"):
        vr.ADFTest.from_formula("y ~ pulse('2020-02-01', '2020-08-31')", frame)
