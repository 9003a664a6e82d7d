"""Real Dask clusters on the loopback interface. Workers are threads where that shows as much."""

import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest

import stackelberg
from stackelberg import errors
from stackelberg.fingerprint import source_digest
from stackelberg.system import cluster as clusters
from stackelberg.system.workers import in_processes
from tests.machines.parts import many_parts, saved_lines, wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A worker may be slow to start on a busy machine."""
    monkeypatch.setattr(clusters, "_WAIT_FOR_WORKERS", 300)


def local_cluster(workers, processes=False, **scheduler):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", **scheduler},
    )


def worker_of(item):
    time.sleep(0.02)
    return item, distributed.get_worker().address  # fails anywhere but on a worker


def test_one_worker_with_one_thread_does_it_all_in_order():
    drawn = []
    with local_cluster(1) as cluster:
        items = (drawn.append(n) or n for n in range(30))
        results = in_processes(worker_of, items, 2, cluster.scheduler_address)
        first, drawn_by_then = next(results), len(drawn)
        (worker,) = cluster.scheduler.workers
        assert [first, *results] == [(n, worker) for n in range(30)]
    assert drawn_by_then < 30


def test_workers_that_join_late_get_work():
    with local_cluster(0) as cluster, ThreadPoolExecutor(1) as helper:
        with closing(in_processes(worker_of, count(), 1, cluster.scheduler_address)) as results:
            first = helper.submit(next, results)
            wait_until(lambda: cluster.scheduler.tasks)
            cluster.scale(1)
            seen = {first.result()[1]}
            cluster.scale(3)
            wait_until(lambda: seen.add(next(results)[1]) or len(seen) == 3, 120)
        assert seen == set(cluster.scheduler.workers)
        wait_until(lambda: not cluster.scheduler.tasks, 120)  # nothing is left running


def test_a_catalogue_is_solved_on_the_workers_and_survives_a_killed_one(tmp_path):
    scenario, parts = stackelberg.example("catalog"), many_parts(tmp_path / "parts.csv", 40)
    expected = stackelberg.catalog(scenario, parts, check=False, jobs=1)
    identical, vary = stackelberg.example("identical"), {"costs.holding": [50, 80]}
    with local_cluster(1, processes=True) as cluster, ThreadPoolExecutor(1) as helper:
        options = {"check": False, "scheduler": cluster.scheduler_address}
        nanny, out = cluster.workers[0], tmp_path / "out.csv"
        doomed = nanny.pid
        found = helper.submit(stackelberg.catalog, scenario, parts, out=out, **options)
        wait_until(lambda: found.done() or saved_lines(tmp_path) > 1)
        os.kill(doomed, 9)
        assert found.result().to_frame().equals(expected.to_frame())
        for_parts = cluster.scheduler.n_tasks
        swept = stackelberg.sweep(identical, vary=vary, **options)
        assert 2 < for_parts < cluster.scheduler.n_tasks
        assert nanny.pid != doomed
    assert swept.to_dict() == stackelberg.sweep(identical, vary=vary, check=False).to_dict()


@pytest.mark.parametrize("kind", [errors.LimitError, TimeoutError])
def test_an_error_of_the_work_is_not_blamed_on_the_cluster(kind):
    def fail(item):
        raise kind("its own")

    with local_cluster(1) as cluster, pytest.raises(kind, match="its own"):
        list(in_processes(fail, [1], 1, cluster.scheduler_address))


def test_a_scheduler_without_workers(run, monkeypatch):
    monkeypatch.setattr(clusters, "_WAIT_FOR_WORKERS", 0.1)
    chain = stackelberg.examples.example_path("identical")
    with local_cluster(0) as cluster:
        address = cluster.scheduler_address
        done = run("sweep", chain, "--no-check", "--scheduler", address)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.endswith(f"at {address} has had no workers for 0.1 s; start some\n")


def test_a_scheduler_that_stops_midway_and_then_does_not_answer(monkeypatch):
    with local_cluster(1) as cluster:
        address = cluster.scheduler_address
        results = in_processes(worker_of, count(), 1, address)
        next(results)
        monkeypatch.setattr(clusters, "_WAIT_TO_CONNECT", 0.3)
    with pytest.raises(errors.SchedulerLostError, match=address):
        list(results)
    with pytest.raises(errors.InputError, match="no Dask scheduler answers"):
        list(in_processes(worker_of, [1], 1, address))


def test_a_killed_scheduler_is_one_line(tmp_path):
    options = ["--port", "0", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    found = tmp_path / "scheduler.json"
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", found]
    code = (
        "import os, sys\n"
        "from stackelberg.cli.endings import exit_code\n"
        "from stackelberg.system.workers import in_processes\n"
        "def items(): os.kill(int(sys.argv[2]), 9); yield 1\n"
        "sys.exit(exit_code(lambda: list(in_processes(abs, items(), 1, sys.argv[1]))))"
    )
    with subprocess.Popen([*command, *options], stderr=subprocess.DEVNULL) as scheduler:
        try:
            wait_until(lambda: found.exists() and found.read_text().endswith("}"))
            address = json.loads(found.read_text())["address"]
            client = [sys.executable, "-c", code, address, str(scheduler.pid)]
            done = subprocess.run(client, capture_output=True, text=True, timeout=300)
        finally:
            scheduler.kill()
    assert (done.returncode, done.stderr) == (1, f"error: {errors.SchedulerLostError(address)}\n")


def start_worker(cluster, folder):
    """A worker that imports packages from `folder` first."""
    options = ["--no-nanny", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    return subprocess.Popen([*command, *options], cwd=folder, stderr=subprocess.DEVNULL)


def test_a_worker_with_other_code_under_the_same_number_is_an_error(tmp_path):
    copy = tmp_path / "stackelberg"
    shutil.copytree(Path(stackelberg.__file__).parent, copy)
    (copy / "fingerprint.py").rename(tmp_path / "kept")  # as in the first release
    with local_cluster(0) as cluster, start_worker(cluster, tmp_path) as worker:
        try:
            with pytest.raises(errors.WorkerVersionError, match="127.0.0.1.* lacks this version"):
                list(in_processes(abs, [1], 1, cluster.scheduler_address))
            shutil.copy(tmp_path / "kept", copy / "fingerprint.py")
            (copy / "defaults.py").write_text("")
            with pytest.raises(errors.WorkerVersionError, match="has another version"):
                list(in_processes(abs, [1], 1, cluster.scheduler_address))
        finally:
            worker.kill()


def test_work_that_kills_its_workers(tmp_path):
    with local_cluster(0, allowed_failures=0) as cluster, start_worker(cluster, tmp_path) as worker:
        try:
            with pytest.raises(errors.WorkersKeepDyingError):
                list(in_processes(os._exit, [1], 1, cluster.scheduler_address))
        finally:
            worker.kill()


def test_the_digest_ignores_line_ends_and_backups_but_not_edits(tmp_path):
    def digest(name, text):
        (tmp_path / name).write_bytes(text)
        return source_digest([tmp_path])

    first = digest("a.py", b"x = 1\n")
    assert first == digest("a.py", b"x = 1\r\n") == digest("a copy.py", b"")
    assert first != digest("a.py", b"x = 2\n")
