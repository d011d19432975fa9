"""Simulation on executors: a real local Dask cluster, and the standard library's."""

import _thread
import dataclasses
import multiprocessing
import os
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import bigjump
import pytest
from distributed import Client, LocalCluster

MODEL = {"model": "recurrence", "steps": 6, "factor": "exponential(rate=2)", "size": "lomax(shape=1.5)"}
FIXED = {"above": 1e4, "method": "conditional", "samples": 2_000_000, "seed": 3, "time_limit": 600}
TO_AN_ERROR = {"above": 20, "method": "mcmc", "rel_error": 1e-3, "time_limit": 600}


def bits(options, executor=None):
    return dataclasses.replace(bigjump.tail(MODEL, executor=executor, **options), seconds=0)


@pytest.fixture(scope="module")
def client():
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize("options", [FIXED, TO_AN_ERROR])
def test_dask_gives_the_local_bits(client, options):
    assert bits(options, client.get_executor()) == bits(options)


def die_once(marker, work, task):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return work(task)
    os._exit(1)


class Sabotaged(Executor):
    """The worker that takes the third task dies on it."""

    def __init__(self, inner, marker):
        self.inner, self.marker, self.submitted = inner, marker, 0

    def submit(self, work, task):
        self.submitted += 1
        if self.submitted == 3:
            return self.inner.submit(die_once, self.marker, work, task)
        return self.inner.submit(work, task)


def test_a_worker_lost_in_mid_run_changes_nothing(client, tmp_path):
    executor = Sabotaged(client.get_executor(), tmp_path / "died")
    assert bits(FIXED, executor) == bits(FIXED)
    assert executor.marker.exists() and executor.submitted > 3


def test_the_standard_executors_give_the_local_bits():
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert bits(FIXED, threads) == bits(FIXED, processes) == bits(FIXED)


def test_the_time_limit_holds_on_an_executor():
    with ThreadPoolExecutor(1) as threads, pytest.warns(bigjump.BigjumpWarning, match="time-limit"):
        result = bigjump.tail(MODEL, above=20, samples=10**12, time_limit=0.3, executor=threads)
    assert not result.converged and 0 < result.samples < 10**12


def test_ctrl_c_leaves_no_task_behind():
    threading.Timer(0.3, _thread.interrupt_main).start()
    # Leaving the block waits for every task that was not cancelled: about an hour of them.
    with ThreadPoolExecutor(1) as threads, pytest.raises(KeyboardInterrupt):
        bigjump.tail(MODEL, above=20, samples=10**12, time_limit=float("inf"), executor=threads)


def test_an_executors_own_error_comes_through():
    with ThreadPoolExecutor(1) as closed:
        pass
    with pytest.raises(RuntimeError, match="after shutdown"):
        bigjump.tail(MODEL, executor=closed, **FIXED)
