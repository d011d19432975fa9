"""Times a call of the Python package, and a job of ten seconds on a local Dask cluster."""

import json
import statistics
import time
import timeit
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

import bigjump
from distributed import Client, LocalCluster

WALK = {"count": 5, "size": "lomax(shape=2)"}
RECURRENCE = {"model": "recurrence", "steps": 6, "factor": "exponential(rate=2)", "size": "lomax(shape=1.5)"}


class Counting(Executor):
    """An executor that counts its tasks."""

    def __init__(self, inner: Executor) -> None:
        self.inner, self.tasks = inner, 0

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        """Passes a task on."""
        self.tasks += 1
        return self.inner.submit(work, *arguments, **keywords)


def job(samples: int, executor: Executor | None = None) -> float:
    """The seconds that so many samples take, on two threads or on the executor."""
    started = time.perf_counter()
    bigjump.tail(RECURRENCE, 1e4, method="conditional", samples=samples, time_limit=600, threads=2, executor=executor)
    return time.perf_counter() - started


def main() -> None:
    """Prints the times."""
    call = statistics.median(timeit.repeat(lambda: bigjump.tail(WALK, above=25), number=1, repeat=2001))
    samples = int(10**7 * 10 / job(10**7))
    two_threads = min(job(samples) for _ in range(2))
    loopback = {"dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=loopback
    )
    with cluster, Client(cluster) as client:
        # The first job has the workers import the package.
        job(10**6, client.get_executor())
        executor = Counting(client.get_executor())
        two_workers = min(job(samples, executor) for _ in range(2))
        # Tasks that do nothing show what the client and the scheduler spend on each.
        started = time.perf_counter()
        list(client.get_executor().map(abs, range(500)))
        task = (time.perf_counter() - started) / 500
    times = {"call": call, "two_threads": two_threads, "two_workers": two_workers}
    print(json.dumps({**times, "task": task, "tasks": executor.tasks // 2}))


if __name__ == "__main__":
    main()
