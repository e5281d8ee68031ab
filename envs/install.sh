#!/bin/sh
# Installs into .venv, and takes the arguments of `pip install`.
# uv is several times faster than pip, but does not read pip's settings. So pip does the work
# where those name another index, where NO_UV is set, and where uv fails.
set -eu
pip() { .venv/bin/python -m pip --disable-pip-version-check "$@"; }

may_use_uv() {
    [ -z "${NO_UV:-}" ] && ! pip config list | grep -Eq '\.(index-url|no-index)=' &&
        { [ -x .venv/bin/uv ] || pip install --quiet --only-binary uv uv==0.13.15; }
}

if ! { may_use_uv && .venv/bin/uv pip install --quiet --python .venv/bin/python "$@"; }; then
    pip install --quiet --no-compile "$@"
fi
# Byte code is compiled here, once, and not by each of thousands of jobs. A file that a library
# ships as a template may not compile, and need not.
.venv/bin/python -m compileall -qq -j 0 -x /tests/ .venv/lib src || true
