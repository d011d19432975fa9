"""Simulation on executors: a real local Dask cluster, and the standard library's."""

import dataclasses
import multiprocessing
import os
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import bigjump
import pytest
from bigjump._cluster import Tasks
from distributed import Client, Event, LocalCluster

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


def test_dask_takes_a_lambda_and_gives_back_its_exception(client):
    model = bigjump.Custom(lambda x: x.min(axis=1), ["pareto(shape=2)"] * 2)
    options = {"level": 0.9999, "rel_error": 3e-3, "time_limit": 600}
    remote, local = (bigjump.quantile(model, executor=it, **options) for it in (client.get_executor(), None))
    assert dataclasses.replace(remote, seconds=0) == dataclasses.replace(local, seconds=0)
    failing = bigjump.Custom(lambda x: x[:, 2], ["pareto(shape=2)"] * 2)
    with pytest.raises(IndexError):
        bigjump.tail(failing, 10, method="crude", executor=client.get_executor())


def occupy(name):
    Event(name).wait(timeout=120)


class Announcing(Executor):
    """Says when it has been given a task."""

    def __init__(self, inner):
        self.inner, self.has_task = inner, threading.Event()

    def submit(self, work, task):
        future = self.inner.submit(work, task)
        self.has_task.set()
        return future


def test_a_call_that_times_out_on_dask_cancels_no_equal_call(client):
    # With both workers busy, the first tasks of the two calls wait side by side.
    workers = client.scheduler_info()["workers"]
    busy = [client.submit(occupy, "free", workers=[worker], pure=False, priority=1) for worker in workers]
    executor = Announcing(client.get_executor())
    with ThreadPoolExecutor(1) as beside:
        try:
            patient = beside.submit(bits, FIXED, executor)
            assert executor.has_task.wait(60)
            with pytest.warns(bigjump.BigjumpWarning, match="time-limit"):
                bits({**FIXED, "time_limit": 0.1}, client.get_executor())
        finally:
            Event("free").set()
        retry = bits(FIXED, client.get_executor())
        assert patient.result(120) == retry == bits(FIXED)
    client.gather(busy)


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
        result = bigjump.tail(MODEL, above=20, samples=10**12, time_limit=2, executor=threads)
    assert not result.converged and 0 < result.samples < 10**12


class Held(Executor):
    """Runs nothing, and raises `error` in place of taking a fourth task."""

    def __init__(self, error=None):
        self.error, self.futures = error, []

    def submit(self, work, task):
        if self.error and len(self.futures) == 3:
            raise self.error
        self.futures.append(Future())
        return self.futures[-1]


@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError])
def test_a_broken_submission_leaves_no_task_behind(error):
    executor = Held(error)
    with pytest.raises(error):
        Tasks(executor, ["task"] * 10)
    assert [future.cancelled() for future in executor.futures] == [True] * 3


def test_the_time_limit_holds_where_no_worker_comes():
    executor = Held()
    with pytest.warns(bigjump.BigjumpWarning, match="time-limit"):
        result = bigjump.tail(MODEL, above=20, samples=10**6, time_limit=0.1, executor=executor)
    low, high = result.interval
    assert result.samples == 0 and low <= bigjump.tail(MODEL, above=20).probability <= high
    assert all(future.cancelled() for future in executor.futures)


@pytest.mark.timeout(120)
def test_ctrl_c_leaves_no_task_behind(ctrl_c_soon):
    # Leaving the block waits for every task that was not cancelled: about an hour of them.
    with ThreadPoolExecutor(1) as threads, pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        bigjump.tail(MODEL, above=20, samples=10**12, time_limit=float("inf"), executor=threads)


def test_an_executors_own_error_comes_through():
    with ThreadPoolExecutor(1) as closed:
        pass
    with pytest.raises(RuntimeError, match="after shutdown"):
        bigjump.tail(MODEL, executor=closed, **FIXED)
