import os
import subprocess
import sys

PROGRAM = """
from suls.engines.compiling import kernel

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
