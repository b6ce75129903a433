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
from volroot.reporting.formats import format_estimate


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


def in_levels_and_changes(name):
    y = macro()[name]
    return {
        (group, title): test(series, lags=2).fit(method="asymptotic")
        for title, test in (("ADF", vr.ADFTest), ("KPSS", vr.KPSSTest))
        for group, series in (("Levels", y), ("Changes", y.diff()))
    }


def test_tuple_keys_gather_their_columns_under_a_title():
    results = in_levels_and_changes("unemp")
    for table in (vr.compare(results), vr.compare({"unemp": results})):
        _, upper, header, _, first, *_ = table.as_text().splitlines()
        assert header.split() == ["ADF", "KPSS"] * 2
        assert upper.index("Levels") < header.index("KPSS") + 4 < upper.index("Changes")
        assert first.split()[2].startswith(f"{results['Levels', 'KPSS'].statistic:.3f}")
        assert table.as_html().count('colspan="2"') == 2
        assert r"\cmidrule(lr){2-3} \cmidrule(lr){4-5}" in table.as_latex()
        assert "Levels: KPSS,Changes: ADF" in table.as_csv()
    assert "For Changes the sample is 1959Q2" in words(table)
    assert "unit root for ADF; stationarity for KPSS." in words(table)
    assert (("Changes", "ADF"), "lags") in list(table.table)


def test_one_line_holds_what_the_stack_holds():
    y = macro()["unemp"]
    found = {k: vr.ADFTest(y, lags=k).fit(method="asymptotic") for k in (1, 4)}
    rows = {f"row{k}": {"ADF": result} for k, result in found.items()}
    lines = vr.compare(rows, one_line=True).as_text().splitlines()
    assert lines[1].split() == ["ADF", "p-value", "lags"]
    assert lines[3].split() == ["row1", "-3.223**", f"{found[1].pvalue:.4f}", "1"]
    assert lines[4].split()[::3] == ["row4", "4"]
    single = vr.compare({f"row{k}": r for k, r in found.items()}, one_line=True)
    assert [line.split() for line in single.as_text().splitlines()[3:5]] == [
        line.split() for line in lines[3:5]
    ]
    for one_line in (True, False):
        bare = vr.compare(rows, one_line=one_line, show_pvalues=False, show_lags=False)
        assert bare.as_text().splitlines()[3].split() == ["row1", "-3.223**"]
        assert "p-value" not in bare.as_text()
        assert "lags" not in bare.as_text().lower()


def test_a_result_is_not_parted_from_its_pvalue_by_a_second_panel():
    result = vr.ADFTest(walk()).fit(method="asymptotic")
    rows = {"walk": {f"test {k}": result for k in range(7)}}
    lines = vr.compare(rows, one_line=True).as_text().splitlines()
    headers = [line.split() for line in lines if "p-value" in line]
    assert len(headers) > 1
    assert all(own[0] == "test" and own[-1] == "p-value" for own in headers)


@pytest.mark.parametrize("slope", [-3e-4, 0.0079, 25.0, 2e-9])
@pytest.mark.parametrize("one_line", [False, True])
def test_a_slope_keeps_its_digits(slope, one_line):
    noise = np.random.default_rng(0).standard_normal(200)
    result = vr.TrendRegression(slope * (np.arange(200) + 5 * noise)).fit()
    table = vr.compare({"y": {"GLS": result}}, one_line=one_line)
    body = table.as_text().split("-" * 78)[1].split("=")[0]
    shown = [float(word) for word in body.split() if word not in ("y", "to")]
    estimate, lower, upper = exact = result.intervals().loc["trend"]
    assert_allclose(shown, exact, atol=min(abs(estimate) / 200, (upper - lower) / 20))
    assert "slope per period" in words(table)


def test_a_negative_bound_stays_with_its_sign():
    falling = vr.TrendRegression(-1e-3 * np.log(macro()["realgdp"])).fit()
    table = vr.compare({f"model {k}": falling for k in range(6)})
    lower, upper = format_estimate(falling.intervals().loc["trend"])[1:]
    assert f"{lower} to {upper}" not in table.as_text()
    assert table.as_text().count(lower) == table.as_text().count(f"to {upper}") == 6
    assert table.as_latex().count(f"to $-${upper[1:]}") == 6


def test_a_note_quotes_the_groups_whose_terms_differ():
    results = {
        (group, name): quick(test(walk(), trend=trend))
        for group, trend in {"No trend": "c", "With a trend": "ct"}.items()
        for name, test in {"ADF": vr.ADFTest, "MZt": vr.MTest}.items()
    }
    text = words(vr.compare({"y": results}).as_text())
    assert 'none for "No trend"; trend for "With a trend".' in text
