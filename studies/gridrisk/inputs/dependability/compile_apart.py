"""Compiling a structure, in a process of its own if it could exhaust memory or the stack."""

import pickle
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import lru_cache

import psutil

from gridrisk_tasks.dependability.compiling import Structure, TooLargeError, compile_structure
from gridrisk_tasks.dependability.logic import Logic

MOST_BYTES, PATIENCE_S = 2_000_000_000, 300
_PROGRAM = """
import pickle, sys, threading
sys.path[:] = pickle.load(sys.stdin.buffer)
from gridrisk_tasks.dependability.compiling import compile_structure
def work():
    sys.stdout.buffer.write(pickle.dumps(compile_structure(*pickle.load(sys.stdin.buffer))))
threading.stack_size(200 << 20)
(thread := threading.Thread(target=work)).start()
thread.join()
"""


def compiled(logic: Logic, top: int) -> Structure:
    """Raises `TooLargeError`, with the limit that was passed."""
    return _compiled(pickle.dumps((logic, top)))


@lru_cache(maxsize=8)  # Each point of a sweep asks again.
def _compiled(question: bytes) -> Structure:
    logic, top = pickle.loads(question)
    with suppress(TooLargeError):
        return compile_structure(logic, top, cautious=True)
    with (
        tempfile.TemporaryFile() as asked,
        tempfile.TemporaryFile() as answer,
        tempfile.TemporaryFile() as told,
    ):
        asked.write(pickle.dumps(sys.path) + question)
        asked.seek(0)
        command = [sys.executable, "-P", "-c", _PROGRAM]
        with subprocess.Popen(command, stdin=asked, stdout=answer, stderr=told) as child:
            try:
                _watch(child)
            finally:
                child.kill()
        answer.seek(0)
        told.seek(0)
        if not child.returncode and (found := answer.read()):
            return pickle.loads(found)
        last_line = told.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise TooLargeError(last_line.rpartition(": ")[2][:200] or "its process was ended")


def _watch(child: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while child.poll() is None:
        with suppress(psutil.Error):
            if _bytes_used(psutil.Process(child.pid)) > MOST_BYTES:
                raise TooLargeError(f"it needs over {MOST_BYTES / 1e9:g} GB")
        if time.monotonic() > deadline:
            raise TooLargeError(f"it takes over {PATIENCE_S:g} s")
        time.sleep(0.02)


def _bytes_used(process: psutil.Process) -> int:
    # On Windows, a virtual environment's Python only launches the real one.
    launched = process.children() if sys.platform == "win32" else []
    return sum(each.memory_info().rss for each in (process, *launched))
