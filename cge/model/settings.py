"""What a study can assume about the model. The schemas are made from the blocks' records."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import Field, create_model

from cge.common import InputError, Message
from cge.model.catalogue import ELASTICITIES, PARAMETERS, SECTIONS, SETTINGS
from cge.model.records.closures import Setting
from cge.model.records.entries import Entry
from cge.model.records.numbers import Settings
from cge.model.records.on_use import BUILT_ON_USE


def words_of(setting: Setting) -> list[str]:
    """Lists the words that a setting takes on any SAM."""
    if setting.names_balancing_item:
        return [name for name, parameter in PARAMETERS.items() if parameter.can_balance_budget]
    return list(setting.choices)


def _or_table(kind: Any) -> Any:
    return kind | dict[str, kind]


def _type_of(setting: Setting) -> Any:
    if setting.allowed is not None:
        return Annotated[setting.allowed, setting.usual] if setting.usual else setting.allowed
    word: Any = Literal[tuple(words_of(setting))]
    return _or_table(word) if setting.over else word | None if setting.default is None else word


def _schema(name: str, fields: dict[str, Any]) -> Any:
    return create_model(name, __base__=Settings, __module__=__name__, **fields)


if TYPE_CHECKING:

    class _FromRecords(Settings):
        def __init__(self, **settings: Any) -> None: ...

        def __getattr__(self, name: str) -> Any: ...

    class Elasticities(_FromRecords): ...

    class Closure(_FromRecords): ...

    class Assumptions(_FromRecords): ...

else:
    Elasticities = _schema(
        "Elasticities",
        {name: (Annotated[_or_table(e.allowed), e.usual], e.default) for name, e in ELASTICITIES.items()},
    )
    Closure = _schema("Closure", {name: (_type_of(s), s.default) for name, s in SETTINGS.items()})
    Assumptions = _schema(
        "Assumptions",
        {
            "elasticities": (Annotated[Elasticities, BUILT_ON_USE], Field(default_factory=Elasticities)),
            "closure": (Annotated[Closure, BUILT_ON_USE], Field(default_factory=Closure)),
            **{
                name: (Annotated[s.schema | None, BUILT_ON_USE, Entry()], None)
                for name, s in SECTIONS.items()
            },
        },
    )


A = TypeVar("A", bound=Assumptions)


def closure_defaults(assumptions: Assumptions) -> dict[str, Any]:
    """Gives the defaults of [closure] that the study's other sections change."""
    found: dict[str, Any] = {}
    for name, section in SECTIONS.items():
        if section.closure_defaults and (given := getattr(assumptions, name)):
            found |= section.closure_defaults(given)
    return found


def with_defaults(assumptions: A) -> A:
    """Fills in those defaults, wherever the closure is silent."""
    closure = assumptions.closure
    unset = {
        key: word
        for key, word in closure_defaults(assumptions).items()
        if key not in closure.model_fields_set
    }
    return (
        assumptions.model_copy(update={"closure": closure.model_copy(update=unset)}) if unset else assumptions
    )


def replaced_settings(assumptions: Assumptions) -> dict[str, str]:
    """Gives the closure settings that another section takes over, each with the key that does so."""
    active = (section for name, section in SECTIONS.items() if getattr(assumptions, name))
    return {
        setting: f"{section.name}.{key}" for section in active for setting, key in section.replaces.items()
    }


def refuse_replaced_settings(assumptions: Assumptions) -> None:
    for setting, key in replaced_settings(assumptions).items():
        if setting in assumptions.closure.model_fields_set:
            fault = Message(
                "closure.replaced",
                "`{key}` takes the place of this setting. Remove it, and set that.",
                key=key,
            )
            raise InputError(fault.at(f"closure.{setting}"))
