"""Laws as Python users hold them, written as the text that a model file takes."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

# SciPy's name, then ours, our names for its shapes, and our name for its scale.
_FAMILIES: dict[str, tuple[str, tuple[str, ...], str | None]] = {
    "beta": ("beta", ("a", "b"), "scale"),
    "betaprime": ("beta_prime", ("a", "b"), "scale"),
    "burr12": ("burr", ("c", "k"), "scale"),
    "expon": ("exponential", (), "mean"),
    "gamma": ("gamma", ("shape",), "scale"),
    "genpareto": ("gpd", ("xi",), "scale"),
    "invgamma": ("inverse_gamma", ("shape",), "scale"),
    "lognorm": ("lognormal", ("sigma",), "median"),
    "lomax": ("lomax", ("shape",), "scale"),
    "norm": ("normal", (), "sd"),
    "pareto": ("pareto", ("shape",), "scale"),
    "t": ("student_t", ("df",), "scale"),
    "uniform": ("uniform", (), "high"),
    "weibull_min": ("weibull", ("shape",), "scale"),
    "binom": ("binomial", ("trials", "p"), None),
    "geom": ("geometric", ("p",), None),
    "nbinom": ("negative_binomial", ("size", "p"), None),
    "poisson": ("poisson", ("mean",), None),
}


def is_many(value: Any) -> bool:
    """Whether `value` is a list or an array, not one number."""
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def number(name: str, value: Any) -> float:
    """`value` as a float, or a `ValueError` that names it."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} is {value!r}, but must be a number") from None


def law(name: Any, /, **parameters: Any) -> str:
    """The text of a law, from numbers, lists, arrays, other laws and SciPy's laws.

    `name` is that of a law or a copula, or a whole law to which the `parameters` are added:

        law("discrete", values=amounts, weights=counts)
        law("mixture", laws=[stats.lognorm(1), "lomax(shape=1.5)"], weights=[0.9, 0.1])
        law(stats.lognorm(2), over=10, limit=1000)
        law("gaussian", correlation=frame.corr())

    A parameter that is a Python keyword takes an underscore, as in `lambda_` and `from_`. None leaves one out.
    """
    start = scipy_law(name) if is_scipy_law(name) else str(name).strip()
    head, _, inside = start.removesuffix(")").partition("(")
    if "shift=" in inside and parameters.keys() & {"over", "under", "times"} and is_scipy_law(name):
        # These apply before a shift, so the shifted law has to be closed first.
        head, inside = "mixture", f"laws=[{start}]"
    given = [f"{key.rstrip('_')}={_text(key, value)}" for key, value in parameters.items() if value is not None]
    return f"{head}({', '.join(filter(None, [inside, *given]))})"


def _text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_scipy_law(value):
        return scipy_law(value)
    if is_many(value) and not isinstance(value, Mapping):
        # A DataFrame, such as a correlation matrix, would give the names of its columns.
        value = value.to_numpy() if hasattr(value, "columns") else value
        return f"[{', '.join(_text(name, item) for item in value)}]"
    return repr(number(name, value))


def is_scipy_law(value: Any) -> bool:
    """Whether `value` is a frozen SciPy law, or one of its tables, which need no freezing."""
    kinds = {kind.__name__ for kind in type(value).__mro__}
    return (hasattr(value, "dist") and hasattr(value, "kwds")) or bool(kinds & {"rv_sample", "rv_histogram"})


def scipy_law(frozen: Any) -> str:
    """The text of a SciPy law."""
    frozen = frozen if hasattr(frozen, "dist") else frozen()
    dist = frozen.dist
    shapes = (dist.shapes or "").replace(",", " ").split()
    given = {"loc": 0, "scale": 1, **dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)), **frozen.kwds}
    loc, scale = number("loc", given["loc"]), number("scale", given["scale"])
    if hasattr(dist, "xk"):
        return law("discrete", values=dist.xk + loc, weights=dist.pk)
    if hasattr(dist, "_hbins"):
        # SciPy has no public name for the edges, nor for whether it took the heights for densities.
        edges = dist._hbins
        weights = dist.pdf((edges[:-1] + edges[1:]) / 2) * (edges[1:] - edges[:-1])
        return law("histogram", edges=loc + scale * edges, weights=weights)
    if dist.name not in _FAMILIES:
        raise ValueError(f"SciPy's `{dist.name}` is not among bigjump's laws; choose from {', '.join(_FAMILIES)}")
    name, our_shapes, our_scale = _FAMILIES[dist.name]
    parameters = {ours: number(theirs, given[theirs]) for ours, theirs in zip(our_shapes, shapes, strict=True)}
    if name == "uniform":
        return law(name, low=loc, high=loc + scale)
    if name == "normal":
        return law(name, mean=loc, sd=scale)
    if name == "lognormal" and scale > 0:
        parameters["mu"] = math.log(scale)
    elif our_scale is not None:
        parameters[our_scale] = scale
    if name == "geometric":
        parameters["from"] = 1 + loc
    elif loc != 0:
        parameters["shift"] = loc
    return law(name, **parameters)
