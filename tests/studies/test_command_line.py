"""What the command does as a program: starting, completing and printing."""

import io
import os
import subprocess
import sys
from importlib.metadata import version

import pytest
import typer

from gridrisk.cli import app, main

HEAVY = {"dask", "fsspec", "jinja2", "matplotlib", "numba", "numpy", "pandas", "pydantic"}


def gridrisk_as_a_process(*arguments, python=(), **variables):
    command = [sys.executable, *python, "-m", "gridrisk", *arguments]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, check=True
    )


def test_help_imports_nothing_heavy():
    ended = gridrisk_as_a_process("--help", python=("-X", "importtime"))
    imported = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert "gridrisk.cli.runs" in imported
    assert imported & HEAVY == set()
    assert "Run a study" in ended.stdout


def test_version(cli):
    assert cli("--version") == (0, f"gridrisk {version('gridrisk')}\n", "")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("sub", ["submit"]),
        ("run rts24 --over", ["--overwrite"]),
        ("check rts24-n", ["rts24-n1", "rts24-new.toml"]),
        ("examples rts24-n", ["rts24-n1"]),
        ("query a.zarr --format j", ["json"]),
    ],
)
def test_a_shell_is_offered_commands_flags_and_studies(cli, in_tmp, monkeypatch, typed, offered):
    (in_tmp / "rts24-new.toml").touch()
    monkeypatch.setenv("_GRIDRISK_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"gridrisk {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli("")[1].split() == offered


def test_every_argument_and_flag_is_explained():
    commands = list(typer.main.get_command(app).commands.values())
    commands += [inner for each in commands for inner in getattr(each, "commands", {}).values()]
    assert [(each.name, p.name) for each in commands for p in each.params if not p.help] == []


def test_output_to_a_file_keeps_letters_that_the_code_page_lacks(in_tmp, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    monkeypatch.setattr(sys, "argv", ["gridrisk", "examples", "rts24", "Łódź grid"])
    with pytest.raises(SystemExit):
        main()
    sys.stdout.seek(0)
    assert f'gridrisk run "Łódź grid{os.sep}study.toml"' in sys.stdout.buffer.read().decode()


def test_an_unknown_profile_is_blamed_on_its_own_flag(cli):
    status, _, message = cli("cluster up --profile inline")
    assert status == 2
    assert message.startswith("--profile inline: write local, or a profile in")
