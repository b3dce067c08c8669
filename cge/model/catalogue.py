"""Lists the blocks, and gathers what they declare."""

from importlib import import_module
from typing import Any, TypeVar, get_args

import cge.solve  # noqa: F401  It must be the first to import Pyomo.
from cge.common import Message
from cge.model.records.block import Block, Record
from cge.model.records.closures import Section, Setting
from cge.model.records.nests import Elasticity
from cge.model.records.parameters import Parameter
from cge.model.records.results import Result, Topic
from cge.model.records.taxes import Tax

R = TypeVar("R", bound=Record)

# A block may use the expressions of those above it. The order is also that of results within a topic,
# and of a sweep's random draws, so a new block goes at the end.
_FILES = (
    "closures.numeraire",
    "blocks.production",
    "blocks.trade",
    "blocks.investment",
    "blocks.household",
    "blocks.factors",
    "closures.factor_markets",
    "blocks.markets",
    "closures.goods_markets",
    "blocks.institutions",
    "blocks.transfers",
    "blocks.firm",
    "blocks.finance",
    "blocks.property",
    "blocks.interest",
    "blocks.portfolio",
    "closures.interest_rates",
    "blocks.taxes",
    "closures.saving",
    "closures.government",
    "closures.external",
    "blocks.welfare",
    "blocks.national_accounts",
    "blocks.money",
    "blocks.money_demand",
    "blocks.central_bank",
    "blocks.banks",
    "blocks.government_financing",
    "blocks.working_capital",
    "blocks.asset_taxes",
    "blocks.budget",
    "blocks.balance_of_payments",
    "blocks.corporate_tax",
    "blocks.income_tax",
    "blocks.interest_threshold",
    "closures.labour_supply",
    "blocks.quotas",
    "blocks.preferential_rates",
    "blocks.resources",
    "blocks.distribution",
    "blocks.nests",
    "blocks.nested_choices",
    "blocks.vat_law",
    "blocks.vat",
    "blocks.excises",
    "blocks.satellite_table",
    "blocks.satellites",
    "blocks.buyers",  # after all that add to a buyer's price
    "blocks.debt",
    "blocks.public_capital",
)

BLOCKS: dict[str, Block] = {file: import_module(f"cge.model.{file}").block for file in _FILES}


def _declared(kind: type[R]) -> dict[str, R]:
    found: dict[str, R] = {}
    for file, block in BLOCKS.items():
        for record in block.records:
            if isinstance(record, kind) and found.setdefault(record.name, record) is not record:
                raise ValueError(f'{file} declares a second {kind.__name__} named "{record.name}".')
    return found


TAXES = _declared(Tax)
PARAMETERS: dict[str, Parameter] = {**TAXES, **_declared(Parameter)}
RESULTS = _declared(Result)
ELASTICITIES: dict[str, Elasticity] = _declared(Elasticity)
SETTINGS = _declared(Setting)
SECTIONS: dict[str, Section[Any]] = _declared(Section)

TOPICS: tuple[Topic, ...] = get_args(Topic)
_AS_RESULTS = {
    name: Result(name, p.label, p.unit, "parameters", is_balance=p.is_balance)
    for name, p in PARAMETERS.items()
}
# All that results.csv can hold, in its order.
VARIABLES = {name: RESULTS[name] for topic in TOPICS for name in RESULTS if RESULTS[name].topic == topic}
VARIABLES |= {name: result for name, result in _AS_RESULTS.items() if name not in RESULTS}


def _labels() -> dict[str, Message]:
    found = {f"variable.{name}": result.label for name, result in VARIABLES.items()}
    found |= {f"elasticity.{name}": elasticity.label for name, elasticity in ELASTICITIES.items()}
    texts: dict[str, Message | None] = {}
    for name, setting in SETTINGS.items():
        texts |= {f"closure.{name}": setting.label, f"hint.{name}": setting.hint}
        for word, choice in setting.choices.items():
            texts |= {f"choice.{word}": choice.label, f"assumes.{word}": choice.assumes}
    for name, parameter in PARAMETERS.items():
        for key, index in zip(("accounts", "by"), parameter.over, strict=False):
            texts |= {f"heading.{name}_{key}": index.heading, f"usual.{name}_{key}": index.usual}
    return found | {key: text for key, text in texts.items() if text}


# Every record's words, by group and name: "variable.tariff", "choice.mobile".
LABELS = _labels()
