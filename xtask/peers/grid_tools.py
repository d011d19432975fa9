"""gemact and aggregate on compound sums, each with the best of its settings.

Usage: grid_tools.py tail NAME THRESHOLD EXACT, or grid_tools.py quantile NAME LEVEL EXACT.
The settings are chosen by comparing with the exact answer, which a real user would not have.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

import aggregate
import gemact
import numpy as np
import twiggy
from gemact.calculators import LossModelCalculator
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Law = tuple[str, dict[str, float]]
SECONDS_A_SETTING = 0.5
FOUR_DIGITS = 1e-4


@dataclass(frozen=True)
class Model:
    """One model in each tool's words."""

    count: Law
    size: Law
    keywords: dict[str, object]


MODELS = {
    "geometric-0.2": Model(
        ("geom", {"p": 0.2}),
        ("genpareto", {"c": 1, "scale": 1}),
        {"exp_en": 4, "freq_name": "geometric", "sev_name": "lomax", "sev_a": 1, "sev_scale": 1},
    ),
    "compound-weibull": Model(
        ("geom", {"p": 0.5}),
        ("weibull", {"c": 0.75, "scale": 1}),
        {"exp_en": 1, "freq_name": "geometric", "sev_name": "weibull_min", "sev_a": 0.75, "sev_scale": 1},
    ),
    "poisson-lognormal": Model(
        ("poisson", {"mu": 100}),
        ("lognormal", {"shape": 2, "scale": 1}),
        {"exp_en": 100, "freq_name": "poisson", "sev_name": "lognorm", "sev_a": 2, "sev_scale": 1},
    ),
}


def by_gemact(rule: str, tilt: bool, model: Model, log2: int, step: float) -> Floats:
    """P(sum > node) at each node. The calculator alone is faster than a whole LossModel."""
    severity = gemact.Severity(dist=model.size[0], par=model.size[1])
    total = LossModelCalculator.fast_fourier_transform(
        severity=severity.discretize(rule, 1 << log2, step, 0),
        frequency=gemact.Frequency(dist=model.count[0], par=model.count[1]),
        n_aggr_dist_nodes=1 << log2,
        discr_step=step,
        tilt=tilt,
        tilt_value=0,
    )
    return np.asarray(1 - total["cdf"], dtype=np.float64)


def by_aggregate(model: Model, log2: int, step: float) -> Floats:
    """P(sum > node) at each node."""
    # Without a limit it would spend its time on moments that do not exist.
    loss = aggregate.Aggregate("peer", exp_limit=step * (1 << log2), **model.keywords)
    loss.update_work(step * np.arange(1 << log2), padding=1, sev_calc="discrete", normalize=False)
    return np.asarray(1 - np.cumsum(loss.agg_density), dtype=np.float64)


Tool = Callable[[Model, int, float], Floats]
TOOLS: dict[str, dict[str, Tool]] = {
    "gemact": {
        rule + (", tilted" if tilt else ""): partial(by_gemact, rule, tilt)
        for rule in ("massdispersal", "localmoments")
        for tilt in (False, True)
    },
    "aggregate": {"rounding": by_aggregate},
}


@dataclass(frozen=True)
class Run:
    """The least CPU time of one setting, and its relative error."""

    name: str
    setting: str
    seconds: float
    error: float


def measure(name: str, setting: str, work: Callable[[], float], exact: float) -> Run:
    """Times `work`, and compares its answer with the exact one."""
    seconds, answer = float("inf"), float("nan")
    deadline = time.process_time() + SECONDS_A_SETTING
    while time.process_time() < deadline:
        started = time.process_time()
        answer = work()
        seconds = min(seconds, time.process_time() - started)
    return Run(name, setting, seconds, min(1.0, abs(answer / exact - 1)))


def tail(tool: Tool, model: Model, above: float) -> float:
    """The tail from 2^18 nodes, with the threshold midway between two of them near node 2^15."""
    # The tools' geometric count starts at 0, and is ours with probability 1 - p.
    share = 1 - model.count[1].get("p", 0)
    try:
        return float(tool(model, 18, above / ((1 << 15) + 0.5))[1 << 15]) / share
    except ZeroDivisionError:  # gemact's local moments of a Lomax law of shape 1
        return 0.0


def quantile(tool: Tool, model: Model, level: float, log2: int, span: float) -> float:
    """The quantile, interpolated between the nodes of a grid over `span`."""
    step = span / (1 << log2)
    return step * (0.5 + float(np.interp(level, 1 - tool(model, log2, step), np.arange(1 << log2))))


def best_tail(name: str, model: Model, above: float, exact: float) -> Run:
    """The tool's most accurate rule."""
    runs = [
        measure(name, f"{rule}, 2^18 nodes", partial(tail, tool, model, above), exact)
        for rule, tool in TOOLS[name].items()
    ]
    return min(runs, key=lambda run: run.error)


def best_quantile(name: str, model: Model, level: float, exact: float) -> Run:
    """The tool's fastest setting that gives four digits, and keeps them on the next finer grid."""
    runs = []
    for rule, tool in TOOLS[name].items():
        for reach in (1.25, 2, 8):
            works = {log2: partial(quantile, tool, model, level, log2, reach * exact) for log2 in range(8, 18)}
            for log2 in range(8, 17):
                if all(abs(works[finer]() / exact - 1) <= FOUR_DIGITS for finer in (log2, log2 + 1)):
                    setting = f"{rule}, 2^{log2} nodes up to {reach} quantiles"
                    runs.append(measure(name, setting, works[log2], exact))
                    break
    return min(runs, key=lambda run: run.seconds)


def main() -> None:
    """Prints each tool's best run."""
    warnings.simplefilter("ignore")
    twiggy.emitters.clear()  # gemact logs through it
    question, model, at, exact = sys.argv[1:]
    best = {"tail": best_tail, "quantile": best_quantile}[question]
    print(json.dumps([asdict(best(name, MODELS[model], float(at), float(exact))) for name in TOOLS]))


if __name__ == "__main__":
    main()
