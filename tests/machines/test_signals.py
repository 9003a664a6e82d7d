"""Runs that are cut short while parts are being solved."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest

from stackelberg.examples import example_path
from tests.machines.parts import many_parts, saved_lines, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX signals")
SAVING_SOON = "from stackelberg import budgets, cli; budgets.CATALOG_CHUNK = 0.01; cli.main()"


@contextmanager
def started(*arguments, **streams):
    with psutil.Popen(
        [sys.executable, *arguments],
        text=True,
        start_new_session=True,
        # A shell makes its background jobs, and so perhaps this test, ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def is_over(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def workers_of(process):
    return [child for child in process.children() if "LokyProcess" in " ".join(child.cmdline())]


@pytest.mark.parametrize(
    ("cut", "code", "start"),
    [
        (lambda process: os.killpg(process.pid, signal.SIGINT), 130, "Stopped."),
        (lambda process: process.terminate(), 130, "Stopped."),
        (lambda process: workers_of(process)[0].kill(), 1, "error: a worker process was killed"),
    ],
    ids=["ctrl-c", "sigterm", "killed worker"],
)
def test_one_line_nothing_lost_and_no_process_left(tmp_path, cut, code, start):
    parts, log = many_parts(tmp_path / "parts.csv", 1500), tmp_path / "log"
    command = ["-c", SAVING_SOON, "catalog", example_path("catalog"), parts, "--no-check"]
    options = ["--jobs", "2", "--out", tmp_path / "out.csv"]
    with log.open("w") as errors, started(*command, *options, stderr=errors) as process:
        wait_until(lambda: is_over(process) or saved_lines(tmp_path) > 1)
        children, saved = process.children(recursive=True), saved_lines(tmp_path)
        assert len(workers_of(process)) == 2, log.read_text()
        cut(process)
        assert process.wait(120) == code
        wait_until(lambda: all(map(is_over, children)), 60)
    assert "Traceback" not in log.read_text()
    last = log.read_text().splitlines()[-1]
    assert last.startswith(start) and last.endswith("the same command resumes.")
    assert saved_lines(tmp_path) >= saved
    assert not (tmp_path / "out.csv").exists()


def test_workers_do_not_outlive_a_parent_that_is_killed_outright():
    code = (
        "import time; from stackelberg.system.workers import in_processes\n"
        "for _ in in_processes(time.sleep, [0, 600, 600], 2): print(flush=True)"
    )
    with started("-c", code, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.readline()
        workers = workers_of(process)
        process.kill()
        assert len(workers) == 2
        wait_until(lambda: all(map(is_over, workers)), 60)


def test_workers_are_deaf_to_ctrl_c_from_their_start():
    """A signal that is blocked was so before the worker ran any code of ours."""
    code = (
        "from functools import partial; from signal import *\n"
        "from stackelberg.system.workers import in_processes\n"
        "blocked = partial(pthread_sigmask, SIG_BLOCK)\n"
        "print([SIGINT in each for each in (*in_processes(blocked, [[]], 2), blocked([]))])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[True, False]\n"
