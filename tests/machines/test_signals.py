import signal
import subprocess
import sys

from stackelberg.examples import example_path


def test_ctrl_c_stops_cleanly(tmp_path):
    command = [
        sys.executable,
        "-m",
        "stackelberg",
        "catalog",
        example_path("catalog"),
        example_path("parts"),
        "--demands",
        "100000000",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        errors = process.stderr.read()
    assert process.returncode == 130
    assert "Traceback" not in errors
