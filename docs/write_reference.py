"""Writes docs/reference/ from the options and the variables of every kind: `make reference`."""

import inspect
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gridrisk.kinds import KINDS, find_kind
from gridrisk.kinds.variables import NO_UNIT
from gridrisk.option_meanings import meanings

FOLDER = Path(__file__).parent / "reference"
SHARED = "shared"
Model = type[BaseModel]
_WRITTEN = "<!-- Written by `make reference` from the code. Edit the code, not this page. -->"
_WORDS = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    date: "date",
    datetime: "time",
    Any: "any",
}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def tables_of(model: Model, path: str = "") -> Iterator[tuple[str, Model]]:
    """Each table that a study file may hold, with its dotted path."""
    yield path, model
    for name, field in model.model_fields.items():
        for step, inner in _models_in(field.annotation):
            yield from tables_of(inner, f"{path}.{field.alias or name}{step}".lstrip("."))


def _models_in(annotation: Any, step: str = "") -> Iterator[tuple[str, Model]]:
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield step, annotation
    for each in get_args(annotation):
        yield from _models_in(each, step + ".NAME" * (get_origin(annotation) is dict))


def choices_of(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
    else:
        for each in get_args(annotation):
            yield from choices_of(each)


class Reference:
    """A table of options stands once: on its kind's page, or the shared one if several have it."""

    def __init__(self) -> None:
        found = {kind: list(tables_of(find_kind(kind).options)) for kind in KINDS}
        uses = Counter(model for tables in found.values() for model in {m for _, m in tables})
        self.places: dict[Model, tuple[str, str]] = {}
        for kind, tables in found.items():
            for path, model in tables:
                page = SHARED if uses[model] > 1 else kind
                title = model.model_config.get("title") or f"[{path}]" if path else "Top level"
                self.places.setdefault(model, (page, title))

    def pages(self) -> dict[str, str]:
        pages = {SHARED: ["# Options that several kinds share", *self._options(SHARED)]}
        for kind in KINDS:
            pages[kind] = [
                f"# Reference: `{kind}`",
                f"The model and a worked example are on [its page](../{kind}.md).",
                *self._options(kind),
                *_variables(kind),
            ]
        return {
            f"{name}.md": "\n\n".join([_WRITTEN, *parts]) + "\n" for name, parts in pages.items()
        }

    def _options(self, page: str) -> Iterator[str]:
        for model, (home, title) in self.places.items():
            if home != page:
                continue
            yield f"## {title}"
            if model.__doc__:
                yield _one_line(model.__doc__)
            yield _table(
                ("Key", "Type", "Default", "Meaning"),
                (
                    (
                        f"`{field.alias or name}`",
                        self._type(Annotated[field.annotation, *field.metadata, None]),
                        _default(field),
                        meanings(model).get(name, ""),
                    )
                    for name, field in model.model_fields.items()
                ),
            )

    def _type(self, annotation: Any) -> str:
        origin, parts = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            if told := next((each for each in parts[1:] if isinstance(each, str)), None):
                return told  # A type that a validator decides says in words what it takes.
            return self._type(parts[0]) + _bounds(parts[1:])
        if origin is Literal:
            return ", ".join(f"`{json.dumps(each)}`" for each in parts)
        if origin in (Union, UnionType):
            words = (self._type(each) for each in parts if each is not NoneType)
            return " or ".join(dict.fromkeys(words))
        if origin in (list, tuple):
            return f"list of {self._type(parts[0])}"
        if origin is dict:
            return f"by name: {self._type(parts[1])}"
        if annotation in self.places:
            page, title = self.places[annotation]
            anchor = "".join(c for c in title.lower() if c.isalnum() or c in " _-")
            return f"[table]({page}.md#{anchor.replace(' ', '-')})"
        return _WORDS[annotation]


def _bounds(metadata: Iterable[Any]) -> str:
    limits = [limit for each in metadata for limit in getattr(each, "metadata", [each])]
    return "".join(
        f" {sign} {getattr(limit, name):g}"
        for name, sign in _BOUNDS.items()
        for limit in limits
        if getattr(limit, name, None) is not None
    )


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    is_blank = value is None or value in ([], {}) or isinstance(value, BaseModel)
    return "" if is_blank else f"`{json.dumps(value)}`"


def _variables(kind: str) -> Iterator[str]:
    yield "## Result variables"
    yield "A result holds those that its study calls for. A sampled one has a `_stderr` beside it."
    yield _table(
        ("Variable", "On", "Unit", "Meaning"),
        (
            (
                f"`{name}`",
                ", ".join(each.dims),
                "" if each.units == NO_UNIT else each.units,
                each.long_name,
            )
            for name, each in find_kind(kind).variables.items()
        ),
    )


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _table(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headers, ("---",) * len(headers), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


if __name__ == "__main__":
    for file_name, text in Reference().pages().items():
        FOLDER.mkdir(exist_ok=True)
        (FOLDER / file_name).write_text(text, encoding="utf-8", newline="\n")
