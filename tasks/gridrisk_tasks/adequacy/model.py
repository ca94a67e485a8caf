"""A system on its network, and the bridge by which kernels reach the curtailment program."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from gridrisk_tasks.adequacy.desk import Desk, ProgramError, new_desk
from gridrisk_tasks.adequacy.grid import Grid, Limits
from gridrisk_tasks.adequacy.moment import IS_SOLVED
from gridrisk_tasks.adequacy.program import Program
from gridrisk_tasks.adequacy.system import System

_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    system: System
    grid: Grid
    limits: Limits
    is_transport: bool = False
    is_screening: bool = True

    @contextmanager
    def open_desk(self) -> Iterator[tuple[Desk, Callable[[int], None]]]:
        """A fresh desk, and the function with which a kernel has the program settle it."""
        desks, failures = [new_desk(self.system, self.grid, self.is_screening)], []

        @cache
        def program() -> Program:
            return Program(self.system, self.grid, self.limits, desks[0], self.is_transport)

        def run_program(row: int) -> None:
            # An exception cannot pass through a kernel.
            try:
                program().solve(row)
                desks[0].outcome.marks[IS_SOLVED] = 1
            except BaseException as error:
                failures.append(error)

        try:
            yield desks[0], _CALLBACK(run_program)
        except ProgramError:
            # Only an interrupt can strike outside the `try` above.
            raise (failures[0] if failures else KeyboardInterrupt) from None
        finally:
            # The callback outlives the batch, and would keep its arrays until a full collection.
            program.cache_clear()
            desks.clear()
