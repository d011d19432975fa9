"""The textbook Asmussen-Kroese estimator in NumPy: in place, in blocks that fit the cache."""

import json
import sys
import time

import numpy as np


def run(terms: int, shape: float, above: float, samples: int, block: int) -> dict[str, object]:
    """Estimates the tail of a sum of Lomax terms, and times it."""
    rng = np.random.Generator(np.random.SFC64(1))
    draws, largest, level = np.empty((terms - 1, block)), np.empty(block), np.empty(block)
    total = squares = 0.0
    blocks = samples // block
    started = time.process_time()
    for _ in range(blocks):
        # Each draw is 1 plus a Lomax variate. The ziggurat's exponentials save a logarithm.
        rng.standard_exponential(out=draws)
        draws *= 1 / shape
        np.exp(draws, out=draws)
        draws.max(axis=0, out=largest)
        draws.sum(axis=0, out=level)
        np.subtract(above + terms, level, out=level)
        np.maximum(level, largest, out=level)
        np.power(level, -shape, out=level)
        total += float(level.sum())
        squares += float(level @ level)
    seconds = time.process_time() - started
    count = blocks * block
    mean = total / count
    variance = (squares / count / mean**2 - 1) / count
    return {"name": "NumPy", "probability": terms * mean, "variance": variance, "seconds": seconds}


def main() -> None:
    """Prints the run at the block size that a trial finds fastest."""
    terms, shape, above, samples = (float(word) for word in sys.argv[1:])

    def trial(block: int) -> float:
        started = time.process_time()
        run(int(terms), shape, above, 1 << 20, block)
        return time.process_time() - started

    block = min((512, 1024, 2048, 4096, 8192), key=trial)
    print(json.dumps(run(int(terms), shape, above, int(samples), block)))


if __name__ == "__main__":
    main()
