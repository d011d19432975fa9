"""Tiny tail probabilities of heavy-tailed models, with error bars that can be trusted.

A model is a dict with the keys of a model file, the path of such a file, the result of `fit` or `events`,
or a `Custom` function.
Bad input raises `ValueError`, and each doubt about a result is a `BigjumpWarning`.
"""

from ._custom import Custom
from ._events import Events, events
from ._fit import Fit, FitsByLine, LawFit, fit
from ._laws import law
from ._native import VERSION as __version__
from ._questions import allocate, compare, moments, price, quantile, report, scenarios, tail
from ._results import BigjumpWarning, LineShare, Moments, Price, Quantile, Report, Results, ScenarioResult, TailResult

__all__ = [
    "BigjumpWarning",
    "Custom",
    "Events",
    "Fit",
    "FitsByLine",
    "LawFit",
    "LineShare",
    "Moments",
    "Price",
    "Quantile",
    "Report",
    "Results",
    "ScenarioResult",
    "TailResult",
    "__version__",
    "allocate",
    "compare",
    "events",
    "fit",
    "law",
    "moments",
    "price",
    "quantile",
    "report",
    "scenarios",
    "tail",
]
