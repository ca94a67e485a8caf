"""A JSON Schema of study files, with which an editor completes and explains their keys."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from gridrisk.errors import InputError, suggest
from gridrisk.kinds import KINDS, find_kind
from gridrisk.option_meanings import meanings
from gridrisk.options import OneOrMany

# Editors of TOML know the later drafts only in part.
_DRAFT = "http://json-schema.org/draft-07/schema#"
_ONE_OF_EACH_TYPE = {"string": "a", "integer": 1, "number": 0.5, "boolean": True, "array": ["a"]}
_SWEEP = {
    "description": "From an option's dotted key to the values to try. Every combination is run.",
    "type": "object",
    "properties": {
        "variants": {
            "description": "By name, the options that each variant changes.",
            "type": "object",
            "additionalProperties": {"type": "object"},
        }
    },
    "additionalProperties": {"type": ["array", "object"]},
}


def study_schema(kind: str | None = None) -> JsonSchemaValue:
    """Of one kind of study, or of all. It knows keys, types and ranges, but no rule across keys."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"--kind {kind}: there is no such kind of study. {suggest(kind, KINDS)}")
    models = {name: find_kind(name).options for name in ([kind] if kind else KINDS)}
    references, shared = models_json_schema(
        [(model, "validation") for model in models.values()],
        ref_template="#/definitions/{model}",
        schema_generator=_AsWrittenInToml,
    )
    definitions, studies = shared["$defs"], []
    for name, model in models.items():
        study = definitions.pop(references[model, "validation"]["$ref"].rpartition("/")[2])
        study["properties"]["kind"]["enum"] = [name]
        study["properties"]["sweep"] = _SWEEP
        studies.append({**study, "title": f"A gridrisk {name} study"})
    whole = studies[0] if kind else {"title": "A gridrisk study", "oneOf": studies}
    return {"$schema": _DRAFT, **whole, "definitions": definitions}


class _AsWrittenInToml(GenerateJsonSchema):
    """With each option's meaning and its short forms, and without null, which TOML lacks."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        written = super().default_schema(schema)
        if isinstance(written.get("default"), dict | None):
            written.pop("default", None)
        return written

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        table = super().model_schema(schema)
        model: type = schema["cls"]
        for name, meaning in meanings(model).items():
            table["properties"][name]["description"] = meaning
        return table

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        long_form, expand = super().function_before_schema(schema), schema["function"]["function"]
        if expand is OneOrMany.func:
            return {"anyOf": [long_form, long_form["items"]]}
        types = [name for name, value in _ONE_OF_EACH_TYPE.items() if _expands(expand, value)]
        if not types:
            return long_form
        if "type" in long_form and not {"enum", "const"} & long_form.keys():
            return {**long_form, "type": [long_form["type"], *types]}
        return {"anyOf": [long_form, {"type": types}]}


def _expands(validator: Any, value: Any) -> bool:
    """Only a validator knows its short forms, such as a file's name for a table. So ask it."""
    try:
        return type(validator(value)) is not type(value)
    except ValueError:
        return False
