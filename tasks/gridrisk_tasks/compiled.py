"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from gridrisk_tasks.kernel_cache import keep_between_runs, stamp

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function`, with every operation rounded as it is written.

    Given leave to reorder sums, Numba rounds a kernel that it has just compiled differently from
    the same kernel read from its cache, so results would depend on which process ran first.
    """
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns an array, so that none need be counted as in use.

    The counting is atomic, and would cost a small function many times its own work.
    """
    return _compile(function, _nrt=False)


def nested_kernel(function: Function) -> Function:
    """An inner kernel that only other kernels may call. A call from Python would crash.

    It has no wrapper to unpack Python's objects, which for large tuples is slow to compile.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined_kernel(function: Function) -> Function:
    """A nested kernel that is small and hot, so that its machine code takes the place of a call."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def pasted_kernel(function: Function) -> Function:
    """One that is compiled only as a part of its callers, for the upper layers of a large kernel.

    Each layer that is compiled by itself optimises all that it calls once more.
    """
    return _compile(function, inline="always")


def _compile(function: Function, **options: bool | str) -> Function:
    # Numba's cache is by name and watches one file, so it would miss a change to a callee.
    function.__qualname__ += f"_{stamp(function.__module__, __name__):08x}"
    compile_ = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, keep_between_runs(compile_(function)))
