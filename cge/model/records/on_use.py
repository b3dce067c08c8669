"""Builds the schema of a study's section when a study first has that section, so that runs start fast."""

from typing import Any, get_args, get_origin

from pydantic import BaseModel, GetCoreSchemaHandler, GetPydanticSchema
from pydantic_core import core_schema

_DUMP_OPTIONS = ("mode", "include", "exclude", "exclude_unset", "exclude_defaults", "exclude_none")


def _handed_on(kind: Any, _: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    """Leaves checking and dumping to the section's own class, whose faults keep their place in the study."""
    section = (get_args(kind) or [kind])[0]
    own = core_schema.no_info_plain_validator_function(
        section.model_validate,
        serialization=core_schema.plain_serializer_function_ser_schema(_dumped, info_arg=True),
    )
    if get_origin(kind) is list:
        return core_schema.list_schema(own)
    return own if kind is section else core_schema.nullable_schema(own)


def _dumped(section: BaseModel, asked: core_schema.SerializationInfo) -> dict[str, Any]:
    return section.model_dump(**{option: getattr(asked, option) for option in _DUMP_OPTIONS})


# Marks a field whose type is `Section`, `Section | None` or `list[Section]`.
BUILT_ON_USE = GetPydanticSchema(_handed_on)
