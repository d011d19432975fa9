"""A user's own function, and copulas."""

import dataclasses
import math
from concurrent.futures import ThreadPoolExecutor

import bigjump
import numpy as np
import pandas as pd
import pytest
from scipy import stats

TASKS = ["lomax(shape=1)"] * 4


def longest_path(x):
    return np.maximum(x[:, 0] + x[:, 1], x[:, 2] + x[:, 3])


def test_a_network_has_its_tail_and_its_calls():
    rows = []

    def counted(x):
        rows.append(len(x))
        return longest_path(x)

    found = bigjump.tail(bigjump.Custom(counted, TASKS), above=1e9, rel_error=3e-3, time_limit=300)
    assert found.probability == pytest.approx(4e-9, rel=6e-3, abs=0)
    assert (found.method, found.converged, found.warnings, found.calls) == ("adaptive", True, [], sum(rows))
    assert "calls" in str(found)


def test_the_other_questions_take_it():
    smaller = bigjump.Custom(lambda x: x.min(axis=1), [stats.pareto(1.5)] * 2)
    found = bigjump.quantile(smaller, return_period=1e9, rel_error=3e-3, time_limit=300)
    assert (found.quantile, found.expected_shortfall) == pytest.approx((1e3, 1.5e3), rel=6e-3)
    layer = bigjump.price(smaller, above=100, rel_error=3e-3, time_limit=300)
    assert layer.expected_loss == pytest.approx(5e-5, rel=6e-3)
    drawn = bigjump.scenarios(smaller, above=1e6, samples=50)
    assert drawn.calls > 50
    assert [row.value for row in drawn] == [min(row.terms) for row in drawn]
    rows = bigjump.compare(smaller, above=5, rel_error=0.05, time_limit=300)
    assert [row.method for row in rows] == ["adaptive", "splitting", "crude"]
    with pytest.raises(ValueError, match="no report"):
        bigjump.report(smaller)


class Cubed:
    """Pareto with a shape of 1/3."""

    def isf(self, q):
        return q**-3


def test_an_input_may_have_a_law_of_the_users_own():
    model = bigjump.Custom(lambda x: np.maximum(x[:, 0], np.exp(-x[:, 1])), [Cubed(), stats.logistic(scale=3)])
    found = bigjump.tail(model, above=1e45, rel_error=3e-3, time_limit=300)
    assert found.probability == pytest.approx(2e-15, rel=6e-3, abs=0)


@pytest.mark.parametrize(("law", "above"), [(stats.f(3, 4), 1e10), (stats.poisson(3), 30)])
def test_scipys_laws_hold_far_out(law, above):
    found = bigjump.tail(bigjump.Custom(lambda x: x[:, 0], [law]), above, rel_error=3e-3, time_limit=300)
    assert found.probability == pytest.approx(law.sf(above), rel=6e-3, abs=0)


class Refusal(Exception):
    pass


def refuse_far_out(x):
    if x.max() > 1e7:
        raise Refusal("too far")
    return longest_path(x)


def test_an_exception_comes_back_as_itself():
    model = bigjump.Custom(refuse_far_out, TASKS)
    for question in (bigjump.tail, bigjump.compare, bigjump.scenarios):
        with pytest.raises(Refusal, match="too far") as caught:
            question(model, 1e9)
        assert caught.traceback[-1].name == "refuse_far_out"
    with ThreadPoolExecutor(2) as executor, pytest.raises(Refusal):
        bigjump.tail(model, 1e9, method="crude", samples=10**8, time_limit=300, executor=executor)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: np.sqrt(1e3 - x[:, 0]), r"NaN for the inputs \[\d"),
        (lambda x: x, r"float64 of shape \(\d+, 4\) for inputs of shape \(\d+, 4\), whose first row is \[\d"),
        (lambda x: x.sum(), r"of shape \(\)"),
        (lambda x: None, "gave object"),
    ],
)
def test_a_bad_value_is_an_error_that_shows_the_inputs(function, message):
    with pytest.raises(ValueError, match=message):
        bigjump.tail(bigjump.Custom(function, TASKS), 1e9)


@pytest.mark.parametrize(
    ("function", "inputs", "message"),
    [
        (3, TASKS, "callable"),
        (longest_path, TASKS[0], "a list with a law for each"),
        (longest_path, [], "from 1 to 1000"),
        (longest_path, [TASKS[0], "lomax(shape=-1)"], r"inputs\[1\] = lomax"),
    ],
)
def test_a_bad_model_is_refused_at_once(function, inputs, message):
    with pytest.raises(ValueError, match=message):
        bigjump.Custom(function, inputs)


def test_threads_never_change_the_bits():
    model = bigjump.Custom(longest_path, TASKS)
    one, two = (bigjump.tail(model, 1e6, rel_error=0.01, time_limit=300, threads=threads) for threads in (1, 2))
    assert dataclasses.replace(one, seconds=0) == dataclasses.replace(two, seconds=0)


def test_ctrl_c_ends_it(ctrl_c_soon):
    ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        bigjump.tail(bigjump.Custom(longest_path, TASKS), 1e9, rel_error=1e-9, time_limit=600)


def test_a_correlation_matrix_may_be_a_data_frame():
    matrix = pd.DataFrame([[1, 0.5], [0.5, 1]], columns=["fire", "motor"])
    lines = {name: {"count": 1, "size": stats.norm()} for name in matrix}
    book = {"model": "portfolio", "lines": lines, "dependence": bigjump.law("gaussian", correlation=matrix)}
    found = bigjump.tail(book, 12, rel_error=3e-3, time_limit=300)
    assert found.probability == pytest.approx(stats.norm.sf(12 / math.sqrt(3)), rel=6e-3, abs=0)
