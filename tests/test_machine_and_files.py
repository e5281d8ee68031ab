import errno
import os

import pytest
from support import ROOT

import suls
from suls.files import write_atomically
from suls.machine import memory_gb


@pytest.mark.parametrize(
    ("membership", "limit_file"),
    [
        ("0::/user/job", "sys/fs/cgroup/user/memory.max"),
        ("4:cpu,memory:/job", "sys/fs/cgroup/memory/job/memory.limit_in_bytes"),
    ],
)
def test_memory_respects_cgroup_limits(tmp_path, membership, limit_file):
    for name, text in {"proc/self/cgroup": membership, limit_file: "250000000\n"}.items():
        write_atomically(tmp_path / name, text)
    assert memory_gb(tmp_path) == 0.25
    (tmp_path / limit_file).write_text("max\n")
    assert memory_gb(tmp_path) > 0.25


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write_atomically(tmp_path / "result", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(suls.InputError, match="result: cannot be written: No space left"):
        write_atomically(tmp_path / "result", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_intel_mac_is_told_which_pythons_have_wheels(monkeypatch):
    monkeypatch.setattr("sys.version_info", (3, 14, 0))
    monkeypatch.setattr("sys.platform", "darwin")
    monkeypatch.setattr("platform.machine", lambda: "x86_64")
    check = compile((ROOT / "envs/check_python.py").read_text(), "check_python.py", "exec")
    with pytest.raises(SystemExit, match="llvmlite has no wheel"):
        exec(check, {})
