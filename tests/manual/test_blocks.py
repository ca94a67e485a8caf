"""Each page's commands and snippets run as written, in order, in an empty folder."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

import pytest
from pydantic import ValidationError

from gridrisk.kinds import KINDS, find_kind
from gridrisk.service import clusters
from gridrisk_cluster.profiles import Profile
from tests.support.manual import PAGES, ROOT, blocks, text_of

_NAMED_FILE = re.compile(r"# (\S+\.\w+)\n")
"""A first line such as `# mine/study.toml` tells the reader to save the block."""


def pages_with(*languages):
    return [page for page in PAGES if any(language in languages for language, _ in blocks(page))]


@pytest.fixture
def inline_for_local(monkeypatch):
    """A local cluster takes seconds to start, and gives the same numbers."""
    find = clusters.find_profile
    monkeypatch.setattr(clusters, "find_profile", lambda n: None if n == "local" else find(n))


@pytest.mark.parametrize("page", pages_with("sh", "python"))
def test_commands_and_snippets_run(page, cli, inline_for_local, monkeypatch):
    monkeypatch.setitem(sys.modules, "snippets", snippets := ModuleType("snippets"))
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page, "exec"), vars(snippets))
        elif language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                run_command(shlex.split(line, comments=True), cli)
        elif named := _NAMED_FILE.match(text):
            Path(named[1]).write_text(text, encoding="utf-8")


def run_command(words, cli):
    """What installs, tests or times the project is only checked to exist."""
    match words:
        case ["gridrisk", *arguments, ">", file]:
            Path(file).write_text(run_command(["gridrisk", *arguments], cli), encoding="utf-8")
        case ["gridrisk", *arguments]:
            status, out, messages = cli(shlex.join(arguments))
            assert status == 0, f"{shlex.join(words)}\n{messages}"
            return out
        case ["cd", folder]:
            os.chdir(folder)
        case ["make", *targets]:
            subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True)
        case ["pip", "install", *wanted]:
            extras = tomllib.loads(text_of("pyproject.toml"))["project"]["optional-dependencies"]
            named = ",".join(re.findall(r"\[(.+?)\]", " ".join(wanted))).split(",")
            assert set(filter(None, named)) <= extras.keys()
        case ["python", "-m", module, *_]:
            assert find_spec(module)
        case [program, *_]:
            pytest.fail(f"{program} cannot be run here. Put it in a text block.")


@pytest.mark.parametrize("page", pages_with("toml"))
def test_toml_holds_only_real_keys(page):
    models = [find_kind(kind).options for kind in KINDS]
    for language, text in blocks(page):
        if language == "toml":
            data = {key: value for key, value in tomllib.loads(text).items() if key != "sweep"}
            as_profiles = [key for each in data.values() for key in unknown_keys(Profile, each)]
            assert min([as_profiles, *(unknown_keys(m, data) for m in models)], key=len) == [], text


def unknown_keys(model, data):
    try:
        model.model_validate(data)
    except ValidationError as error:
        return [
            each["loc"]
            for each in error.errors()
            if each["type"] == "extra_forbidden"
            or (each["type"], each["loc"]) == ("model_type", ())
        ]
    return []


@pytest.mark.parametrize("page", PAGES)
def test_every_block_says_what_it_is(page):
    assert {language for language, _ in blocks(page)} <= {"sh", "python", "toml", "csv", "text"}
