import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from stackelberg import errors
from stackelberg.cli.endings import exit_code
from stackelberg.examples import example_path
from stackelberg.system.workers import in_threads
from tests.machines.parts import many_parts

RESUMES = " Solved parts are saved, and the same command resumes.\n"


@pytest.mark.parametrize(
    ("error", "code", "words"),
    [
        (lambda: errors.SchedulerLostError("there"), 1, "at there stopped"),
        (lambda: errors.AccessError("cannot be written", "a.xlsx"), 2, "a.xlsx: cannot be"),
        (MemoryError, 1, "out of memory"),
        (KeyboardInterrupt, 130, "Stopped."),
    ],
)
def test_only_saved_work_is_said_to_resume(capsys, error, code, words):
    def fail():
        raise error()

    for resumes in (False, True):
        assert exit_code(errors.resumable(resumes)(fail)) == code
        (line,) = capsys.readouterr().err.splitlines(keepends=True)
        assert (words in line, line.endswith(RESUMES)) == (True, resumes)


def test_a_catalogue_whose_workbook_failed_does_resume(run, tmp_path, monkeypatch):
    def full(book):
        raise OSError(28, "No space left on device")

    parts, out = many_parts(tmp_path / "parts.csv", 2), tmp_path / "out.xlsx"
    command = ["catalog", example_path("catalog"), parts, "--no-check", "--out", out]
    with monkeypatch.context() as disk:
        disk.setattr("xlsxwriter.Workbook._store_workbook", full)
        failed = run(*command)
    assert failed.stderr.endswith(f"{out}: cannot be written: No space left on device.{RESUMES}")
    assert (failed.returncode, out.exists()) == (2, False)
    assert ("Resuming: 2 of 2" in run(*command).stderr, out.exists()) == (True, True)


def test_bad_input_is_not_said_to_resume():
    with pytest.raises(errors.InputError) as caught, errors.resumable():
        raise errors.LimitError("too big")
    assert errors.with_notes("too big", caught.value) == "too big"


def test_a_failure_keeps_its_facts_between_processes():
    copy = pickle.loads(pickle.dumps(errors.NoWorkersError("there", 30.0)))
    assert (type(copy), copy.args) == (errors.NoWorkersError, ("there", 30.0))


def test_a_repeated_signal_lets_the_cleaning_up_finish(capsys, monkeypatch):
    monkeypatch.setattr("stackelberg.cli.endings._SAME_SIGNAL", 600)
    cleaned, before = [], signal.getsignal(signal.SIGTERM)

    def command():
        assert signal.getsignal(signal.SIGTERM) != before
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGTERM)
            cleaned.append(True)

    assert (exit_code(command), cleaned, capsys.readouterr().err) == (130, [True], "Stopped.\n")
    assert signal.getsignal(signal.SIGTERM) == before


def test_a_loop_that_is_left_early_warns_of_nothing(recwarn):
    results = in_threads(time.sleep, [0.01] * 50, 2)
    next(results)
    results.close()
    assert not recwarn.list


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_standard_output_on_a_full_disk():
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "stackelberg", "example", "identical"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, env=buffered)
    assert (done.returncode, done.stderr) == (1, "error: [Errno 28] No space left on device\n")
