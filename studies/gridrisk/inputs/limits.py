"""The limits on what is read, each well above real use. docs/inputs.md lists them."""

from gridrisk.errors import Findings, InputError

LARGEST_STUDY_BYTES = 10_000_000
LARGEST_NETWORK_BYTES = 250_000_000
LARGEST_LIST_BYTES = 100_000_000
"""Of a .con, .mon or .sub file."""
LARGEST_WORKBOOK_BYTES = 500_000_000
"""When unpacked."""
MOST_CELLS = 20_000_000
"""Of a sheet."""
LONGEST_ROW_BYTES = 1_000_000
MOST_LINES = 2_000_000
"""Of any text file, and the rows of a sheet."""
LONGEST_RECORD = 2_000
"""In characters, in PSS/E's files."""
MOST_ELEMENTS = 1_000_000
"""Of each sort: buses, branches, units and listed contingencies."""
MOST_PROBLEMS = 1_000
"""After which the rest of a file is not read."""


def stop_at_many_problems(findings: Findings, file: str, before: int = 0) -> None:
    if len(findings.problems) - before >= MOST_PROBLEMS:
        raise InputError(
            *findings.problems[before:],
            f"{file}: the rest was not read, after {MOST_PROBLEMS:,} problems. Mend these first.",
        )


def too_many(
    file: str, what: str, most: int, advice: str = "Split it, or reduce it."
) -> InputError:
    return InputError(f"{file}: it has more {what} than the limit of {most:,}. {advice}")


def too_large_a_network(file: str, what: str) -> InputError:
    return too_many(file, what, MOST_ELEMENTS, "Reduce the network.")
