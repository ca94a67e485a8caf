"""The public interface as lines of text. `make pin` adds the new ones to the released list."""

import inspect
from pathlib import Path

import typer

import gridrisk
from docs.write_reference import choices_of, tables_of
from gridrisk import examples
from gridrisk.cli import app
from gridrisk.kinds import KINDS, find_kind
from gridrisk_cluster.profiles import Profile

RELEASED = Path(__file__).parents[1] / "released" / "interface.txt"


def current():
    return {*_python(), *_command(typer.main.get_command(app), "gridrisk"), *_files(), *_results()}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def _python():
    for name in gridrisk.__all__:
        yield f"python gridrisk.{name}"
        if inspect.isfunction(each := getattr(gridrisk, name)):
            yield from _arguments(f"gridrisk.{name}", each)
    for name, method in inspect.getmembers(gridrisk.Handle, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            yield from _arguments(f"gridrisk.Handle.{name}", method)


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {place}"
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"python {name}({each.name}{default}) {where}"


def _command(command, path):
    yield f"command {path}"
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    yield from (f"command {path} {each.name} at {place}" for place, each in enumerate(arguments))
    for each in command.params:
        yield from (f"command {path} {flag}" for flag in each.opts if flag.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command(inner, f"{path} {name}")


def _files():
    yield from (f"example {name}" for name in examples.names())
    yield from _keys("profile", Profile)
    for kind in KINDS:
        yield from _keys(f"study {kind}", find_kind(kind).options)


def _keys(owner, model):
    for path, table in tables_of(model):
        for name, field in table.model_fields.items():
            key = f"{owner} {f'{path}.{field.alias or name}'.lstrip('.')}"
            yield key
            yield from (f"{key} takes {choice}" for choice in choices_of(field.annotation))


def _results():
    for kind in KINDS:
        for name, each in find_kind(kind).variables.items():
            yield f"result {kind} {name}({', '.join(each.dims)}) in {each.units}"


if __name__ == "__main__":
    lines = sorted(current() | released())
    RELEASED.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
