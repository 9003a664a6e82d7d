"""Files keep what their owner set, and are written whole or not at all."""

import os
import stat
import subprocess
import sys

import pytest

from stackelberg import InputError
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.system.files import check_output, written_whole

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX modes and links")
ROWS = [{"part": "new"}]


def old_file(path, mode=0o644):
    path.write_text("old")
    path.chmod(mode)
    return path


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize(("name", "mode"), [("a.csv", 0o600), ("a.xlsx", 0o664)])
def test_the_mode_is_kept_and_the_time_is_not(tmp_path, name, mode):
    path = old_file(tmp_path / name, mode)
    os.utime(path, (0, 0))
    write_table(path, ROWS)
    assert (mode_of(path), path.read_bytes() != b"old") == (mode, True)
    assert path.stat().st_mtime > 0
    assert list(tmp_path.iterdir()) == [path]


def test_the_owner_is_kept(tmp_path):
    if os.geteuid():
        pytest.skip("only root gives files away")
    path = old_file(tmp_path / "a.csv")
    os.chown(path, 1234, 5678)
    write_table(path, ROWS)
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


def test_the_scratch_file_is_beside_its_target_and_no_more_public(tmp_path):
    with written_whole(old_file(tmp_path / "a.csv", 0o600)) as scratch:
        assert (scratch.parent, mode_of(scratch)) == (tmp_path, 0o600)
    (tmp_path / "usual").touch()
    write_table(tmp_path / "new.csv", ROWS)
    assert mode_of(tmp_path / "new.csv") == mode_of(tmp_path / "usual")


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_and_its_target_is_written(tmp_path, exists):
    (tmp_path / "elsewhere").mkdir()
    link, target = tmp_path / "a.csv", tmp_path / "elsewhere/data"
    link.symlink_to("elsewhere/data")
    if exists:
        old_file(target)
    check_output(link, TABLE_SUFFIXES)
    write_table(link, ROWS)
    assert (link.is_symlink(), target.read_text().split()) == (True, ["part", "new"])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: old_file(path, 0o444), "read-only"),
        (os.mkfifo, "not a regular file"),
        (lambda path: path.symlink_to(path.name), "symbolic links"),
        (lambda path: path.symlink_to("absent/a.csv"), "does not exist|No such file"),
    ],
)
def test_what_must_not_be_replaced_is_refused_early_and_late(tmp_path, make, words):
    path = tmp_path / "a.csv"
    make(path)
    before = path.lstat().st_ino
    with pytest.raises(InputError, match=words):
        check_output(path, TABLE_SUFFIXES)
    with pytest.raises(InputError, match=words):
        write_table(path, ROWS)
    assert path.lstat().st_ino == before


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_an_interrupt_leaves_the_old_file_and_nothing_else(tmp_path, name):
    def rows():
        yield from ROWS
        raise KeyboardInterrupt

    path = old_file(tmp_path / name)
    with pytest.raises(KeyboardInterrupt):
        write_table(path, rows())
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("rows", [1, 5000], ids=["while packing", "while filling"])
def test_a_workbook_that_finds_no_room_is_one_line(tmp_path, rows):
    path = old_file(tmp_path / "a.xlsx")
    code = (
        "import pathlib, resource, sys\n"
        "from stackelberg.cli.endings import exit_code\n"
        "from stackelberg.output.spreadsheets import write_table\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
        f"rows = [{{'n': n}} for n in range({rows})]\n"
        "sys.exit(exit_code(lambda: write_table(pathlib.Path(sys.argv[1]), rows)))"
    )
    done = subprocess.run([sys.executable, "-B", "-c", code, path], capture_output=True, text=True)
    assert done.stderr == f"error: {path}: cannot be written: File too large\n"
    assert (done.returncode, path.read_text(), list(tmp_path.iterdir())) == (2, "old", [path])


@pytest.mark.parametrize("call", ["open", "replace"])
def test_a_file_that_windows_has_locked_is_refused_before_the_work(tmp_path, monkeypatch, call):
    def locked(*args, **kwargs):
        raise PermissionError(13, "The file is being used by another process")

    path = old_file(tmp_path / "a.xlsx")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="program has it open"):
        patch.setattr(type(path), call, locked)
        check_output(path, TABLE_SUFFIXES)
    check_output(path, TABLE_SUFFIXES)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_another_users_file_in_a_shared_folder_is_refused(tmp_path, monkeypatch):
    path = old_file(tmp_path / "a.csv", 0o666)
    tmp_path.chmod(0o1777)
    monkeypatch.setattr(os, "geteuid", lambda: path.stat().st_uid + 1)
    with pytest.raises(InputError, match="belongs to another user"):
        check_output(path, TABLE_SUFFIXES)
