"""One line of a RAW file, read by field name, with each bad value reported by its line."""

import math
import re
from collections.abc import Collection

from gridrisk.errors import InputError, listed
from gridrisk.inputs.limits import LONGEST_RECORD
from gridrisk.inputs.psse.layouts import layout

_FIELD = re.compile(r"""('.*?'(?![^\s,/])|".*?"(?![^\s,/])|[^\s,/]+|/.*)\s*,?\s*|,\s*""")
_LARGEST_WHOLE_NUMBER = 2**31


class Record:
    """Fields part at commas or blanks. One that is empty or left off takes its default."""

    def __init__(self, text: str, file: str, line: int, kind: str, version: int) -> None:
        self.file, self.line, self.kind, self._layout = file, line, kind, layout(kind, version)
        if len(text) > LONGEST_RECORD:
            raise self.error(f"it is longer than the limit of {LONGEST_RECORD:,} characters.")
        self.fields: list[str] = _FIELD.findall(text.strip())
        self.comment = self.fields.pop() if self.fields and self.fields[-1][:1] == "/" else ""
        for field in self.fields if "'" in text or '"' in text else ():
            if field[:1] in ("'", '"') and not field[1:].endswith(field[0]):
                raise self.error("a quote is not closed. Close it.")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")

    def refusal(self, name: str | int, remedy: str) -> InputError:
        called = name if isinstance(name, str) else f"field {name + 1}"
        shown = self._field(name)[:40] or "missing"
        return self.error(f"{called} in this {self.kind} record is {shown}, {remedy}")

    def position(self, name: str) -> int:
        return self._layout[name]

    def _field(self, name: str | int) -> str:
        at = name if isinstance(name, int) else self._layout.get(name, len(self.fields))
        return self.fields[at] if at < len(self.fields) else ""

    def text(self, name: str | int, default: str = "") -> str:
        field = self._field(name)
        return (field[1:-1].strip() if field[:1] in ("'", '"') else field) or default

    def number(self, name: str | int, default: float | None = None) -> float:
        """With no default, it must be there."""
        field = self._field(name)
        if not field and default is not None:
            return default
        try:
            value = float(field.replace("D", "E").replace("d", "e"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or "_" in field:
            raise self.refusal(name, "but must be a number. Check it, and the fields before it.")
        return value

    def positive(self, name: str, default: float | None = None) -> float:
        if (value := self.number(name, default)) <= 0:
            raise self.refusal(name, "but must be above 0.")
        return value

    def mvar_per_mw(self, name: str) -> float:
        """At the power factor in this field, and with its sign."""
        if not 0 < abs(factor := self.number(name, 1)) <= 1:
            raise self.refusal(name, "but a power factor must lie between -1 and 1, and not be 0.")
        return math.sqrt(1 - factor**2) / factor

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real, 0), self.number(imaginary, 0))

    def whole(self, name: str | int, default: int | None = None) -> int:
        if (value := self.number(name, default)) % 1 or abs(value) >= _LARGEST_WHOLE_NUMBER:
            raise self.refusal(name, "but must be a whole number. Check the fields before it too.")
        return int(value)

    def code(self, name: str, allowed: Collection[int], default: int = 1) -> int:
        if (value := self.number(name, default)) not in allowed:
            raise self.refusal(name, f"but must be one of {listed(allowed)}.")
        return int(value)

    def is_on(self, name: str) -> bool:
        return bool(self.code(name, (0, 1)))

    def bus(self, name: str | int, default: int | None = None) -> int:
        """A minus sign only marks the metered end."""
        if self._field(name)[:1] in ("'", '"'):
            raise self.refusal(name, "but must be a bus number. Save the case with numbers.")
        return abs(self.whole(name, default))
