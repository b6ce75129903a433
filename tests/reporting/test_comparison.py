"""Results side by side."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import (
    dated,
    macro,
    quick,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim


def mixed_panel():
    columns = {f"walk{k}": walk(150, k) for k in range(3)}
    columns |= {
        f"calm{k}": sim.Design(root=0.5).simulate(149, rng=k + 9) for k in range(3)
    }
    return pd.DataFrame(columns, index=dated(np.zeros(150)).index)


def test_compare_side_by_side():
    y = macro()["unemp"]
    results = {
        "ADF": vr.ADFTest(y, lags=1).fit(method="asymptotic"),
        "M": quick(vr.MTest(y)),
    }
    comparison = vr.compare(results)
    assert comparison.table.loc["pvalue"].tolist() == [
        r.pvalue for r in results.values()
    ]
    assert "-3.223**" in str(comparison)
    assert "-3.223**" in comparison._repr_html_()
    assert "$-$3.223$^{**}$" in comparison.as_latex()
    assert "*" not in str(vr.compare(results, stars=False))
    with pytest.raises(vr.OptionError, match="fit"):
        vr.compare([vr.ADFTest(y)])


def test_compare_series_by_tests():
    panel = mixed_panel().assign(flat=0.0)
    many = {
        t.__name__: vr.MultipleTest(panel, test=t).fit(rng=0)
        for t in (vr.ADFTest, vr.MTest)
    }
    comparison = vr.compare(many)
    assert_allclose(
        comparison.table["MTest", "pvalue"], many["MTest"].table["adjusted_pvalue"]
    )
    assert "n/a" in str(comparison)
    nested = vr.compare({"s": {"ADF": many["ADFTest"]["walk0"]}})
    assert nested.table.loc["s", ("ADF", "pvalue")] == many["ADFTest"]["walk0"].pvalue


def test_only_an_unusual_sample_is_printed_under_its_series():
    panel = mixed_panel()
    panel.iloc[:4, 0] = np.nan
    many = vr.MultipleTest(panel, test=vr.ADFTest).fit(n_resamples=199, rng=0)
    text = words(str(vr.compare({"ADF": many})))
    usual, late = (f"{date:%Y-%m}" for date in panel.index[[0, 4]])
    assert text.count(usual) == text.count(late) == 1
    assert text.index("walk0") < text.index(late) < text.index("walk1")
    assert f"Sample: {usual}" in text


def test_tests_that_share_a_setting_are_named_together():
    tests = {"ADF": vr.ADFTest, "KPSS": vr.KPSSTest, "M": vr.MTest}
    row = {name: quick(test(walk(80, 0))) for name, test in tests.items()}
    text = words(str(vr.compare({"walk": row})))
    assert "Null hypothesis: unit root for ADF, M; stationarity for KPSS." in text


def test_what_all_columns_share_is_said_once():
    formulas = ["unemp ~ 1 + trend", "unemp ~ 1 + trend + fourier(2, 30)"]
    results = [quick(vr.ADFTest.from_formula(f, macro(), lags=1)) for f in formulas]
    comparison = vr.compare(results, caption="Unemployment")
    rows = {row[0]: row[1:] for row in comparison.summary().tables[0].data[1:]}
    assert list(rows) == ["Statistic", "p-value", "Further terms"]
    assert rows["Further terms"] == ["none", "fourier(2, 30) (4 columns)"]
    text = words(comparison)
    for shared in (
        "Unemployment",
        "1959Q1",
        "wild bootstrap",
        "constant, trend",
        "Lags: 1",
    ):
        assert text.count(shared) == 1
    assert "nobs" in comparison.table.index
    with pytest.raises(vr.OptionError, match="label"):
        comparison.as_latex(label="a}b")


def test_a_different_null_is_shown():
    y = macro()["unemp"]
    text = words(
        vr.compare([quick(vr.ADFTest(y)), quick(vr.ConstantVolatilityTest(y))])
    )
    assert "Null hypothesis unit root constant volatility" in text


def test_text_has_its_decimal_points_in_line():
    many = {"ADF": vr.MultipleTest(mixed_panel(), test=vr.ADFTest).fit(rng=0)}
    body = str(vr.compare(many)).split("-" * 78)[1].split("=" * 78)[0]
    assert len({line.index(".") for line in body.splitlines() if "." in line}) == 1


def test_lags_are_printed_only_where_a_count_is_chosen():
    y = macro()["unemp"]
    tests = [vr.LikelihoodRatioTest, vr.FractionalVarianceRatioTest, vr.ADFTest]
    results = [quick(test(y)) for test in tests]
    assert f"Lags averaged none {results[2].lags}" in words(vr.compare(results))
    assert "Lags: averaged." in words(vr.compare(results[:1]))


def test_levels_beside_differences_give_both_samples():
    rows = {
        name: {"levels": quick(vr.ADFTest(y)), "changes": quick(vr.ADFTest(y.diff()))}
        for name, y in macro()[["unemp", "tbilrate"]].items()
    }
    text = words(vr.compare(rows))
    assert "Sample: 1959Q1 to 2009Q3. For changes the sample is 1959Q2 to" in text


def test_break_dates_survive_nesting():
    result = quick(vr.ZivotAndrewsTest(macro()["infl"], lags=2))
    nested = vr.compare({"infl": {"ZA": result, "ADF": quick(vr.ADFTest(walk()))}})
    (date,) = map(str, result.break_dates)
    assert date in str(nested)
    assert nested.table.loc["infl", ("ZA", "break_dates")] == date
