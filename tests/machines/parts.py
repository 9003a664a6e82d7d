"""A catalogue long enough to be interrupted."""

import time


def many_parts(path, count):
    rows = [f"p{n},{30 + n / 10_000},{30 + n % 40},0.1\n" for n in range(count)]
    header = "Part no,Holding cost per day,Lead time (days),Demand per day\n"
    path.write_text(header + "".join(rows))
    return path


def saved_lines(folder):
    return sum(path.read_bytes().count(b"\n") for path in folder.glob("*.resume"))


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
