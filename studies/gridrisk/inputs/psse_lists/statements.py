"""The statements that .con, .mon and .sub files share: words on a line, in blocks up to END."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from gridrisk.errors import InputError
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.limits import LARGEST_LIST_BYTES, LONGEST_RECORD, stop_at_many_problems
from gridrisk.inputs.reading import Reading

_WORD = re.compile(r"""'.*?'(?![^\s,])|".*?"(?![^\s,])|[/!].*|[^\s,]+""")
_COMMENT = re.compile(r"\s*([/!#]|@!|(COM|COMMENT|TEXT|ECHO)(\s|$)|$)", re.IGNORECASE)
_PARTS = {
    "<bus>": r"(?:BUS )?(\d{1,18})",
    "<circuit>": r"(?: (?:CIRCUITS?|CKT) <word>)?",
    "<word>": r"""('[^']*'|"[^"]*"|\S+)""",
    "<number>": r"(\d{1,18}(?:\.\d*)?|\.\d+)",
}


def grammar(pattern: str) -> re.Pattern[str]:
    for part, meaning in _PARTS.items():
        pattern = pattern.replace(part, meaning)
    return re.compile(pattern, re.IGNORECASE | re.ASCII)


def unquoted(word: str | None, default: str = "") -> str:
    word = word or ""
    is_quoted = word[:1] in ("'", '"') and word[1:].endswith(word[0])
    return (word[1:-1] if is_quoted else word).strip() or default


@dataclass(frozen=True)
class Statement:
    file: str
    line: int
    words: list[str]

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @property
    def verb(self) -> str:
        return self.words[0].upper()

    def unreadable(self, example: str) -> NoMatchError:
        by_name = re.search(r"\bBUS ['\"]", self.text, re.IGNORECASE)
        advice = "Give buses by number." if by_name else f"Write it like `{example}`."
        return NoMatchError(f"cannot read `{self.text[:120]}`. {advice}")


class Statements:
    def __init__(self, file: str, reading: Reading, encoding: str | None = None) -> None:
        self.file, self.findings = file, reading.findings
        self._earlier_problems = len(self.findings.problems)
        text = reading.text(file, encoding, LARGEST_LIST_BYTES)
        self._last_line, self._rest = text.rstrip().count("\n") + 1, self._split(text)

    def _split(self, text: str) -> Iterator[Statement]:
        for number, line in enumerate(text.split("\n"), start=1):
            if _COMMENT.match(line):
                continue
            if len(line) > LONGEST_RECORD:
                raise InputError(
                    f"{self.file}, line {number}: it is longer than the limit of "
                    f"{LONGEST_RECORD:,} characters."
                )
            if words := [word for word in _WORD.findall(line) if word[0] not in "/!"]:
                yield Statement(self.file, number, words)

    def block(self, opening: Statement | None = None) -> Iterator[Statement]:
        """Those up to the next END, which closes `opening`, or else the file."""
        for statement in self._rest:
            if statement.text.upper() == "END":
                return
            yield statement
        what = f"`{opening.text[:40]}` on line {opening.line}" if opening else "the file"
        raise InputError(
            f"{self.file}, line {self._last_line}: {what} has no END. Check that the file was not "
            "cut short. If it is whole, add one."
        )

    def whole_file(self) -> Iterator[Statement]:
        yield from self.block()
        for statement in self._rest:
            if statement.verb != "END":
                raise InputError(
                    f"{statement.place}: this follows the END of the file. Remove it, or the END "
                    "too many above it."
                )

    def skip(self, opening: Statement) -> None:
        for _ in self.block(opening):
            pass

    @contextmanager
    def at(self, statement: Statement) -> Iterator[None]:
        """Note what is wrong with a statement, and go on to the next."""
        try:
            yield
        except NoMatchError as error:
            self.findings.problem(statement.place, str(error))
            stop_at_many_problems(self.findings, self.file, self._earlier_problems)
