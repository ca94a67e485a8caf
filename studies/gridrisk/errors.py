"""The errors that users see. Each says where, what, and how to mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from gridrisk.repeats import without_repeats


class InputError(ValueError):
    """Bad input. `problems` holds one message for each."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(without_repeats(self.problems))


class RunError(RuntimeError):
    """A study whose inputs were accepted did not finish."""


class Findings:
    """Collects problems and notices, so that one reading of the inputs reports them all."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.notices: list[str] = []
        self.warnings: list[str] = []

    def problem(self, place: str, message: str) -> None:
        self.problems.append(f"{place}: {message}")

    def notice(self, message: str) -> None:
        self.notices.append(message)

    def warning(self, message: str) -> None:
        """A notice of what is legal but likely wrong."""
        self.notice(message)
        self.warnings.append(message)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the problems of an `InputError`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)

    def stop_at_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest of `known`, or else lists them."""
    known = list(known)
    if nearest := get_close_matches(word, known, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {listed(known, most=20)}."


def listed(items: Iterable[object], most: int = 5) -> str:
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Such as `1 branch` or `3,206 branches`."""
    ending = "" if count == 1 else "es" if noun.endswith(("ch", "s")) else "s"
    return f"{count:,} {noun}{ending}"


def quoted(path: object) -> str:
    """For a command that the user is told to type, in the quotes that Windows reads too."""
    return f'"{path}"' if set(str(path)) & set(" &;()'") else str(path)
