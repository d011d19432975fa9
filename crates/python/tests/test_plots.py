"""A list of tails or quantiles draws itself."""

import subprocess
import sys

import bigjump
import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

matplotlib.use("agg")
# Matplotlib only warns of values that an axis cannot show.
pytestmark = pytest.mark.filterwarnings("error", "ignore::bigjump.BigjumpWarning")

SUM = {"count": "poisson(mean=10)", "size": "lomax(shape=2)"}


@pytest.fixture(autouse=True)
def every_figure_renders():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def bars(collection):
    return [[low, high] for (_, low), (_, high) in collection.get_segments()]


def test_tails_are_drawn_in_order_with_their_intervals():
    results = bigjump.tail(SUM, above=[1e4, 1e2, 1e3], method="conditional", samples=2000)
    axes = results.plot()
    assert isinstance(results, list) and [row.above for row in results] == [1e4, 1e2, 1e3]
    ordered = sorted(results, key=lambda row: row.above)
    assert axes.lines[0].get_xydata().tolist() == [[row.above, row.probability] for row in ordered]
    assert bars(axes.collections[1]) == [row.interval for row in ordered]
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")


@pytest.mark.parametrize(
    ("above", "scales"),
    [
        ([5, 6, 7], ("linear", "linear")),
        ([-5, 0, 50, 100], ("linear", "log")),
        ([0, 1, 1e3, 1e6], ("symlog", "log")),
        ([100], ("linear", "linear")),
        (np.geomspace(10, 1e100, 60), ("log", "log")),
    ],
)
def test_an_axis_is_logarithmic_where_that_helps(above, scales):
    axes = bigjump.tail(SUM, above=above).plot()
    assert (axes.get_xscale(), axes.get_yscale()) == scales


def test_an_impossible_event_leaves_a_gap():
    axes = bigjump.tail({"count": 2, "size": "uniform(low=0, high=1)"}, above=[1, 1.9, 3]).plot()
    assert np.isnan(axes.lines[0].get_ydata()).tolist() == [False, False, True]
    assert axes.get_ylim()[0] > 1e-3


def test_each_method_of_a_comparison_has_a_curve_and_warnings_are_marked():
    results = bigjump.compare(SUM, above=[100, 1e5], samples=2000)
    axes = results.plot()
    assert set(legend(axes)) == {row.method for row in results} | {"has a warning"}
    assert len(legend(axes)) == len(set(legend(axes)))


def test_quantiles_show_the_shortfall_and_the_error_of_the_fit(root):
    fit = bigjump.fit(root / "docs/synthetic-claims.csv", column="loss", date="date", over=50)
    results = bigjump.quantile(fit, return_period=[10, 200])
    axes = results.plot()
    assert legend(axes) == ["value at risk", "95% fit interval", "expected shortfall"]
    assert axes.lines[0].get_xydata().tolist() == [[row.return_period, row.quantile] for row in results]
    assert list(axes.lines[1].get_ydata()) == [row.expected_shortfall for row in results]
    assert bars(axes.collections[3]) == [row.fit_interval for row in results]


def test_models_share_axes_and_an_infinite_shortfall_is_left_out():
    axes = bigjump.quantile(SUM, level=[0.9, 0.9999]).plot(label="light")
    heavy = bigjump.quantile({**SUM, "size": "lomax(shape=0.8)"}, level=[0.9, 0.9999])
    assert heavy.plot(axes, label="heavy") is axes
    assert legend(axes) == ["light: value at risk", "light: expected shortfall", "heavy: value at risk"]
    assert axes.get_ylim()[1] > heavy[1].quantile


def test_an_interval_without_an_upper_end_keeps_the_axis_finite():
    model = {"count": 2, "size": "lomax(shape=1.01)"}
    results = bigjump.quantile(model, level=[0.99, 0.999], method="conditional", rel_error=0.1, time_limit=1)
    assert results[0].shortfall_interval[1] == sys.float_info.max
    axes = results.plot()
    assert "no upper bound" in legend(axes) and axes.get_ylim()[1] < 1e10


def test_other_results_are_refused():
    with pytest.raises(ValueError, match="tail, compare or quantile, not those of price"):
        bigjump.price(SUM, above=[10, 20]).plot()


def test_only_a_plot_needs_matplotlib():
    script = f"import sys; sys.modules['matplotlib'] = None; import bigjump; bigjump.tail({SUM}, [10, 20]).plot()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert "ImportError: plot() needs Matplotlib: install it with `pip install matplotlib`" in done.stderr
