"""A user's own model: a function of independent inputs."""

from collections.abc import Callable, Iterable
from typing import Any

from . import _native
from ._far_tail import sound_isf
from ._laws import is_many, is_scipy_law, scipy_law

OnBytes = Callable[[bytearray, int], bytes]

_COUNTS = ("binomial(", "geometric(", "negative_binomial(", "poisson(")


class Custom:
    """A `function` of independent `inputs`, for `tail`, `compare`, `quantile`, `scenarios` and `price`.

    The function takes a NumPy array with a row for each draw, and gives a value for each row. It must give the
    same value for the same row, and may be called from several threads.

    Each input is the text of a law, one of SciPy's, or any object whose `isf` takes an array. Give that object a
    `ppf` too if its far lower tail matters.

        network = Custom(lambda x: np.maximum(x[:, 0] + x[:, 1], x[:, 2] + x[:, 3]), ["lomax(shape=1)"] * 4)
    """

    def __init__(self, function: Callable[[Any], Any], inputs: Iterable[Any]) -> None:
        if not callable(function):
            raise ValueError(f"the function of a Custom must be callable, not a {type(function).__name__}")
        if not is_many(inputs):
            raise ValueError("inputs must be a list with a law for each input, such as ['lomax(shape=2)'] * 4")
        self.function = function
        self.inputs = [_text_or_own(law) for law in inputs]
        # A law that cannot be read is refused now, and not at the first question.
        prepare(self)

    def __repr__(self) -> str:
        return f"Custom({getattr(self.function, '__name__', 'function')}, {len(self.inputs)} inputs)"


def prepare(model: Custom) -> _native.Function:
    """The `model` as the binding takes it, with no call yet made."""
    inputs = [law if isinstance(law, str) else _own_law(place, law) for place, law in enumerate(model.inputs)]
    return _native.Function(_on_bytes("the function", model.function, len(inputs)), inputs)


def _text_or_own(law: Any) -> Any:
    """Our own form of a law is far quicker than SciPy's."""
    if not is_scipy_law(law):
        return law if hasattr(law, "isf") else str(law)
    try:
        text = scipy_law(law)
    except ValueError:
        return law
    return f"total(count={text}, size=1)" if text.startswith(_COUNTS) else text


def _own_law(place: int, law: Any) -> tuple[str, OnBytes, OnBytes, OnBytes]:
    name = getattr(getattr(law, "dist", None), "name", type(law).__name__)
    ppf = getattr(law, "ppf", None) or (lambda p: law.isf(1 - p.clip(min=2**-53)))
    functions = {"sf": lambda x: law.sf(x), "isf": sound_isf(law, f"inputs[{place}]"), "ppf": ppf}
    sf, isf, ppf = (_on_bytes(f"`{key}` of inputs[{place}]", it, None) for key, it in functions.items())
    return f"{name}(...)", sf, isf, ppf


def _on_bytes(name: str, function: Callable[[Any], Any], columns: int | None) -> OnBytes:
    """A `function` of an array, with so many `columns` or else flat, as one from bytes to bytes."""
    try:
        import numpy as np
    except ImportError:
        raise ImportError("a Custom model needs NumPy; install it with `pip install numpy`") from None

    def call(data: bytearray, rows: int) -> bytes:
        # Each column lies in one piece, which is what NumPy is quickest on.
        given = np.frombuffer(data) if columns is None else np.frombuffer(data).reshape(columns, rows).T
        first = given[0].tolist()
        # The search for routes goes so far out that values overflow.
        with np.errstate(all="ignore"):
            values = np.asarray(function(given))
        if values.shape not in ((rows,), (rows, 1)) or values.dtype.kind not in "biuf":
            raise ValueError(
                f"{name} must give one real number for each row, but it gave {values.dtype} of shape {values.shape} "
                f"for inputs of shape {given.shape}, whose first row is {first}"
            )
        return values.astype(np.float64, copy=False).tobytes()

    return call
