"""The functions, against the command and as a notebook uses them."""

import json
import multiprocessing
import pickle
import re

import bigjump
import numpy as np
import pandas as pd
import pytest
from scipy import stats

RECURRENCE = {"model": "recurrence", "steps": 6, "factor": "exponential(rate=2)", "size": "lomax(shape=1.5)"}
WALK = {"count": 5, "size": "lomax(shape=2)"}


def timeless(document):
    for result in document["results"]:
        result.pop("seconds", None)
    return document


@pytest.mark.parametrize(
    ("name", "model", "options"),
    [
        ("tail", RECURRENCE, {"above": 1e4, "method": "conditional", "samples": 2_000_000, "seed": 3}),
        ("tail", WALK, {"above": 25, "rel_error": 1e-6}),
        ("compare", WALK, {"above": 25, "samples": 20_000}),
        ("quantile", WALK, {"level": 0.995}),
        ("quantile", RECURRENCE, {"return_period": 1000, "rel_error": 0.01}),
        ("scenarios", RECURRENCE, {"above": 100, "samples": 40}),
    ],
)
def test_the_numbers_are_the_commands(command, name, model, options):
    ours = getattr(bigjump, name)(model, **options)
    theirs = command(name, **model, **options)
    first = ours[0] if isinstance(ours, list) else ours
    assert all(getattr(first, field) == value for field, value in timeless(theirs)["results"][0].items())
    assert timeless(json.loads(ours.to_json())) == theirs


def test_arrays_go_into_pandas():
    results = bigjump.tail(WALK, above=np.array([25, 50, 100]))
    frame = pd.DataFrame(results)
    assert list(frame.above) == [25, 50, 100]
    assert frame.probability.to_numpy() == pytest.approx([0.01049267458, 0.00229250102, 0.000534145255], rel=1e-3)
    assert isinstance(bigjump.tail(WALK, above=np.float32(25)), bigjump.TailResult)
    assert len(pd.DataFrame(bigjump.quantile(WALK, level=[0.9, 0.99]))) == 2
    assert pickle.loads(pickle.dumps(results)).to_json() == results.to_json()


def test_results_show_as_the_commands_text():
    results = bigjump.tail(WALK, above=[25])
    assert "95% interval" in repr(results) and repr(results[0]) == repr(results)
    assert results._repr_html_().startswith("<pre>sum: count = 5")


def test_a_model_may_be_a_path_or_hold_arrays(root):
    path = root / "docs/models/modulated.toml"
    stored = bigjump.tail(path, above=100)
    keys = {**stored.model, "transitions": np.array(stored.model["transitions"]), "steps": np.int64(100)}
    assert bigjump.tail(str(path), above=100).probability == bigjump.tail(keys, above=100).probability


@pytest.mark.parametrize(
    "law",
    [
        stats.lomax(2.5, scale=3),
        stats.pareto(2, 1, 4),
        stats.weibull_min(c=0.5, loc=-1),
        stats.expon(scale=7),
        stats.lognorm(1.5, scale=20),
        stats.gamma(3, scale=2),
        stats.genpareto(0.4, scale=2),
        stats.burr12(2, 3, scale=5),
        stats.t(3, loc=1),
    ],
)
def test_scipy_sizes_keep_their_tails(law):
    assert bigjump.tail({"count": 1, "size": law}, above=30).probability == pytest.approx(law.sf(30), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "law", [stats.poisson(4), stats.geom(0.2), stats.geom(0.2, loc=-1), stats.binom(20, 0.3), stats.nbinom(2.5, 0.4)]
)
def test_scipy_counts_keep_their_tails(law):
    assert bigjump.tail({"count": law, "size": 1}, above=9).probability == pytest.approx(law.sf(9), rel=1e-9)


