"""The records of an elasticity, and of the nest whose inputs it weighs against one another."""

from collections.abc import Callable, Collection
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

from cge.common import Message, words
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.context import ElasticityTable
from cge.model.records.numbers import NonNegative
from cge.model.records.usual import AN_ELASTICITY, Usual

# Stands for an infinite elasticity, which arithmetic on parameters could not carry.
PERFECT = 1e30


class Accounts(NamedTuple):
    """The accounts of one sort, in words and by name."""

    what: Message  # completes: "x" is not ...
    of: Callable[[Benchmark], list[str]]


@dataclass(frozen=True, eq=False)
class Elasticity:
    """A key under [elasticities]: one number, or a table by account. Every default is conventional."""

    name: str
    label: Message
    over: Accounts
    default: float
    _: KW_ONLY
    allowed: Any = NonNegative
    usual: Usual = AN_ELASTICITY
    needs: Message = words("a choice that this SAM lacks", fa="انتخابی که در این ماتریس وجود ندارد")  # noqa: RUF009
    is_calibrated: bool = False  # It shapes base shares, so a change needs a new model.
    is_optional: bool = False  # At its default, the model leaves out the equations that would hold it.
    calibrates: Callable[[Benchmark], Collection[str]] | None = None  # Of its accounts, only these count.
    remark: Message | None = None  # what the model does with a value that is not the default


@dataclass(frozen=True, eq=False, kw_only=True)
class Nest(Elasticity):
    """An elasticity among inputs. `inputs` gives their base values for an account, if it has this nest."""

    inputs: Callable[[Benchmark, ElasticityTable, str], Amounts]
    form: Literal["ces", "cet", "portfolio"] = "ces"
