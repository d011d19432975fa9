"""Hands the driver's tasks to a `concurrent.futures.Executor`. It schedules nothing itself."""

from concurrent.futures import FIRST_EXCEPTION, Executor, wait

from . import _native


def run_task(task: str) -> str:
    """What a worker runs: a range of batches, which gives their summaries."""
    return _native.run_task(task)


class Tasks:
    """Tasks that have been submitted."""

    def __init__(self, executor: Executor, tasks: list[str]) -> None:
        self._futures = [executor.submit(run_task, task) for task in tasks]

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