def test_bad_input_has_the_commands_message(command):
    for model, options in [({**WALK, "size": "lomx(shape=2)"}, {}), (WALK, {"method": "tilt"}), (WALK, {"samples": 0})]:
        with pytest.raises(ValueError) as raised:
            bigjump.tail(model, above=25, **options)
        assert f"error: {raised.value}" == command("tail", **model, above=25, **options)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ({**WALK, "size": stats.laplace()}, {}, "`laplace` is not among"),
        ({**WALK, "size": stats.t(3, scale=-2)}, {}, "scale is -2"),
        ({**WALK, "count": float("nan")}, {}, "count is NaN"),
        (WALK, {"above": "far"}, "above is 'far'"),
        (WALK, {"above": []}, "number of thresholds"),
        (WALK, {"seed": -1}, "seed is -1"),
        (WALK, {"samples": 2.5}, "samples is 2.5"),
        (WALK, {"executor": "dask"}, "get_executor"),
        ("missing.toml", {}, "cannot read"),
        (5, {}, "a model is a dict"),
    ],
)
def test_bad_python_values_are_named(model, options, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        bigjump.tail(model, **{"above": 25, **options})


def test_warnings_point_at_the_call():
    with pytest.warns(bigjump.BigjumpWarning, match=r"^\[no-hit\]") as caught:
        result = bigjump.tail(WALK, above=1e9, method="crude", samples=1000)
    assert result.warnings[0].code == "no-hit" and caught[0].filename == __file__


@pytest.mark.timeout(120)
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_run_that_has_released_the_gil(threads, ctrl_c_soon):
    with pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        bigjump.tail(WALK, above=25, method="crude", rel_error=1e-9, time_limit=float("inf"), threads=threads)


def simulate(_):
    return bigjump.tail(RECURRENCE, above=100, samples=100_000).probability


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_a_forked_process_gets_threads_of_its_own():
    before = simulate(None)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(simulate, [None]).get(timeout=120) == [before]


@pytest.mark.filterwarnings("ignore::bigjump.BigjumpWarning")
def test_from_claims_to_a_report(command, root, tmp_path):
    path = root / "crates/cli/tests/fixtures/format-1/claims.csv"
    fit = bigjump.fit(path, column="loss", date="year", over=2, output=tmp_path / "model.toml")
    theirs = command("fit", path, column="loss", date="year", over=2)
    assert (fit.claims, vars(fit.fits[0])) == (theirs["claims"], theirs["fits"][0])

    frame = pd.read_csv(path)
    assert bigjump.fit(frame.loss, date=frame.year, over=2).fits == fit.fits
    days = pd.to_datetime(frame.year.astype(str)) + pd.to_timedelta(frame.index * 37 % 365, unit="D")
    assert bigjump.fit(frame.loss.to_numpy(), date=days).count == bigjump.fit(frame.loss, date=days.to_numpy()).count
    with pytest.raises(ValueError, match="number of claims a year"):
        bigjump.quantile(bigjump.fit(frame.loss), level=0.99)

    assert bigjump.quantile(fit, 0.995).quantile == bigjump.quantile(tmp_path / "model.toml", 0.995).quantile
    page = bigjump.report(fit, output=tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == page.html and "<svg" in page.html
    with pytest.raises(ValueError):
        bigjump.report(tmp_path / "model.toml", output=tmp_path / "model.toml")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/simulation.md", "crates/python/README.md"])
def test_the_examples_in_the_docs_run(root, page, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(encoding="utf-8"), re.DOTALL)
    monkeypatch.chdir(root)
    assert blocks
    exec("\n".join(blocks), {"__name__": "__main__"})


def test_messages_name_options_as_keywords():
    with pytest.raises(ValueError, match="`over=0` fits those"):
        bigjump.fit([3.0, -1.0, 5.0, 8.0])
    with pytest.raises(ValueError, match="give `date` or `count`"):
        bigjump.fit([3.0, 1.0, 5.0, 8.0]).model_text()
    with pytest.raises(ValueError, match=r"^rel_error is 2\.0"):
        bigjump.tail({"count": 2, "size": "lomax(shape=2)"}, 10, rel_error=2)


def test_an_unending_walk_has_its_moments_and_layers():
    pareto = {"model": "recurrence", "steps": float("inf"), "factor": "lomax(shape=3)", "size": 1}
    assert bigjump.tail(pareto, 1e6, rel_error=1e-6).probability == pytest.approx(1e-12, rel=1e-6, abs=0)
    with pytest.warns(bigjump.BigjumpWarning, match="infinite-moment"):
        found = bigjump.moments(pareto)
    assert (found.mean, found.sd, found.model["steps"]) == (pytest.approx(2), None, "inf")
    layers = bigjump.price(pareto, [10, 1000], limit=3000)
    assert layers[1].expected_loss == pytest.approx(7.5e-4, rel=1e-3)
    assert "3000 above 1000" in str(layers)
