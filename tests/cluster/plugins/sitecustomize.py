"""Has one run misbehave, as SULS_MISCHIEF says, once three others have finished."""

import glob
import os
import sys
import time

mischief = os.environ.get("SULS_MISCHIEF")
is_a_run = any(word.endswith("solve_run.py") for word in sys.orig_argv[:3])
if mischief and is_a_run and len(glob.glob("results/*/runs/*/*/*.json")) >= 3:
    if mischief == "fail":
        print("no luck", flush=True)
        os._exit(1)
    ballast = b"x" * int(mischief)
    time.sleep(4)
