"""A model from claims."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _native
from ._inputs import is_many, number, numbers, plain
from ._results import Fields, Shown, read, warn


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


@dataclass(repr=False)
class Fit(Shown):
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

    def model_text(self) -> str:
        """The model of a year's total, as a model file."""
        if self._model is None:
            raise ValueError(self._refusal)
        return self._model

    def __str__(self) -> str:
        return self._text.rstrip()


def fit(
    claims: str | os.PathLike[str] | Iterable[float],
    *,
    column: str | None = None,
    date: str | Iterable[Any] | None = None,
    over: float | None = None,
    count: Any = None,
    law: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Fit:
    """Fits every law to claims, and a yearly count to their dates.

    For a CSV, TSV or xlsx file, `column` and `date` name its columns. For an array of amounts, `date`
    is an array of dates or years. `over` fits the excesses over a threshold, `count` states the claims
    a year, and `output` writes the model of a year's total.
    """
    keywords = {
        "over": None if over is None else number("over", over),
        "count": None if count is None else str(plain(count)),
        "law": law,
        "decimal": decimal,
        "date_order": date_order,
    }
    path = None
    if isinstance(claims, str | os.PathLike):
        if column is None or not (date is None or isinstance(date, str)):
            raise ValueError("a claims file needs `column`, and `date` if given, as the names of its columns")
        path = Path(claims)
        answer = _native.fit((path, column, date, sheet), keywords)
    else:
        if column is not None or not (date is None or is_many(date)):
            raise ValueError("an array of claims takes no `column`, and `date` if given as an array beside it")
        dates = None if date is None else [str(item) for item in date]
        answer = _native.fit((numbers("a claim", claims), dates), keywords)
    document = read(answer[0])
    document["fits"] = [LawFit(**fields) for fields in document["fits"]]
    result = Fit(**document, _text=answer[1], _model=answer[2], _refusal=answer[3])
    if output is not None:
        _native.write_output(Path(output), result.model_text(), path)
    warn((f"[{warning.code}] {warning.message}" for warning in result.warnings), depth=1)
    return result
