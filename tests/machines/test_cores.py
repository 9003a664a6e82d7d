import subprocess
import sys

import joblib
import pytest

from stackelberg import InputError
from stackelberg.system import workers


def test_the_count_is_joblibs(monkeypatch):
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT")
    assert workers.available_cores() == joblib.cpu_count()
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert workers.available_cores() == 1
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "many")
    with pytest.raises(InputError, match="LOKY_MAX_CPU_COUNT: must be a whole number"):
        workers.available_cores()


@pytest.mark.skipif(sys.platform != "linux", reason="quotas are Linux's")
@pytest.mark.parametrize(
    ("quota", "limited"),
    [("150000 100000", True), ("50000", True), ("max 100000", False), ("-1", False)],
)
def test_a_containers_quota_is_heeded(monkeypatch, tmp_path, quota, limited):
    (tmp_path / "quota").write_text(quota + "\n")
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    monkeypatch.setattr(workers, "_QUOTA_FILES", (tmp_path / "absent", tmp_path / "quota"))
    monkeypatch.setattr(workers, "_has_quota", workers._has_quota.__wrapped__)
    monkeypatch.setattr("os.sched_getaffinity", lambda process: range(64))
    monkeypatch.setattr(joblib, "cpu_count", lambda: 2)
    assert workers.available_cores() == (2 if limited else 64)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere joblib is always asked")
def test_counting_without_a_limit_loads_no_library(monkeypatch):
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    code = (
        "import sys; from stackelberg.system import workers; workers._QUOTA_FILES = ()\n"
        "workers.available_cores(); print('joblib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
