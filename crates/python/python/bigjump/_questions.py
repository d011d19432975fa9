"""The questions that the command answers, as functions."""

import functools
import json
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, overload

from . import _native
from ._cluster import Tasks
from ._custom import Custom, prepare
from ._events import Events
from ._fit import Fit, FitsByLine
from ._inputs import is_many, level_list, model_text, number, numbers, plain
from ._results import (
    Fields,
    LineShare,
    Moments,
    Price,
    Quantile,
    Report,
    Results,
    ScenarioResult,
    TailResult,
    results,
    warn,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

Model = Mapping[str, Any] | str | os.PathLike[str] | Fit | FitsByLine | Events | Custom


class Options(TypedDict, total=False):
    """The command's options, as keywords."""

    method: str
    rel_error: float
    samples: int | None
    time_limit: float
    seed: int
    threads: int | None
    printed: bool
    tune: dict[str, float] | None
    executor: Executor | None


@dataclass(slots=True)
class _Run:
    """The options with their defaults, as the binding reads them."""

    method: str = "auto"
    rel_error: float = 1e-3
    samples: int | None = None
    time_limit: float = 10.0
    seed: int = 1
    threads: int | None = None
    printed: bool = False
    tune: dict[str, float] | None = None
    executor: Executor | None = None
    custom: tuple[str, Custom] | None = field(default=None, init=False)

    def of(self, model: Model) -> "_Run":
        """The same run, whose tasks carry the `model` if it is a function."""
        self.custom = (uuid.uuid4().hex, model) if isinstance(model, Custom) else None
        return self

    @property
    def tasks(self) -> Callable[[list[str]], Tasks] | None:
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise ValueError("executor must be a concurrent.futures.Executor; for Dask, pass client.get_executor()")
        return None if self.executor is None else functools.partial(Tasks, self.executor, custom=self.custom)


def _line(line: Any) -> Any:
    """A line's keys, with those of a `Fit` in place of the `file` that holds it."""
    if not (isinstance(line, Mapping) and isinstance(line.get("file"), Fit | Events)):
        return line
    text = line["file"].model_text()
    fitted = json.loads(_native.describe(text)) | ({"fit": text} if isinstance(line["file"], Fit) else {})
    return {key: value for key, value in {**fitted, **line}.items() if key not in ("model", "file")}


def _with_lines(model: Mapping[str, Any]) -> Mapping[str, Any]:
    """A portfolio's `lines` may also map each name to a dict of keys, a `Fit` or a path."""
    lines: Any = model.get("lines")
    if isinstance(lines, Mapping):
        lines = [{"name": name, **(it if isinstance(it, Mapping) else {"file": it})} for name, it in lines.items()]
    if not is_many(lines):
        return model
    made = Fit | Events
    named = ({"name": f"line {at}", "file": it} if isinstance(it, made) else it for at, it in enumerate(lines, 1))
    return {**model, "lines": [_line(line) for line in named]}


def _source(model: Model) -> str | Path | _native.Function:
    """The text of a model file, the path of one, or a function."""
    if isinstance(model, Custom):
        return prepare(model)
    if isinstance(model, Mapping):
        return model_text(_with_lines(model))
    if isinstance(model, Fit | FitsByLine | Events):
        return model.model_text()
    if isinstance(model, str | os.PathLike):
        return Path(model)
    raise ValueError(
        f"a model is a dict of keys, the path of a model file, a Fit or a Custom, not a {type(model).__name__}"
    )


@overload
def tail(model: Model, above: float, **options: "Unpack[Options]") -> TailResult: ...
@overload
def tail(model: Model, above: Iterable[float], **options: "Unpack[Options]") -> Results[TailResult]: ...
def tail(
    model: Model, above: float | Iterable[float], **options: "Unpack[Options]"
) -> TailResult | Results[TailResult]:
    """P(value > above): one result for a number, and a list of them for a list or an array.

    Options, with their defaults:
        method="auto": or lattice, stepwise, conditional, mcmc, mixture, state-dependent, decomposition, tilt,
            adaptive, splitting, crude.
        rel_error=1e-3: stop when the 95% interval's half-width is this share of the estimate.
        samples=None: run this many replications or sweeps instead.
        time_limit=10: seconds for each result; then it has `converged` false.
        seed=1, threads=None: the number of threads never changes a result.
        printed=False, tune=None: the method as its paper prints it; its constants by name.
        executor=None: a `concurrent.futures.Executor` to simulate on. Workers like this machine give its bits.
    """
    rows = results(TailResult, _native.tail(_source(model), numbers("above", above), _Run(**options).of(model)))
    return rows if is_many(above) else rows[0]


def compare(model: Model, above: float | Iterable[float], **options: "Unpack[Options]") -> Results[TailResult]:
    """P(value > above) by every method that applies. The options are those of `tail`, less `method`."""
    if "method" in options:
        raise ValueError("compare runs every method, so it takes no `method`")
    return results(TailResult, _native.compare(_source(model), numbers("above", above), _Run(**options).of(model)))


def _levels(question: str, level: Any, return_period: Any) -> tuple[list[float], list[float]]:
    if (level is None) == (return_period is None):
        raise ValueError(f"{question} needs exactly one of `level` and `return_period`")
    levels = [] if level is None else level_list(level)
    periods = [] if return_period is None else numbers("return_period", return_period)
    return levels, periods


@overload
def quantile(model: Model, level: float | str, **options: "Unpack[Options]") -> Quantile: ...
@overload
def quantile(model: Model, level: Iterable[float] | list[str], **options: "Unpack[Options]") -> Results[Quantile]: ...
@overload
def quantile(model: Model, *, return_period: float, **options: "Unpack[Options]") -> Quantile: ...
@overload
def quantile(model: Model, *, return_period: Iterable[float], **options: "Unpack[Options]") -> Results[Quantile]: ...
def quantile(
    model: Model,
    level: float | str | Iterable[float | str] | None = None,
    *,
    return_period: float | Iterable[float] | None = None,
    **options: "Unpack[Options]",
) -> Quantile | Results[Quantile]:
    """The value at risk and expected shortfall at a `level` such as 0.995, or a `return_period` such as 200.

    A list or an array gives a list of results. The options are those of `tail`.
    """
    levels, periods = _levels("quantile", level, return_period)
    rows = results(Quantile, _native.quantile(_source(model), levels, periods, _Run(**options).of(model)))
    return rows if is_many(level) or is_many(return_period) else rows[0]


def allocate(
    model: Model,
    level: float | str | Iterable[float | str] | None = None,
    *,
    return_period: float | Iterable[float] | None = None,
    **options: "Unpack[Options]",
) -> Results[LineShare]:
    """Each line's Euler `contribution` to a portfolio's expected shortfall, and its `standalone` shortfall.

    There is a result for each line at each level. The options are those of `tail`.
    """
    levels, periods = _levels("allocate", level, return_period)
    return results(LineShare, _native.allocate(_source(model), levels, periods, _Run(**options)))


def moments(model: Model, **options: "Unpack[Options]") -> Moments:
    """The mean, the standard deviation and the skewness of the model's value. The options are those of `tail`."""
    return results(Moments, _native.moments(_source(model), _Run(**options)))[0]


@overload
def price(model: Model, above: float, *, limit: float | None = None, **options: "Unpack[Options]") -> Price: ...
@overload
def price(
    model: Model, above: Iterable[float] | None = None, *, limit: float | None = None, **options: "Unpack[Options]"
) -> Results[Price]: ...
def price(
    model: Model,
    above: float | Iterable[float] | None = None,
    *,
    limit: float | None = None,
    **options: "Unpack[Options]",
) -> Price | Results[Price]:
    """The price of each of the model's treaties; or, given `above`, of the layer of its value from there.

    A layer pays at most `limit`. One number for `above` gives one result. The options are those of `tail`.
    """
    if above is None and limit is not None:
        raise ValueError("`limit` is that of a layer, so it needs `above`")
    starts = None if above is None else numbers("above", above)
    most = None if limit is None else number("limit", limit)
    rows = results(Price, _native.price(_source(model), starts, most, _Run(**options).of(model)))
    return rows if above is None or is_many(above) else rows[0]


def scenarios(
    model: Model,
    above: float,
    *,
    samples: int = 1000,
    time_limit: float = 10.0,
    seed: int = 1,
    threads: int | None = None,
) -> Results[ScenarioResult]:
    """So many draws of the model given that it exceeds `above`. The list has a `summary`."""
    run = _Run(samples=samples, time_limit=time_limit, seed=seed, threads=threads)
    return results(ScenarioResult, _native.scenarios(_source(model), number("above", above), run))


def report(model: Model, output: str | os.PathLike[str] | None = None, **options: "Unpack[Options]") -> Report:
    """One self-contained HTML page about the model, also written to `output` if given.

    The options are those of `tail`.
    """
    source = _source(model)
    shown = type(model).__name__.lower() if isinstance(model, Fit | FitsByLine | Events) else repr(plain(model))
    keywords = "".join(f", {name}={value!r}" for name, value in options.items() if name != "executor")
    page, doubts = _native.report(source, f"bigjump.report({shown}{keywords})", _Run(**options))
    if output is not None:
        _native.write_output(Path(output), page, source if isinstance(source, Path) else None)
    warn((f"[{code}] {message}" for code, message in doubts), depth=1)
    return Report(page, [Fields(code=code, message=message) for code, message in doubts])
