"""Reading a study file, with settings laid over it, and knowing where each key came from."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike, fspath
from typing import Any

from gridrisk.errors import InputError, listed

_SECTION = re.compile(r"\s*\[+\s*([^]]+?)\s*\]")
_KEY = re.compile(r'\s*"?([\w.-]+)"?\s*=')
_WINDOWS_PATH = re.compile(r'"[^"\n]*\\[^"\n]*"')


@dataclass(frozen=True, kw_only=True)
class StudyFile:
    name: str
    data: dict[str, Any]
    lines: Mapping[str, int] = field(default_factory=dict)
    overridden: tuple[str, ...] = ()
    swept: tuple[str, ...] = ()
    """The keys that a point of a sweep has set."""

    def place(self, key: str) -> str:
        """Where the dotted `key` was written, or the nearest table above it."""
        for setting in self.overridden:
            if f"{key}.".startswith(f"{setting}.") or (
                setting.startswith(f"{key}.") and key not in self.lines
            ):
                return f"--set {setting}"
        while key and key not in self.lines:
            key = key.rpartition(".")[0]
        return f"{self.name}, line {self.lines[key]}" if key else self.name

    def at_point(self, settings: Mapping[str, Any]) -> "StudyFile":
        """Without its sweep, and with one point's settings."""
        data = {key: _as_toml(value) for key, value in self.data.items() if key != "sweep"}
        lines = dict(self.lines)
        for key, value in settings.items():
            _override(data, key, _as_toml(value))
            written = [
                at for at in self.lines if at.startswith("sweep.") and at.endswith(f".{key}")
            ]
            if line := self.lines.get(written[0] if len(written) == 1 else "sweep"):
                lines[key] = line
        return replace(self, data=data, lines=lines, swept=tuple(settings))


def dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The values of nested tables, by dotted key."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        is_table = isinstance(value, dict)
        flat |= dotted(value, f"{prefix}{key}.") if is_table else {f"{prefix}{key}": value}
    return flat


def option_text(value: Any) -> str:
    """Much as a study file writes it."""
    if value is None or value == []:
        return "none"
    if isinstance(value, list):
        return listed(map(option_text, value), most=8)
    if isinstance(value, dict):
        given = (f"{key} = {option_text(x)}" for key, x in value.items() if x not in (None, [], {}))
        return f"{{ {', '.join(given)} }}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def parse_study(text: str, name: str, overrides: Mapping[str, Any]) -> StudyFile:
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, name)) from None
    except ValueError:
        raise InputError(f"{name}: a number in it has thousands of digits. Shorten it.") from None
    except RecursionError:
        raise InputError(f"{name}: its brackets are nested too deeply for a study file.") from None
    if isinstance(sweep := data.get("sweep"), dict):
        # A quoted "a.b" means the same as a.b there, and must meet a setting of the same key.
        for key in [key for key in sweep if "." in key]:
            _override(sweep, key, sweep.pop(key))
    for key, value in overrides.items():
        _override(data, key, _as_toml(value))
    return StudyFile(name=name, data=data, lines=_key_lines(text), overridden=tuple(overrides))


def parse_setting(setting: str) -> tuple[str, Any]:
    """From `KEY=VALUE`, where the value is TOML or else a bare word."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not (equals and text and all(key.split("."))):
        raise InputError(f"--set {setting}: write KEY=VALUE, such as --set composite.flow=dc.")
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if text[0] in "[{\"'":
            raise InputError(
                f"--set {key}: {text} is not a TOML value. Text in a list needs quotes that the "
                f"""shell leaves alone: --set '{key}=["a", "b"]'."""
            ) from None
        return key, text


def _as_toml(value: Any) -> Any:
    """Python callers hand over paths, tuples and NumPy's numbers."""
    if isinstance(value, Mapping):
        return {key: _as_toml(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_toml(each) for each in value]
    if isinstance(value, PathLike):
        return fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def texts_in(value: Any) -> set[str]:
    """Every text in a setting's value, however deep."""
    value = _as_toml(value)
    if isinstance(value, dict | list):
        return set().union(*map(texts_in, value.values() if isinstance(value, dict) else value))
    return {value} if isinstance(value, str) else set()


def _override(data: dict[str, Any], key: str, value: Any) -> None:
    *tables, last = key.split(".")
    for table in tables:
        data = data.setdefault(table, {})
        if not isinstance(data, dict):
            raise InputError(f"--set {key}: {table} is a value, not a table. Set it as a whole.")
    data[last] = value


def _key_lines(text: str) -> dict[str, int]:
    lines: dict[str, int] = {}
    table = ""
    for number, line in enumerate(text.split("\n"), start=1):
        if section := _SECTION.match(line):
            table = re.sub("[\"']", "", section[1]) + "."
            lines.setdefault(table[:-1], number)
        elif key := _KEY.match(line):
            lines.setdefault(table + key[1], number)
    return lines


def _explain(message: str, text: str, name: str) -> str:
    if not (found := re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message, re.DOTALL)):
        return f"{name}: this is not valid TOML: {message}. Check that it was not cut short."
    line = text.split("\n")[int(found[2]) - 1]
    if _WINDOWS_PATH.search(line):
        advice = "Write a Windows path in single quotes, or with forward slashes."
    elif re.search("[\u2018\u2019\u201c\u201d]", line):
        advice = "Use straight quotes, not curly ones."
    else:
        advice = 'Write each key once, as key = "text" or key = 1.5.'
    return f"{name}, line {found[2]}: this is not valid TOML ({found[1].lower()}). {advice}"
