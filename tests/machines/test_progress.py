"""Progress where standard error is a log file."""

from types import SimpleNamespace

import numba
import pytest

from stackelberg.cli import terminal
from stackelberg.system import progress
from stackelberg_solver import compiled


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(terminal, "time", clock)
    return clock


def test_a_line_gives_the_time_left(clock, capsys):
    with terminal.reporting_progress(), progress.stage("Solving", 1000) as advance:
        for clock.now, more in ((1, 0), (10, 1), (100, 249), (300, 650), (400, 200)):
            advance(more)
    assert capsys.readouterr().err.splitlines() == [
        "Solving: 0%, about 2.8 h left",
        "Solving: 25%, about 5 min left",
        "Solving: 90%, about 33 s left",
        "Solving: 7 min so far",
    ]


def test_the_time_left_leaves_out_compiling(clock, capsys, monkeypatch):
    new_kernel = numba.njit(lambda: 1)
    monkeypatch.setattr(compiled, "_ENTRIES", {new_kernel})
    monkeypatch.setattr(compiled, "time", SimpleNamespace(monotonic=iter([0, 30]).__next__))
    with terminal.reporting_progress(), progress.stage("Solving", 100) as advance:
        new_kernel()
        clock.now = 40
        advance(20)
    assert capsys.readouterr().err.splitlines()[-1:] == ["Solving: 20%, about 40 s left"]


def test_only_the_outermost_open_stage_speaks(clock, capsys):
    with terminal.reporting_progress():
        with progress.stage("Earlier", 10) as earlier:
            pass
        with progress.stage("Outer", 10) as outer, progress.stage("Inner", 10) as inner:
            for advance in (outer, earlier, inner):
                clock.now += 10
                advance(5)
    lines = capsys.readouterr().err.splitlines()
    assert [line.partition(",")[0] for line in lines] == ["Outer: 50%"] * 3
