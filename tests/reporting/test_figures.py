"""Every result shows itself, and every panel can be drawn alone."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from support import macro, quick, walk

import volroot as vr
from volroot import simulation as sim

FEW = {"n_resamples": 99, "rng": 0}
GDP, RATES = np.log(macro()["realgdp"]), macro()[["unemp", "tbilrate"]]
PLOTTED = {
    "test": lambda: quick(vr.LikelihoodRatioTest(GDP, trend="ct")),
    "diagnosis": lambda: vr.diagnose(GDP, trend="ct", **FEW),
    "breaks": lambda: quick(vr.TrendBreakTest(GDP[:80], breaks=2, lags=1)),
    "bubble": lambda: quick(vr.BubbleTest(macro()["cpi"])),
    "persistence": lambda: quick(vr.Persistence(RATES["unemp"])),
    "many": lambda: quick(vr.MultipleTest(RATES)),
    "orders": lambda: vr.integration_order(RATES, **FEW),
    "volatility": lambda: vr.KernelVolatility().fit(GDP),
}
OTHERS = {
    "detrended": lambda: vr.OLSDetrender().fit(GDP, trend="ct"),
    "long-run variance": lambda: vr.ARLongRunVariance().fit(GDP.diff()),
    "comparison": lambda: vr.compare([quick(vr.ADFTest(GDP))]),
}


@pytest.mark.parametrize("name", PLOTTED | OTHERS)
def test_a_notebook_gets_a_table(name):
    assert "</table>" in (PLOTTED | OTHERS)[name]()._repr_html_()


@pytest.mark.parametrize("name", PLOTTED)
def test_each_panel_draws_alone_on_the_users_axes(name):
    result = PLOTTED[name]()
    for panel in result.panels:
        figure, (ours, other) = pyplot.subplots(1, 2)
        before = pyplot.get_fignums()
        assert result.plot(panel, ax=ours) is figure
        assert ours.has_data() and not other.has_data()
        assert pyplot.get_fignums() == before
    assert len(result.plot(result.panels[0]).axes) == 1


@pytest.mark.parametrize("name", PLOTTED)
def test_legends_cover_neither_data_nor_titles(name):
    figure = PLOTTED[name]().plot()
    figure.canvas.draw()
    for axes in figure.axes:
        if legend := axes.get_legend():
            box = legend.get_window_extent()
            assert not any(box.overlaps(other.bbox) for other in figure.axes)
            assert not box.overlaps(axes._left_title.get_window_extent())
            assert box.x1 <= figure.bbox.x1


def test_a_wrong_panel_or_too_few_axes_name_the_panels():
    result, axes = PLOTTED["test"](), pyplot.subplots()[1]
    for call in (lambda: result.plot("profil"), lambda: result.plot(ax=axes)):
        with pytest.raises(vr.OptionError, match="'series', 'volatility', 'profile'"):
            call()


def test_study_figures_take_axes_too():
    test = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")
    study = sim.run_study(
        test, [sim.Design(c=c) for c in (0, 9)], 30, n_replications=20
    )
    curves = vr.power_envelope([1, 2], [0, 5], n_replications=100, steps=50, rng=0)
    left, right = pyplot.subplots(1, 2)[1]
    sim.plot_power(study, ax=left), sim.plot_envelope(curves, ax=right)
    assert (len(left.lines), len(right.lines)) == (1, 5)


def test_any_name_reaches_the_legend():
    names = ["_hidden", "$x", "a $\\b$"]
    test = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")
    designs = {c: sim.Design(c=c) for c in (0, 10)}
    study = sim.run_study(dict.fromkeys(names, test), designs, 30, n_replications=20)
    curves = pd.DataFrame(0.5, [0, 1], names)
    for figure in (sim.plot_power(study), sim.plot_envelope(curves)):
        figure.canvas.draw()
        texts = figure.axes[0].get_legend().get_texts()
        assert {t.get_text().replace("\\$", "$") for t in texts} == set(names)


def test_tick_labels_on_a_logarithmic_axis_do_not_collide():
    result = vr.BubbleTest(walk()).fit(n_resamples=299, rng=0)
    result.distribution.draws[:] = np.geomspace(0.9, 10, 299)
    figure = result.plot()
    figure.canvas.draw()
    axes = figure.axes[-1]
    assert axes.get_xscale() == "log"
    labels = [t for t in axes.get_xticklabels(which="both") if t.get_text()]
    boxes = [label.get_window_extent() for label in labels]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_long_series_shows_its_band_and_p_values_end_at_one():
    y = walk(1000) + np.arange(1000)
    page = vr.diagnose(y, trend="c", n_resamples=99, rng=0)
    assert page.plot("pvalues").axes[0].get_xlim() == (0, 1)
    changes, *edges = page.plot("volatility").axes[0].lines[-3:]
    assert len(changes.get_ydata()) == 999
    np.testing.assert_allclose(edges[0].get_ydata(), -edges[1].get_ydata())
