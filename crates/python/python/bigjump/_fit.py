"""A model from claims."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, overload

from . import _native
from ._adjusting import adjusting
from ._frames import columns, is_frame
from ._inputs import is_many, numbers, plain
from ._results import Fields, Shown, read, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass
class LawFit:
    """One law, fitted by maximum likelihood."""

    law: str
    parameters: Fields
    std_errors: Fields
    log_likelihood: float
    aic: float
    ks_distance: float
    converged: bool
    size: str


class _Fitted(Shown):
    """What the binding gives beside a fit's fields."""

    _text: str
    _model: str | None
    _refusal: str

    def model_text(self) -> str:
        """The model of a year's total, as a model file."""
        if self._model is None:
            raise ValueError(self._refusal)
        return self._model

    def __str__(self) -> str:
        return self._text.rstrip()


@dataclass(repr=False)
class Fit(_Fitted):
    """Laws fitted to claims, best first. With dates or a count, it serves as the model of a year's total."""

    schema: int
    claims: int
    total_claims: int
    over: float | None
    fits: list[LawFit]
    law: str
    count: str | None
    years: list[Fields]
    warnings: list[Fields]
    _text: str = field(compare=False)
    _model: str | None
    _refusal: str
    reported_over: float | None = None
    censored: int | None = None
    inflation: float | None = None
    inflation_std_error: float | None = None
    over_reason: str | None = None


@dataclass(repr=False)
class FitsByLine(_Fitted):
    """A `Fit` for each line, by its name. With dates, it serves as the model of their portfolio."""

    schema: int
    lines: dict[str, Fit]
    warnings: list[Fields]
    _text: str = field(compare=False)
    _model: str | None
    _refusal: str


def _one_fit(json: str, text: str, model: str | None, refusal: str) -> Fit:
    document = read(json)
    document["fits"] = [LawFit(**fields) for fields in document["fits"]]
    return Fit(**document, _text=text, _model=model, _refusal=refusal)


def _by_line(whole: tuple[str, str, str | None, str], lines: list[Fit]) -> FitsByLine:
    document = read(whole[0])
    document["lines"] = {line["name"]: fit for line, fit in zip(document["lines"], lines, strict=True)}
    return FitsByLine(**document, _text=whole[1], _model=whole[2], _refusal=whole[3])


class _Keywords(TypedDict, total=False):
    """The keywords of `fit` for a type checker, but for `by`, which decides the type of the result."""

    column: str | int | None
    date: str | int | Iterable[Any] | None
    over: float | str | None
    reported_over: float | None
    censored_at: float | str | Iterable[float | None] | None
    inflation: float | str | None
    years: str | Iterable[int] | None
    exposure: Iterable[float] | None
    count: Any
    law: str | None
    id: str | int | None
    weight: str | int | None
    skip_bad_rows: bool
    sheet: str | None
    decimal: str | None
    date_order: str | None
    output: str | os.PathLike[str] | None


@overload
def fit(claims: Any, *, by: None = None, **keywords: "Unpack[_Keywords]") -> Fit: ...
@overload
def fit(claims: Any, *, by: str | int, **keywords: "Unpack[_Keywords]") -> FitsByLine: ...
def fit(
    claims: Any,
    *,
    column: str | int | None = None,
    date: str | int | Iterable[Any] | None = None,
    over: float | str | None = None,
    reported_over: float | None = None,
    censored_at: float | str | Iterable[float | None] | None = None,
    inflation: float | str | None = None,
    years: str | Iterable[int] | None = None,
    exposure: Iterable[float] | None = None,
    count: Any = None,
    law: str | None = None,
    id: str | int | None = None,
    weight: str | int | None = None,
    by: str | int | None = None,
    skip_bad_rows: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Fit | FitsByLine:
    """Fits every law to claims, and a yearly count to their dates.

    For the path of a claims file, or a pandas or Polars frame, `column` and `date` name its columns, or
    count them from 1. `id` adds up the rows of each claim, `weight` counts a row so many times, `by` fits
    a line for each value, and `skip_bad_rows` leaves out unreadable rows. For an array of amounts, `date`
    is an array of dates or years. `over` fits the excesses over a threshold, `count` states the claims
    a year, and `output` writes the model of a year's total.

    `over="auto"` chooses the threshold. Claims below `reported_over` were never recorded. `censored_at`
    is a limit, the name of a column of limits, or an array of them. `inflation` is a yearly rate or "fit".
    `years` is a first and a last year. `exposure` has a figure for each year, ending with next year's.
    """
    keywords = {
        "adjusting": adjusting(
            over=over,
            reported_over=reported_over,
            censored_at=censored_at,
            inflation=inflation,
            years=years,
            exposure=exposure,
        ),
        "count": None if count is None else str(plain(count)),
        "law": law,
        "decimal": decimal,
        "date_order": date_order,
    }
    path, names = None, {"id": id, "weight": weight, "by": by}
    reading = {key: None if name is None else str(name) for key, name in names.items()}
    given = {**keywords, **reading, "skip_bad_rows": bool(skip_bad_rows)}
    if isinstance(claims, str | os.PathLike) or is_frame(claims):
        if column is None or not (date is None or isinstance(date, str | int)):
            raise ValueError("a claims file or frame needs `column`, and `date` if given, as the names of its columns")
        date_column = None if date is None else str(date)
        if is_frame(claims):
            answers = _native.fit((columns(claims), str(column), date_column), given)
        else:
            path = Path(claims)
            answers = _native.fit((path, str(column), date_column, sheet), given)
    else:
        if column is not None or isinstance(date, int) or not (date is None or is_many(date)):
            raise ValueError("an array of claims takes no `column`, and `date` if given as an array beside it")
        if isinstance(censored_at, str):
            raise ValueError("with an array of claims, `censored_at` is an amount or an array of limits")
        for key in (*names, "skip_bad_rows"):
            if given[key]:
                raise ValueError(f"`{key}` needs a file or a frame, not an array of claims")
        dates = None if date is None else [str(item) for item in date]
        answers = _native.fit((numbers("a claim", claims), dates), given)
    result = _one_fit(*answers[0]) if by is None else _by_line(answers[0], [_one_fit(*it) for it in answers[1:]])
    if output is not None:
        _native.write_output(Path(output), result.model_text(), path)
    warn((f"[{warning.code}] {warning.message}" for warning in result.warnings), depth=1)
    return result
