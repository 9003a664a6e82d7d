import subprocess
import sys

import pytest

from stackelberg.examples import example_path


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
def chain_file():
    return example_path("three-and-seven")
