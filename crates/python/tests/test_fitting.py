"""The error of a fit, and claims that are truncated, capped or growing."""

import math
from pathlib import Path

import bigjump
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::bigjump.BigjumpWarning")

FILES = Path(__file__).resolve().parents[2] / "bigjump/tests/data"
YEARS = [2015 + index % 10 for index in range(500)]
CLAIMS = [10 * (((index * 211 % 500 + 0.5) / 500) ** -0.4 - 1) for index in range(500)]


def test_a_fitted_model_has_a_fit_interval_and_a_stated_one_has_none():
    fit = bigjump.fit(CLAIMS, date=YEARS, over="auto")
    assert fit.over_reason
    row = bigjump.quantile(fit, 0.995)
    assert row.fit_interval[0] < row.interval[0] < row.interval[1] < row.fit_interval[1]
    assert "95% fit interval" in str(row)
    assert bigjump.quantile({"model": "portfolio", "lines": {"fire": fit}}, 0.995).fit_interval
    assert bigjump.quantile({"count": 5, "size": "lomax(shape=2)"}, 0.995).fit_interval is None


def test_limits_may_be_an_amount_a_column_or_an_array():
    capped = [min(claim, 20) for claim in CLAIMS]
    by_amount = bigjump.fit(capped, censored_at=20)
    assert by_amount.censored == sum(claim >= 20 for claim in CLAIMS)
    assert by_amount.fits == bigjump.fit(capped, censored_at=[20] * 500).fits
    assert bigjump.fit(FILES / "capped.csv", column="loss", censored_at="limit").censored == 11


def test_years_exposure_and_inflation_go_together():
    fit = bigjump.fit(CLAIMS, date=YEARS, years=(2015, 2018), exposure=[1, 1, 1, 1, 2], inflation=0.1)
    assert (fit.count, fit.total_claims) == ("poisson(mean=100)", 200)
    assert math.isclose(fit.inflation, 0.1)


def test_a_type_checker_knows_every_keyword():
    keywords = dict(bigjump.fit.__annotations__)
    for name in ("claims", "by", "return"):
        del keywords[name]
    assert bigjump._fit._Keywords.__annotations__ == keywords
