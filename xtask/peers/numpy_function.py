"""The seconds a call of a cheap function of ten Lomax inputs: within `bigjump.tail`, and on NumPy's own draws."""

import json
import time
import timeit

import bigjump
import numpy as np

INPUTS = 10
SHAPE = 1.5


def longest_path(x: np.ndarray) -> np.ndarray:
    """Two paths of five tasks."""
    return np.asarray(np.maximum(x[:, :5].sum(axis=1), x[:, 5:].sum(axis=1)))


def ours() -> float:
    """The time of a whole question over its calls."""
    model, started = bigjump.Custom(longest_path, [f"lomax(shape={SHAPE})"] * INPUTS), time.perf_counter()
    calls = bigjump.tail(model, 1e8, rel_error=3e-3, threads=1).calls
    return (time.perf_counter() - started) / (calls or 1)


def alone(rows: int) -> float:
    """The same for blocks of so many `rows`, with each column in one piece."""
    rng = np.random.default_rng(1)
    times = timeit.repeat(lambda: longest_path(rng.pareto(SHAPE, (INPUTS, rows)).T), number=10, repeat=10)
    return min(times) / 10 / rows


def main() -> None:
    """Prints the two times."""
    print(json.dumps([min(ours() for _ in range(5)), min(alone(rows) for rows in (1000, 4000, 16000))]))


if __name__ == "__main__":
    main()
