"""Hands the driver's tasks to a `concurrent.futures.Executor`. It schedules nothing itself."""

import functools
import uuid
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, wait

from . import _native
from ._custom import Custom, prepare

# A worker's function for the latest question, under that question's name. Its sampler is then fitted once.
_prepared: dict[str, _native.Function] = {}


def run_task(task: str, submission: str = "", custom: tuple[str, Custom] | None = None) -> str:
    """What a worker runs: a range of batches, which gives their summaries.

    Dask takes equal calls for one task, so that to cancel one cancels all. `submission` tells them apart.
    """
    if custom is None:
        return _native.run_task(task)
    question, model = custom
    function = _prepared.get(question)
    if function is None:
        _prepared.clear()
        function = _prepared.setdefault(question, prepare(model))
    return function.run_task(task)


class Tasks:
    """Tasks that have been submitted."""

    def __init__(self, executor: Executor, tasks: list[str], custom: tuple[str, Custom] | None = None) -> None:
        work = functools.partial(run_task, submission=uuid.uuid4().hex, custom=custom)
        self._futures: list[Future[str]] = []
        try:
            for task in tasks:
                self._futures.append(executor.submit(work, task))
        except BaseException:
            # Neither Ctrl-C nor a refused task may leave the earlier ones working.
            self._cancel()
            raise

    def wait(self, seconds: float) -> bool:
        """Waits at most so long, and says whether all are done or one has failed."""
        try:
            done, pending = wait(self._futures, seconds, FIRST_EXCEPTION)
        except BaseException:
            # Ctrl-C must not leave the cluster working.
            self._cancel()
            raise
        return not pending or any(future.cancelled() or future.exception() for future in done)

    def collect(self) -> list[str]:
        """The answers so far, in order. The other tasks are cancelled."""
        done = [future for future in self._futures if future.done()]
        self._cancel()
        return [future.result() for future in done]

    def _cancel(self) -> None:
        for future in self._futures:
            future.cancel()
