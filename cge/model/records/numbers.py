"""The kinds of number, and of list, that a study file's settings take."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from cge.model.records.usual import A_YEARLY_RATE

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Negative = Annotated[Number, Field(lt=0)]
UpToInfinity = Annotated[float, Field(strict=True, ge=0)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
Rate = Annotated[Number, Field(gt=-1), A_YEARLY_RATE]


def as_names(value: Any) -> Any:
    """One name may stand without brackets, and a numeric code without quotes."""
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if type(item) is int else item for item in items]


Names = Annotated[list[str], BeforeValidator(as_names), Field(min_length=1)]


class Settings(BaseModel):
    """A section of a study file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
