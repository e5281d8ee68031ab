"""What this machine offers."""

import os
import platform
import re
import sys
from pathlib import Path


def memory_gb(root: Path = Path("/")) -> float:
    """The physical memory, or the tightest cgroup limit on this process if that is less."""
    import psutil

    sizes: list[int] = [psutil.virtual_memory().total]
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers == "":
            mount, name = "sys/fs/cgroup", "memory.max"
        elif "memory" in controllers.split(","):
            mount, name = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        limits = (_read(root / mount / folder / name).strip() for folder in (own, *own.parents))
        sizes += [int(limit) for limit in limits if limit.isdigit()]
    return min(sizes) / 1e9


def job_memory_mb() -> int:
    """The memory that jobs may share, leaving some to the system and the workflow itself."""
    return int(850 * memory_gb())


def cpu_name() -> str:
    for line in _read(Path("/proc/cpuinfo")).splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def peak_memory_mb() -> float:
    """The most memory that this process, or any one of its children, has held."""
    import resource  # Only jobs of the workflow come here, so never on Windows.

    per_mb = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    own, children = (
        resource.getrusage(who).ru_maxrss / per_mb
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    # On Linux ru_maxrss starts at the size of the process that forked this one; VmHWM does not.
    if high_water := re.search(r"VmHWM:\s*(\d+)", _read(Path("/proc/self/status"))):
        own = int(high_water[1]) / per_mb
    return max(own, children)


def use_one_thread() -> None:
    """Keep numerical libraries from starting thread pools. Call it before they are imported."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


def _read(path: Path) -> str:
    try:
        with path.open() as stream:
            return stream.read(10_000)
    except OSError:
        return ""
