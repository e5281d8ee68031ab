"""Say what this Python lacks before the installation starts. It runs on older Pythons too."""

import os
import platform
import shlex
import shutil
import sys
import sysconfig

ANOTHER = "name one with make PYTHON=..."
NEWEST_PINNED = (3, 15)

version = sys.version_info[:2]
if version < (3, 11):
    sys.exit("suls needs Python 3.11 or later; " + ANOTHER)
if version >= (3, 14) and (sys.platform, platform.machine()) == ("darwin", "x86_64"):
    sys.exit(
        "On an Intel Mac, Numba's llvmlite has no wheel for this Python. Use Python 3.11 to 3.13; "
        + ANOTHER
    )
if version >= (3, 14):
    need = "On this Python, Snakemake's `immutables` has no wheel and is compiled from C"
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    headers = os.path.join(sysconfig.get_path("include"), "Python.h")
    if not (shutil.which(compiler) and os.path.exists(headers)):
        sys.exit(
            f"{need}, which needs {compiler} and Python's headers. Install them, or use "
            f"Python 3.11 to 3.13; {ANOTHER}"
        )
    print(f"{need}, which takes a few seconds.")
if version > NEWEST_PINNED:
    print("The pins are older than this Python, so others may compile too, for many minutes.")
