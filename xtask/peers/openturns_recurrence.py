"""OpenTURNS on four steps of X = A X + B above 1000, with A exponential(3) and B Lomax(2).

Each algorithm gets the problem in standard normal space, with a vectorised model of its logarithm:
the form in which it runs fastest. Its variance is the mean squared error over repeated runs.
"""

import json
import math
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
import openturns as ot
from openturns_samplers import around, cross_entropy, subset
from scipy.special import log_ndtr

STEPS = 4
DIMENSION = 2 * STEPS - 1
RUNS = 20


def ln_value(points: ot.Sample) -> np.ndarray:
    """The logarithm of the last X, for each row of standard normals."""
    depths = -log_ndtr(-np.asarray(points))
    sizes, factors = np.expm1(depths[:, :STEPS] / 2), depths[:, STEPS:] / 3
    value = sizes[:, 0]
    for step in range(1, STEPS):
        value = factors[:, step - 1] * value + sizes[:, step]
    return np.asarray(np.log(value)[:, None])


def rare_event() -> ot.ThresholdEvent:
    """The rare event."""
    model = ot.PythonFunction(DIMENSION, 1, func_sample=ln_value)
    value = ot.CompositeRandomVector(model, ot.RandomVector(ot.Normal(DIMENSION)))
    return ot.ThresholdEvent(value, ot.Greater(), math.log(1000))


def design_point(event: ot.ThresholdEvent) -> float:
    """Importance sampling around FORM's design point."""
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0.0] * (STEPS - 1) + [4.0] + [0.0] * (STEPS - 1))
    form = ot.FORM(solver, event)
    form.run()
    return around(event, [form.getResult().getStandardSpaceDesignPoint()], 10)


def measure(name: str, algorithm: Callable[[ot.ThresholdEvent], float], exact: float) -> dict[str, object]:
    """The error and the time of one run of an algorithm."""
    started = time.process_time()
    estimates = [algorithm(rare_event()) for _ in range(RUNS)]
    return {
        "name": f"OpenTURNS, {name}",
        "seconds": (time.process_time() - started) / RUNS,
        "variance": statistics.fmean((estimate / exact - 1) ** 2 for estimate in estimates),
        "probability": statistics.fmean(estimates),
    }


def main() -> None:
    """Prints each algorithm's figures."""
    ot.Log.Show(ot.Log.NONE)
    ot.RandomGenerator.SetSeed(1)
    algorithms = {"subset sampling": subset, "cross-entropy": cross_entropy, "design point": design_point}
    print(json.dumps([measure(name, run, float(sys.argv[1])) for name, run in algorithms.items()]))


if __name__ == "__main__":
    main()
