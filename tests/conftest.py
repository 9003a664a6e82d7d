import gc
import os
import subprocess
import sys

import pytest

from stackelberg import budgets
from stackelberg.examples import example, example_path

# pytest's workers fill the cores already. A test of several cores asks for them with `jobs`.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"
# Tests start dozens of interpreters, each of which would otherwise compile the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Each worker takes a long stretch of tests, so that a module's fixtures are built once."""
    from xdist.scheduler import WorkStealingScheduling

    return WorkStealingScheduling(config, log) if config.getoption("dist") == "load" else None


def pytest_collection_modifyitems(items):
    """The manual's tests are the longest. At the end, one would leave the other workers idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")


@pytest.fixture(scope="session", autouse=True)
def compile_each_model_once(request, tmp_path_factory):
    """Workers that met a kernel together would each compile it, so they share the kernels out."""
    worker = getattr(request.config, "workerinput", {}).get("workerid")
    if worker is None or os.name != "posix":
        return
    import fcntl

    from stackelberg.estimation.estimator import Estimator
    from stackelberg.estimation.settings import Settings

    # The refined model takes as long as all the others. The inbound rule needs the scalar replay.
    kernels = [("refined", False), ("simulation", True), ("paper", False), ("simulation", False)]
    for model, inbound in kernels if worker == "gw0" else reversed(kernels):
        scenario = example().replace({"simulation.wait_for_inbound": inbound})
        with (tmp_path_factory.getbasetemp().parent / f"{model}-{inbound}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            Estimator.of(scenario, Settings(model)).evaluator.warm_up()


@pytest.fixture(scope="module", autouse=True)
def spare_the_collector():
    """What the compiler and earlier tests leave behind would be traced again and again."""
    gc.set_threshold(50_000)
    gc.collect()
    gc.freeze()


@pytest.fixture
def run(monkeypatch, capsys):
    """Run the command in this process. Returns its exit code, output and errors."""
    from stackelberg.cli import main

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["stackelberg", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        return subprocess.CompletedProcess(arguments, stopped.value.code, printed.out, printed.err)

    return call


@pytest.fixture
def no_lone_moves(monkeypatch):
    """`evaluate` spends most of its time on deviations, which a test of its costs never reads."""
    monkeypatch.setitem(budgets.DEVIATIONS, "given", 0)
    monkeypatch.setattr(budgets, "PRICE_DODGING", 0)


@pytest.fixture
def no_drawings(monkeypatch):
    """A page's plots take a second to draw, and a test of its words never sees them."""
    monkeypatch.setattr("stackelberg.page._inline_svg", lambda figure, name: "")


@pytest.fixture
def chain_file():
    return example_path("three-and-seven")
