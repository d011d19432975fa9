"""Curves of tails and quantiles, drawn with Matplotlib. It is imported only when a plot needs new axes."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Result = Mapping[str, Any]

# The greatest ratio of values that a linear axis shows well; with a 0 or a negative value among them, the second.
_LINEAR_SPAN = 10
_SIGNED_LINEAR_SPAN = 1000
_MOST_MARKERS = 40


def _new_axes() -> "Axes":
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: install it with `pip install matplotlib`") from error
    return pyplot.subplots()[1]


def _scale(values: Sequence[float]) -> dict[str, Any]:
    """The keywords of `set_xscale` or `set_yscale` that spread these values out."""
    sizes = [abs(value) for value in values if value != 0 and math.isfinite(value)]
    span = max(sizes) / min(sizes) if sizes else 1
    if span >= _LINEAR_SPAN and all(value > 0 for value in values):
        return {"value": "log"}
    return {"value": "symlog", "linthresh": min(sizes)} if span > _SIGNED_LINEAR_SPAN else {"value": "linear"}


def _finite(value: float | None) -> float:
    """NaN, which is not drawn, for a figure that is infinite or an interval's open end."""
    return math.nan if value is None or abs(value) >= sys.float_info.max else value


def _intervals(ax: "Axes", xs: list[float], intervals: Iterable[Any], **style: Any) -> None:
    """A band through the intervals, and a bar at each. A triangle marks one that has no upper end."""
    lows, highs = zip(*([_finite(end) for end in interval or (None, None)] for interval in intervals), strict=True)
    ax.fill_between(xs, lows, highs, alpha=0.2, linewidth=0, **style)
    if len(xs) <= _MOST_MARKERS:
        ax.vlines(xs, lows, highs, color=style["color"], linewidth=1)
    open_ended = [(x, low) for x, low, high in zip(xs, lows, highs, strict=True) if math.isnan(high) > math.isnan(low)]
    if open_ended:
        ax.plot(*zip(*open_ended, strict=True), "^", color=style["color"], label="no upper bound")


def _curve(ax: "Axes", rows: list[Result], x: str, y: str, interval: str, label: str | None) -> Any:
    """Draws the field `y` against `x`, with its interval, and gives its colour."""
    xs = [row[x] for row in rows]
    # A logarithmic axis has no place for 0. The interval still shows how high the value may be.
    ys = [math.nan if row[y] == 0 and ax.get_yscale() == "log" else _finite(row[y]) for row in rows]
    (line,) = ax.plot(xs, ys, marker="." if len(rows) <= _MOST_MARKERS else "", label=label)
    _intervals(ax, xs, (row[interval] for row in rows), color=line.get_color())
    doubted = [(at, value) for at, value, row in zip(xs, ys, rows, strict=True) if _is_doubted(row)]
    if doubted:
        ax.plot(*zip(*doubted, strict=True), "x", color="red", label="has a warning")
    return line.get_color()


def _is_doubted(row: Result) -> bool:
    # An infinite mean leaves the quantile sound.
    return not row["converged"] or any(warning["code"] != "infinite-mean" for warning in row["warnings"])


def _finish(ax: "Axes", x_label: str, y_label: str) -> "Axes":
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.grid(True, alpha=0.3)
    handles, labels = ax.get_legend_handles_labels()
    if labels:
        distinct = dict(zip(labels, handles, strict=True))
        ax.legend(distinct.values(), distinct.keys())
    return ax


def _named(label: str | None, part: str) -> str:
    return part if label is None else f"{label}: {part}"


def tails(results: Iterable[Result], ax: "Axes | None", label: str | None) -> "Axes":
    """The probability against the threshold: one curve, or one for each method where several answer a threshold."""
    ax = _new_axes() if ax is None else ax
    rows = sorted((row for row in results if row["above"] is not None), key=lambda row: row["above"])
    if not ax.has_data():
        ax.set_xscale(**_scale([row["above"] for row in rows]))
        ax.set_yscale(**_scale([p for row in rows if (p := row["probability"] or row["interval"][1]) > 0]))
    if len({(row["above"], row["method"]) for row in rows}) > len({row["above"] for row in rows}):
        for method in dict.fromkeys(row["method"] for row in rows):
            own = [row for row in rows if row["method"] == method]
            _curve(ax, own, "above", "probability", "interval", _named(label, method))
    elif rows:
        _curve(ax, rows, "above", "probability", "interval", label)
    return _finish(ax, "threshold", "P(value > threshold)")


def quantiles(results: Iterable[Result], ax: "Axes | None", label: str | None) -> "Axes":
    """The value at risk, its fit interval and the expected shortfall against the return period."""
    ax = _new_axes() if ax is None else ax
    rows = sorted(results, key=lambda row: row["return_period"])
    periods = [row["return_period"] for row in rows]
    if not ax.has_data():
        amounts = [row[name] for row in rows for name in ("quantile", "expected_shortfall")]
        ax.set_xscale(**_scale(periods))
        ax.set_yscale(**_scale([amount for amount in amounts if amount is not None]))
    colour = _curve(ax, rows, "return_period", "quantile", "interval", _named(label, "value at risk"))
    if any(row.get("fit_interval") for row in rows):
        fit_intervals = (row.get("fit_interval") for row in rows)
        _intervals(ax, periods, fit_intervals, color=colour, label=_named(label, "95% fit interval"))
    if any(row["expected_shortfall"] is not None for row in rows):
        name = _named(label, "expected shortfall")
        _curve(ax, rows, "return_period", "expected_shortfall", "shortfall_interval", name)
    return _finish(ax, "return period", "amount")
