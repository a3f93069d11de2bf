"""Real processes: several at once, killed, out of disk, and on a Dask cluster."""

import json
import socket
import subprocess
import sys
import threading
import time
from datetime import date
from pathlib import Path

import pytest

from prd_settle.batch import runners
from prd_settle.cli import main
from prd_settle.store import Store, writing
from prd_settle.store.verify import verify
from tests.benchmarks.backfill_data import write_input
from tests.store.support import STORE, stored

psutil = pytest.importorskip("psutil")
DAYS = 4  # with the 25-hour day among them


def tables(store):
    return {path.relative_to(store): path.read_bytes() for path in store.glob("days/*/*/*.parquet")}


def start(arguments, **options):
    command = [sys.executable, "-m", "prd_settle", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, encoding="utf-8", **pipes, **options)


def wait_until(is_so):
    ends = time.monotonic() + 120
    while not is_so():
        assert time.monotonic() < ends
        time.sleep(0.005)


def is_writing():
    return any(STORE.glob(".work/run-*/*2025-*"))


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = write_input(tmp_path_factory.mktemp("input"), date(2025, 11, 1), DAYS, places=4)
    return ["batch", "--input", folder, "--start", "2025-11-01", "--end", "2025-11-04", "--json"]


@pytest.fixture(scope="module")
def serial(job, tmp_path_factory):
    """The tables that a run in one process stores."""
    store = tmp_path_factory.mktemp("serial")
    with pytest.raises(SystemExit, match="0"):
        main([*map(str, job), "--store", str(store)])
    assert len(stored(store)) == DAYS
    return tables(store)


@pytest.mark.long
def test_a_killed_batch_is_finished_by_two_at_once(job, serial):
    job = [*job, "--out", "out", "--format", "csv"]
    with start([*job, "--jobs", 2]) as killed:
        wait_until(is_writing)
        workers = psutil.Process(killed.pid).children()
        killed.kill()
        killed.communicate(timeout=60)  # ends when the workers, who share its pipes, have ended
    assert len(workers) >= 2
    assert verify(Store(STORE)).problems == ()
    assert len(stored()) < DAYS

    for process in [start(job), start(job)]:
        _, err = process.communicate(timeout=120)
        assert process.returncode == 0, err
    assert tables(STORE) == serial
    assert all(path.suffix == ".lock" for path in (STORE / ".work").iterdir())
    assert [len(list(folder.iterdir())) for folder in Path("out").glob("*/v1")] == [4] * DAYS


def test_a_worker_process_that_dies_is_replaced(cli, job, serial):
    def kill_one():
        wait_until(is_writing)
        new = set(psutil.Process().children()) - others
        victims.append(next(each for each in new if "spawn_main" in " ".join(each.cmdline())))
        victims[0].kill()

    others, victims = set(psutil.Process().children()), []
    killer = threading.Thread(target=kill_one)
    killer.start()
    run = cli(*job, "--jobs", 2)
    killer.join()
    assert victims
    assert json.loads(run.out)["counts"]["stored"] == DAYS
    assert tables(STORE) == serial


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_write_that_the_system_refuses_leaves_no_part_of_a_version(cli, job, monkeypatch):
    import resource

    def with_little_room(*arguments, write=writing.write_drafts):
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (9_000, limits[1]))
        try:
            write(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    monkeypatch.setattr(writing, "write_drafts", with_little_room)
    run = cli("compute", "--day", "2025-11-01", *job[1:3])
    assert run.status == 1
    assert "disk has room" in run.err
    assert not STORE.exists()


def cluster_of(workers):
    distributed = pytest.importorskip("distributed")
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_dask_with_a_worker_killed_midway(cli, job, serial):
    def kill_one():
        wait_until(lambda: any(STORE.glob("days/*/v1")))
        victim.kill()
        done_by_then.append(len(stored()))

    with cluster_of(2) as cluster:
        victim, done_by_then = psutil.Process(cluster.workers[0].pid), []
        killer = threading.Thread(target=kill_one)
        killer.start()
        run = cli(*job, "--scheduler", cluster.scheduler_address)
        killer.join()
    assert done_by_then[0] < DAYS
    assert run.status == 0, run.err
    assert json.loads(run.out)["counts"]["stored"] == DAYS
    assert tables(STORE) == serial


def test_a_cluster_with_no_worker_is_given_up(cli, job, monkeypatch):
    monkeypatch.setattr(runners, "NO_WORKER_SECONDS", 0.3)
    with cluster_of(0) as cluster:
        run = cli(*job, "--scheduler", cluster.scheduler_address)
    assert run.status == 1
    assert "the cluster has no worker" in run.err


def test_a_scheduler_that_does_not_answer(cli, job, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runners, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        run = cli(*job, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert run.status == 1
    assert "no Dask scheduler answers" in run.err


def test_without_dask_the_remedy_is_given(cli, job, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = cli(*job, "--scheduler", "anywhere")
    assert run.status == 2
    assert 'pip install ".[dask]"' in run.err
