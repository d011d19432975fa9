"""From Python's values to what the command would be given."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

# SciPy's name, then ours, our names for its shapes, and our name for its scale.
_FAMILIES: dict[str, tuple[str, tuple[str, ...], str | None]] = {
    "burr12": ("burr", ("c", "k"), "scale"),
    "expon": ("exponential", (), "mean"),
    "gamma": ("gamma", ("shape",), "scale"),
    "genpareto": ("gpd", ("xi",), "scale"),
    "lognorm": ("lognormal", ("sigma",), "mu"),
    "lomax": ("lomax", ("shape",), "scale"),
    "pareto": ("pareto", ("shape",), "scale"),
    "t": ("student_t", ("df",), None),
    "weibull_min": ("weibull", ("shape",), "scale"),
    "binom": ("binomial", ("trials", "p"), None),
    "geom": ("geometric", ("p",), None),
    "nbinom": ("negative_binomial", ("size", "p"), None),
    "poisson": ("poisson", ("mean",), None),
}


def number(name: str, value: Any) -> float:
    """`value` as a float, or a `ValueError` that names it."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} is {value!r}, but must be a number") from None


def is_many(value: Any) -> bool:
    """Whether `value` is a list or an array, not one number."""
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def numbers(name: str, value: Any) -> list[float]:
    """One number or many, as a list."""
    return [number(name, item) for item in value] if is_many(value) else [number(name, value)]


def _scipy_law(frozen: Any) -> str:
    family = frozen.dist.name
    if family not in _FAMILIES:
        raise ValueError(f"SciPy's `{family}` is not among bigjump's laws; choose from {', '.join(_FAMILIES)}")
    name, our_shapes, our_scale = _FAMILIES[family]
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = {"loc": 0, "scale": 1, **dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)), **frozen.kwds}
    loc, scale = number("loc", given["loc"]), number("scale", given["scale"])
    parameters = {ours: number(theirs, given[theirs]) for ours, theirs in zip(our_shapes, shapes, strict=True)}
    if our_scale == "mu" and scale > 0:
        parameters["mu"] = math.log(scale)
    elif our_scale not in (None, "mu"):
        parameters[str(our_scale)] = scale
    elif scale != 1:
        raise ValueError(f"scale is {scale}, which bigjump's {name} cannot have")
    if family == "geom":
        parameters["from"] = 1 + loc
    elif loc != 0:
        parameters["shift"] = loc
    return f"{name}({', '.join(f'{key}={value!r}' for key, value in parameters.items())})"


def plain(value: Any) -> Any:
    """`value` as JSON can hold it: a frozen SciPy law becomes its text, and an array a list."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return _scipy_law(value)
    return [plain(item) for item in value] if is_many(value) else str(value)


def model_text(model: Mapping[str, Any]) -> str:
    """A dict of keys as the text of a model file."""
    return json.dumps(plain(model))
