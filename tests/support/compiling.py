"""Watching what a new process compiles."""

import json
import subprocess
import sys

_WATCHED = """
import json, sys
from numba.core.event import install_recorder
with install_recorder("numba:compile") as recorder:
    exec(sys.argv[1])
compiled = {event.data["dispatcher"].py_func.__name__ for _, event in recorder.buffer}
print(json.dumps([answer, sorted(compiled)]))
"""


def in_new_process(code, **options):
    """The `answer` that `code` sets, the functions that Numba compiled for it, and its warnings."""
    command = [sys.executable, "-B", "-c", _WATCHED, code]
    ended = subprocess.run(command, capture_output=True, text=True, **options)
    assert ended.returncode == 0, ended.stderr
    return *json.loads(ended.stdout), ended.stderr
