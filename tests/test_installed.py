"""The package as it is installed, used from a folder that is not the checkout."""

import subprocess
import sys


def test_a_users_own_solver_module_is_left_alone(tmp_path):
    (tmp_path / "solver.py").write_text("MINE = True\n")
    (tmp_path / "study.py").write_text(
        "import solver, stackelberg\n"
        "print(solver.MINE, stackelberg.solve(stackelberg.example()).distributor.stock)\n"
    )
    done = subprocess.run(
        [sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "True 3\n", done.stderr


def test_both_packages_are_found_without_an_import_hook(tmp_path):
    """Editors and mypy look along the path, and run no hooks."""
    code = (
        "from importlib.machinery import PathFinder\n"
        "print(all(PathFinder.find_spec(name) for name in ('stackelberg', 'stackelberg_solver')))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "True\n", done.stderr
