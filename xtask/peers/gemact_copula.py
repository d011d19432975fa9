"""gemact on Lomax lines under Clayton's copula: three digits by AEP, or by simulation if that is quicker.

AEP runs the fewest iterations that reach the exact value, which a real user would not have. Where that would take too
long, the time of its last iteration stands, which flatters it. Simulation is timed on a million draws, and that time is
scaled to the draws that a 95% interval of 0.1% takes.
"""

import functools
import itertools
import json
import logging
import sys
import time
from collections.abc import Callable

from gemact import Copula, LossAggregation, Margins

TARGET = 1e-3
DRAWS = 10**6
MOST_SECONDS = 12.0


def timed(work: Callable[[], float]) -> tuple[float, float]:
    """The least seconds of a few runs of `work`, and its result."""
    times: list[float] = []
    while len(times) < 10 and sum(times) < 1.0:
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def main() -> None:
    """Prints the quicker way, for the theta, the threshold, the exact tail and the shapes that are given."""
    logging.disable(logging.CRITICAL)
    theta, above, exact, *shapes = map(float, sys.argv[1:])
    parameters = [{"c": 1 / shape, "scale": 1 / shape, "loc": 0} for shape in shapes]
    margins = Margins(dist=["genpareto"] * len(shapes), par=parameters)
    copula = Copula(dist="clayton", par={"par": theta, "dim": len(shapes)})

    def simulate() -> float:
        return float(LossAggregation(copula, margins, n_sim=DRAWS, random_state=1).sf(above, method="mc"))

    needed = (1.96 / TARGET) ** 2 * (1 - exact) / exact
    simulation_seconds = timed(simulate)[0] * needed / DRAWS
    by_simulation = {"setting": f"{needed:.0e} draws", "seconds": simulation_seconds, "error": TARGET}
    model = LossAggregation(copula, margins)
    for iterations in itertools.count(1):
        seconds, tail = timed(functools.partial(model.sf, above, method="aep", n_iter=iterations))
        error = abs(float(tail) / exact - 1)
        # Each iteration multiplies the time and the memory by up to 2^lines.
        if error <= TARGET or seconds * 2 ** len(shapes) > MOST_SECONDS:
            break
    setting = f"AEP, {iterations} iterations{'' if error <= TARGET else ', still short'}"
    by_aep = {"setting": setting, "seconds": seconds, "error": error}
    best = by_aep if seconds < simulation_seconds else by_simulation
    print(json.dumps({"name": "gemact", **best}))


if __name__ == "__main__":
    main()
