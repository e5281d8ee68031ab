import ast
import os
import resource
import subprocess
import sys

from support import ROOT

PROGRAM = """
from suls.compiling import kernel

@kernel("f8(f8)")
def double(x):
    return 2 * x

print(double(21.0), len(double.stats.cache_hits))
"""


def test_the_cache_survives_a_crowd_and_damage(tmp_path):
    (tmp_path / "job.py").write_text(PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def outputs(count):
        command = [sys.executable, tmp_path / "job.py"]
        jobs = [subprocess.Popen(command, env=environment, stdout=-1) for _ in range(count)]
        return [job.communicate()[0].split() for job in jobs]

    assert {value for value, _ in outputs(3)} == {b"42.0"}
    assert outputs(1) == [[b"42.0", b"1"]]
    for stored in tmp_path.rglob("*.nbc"):
        stored.write_bytes(stored.read_bytes()[:100])
    assert outputs(1) == [[b"42.0", b"0"]]


def test_without_a_folder_to_write_to_kernels_are_compiled_each_time(tmp_path):
    (tmp_path / "job.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").touch()  # A file in the way stops even root.
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), os.devnull)
    command = [sys.executable, tmp_path / "job.py"]
    assert subprocess.check_output(command, env=os.environ | nowhere).split() == [b"42.0", b"0"]


def test_an_edit_takes_effect_after_a_run_on_a_full_disk(tmp_path):
    def output(room=resource.RLIM_INFINITY):
        def fill_the_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        command = [sys.executable, tmp_path / "job.py"]
        return subprocess.check_output(command, preexec_fn=fill_the_disk).split()

    (tmp_path / "job.py").write_text(PROGRAM)
    assert output() == [b"42.0", b"0"]
    (tmp_path / "job.py").write_text(PROGRAM.replace("2 * x", "3 * x"))
    assert output(room=4096) == output() == [b"63.0", b"0"]


def test_a_kernel_borrows_only_what_its_cache_is_named_after():
    for path in (ROOT / "src/suls").rglob("*.py"):
        tree = ast.parse(path.read_text())
        kernels = [
            node
            for node in tree.body
            if any("kernel(" in ast.unparse(d) for d in getattr(node, "decorator_list", ()))
        ]
        code = (part for kernel in kernels for line in kernel.body for part in ast.walk(line))
        used = {part.id for part in code if isinstance(part, ast.Name)}
        for node in (node for node in tree.body if isinstance(node, ast.ImportFrom)):
            if used & {alias.name for alias in node.names} and node.module != "suls.arrays":
                source = ROOT / "src" / f"{node.module.replace('.', '/')}.py"
                assert source.parent == path.parent
                assert "@kernel(" in source.read_text()


CALLER = """
import inner
from inner import SHIFT, first
from suls.compiling import kernel

@kernel("f8(f8)")
def outer(x):
    return first(x) + inner.second(x) + SHIFT

print(outer(1.0), len(outer.stats.cache_hits))
"""
INNER = """
from suls.compiling import kernel

SHIFT = {2}

@kernel("f8(f8)")
def first(x):
    return {0} * x

@kernel("f8(f8)")
def second(x):
    return {1} * x
"""


def test_an_edit_takes_effect_in_the_kernels_of_other_files(tmp_path):
    (tmp_path / "job.py").write_text(CALLER)

    def output():
        return subprocess.check_output([sys.executable, "-B", tmp_path / "job.py"]).split()

    for terms in [(1, 20, 300), (4, 50, 600)]:
        (tmp_path / "inner.py").write_text(INNER.format(*terms))
        assert output() == [b"%.1f" % sum(terms), b"0"]
    assert output() == [b"654.0", b"1"]
