"""Checking a study's options, and saying what is wrong in a user's words."""

import copy
import json
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from gridrisk.errors import Findings, suggest
from gridrisk.inputs.study_file import StudyFile

Model = TypeVar("Model", bound=BaseModel)
_ANY_NAME = "NAME"


def validate(model: type[Model], study: StudyFile, findings: Findings) -> Model:
    """Bad keys are reported and dropped, so that the files are still checked in this pass."""
    data = copy.deepcopy(study.data)
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        for error in failure.errors():
            path = [part for part in error["loc"] if isinstance(part, str)]
            findings.problem(study.place(".".join(path)), _explain(model, path, error))
            _drop(data, path)
    try:
        return model.model_validate(data)
    except ValidationError:
        findings.stop_at_problems()
        raise


def _explain(model: type[BaseModel], path: list[str], error: Any) -> str:
    key, shown = ".".join(path), json.dumps(error["input"], default=str, ensure_ascii=False)[:60]
    match error["type"]:
        case "extra_forbidden":
            return f"{key} is not an option. {_suggest_key(model, path)}"
        case "missing":
            return f"{key} is missing. Add it."
        case "model_type" | "dict_type":
            return f"{key} is {shown}, but must be a table. Write [{key}] with its keys below."
        case "value_error" if isinstance(error["input"], dict):
            return f"{f'in {key}, ' if key else ''}{error['ctx']['error']}."
        case "value_error":
            return f"{key} is {shown}, but {error['ctx']['error']}."
    requirement = error["msg"].replace("Input should", "must").replace("a valid ", "a ")
    requirement = requirement.replace("a integer", "a whole number").replace("a string", "text")
    return f"{key} is {shown}, but {requirement[0].lower()}{requirement[1:]}."


def _suggest_key(model: type[BaseModel], path: list[str]) -> str:
    keys = [_as_named(key, path) for key in _keys(model)]
    # The tables of the kind itself come before those that it shares with others.
    keys.sort(key=lambda key: key[0] not in model.__annotations__)
    beside = [key[-1] for key in keys if key[:-1] == path[:-1]]
    if elsewhere := [key for key in keys if key[-1] == path[-1]]:
        table = ".".join(elsewhere[0][:-1])
        return f"It belongs under [{table}]." if table else "It belongs above the first table."
    return suggest(path[-1], beside)


def _as_named(key: list[str], path: list[str]) -> list[str]:
    """With the user's own name for a table, where `path` is in one of the same sort."""
    return [
        path[at] if part == _ANY_NAME and key[:at] == path[:at] and at < len(path) - 1 else part
        for at, part in enumerate(key)
    ]


def _keys(model: type[BaseModel]) -> list[list[str]]:
    keys = []
    for name, field in model.model_fields.items():
        keys.append([name])
        for table in _models_in(field.annotation):
            above = [name, _ANY_NAME] if get_origin(field.annotation) is dict else [name]
            keys.extend([*above, *key] for key in _keys(table))
    return keys


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for part in get_args(annotation) for model in _models_in(part)]


def _drop(data: Any, path: list[str]) -> None:
    for table in path[:-1]:
        data = data.get(table) if isinstance(data, dict) else None
    if path and isinstance(data, dict):
        data.pop(path[-1], None)
