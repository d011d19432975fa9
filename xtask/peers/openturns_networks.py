"""OpenTURNS on a network of heavy-tailed tasks: the error of each sampler, and its calls of the function.

Each gets the problem in standard normal space, with the logarithm of the time. Besides its stock samplers, it
gets one that a skilled user would build: a mixture round all the design points that its multi-start FORM finds.
"""

import json
import math
import statistics
import sys
from collections.abc import Callable

import numpy as np
import openturns as ot
from openturns_samplers import around, cross_entropy, subset
from scipy.special import log_ndtr

RUNS = 10

Array = np.ndarray
Sampler = Callable[[ot.ThresholdEvent], float]
# A task's time from a normal score, the paths, the tasks on each, and how the paths join.
NETWORKS: dict[str, tuple[Callable[[Array], Array], int, int, Callable[..., Array]]] = {
    "longest-4": (lambda z: np.expm1(-log_ndtr(-z)), 2, 2, np.max),
    "shortest-6": (lambda z: np.expm1(-log_ndtr(-z) / 1.5), 2, 3, np.min),
    "longest-12": (lambda z: np.exp(2 * z), 3, 4, np.max),
}


class Problem:
    """One network's rare event, with a count of the calls."""

    def __init__(self, name: str, above: float) -> None:
        self.task, self.paths, self.tasks, self.join = NETWORKS[name]
        self.dimension, self.calls = self.paths * self.tasks, 0
        model = ot.PythonFunction(self.dimension, 1, func_sample=self.ln_time)
        value = ot.CompositeRandomVector(model, ot.RandomVector(ot.Normal(self.dimension)))
        self.event = ot.ThresholdEvent(value, ot.Greater(), math.log(above))

    def ln_time(self, points: ot.Sample) -> Array:
        """The logarithm of the time, for each row of standard normals."""
        self.calls += len(points)
        times = self.task(np.asarray(points)).reshape(-1, self.paths, self.tasks).sum(axis=2)
        return np.asarray(np.log(self.join(times, axis=1))[:, None])


def design_points(event: ot.ThresholdEvent) -> float:
    """Importance sampling round the design points that MultiFORM finds."""
    solver, dimension = ot.AbdoRackwitz(), event.getAntecedent().getDimension()
    solver.setStartingPoint(np.asarray(ot.Normal(dimension).getRealization()) + 1)
    form = ot.MultiFORM(solver, event)
    form.setMaximumDesignPointsNumber(dimension + 3)
    form.run()
    centres = [found.getStandardSpaceDesignPoint() for found in form.getResult().getFORMResultCollection()]
    return around(event, centres, 20)


def measure(name: str, algorithm: Sampler, problem: Problem, exact: float) -> dict[str, object]:
    """The mean squared error and the calls of one run. A run that fails has found nothing."""

    def run() -> float:
        try:
            return algorithm(problem.event)
        except (RuntimeError, TypeError, ValueError):
            return 0.0

    problem.calls = 0
    variance = statistics.fmean((run() / exact - 1) ** 2 for _ in range(RUNS))
    # An early failure must not look cheap.
    return {"name": f"OpenTURNS, {name}", "variance": variance, "calls": max(problem.calls / RUNS, 5e4)}


def main() -> None:
    """Prints each sampler's figures for the network, the threshold and the exact tail that are given."""
    ot.Log.Show(ot.Log.NONE)
    ot.RandomGenerator.SetSeed(1)
    problem, exact = Problem(sys.argv[1], float(sys.argv[2])), float(sys.argv[3])
    algorithms = {"subset sampling": subset, "cross-entropy": cross_entropy, "design points": design_points}
    print(json.dumps([measure(name, run, problem, exact) for name, run in algorithms.items()]))


if __name__ == "__main__":
    main()
