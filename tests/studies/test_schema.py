"""The schema is judged by an independent validator, against the models that read study files."""

import json
import tomllib
from functools import cache

import pytest
from jsonschema import Draft7Validator
from pydantic import ValidationError

from gridrisk import examples
from gridrisk.kinds import KINDS, find_kind
from gridrisk.study_schema import study_schema

VALUES = ("text", 1, -1, 0.5, True, ["text"], {"no_such_key": 1})
OWN_RULES = {"value_error", "assertion_error"}
"""What a validator of ours refuses, no schema can know."""


@cache
def validator(kind=None):
    return Draft7Validator(study_schema(kind))


def as_an_editor_reads(text):
    return json.loads(json.dumps(tomllib.loads(text), default=str))


def studies_of(example):
    files = examples.folder(example).glob("*.toml")
    return [as_an_editor_reads(file.read_text(encoding="utf-8")) for file in files]


def with_one_value_changed(table, seen, path=()):
    for key, value in table.items():
        if (*path, key) not in seen:
            seen.add((*path, key))
            yield from ({**table, key: other} for other in VALUES)
        if isinstance(value, dict):
            changed = with_one_value_changed(value, seen, (*path, key))
            yield from ({**table, key: other} for other in changed)


def test_it_is_a_valid_schema():
    Draft7Validator.check_schema(validator().schema)


@pytest.mark.parametrize("example", examples.names())
def test_every_example_fits(example):
    for study in studies_of(example):
        validator(study["kind"]).validate(study)
        validator().validate(study)
        assert not validator().is_valid({**study, "sede": 1})
        assert not validator().is_valid({**study, "kind": "no-such-kind"})


@pytest.mark.parametrize("kind", KINDS)
def test_it_takes_and_refuses_the_values_that_gridrisk_does(kind):
    studies = [s for name in examples.names() for s in studies_of(name) if s["kind"] == kind]
    seen, verdicts = {("kind",)}, set()
    for study in studies:
        study.pop("sweep", None)
        for changed in with_one_value_changed(study, seen):
            try:
                find_kind(kind).options.model_validate(changed)
                faults = set()
            except ValidationError as error:
                faults = {each["type"] for each in error.errors()}
            if not faults or faults - OWN_RULES:
                assert validator(kind).is_valid(changed) == (not faults), (changed, faults)
                verdicts.add(not faults)
    assert verdicts == {True, False}


def test_the_command_gives_meanings_choices_and_defaults(cli, in_tmp):
    status, printed, _ = cli("schema --kind composite")
    options = json.loads(printed)["definitions"]["NetworkOptions"]["properties"]
    assert status == 0
    assert options["rating_scale"].keys() == {"type", "default", "exclusiveMinimum", "description"}
    assert "every rating" in options["rating_scale"]["description"]
    assert "null" not in json.dumps(options)
    assert cli("schema --kind composite --out a.json")[:2] == (0, "a.json\n")
    assert (in_tmp / "a.json").read_text() == printed
    assert "--overwrite" in cli("schema --out a.json")[2]
    assert "Did you mean composite?" in cli("schema --kind composit")[2]
