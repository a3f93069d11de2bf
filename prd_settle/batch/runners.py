"""Where the tasks run: in several processes, or on a Dask cluster."""

import asyncio
import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from prd_settle.batch.outcomes import Outcome
from prd_settle.batch.worker import Task, run_task
from prd_settle.errors import InputError, Problem, RunError

FRUITLESS_TRIES = 3
CONNECT_SECONDS = 20
NO_WORKER_SECONDS = 120
MOST_PROCESSES = 61  # all that Windows can wait on


@dataclass(frozen=True)
class Runner:
    """How many tasks can go at once, and the function that runs them."""

    workers: int
    run: Callable[[Sequence[Task]], Iterator[Outcome]]
    is_local: bool = False


@contextmanager
def runner(jobs: int, scheduler: str | None, days: int) -> Iterator[Runner]:
    """The runner that the options ask for. Its processes start up while the input is being read."""
    if scheduler is None:
        size = max(1, min(jobs, days, MOST_PROCESSES))
        with _pool(size) if size > 1 else nullcontext() as first:
            yield Runner(size, partial(_on_this_machine, size=size, pool=first), is_local=True)
        return
    with _client(scheduler) as client:
        threads = sum(client.nthreads().values())
        yield Runner(max(threads, 1), partial(_on_cluster, client=client))


def _on_this_machine(
    tasks: Sequence[Task], size: int, pool: ProcessPoolExecutor | None
) -> Iterator[Outcome]:
    left, fruitless = dict(enumerate(tasks)), 0
    while left and fruitless < FRUITLESS_TRIES:
        fruitless += 1
        with nullcontext(pool) if pool else _pool(min(size, len(left))) as own:
            for number, done in _until_a_process_dies(dict(left), own):
                del left[number]
                fruitless = 0
                yield from done
        pool = None  # one death breaks it
    error = RunError("worker processes keep dying.\n  If memory is short, use fewer --jobs.")
    for task in left.values():
        yield from task.failed(error)


@contextmanager
def _pool(size: int) -> Iterator[ProcessPoolExecutor]:
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _start_worker)
    try:
        with suppress(BrokenProcessPool):  # which the first task will find too
            for _ in range(size):
                pool.submit(int)  # a process is started only when there is work for it
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _until_a_process_dies(
    tasks: dict[int, Task], pool: ProcessPoolExecutor
) -> Iterator[tuple[int, list[Outcome]]]:
    with suppress(BrokenProcessPool):
        futures = {pool.submit(run_task, task): number for number, task in tasks.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()


def _start_worker() -> None:
    """A worker ends at once, and quietly, on Ctrl+C or when its batch is killed."""

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(1_000_000)  # as the command line does
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=follow, daemon=True).start()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Run pip install ".[dask]" in the project\'s folder. On one machine, use --jobs.'
        raise InputError(Problem("--scheduler needs Dask.", remedy)) from None
    remedy = "Give the address of a running Dask scheduler, such as tcp://10.0.0.5:8786."
    if not address.strip():
        raise InputError(Problem("--scheduler is blank.", remedy))
    try:
        asyncio.run(asyncio.wait_for(_greet(address), CONNECT_SECONDS))
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        raise InputError(Problem(f"{address!r} is not an address.", remedy)) from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}.\n  {remedy}") from None


async def _greet(address: str) -> None:
    """`Client` would wait for ever on a port that is open but is not a scheduler's."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
        await scheduler.identity()


def _on_cluster(tasks: Sequence[Task], client: Any) -> Iterator[Outcome]:
    """Dask itself gives a dead worker's task to another. With none left it would wait for ever."""
    futures = {client.submit(run_task, task, pure=False): task for task in tasks}
    hope_ends = time.monotonic() + NO_WORKER_SECONDS
    while futures and time.monotonic() < hope_ends:
        for future in [future for future in futures if future.done()]:
            task = futures.pop(future)
            try:
                done = future.result(timeout=NO_WORKER_SECONDS)
            except Exception as error:
                done = task.failed(
                    RunError(
                        f"the cluster could not run it: {error!r}.\n"
                        "  See the workers' logs. Each needs this release of prd-settle."
                    )
                )
            yield from done
        if futures:
            time.sleep(0.2)
            if _has_workers(client):
                hope_ends = time.monotonic() + NO_WORKER_SECONDS
    gone = RunError("the cluster has no worker.\n  Start one, and run the batch again.")
    for task in futures.values():
        yield from task.failed(gone)


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except Exception:  # a lost scheduler shows as any of several errors
        return False
