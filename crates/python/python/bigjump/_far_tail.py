"""Mends a user's law whose `isf` is `ppf(1 - q)`, as many of SciPy's are, and so has no digits below 1e-16."""

import warnings
from collections.abc import Callable
from typing import Any

from ._results import BigjumpWarning

# Below this tail such an `isf` is replaced.
_FAR = 1e-9
_LEAST = 1e-300
_NODES = 4000
_BISECTIONS = 64


def sound_isf(law: Any, name: str) -> Callable[[Any], Any]:
    """The `law`'s own `isf` if that goes on rising, and otherwise an inverse of its `sf`, if that can be had."""
    import numpy as np

    isf: Callable[[Any], Any] = law.isf
    with np.errstate(all="ignore"):
        start, *far = np.asarray(isf(np.array([_FAR, 1e-18, 1e-24])), dtype=float).ravel()
        tail = np.asarray(law.sf(np.array(far[:1]))).item() if hasattr(law, "sf") else 0.0
        if np.isfinite(far[0]) and (far[0] < far[-1] or tail <= 1e-18):
            return isf
        depths = np.linspace(-np.log(_FAR), -np.log(_LEAST), _NODES)
        places = _places(law, np.exp(-depths), start) if hasattr(law, "sf") and not hasattr(law, "pmf") else None
    if places is None:
        message = f"[table-limit] {name} has no digits below a tail of 1e-16, so do not trust a result below 1e-13"
        warnings.warn(message, BigjumpWarning, stacklevel=2)
        return isf
    return lambda q: np.where(q < _FAR, np.sinh(np.interp(-np.log(q), depths, places)), isf(np.maximum(q, _FAR)))


def _places(law: Any, tails: Any, start: float) -> Any:
    """The inverse hyperbolic sines of the quantiles of these falling `tails`, or None if `sf` has no digits either."""
    import numpy as np

    low, high = np.full_like(tails, np.arcsinh(start)), np.full_like(tails, np.arcsinh(1e307))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_short = law.sf(np.sinh(middle)) > tails
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    probe = np.searchsorted(-tails, -1e-20)
    return high if abs(law.sf(np.sinh(high[probe])) / tails[probe] - 1) < 1e-3 else None
