"""Results, with the command's JSON fields as attributes."""

import html
import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from . import _native, _plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BigjumpWarning(UserWarning):
    """A reason to doubt a result. Its text starts with a stable code in brackets."""


class Fields(dict[str, Any]):
    """A JSON object whose fields are also attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def read(text: str) -> Fields:
    """A JSON document."""
    document: Fields = json.loads(text, object_pairs_hook=Fields)
    return document


def warn(lines: Iterable[str], depth: int) -> None:
    """Issues each warning at the user's call, which is `depth` calls above the caller."""
    for line in lines:
        warnings.warn(line, BigjumpWarning, stacklevel=depth + 2)


class Shown:
    """Shows as the command's text, at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


class _Document(Shown):
    """What surrounds results in the command's JSON."""

    schema: int
    model: dict[str, Any]
    seed: int
    _kind: str

    def _rows(self) -> Iterable["_Row"]:
        raise NotImplementedError

    def _head(self) -> dict[str, Any]:
        return {"schema": self.schema, "model": self.model, "seed": self.seed}

    def to_json(self) -> str:
        """The JSON that the command would write. It also serves as a model file."""
        return json.dumps({**self._head(), "results": [row._fields for row in self._rows()]}, indent=2)

    def __str__(self) -> str:
        return _native.text(self._kind, self.to_json()).rstrip()


class _Row(_Document):
    """One result. Its dataclass fields are the columns that pandas sees."""

    KIND: ClassVar[str]
    _fields: Mapping[str, Any]

    def _rows(self) -> Iterable["_Row"]:
        return [self]


@dataclass(repr=False)
class TailResult(_Row):
    """P(value > above), with its 95% interval."""

    KIND = "tail"
    above: float
    probability: float
    std_error: float
    interval: list[float]
    method: str
    samples: int
    seconds: float
    converged: bool
    warnings: list[Fields]
    diagnostics: Fields
    calls: int | None = None


@dataclass(repr=False)
class Quantile(_Row):
    """The value at risk and the expected shortfall, which is None where the mean is infinite."""

    KIND = "quantile"
    level: float
    return_period: float
    quantile: float
    interval: list[float]
    expected_shortfall: float | None
    shortfall_interval: list[float] | None
    method: str
    samples: int
    seconds: float
    converged: bool
    warnings: list[Fields]
    fit_interval: list[float] | None = None
    calls: int | None = None


@dataclass(repr=False)
class Moments(_Row):
    """The mean, the standard deviation and the skewness. One that does not exist is None."""

    KIND = "moments"
    mean: float | None
    interval: list[float] | None
    sd: float | None
    skewness: float | None
    method: str
    samples: int
    seconds: float
    converged: bool
    warnings: list[Fields]


@dataclass(repr=False)
class Price(_Row):
    """What a treaty or a layer is expected to pay. A figure that is infinite is None."""

    KIND = "price"
    treaty: str | None
    line: str | None
    above: float
    limit: float | None
    expected_loss: float | None
    interval: list[float] | None
    sd: float | None
    attach_probability: float
    exhaust_probability: float
    premium: float | None
    method: str
    samples: int
    seconds: float
    converged: bool
    warnings: list[Fields]
    fit_interval: list[float] | None = None


@dataclass(repr=False)
class LineShare(_Row):
    """A line's share of its portfolio's expected shortfall, and its own shortfall. An infinite one is None."""

    KIND = "allocate"
    line: str
    level: float
    contribution: float | None
    interval: list[float] | None
    standalone: float | None
    standalone_interval: list[float] | None
    method: str
    seconds: float
    converged: bool
    warnings: list[Fields]


@dataclass(repr=False)
class ScenarioResult(_Row):
    """One way in which the rare event happens. For a portfolio, `line` is that of the largest term."""

    KIND = "scenarios"
    above: float
    value: float
    count: int
    largest: float
    share: float
    position: int
    terms: list[float]
    line: str | None = None


Row = TypeVar("Row", bound=_Row)


class Results(_Document, list[Row]):
    """A list of results, which `pandas.DataFrame` takes as it is."""

    summary: Fields | None
    calls: int | None
    warnings: list[Fields]

    @property
    def results(self) -> list[Row]:
        """The same list, under its name in the JSON."""
        return self

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draws a curve of tails or of quantiles with its intervals, and returns the axes. It needs Matplotlib.

        To compare models, pass the same `ax` and give each a `label`. A cross marks a result that has a warning.
        """
        draw = {TailResult.KIND: _plots.tails, Quantile.KIND: _plots.quantiles}.get(self._kind)
        if draw is None:
            raise ValueError(f"plot() draws the results of tail, compare or quantile, not those of {self._kind}")
        if not self:
            raise ValueError("there are no results to plot")
        return draw([row._fields for row in self], ax, label)

    def _rows(self) -> Iterable[_Row]:
        return self

    def _head(self) -> dict[str, Any]:
        extra = {"summary": self.summary, "calls": self.calls, "warnings": self.warnings}
        return super()._head() | {name: value for name, value in extra.items() if value}


def results(kind: type[Row], answer: tuple[str, list[str]]) -> Results[Row]:
    """The results in the binding's answer. Their warnings are issued too."""
    document = read(answer[0])
    head = {"schema": document["schema"], "model": document["model"], "seed": document["seed"], "_kind": kind.KIND}
    rows: Results[Row] = Results()
    vars(rows).update(head, summary=document.get("summary"), warnings=document.get("warnings", []))
    rows.calls = document.get("calls")
    for fields in document["results"]:
        row = kind(**fields)
        vars(row).update(head, _fields=fields)
        rows.append(row)
    warn(answer[1], depth=2)
    return rows


@dataclass
class Report:
    """One self-contained HTML page."""

    html: str = field(repr=False)
    warnings: list[Fields]

    def _repr_html_(self) -> str:
        # In a frame, the page's styles leave the notebook alone.
        return f'<iframe srcdoc="{html.escape(self.html)}" style="width:100%;height:40em;border:0"></iframe>'
