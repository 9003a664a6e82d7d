import os
import signal
import threading
import time

import pytest

import stackelberg

SCENARIO = stackelberg.example("catalog")


def many_parts(path, count):
    rows = [f"p{n},{0.3 + n / 1000},{30 + n % 40},0.1\n" for n in range(count)]
    path.write_text(
        "Part no,Holding cost per day,Lead time (days),Demand per day\n" + "".join(rows)
    )
    return path


def test_a_dask_cluster_survives_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    parts, out, killed = many_parts(tmp_path / "parts.csv", 150), tmp_path / "out.csv", []
    expected = stackelberg.catalog(SCENARIO, parts, check=False)
    vary, identical = {"costs.holding": [20, 50]}, stackelberg.example("identical")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:

        def kill_one_midway():
            while not out.exists():
                if sum(path.read_text().count("\n") for path in tmp_path.glob("*.resume")) > 5:
                    killed.append(cluster.workers[0].pid)
                    os.kill(killed[0], signal.SIGKILL)
                    return
                time.sleep(0.02)

        threading.Thread(target=kill_one_midway, daemon=True).start()
        found = stackelberg.catalog(
            SCENARIO, parts, out=out, check=False, scheduler=cluster.scheduler_address
        )
        swept = stackelberg.sweep(
            identical, vary=vary, check=False, scheduler=cluster.scheduler_address
        )
        assert cluster.scheduler.n_tasks > 0
    assert killed
    assert found.to_frame().equals(expected.to_frame())
    assert swept.to_dict() == stackelberg.sweep(identical, vary=vary, check=False).to_dict()
