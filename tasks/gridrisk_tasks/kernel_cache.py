"""Keeping compiled kernels for later runs, and telling when they are out of date."""

import inspect
import sys
import warnings
import zlib
from functools import cache
from importlib.metadata import version
from numbers import Number
from typing import Any

from numba.extending import is_jitted

from gridrisk_tasks import lanes


def keep_between_runs(compiled: Any) -> Any:
    """In the first writable of NUMBA_CACHE_DIR, the package's folder and the user's cache.

    A shared temporary folder is no last resort, since whoever can write there could plant code.
    """
    try:
        if is_jitted(compiled):  # NUMBA_DISABLE_JIT leaves a plain function.
            compiled.enable_caching()
    except RuntimeError as error:
        if "no locator available" not in str(error):
            raise
        _warn_that_nothing_is_kept()
    return compiled


@cache
def stamp(module_name: str, compiler_name: str) -> int:
    """Of a module's source, and of the kernels and numbers that are compiled into its own.

    An upgrade leaves the cache behind, so the release counts too.
    """
    module = sys.modules[module_name]
    sources = [inspect.getsource(each) for each in (module, lanes, sys.modules[compiler_name])]
    kernels = [each.py_func.__qualname__ for each in vars(module).values() if is_jitted(each)]
    numbers = [repr(each) for each in vars(module).values() if isinstance(each, Number)]
    return zlib.crc32(" ".join([_release(), *sources, *kernels, *numbers]).encode())


@cache
def _release() -> str:
    return version("gridrisk")


@cache
def _warn_that_nothing_is_kept() -> None:
    warnings.warn(
        "gridrisk has no writable folder for its compiled kernels, so every run compiles them "
        "again. Set NUMBA_CACHE_DIR to a folder of your own.",
        stacklevel=1,
    )
