"""The account of a log's rows: each is used, or left out for the first reason that it meets."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from gridrisk.errors import Findings, InputError, counted, listed
from gridrisk.inputs.table.bulk import Parsed
from gridrisk.inputs.table.numbers import AmbiguityError
from gridrisk_tasks.arrays import Flags, Ints

_MOST_LISTED = 10


class Status(IntEnum):
    USED = 0
    COMMENT = 1
    FILTERED = 2
    UNREADABLE = 3
    IMPOSSIBLE_TIME = 4
    BEFORE_PERIOD = 5
    AFTER_PERIOD = 6
    UNKNOWN_ELEMENT = 7
    NOT_COVERED = 8
    NOT_IN_SERVICE = 9
    REPEATED = 10
    SKIPPED_DAY = 11

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")


MEANINGS = {
    Status.USED: "a forced or scheduled outage that is counted",
    Status.COMMENT: "it starts with #, or repeats the header",
    Status.FILTERED: "keep or drop leaves it out",
    Status.UNREADABLE: "a cell cannot be read, or one that is needed is empty",
    Status.IMPOSSIBLE_TIME: "it ends before it starts, or the clocks skipped its time",
    Status.BEFORE_PERIOD: "it started before the period; only its hours within it count",
    Status.AFTER_PERIOD: "it started after the period",
    Status.UNKNOWN_ELEMENT: "its element is not in the list or the network",
    Status.NOT_COVERED: "its element is outside covers, min_kv or max_kv",
    Status.NOT_IN_SERVICE: "it started outside its element's days in service",
    Status.REPEATED: "it repeats another row",
    Status.SKIPPED_DAY: "it started in skip_days; only its hours after them count",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Ledger:
    files: list[str]
    file: Ints
    number: Ints
    status: Ints
    refuses: bool
    """Whether a bad row stops the study."""
    findings: Findings

    @classmethod
    def of_file(cls, name: str, numbers: Ints, refuses: bool, findings: Findings) -> Self:
        file, status = np.zeros((2, len(numbers)), dtype=np.int64)
        return cls(
            files=[name],
            file=file,
            number=numbers,
            status=status,
            refuses=refuses,
            findings=findings,
        )

    @classmethod
    def of_all(cls, parts: list[Self]) -> Self:
        return cls(
            files=[part.files[0] for part in parts],
            file=np.repeat(np.arange(len(parts)), [len(part.number) for part in parts]),
            number=np.concatenate([part.number for part in parts]),
            status=np.concatenate([part.status for part in parts]),
            refuses=parts[0].refuses,
            findings=parts[0].findings,
        )

    @property
    def is_used(self) -> Flags:
        return self.status == Status.USED

    def place(self, row: int) -> str:
        return f"{self.files[self.file[row]]}, row {self.number[row]}"

    def some(self, rows: Flags) -> str:
        """Such as `3 rows (the first: log.csv, row 7)`."""
        count, first = int(rows.sum()), self.place(int(rows.argmax()))
        return f"{counted(count, 'row')} ({'the first: ' * (count > 1)}{first})"

    def account(self) -> str:
        """Such as `909 used, 5,832 filtered`."""
        counts = np.bincount(self.status)
        return ", ".join(f"{counts[at]:,} {Status(int(at)).label}" for at in np.flatnonzero(counts))

    def stop_if_none(self) -> None:
        if self.is_used.any():
            return
        if self.findings.problems:
            raise InputError()  # They say why.
        why = f" ({self.account()}). Check keep, drop and the period." if len(self.status) else "."
        raise InputError(
            " ".join(
                [f"{listed(self.files)}: there is no row to use{why}", *self.findings.warnings]
            )
        )

    def leave_out(self, rows: Flags, status: Status) -> None:
        self.status[rows & self.is_used] = status

    def fault(
        self,
        rows: Flags,
        status: Status,
        why: Callable[[int], str],
        *,
        is_fatal: bool = False,
        alike: Ints | None = None,
    ) -> None:
        """Bad rows. Those that show the whole file may be misread are fatal, and never left out.

        Of rows that agree in `alike`, only the first is listed.
        """
        if not len(bad := np.flatnonzero(rows & self.is_used).tolist()):
            return
        self.status[bad] = status
        if not (self.refuses or is_fatal):
            self.findings.warning(
                f"Left out as {status.label}: {counted(len(bad), 'row')}. The first is "
                f"{self.place(bad[0])}: {why(bad[0])}"
            )
            return
        firsts = (
            range(len(bad))
            if alike is None
            else np.sort(np.unique(alike[bad], return_index=True)[1])
        )
        shown = [bad[at] for at in firsts[: 1 if is_fatal else _MOST_LISTED]]
        for row in shown:
            self.findings.problem(self.place(row), why(row))
        rest = f"{counted(more, 'more row')} like that. " if (more := len(bad) - len(shown)) else ""
        if not is_fatal:
            advice = 'To go on without bad rows, give bad_rows = "leave-out".'
            self.findings.problem(self.files[self.file[shown[-1]]], rest + advice)

    def checked(self, parsed: Parsed) -> np.ndarray:
        """Its values. The rows whose cells were refused are bad."""
        if parsed.errors:
            self.fault(
                parsed.refused(AmbiguityError), Status.UNREADABLE, parsed.complaint, is_fatal=True
            )
            self.fault(
                parsed.refused(), Status.UNREADABLE, parsed.complaint, alike=parsed.cells.codes
            )
        return parsed.values
