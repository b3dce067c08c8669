"""Poverty and inequality. Each record of a survey moves with its group, and by its own incomes and prices."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import field_serializer, field_validator, model_validator
from pyomo.core import value

from cge.common import Array, InputError, Message, listing, words
from cge.files import checked_mark
from cge.model import inequality
from cge.model.algebra import Model, Term, average
from cge.model.blocks.welfare import utility
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.survey import OTHER_INCOME, Survey, SurveyFile, read_survey
from cge.model.context import Context
from cge.model.measures import Incidence, Measures
from cge.model.names import resolve
from cge.model.records.accounts import HOUSEHOLD
from cge.model.records.block import Block, Stage, Values
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import Positive, Settings
from cge.model.records.results import Key, Result, Unit
from cge.model.variables import given
from cge.solve import no_collection

block = Block()

# A group whose share of spending differs by more between the survey and the SAM is warned of.
MOST_MISMATCH = 2.0


class Distribution(Settings):
    """Who the households are: the records of a survey, or only the number of people in each group."""

    survey: Annotated[Any, Entry("file")] = None  # a file, or in the API a DataFrame
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    # Per person, in the survey's unit, at base prices.
    poverty_line: Annotated[Positive | None, Entry()] = None
    # How new transfers are divided within a group.
    transfers: Annotated[Literal["proportional", "per_person", "per_record"], Entry()] = "proportional"
    population: Annotated[dict[str, Positive] | None, Entry(over=("household",))] = None

    @field_validator("survey")
    @classmethod
    def _is_table(cls, survey: Any) -> Any:
        if not (isinstance(survey, str | Path | SurveyFile | None) or hasattr(survey, "columns")):
            raise ValueError(
                Message(
                    "study.file_name",
                    'give a file\'s name in quotes, as in {key} = "{key}.csv".',
                    key="survey",
                )
            )
        return survey

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.survey is None) == (not self.population):
            raise ValueError(
                Message("distribution.one_source", "give exactly one of `survey` and `population`.")
            )
        if self.population and (others := sorted(self.model_fields_set - {"population", "survey"})):
            raise ValueError(
                Message(
                    "distribution.needs_survey",
                    "`{key}` needs a `survey`, since `population` shows no differences within a group. "
                    "Remove it, or give a survey.",
                    key=others[0],
                )
            )
        return self

    @field_serializer("survey")
    def _as_digest(self, survey: Any) -> str | None:
        return None if survey is None else str(survey)


def _with_survey(chosen: Distribution, find: Callable[[Any], Path]) -> Distribution:
    if chosen.survey is None or isinstance(chosen.survey, SurveyFile):
        return chosen
    source = find(chosen.survey) if isinstance(chosen.survey, str | Path) else chosen.survey
    options = {"sheet": chosen.sheet, "decimal": checked_mark(chosen.decimal), "encoding": chosen.encoding}
    with no_collection():
        return chosen.model_copy(update={"survey": read_survey(source, **options)})


def _as_applied(ctx: Context, section: Distribution) -> dict[str, Any]:
    if section.survey is None:
        return {"transfers": None}
    return {"survey": len(section.survey.groups)}


DISTRIBUTION = block.add(Section("distribution", Distribution, read=_with_survey, as_applied=_as_applied))


def survey_for(ctx: Context, user: str) -> Survey:
    """Gives the survey, which the setting or parameter `user` cannot do without."""
    if not (chosen := DISTRIBUTION.of(ctx)) or chosen.survey is None:
        raise InputError(
            Message(
                "distribution.no_survey",
                '{user} needs a survey. Add survey = "FILE" under [distribution].',
                user=user,
            )
        )
    survey: Survey = chosen.survey.on(ctx.base)
    return survey


class _Drivers:
    """Collects the expressions on which records depend, and says where each lot of them stands."""

    def __init__(self) -> None:
        self.terms: list[Term] = []

    def add(self, terms: Any) -> slice:
        start = len(self.terms)
        self.terms += terms
        return slice(start, len(self.terms))


class _Records:
    """Works out each record's real spending per person from a solution."""

    def __init__(self, ctx: Context, survey: Survey, transfers: str) -> None:
        m, base, groups = ctx.m, ctx.base, survey.households
        self._survey, self.drivers = survey, _Drivers()
        add = self.drivers.add
        self._utility = add(
            x / value(x) / m.population for h, x in utility(m, base, ctx).items() if h in groups
        )

        receipts = {h: ctx.ledger.receipts_by_payer(h) for h in groups}
        cash = {
            h: _take_new_transfers(ctx, h, receipts[h]) if transfers != "proportional" else 0 for h in groups
        }
        self._income = add((m.income[h] - cash[h]) / base.institutions[h].income for h in groups)
        # Whatever spending the listed incomes do not cover moves with the group's income.
        covered = np.maximum(sum(map(np.abs, survey.incomes.values())), survey.spending).clip(1e-300)
        self._sources = [
            (amounts / covered, add(_income_index(ctx, receipts[h], payer) for h in groups))
            for payer, amounts in survey.incomes.items()
            if payer != OTHER_INCOME
        ]

        self._other_prices = add(_price_of_the_rest(ctx, h, survey) for h in groups)
        whole = np.maximum(sum(survey.shares.values()), 1)
        self._prices = [
            (shares / whole, add(ctx.price_to(c, h) for h in groups)) for c, shares in survey.shares.items()
        ]

        uneven = [
            *ctx.incidence,
            *([_equal_shares(survey, cash, transfers)] if transfers != "proportional" else []),
        ]
        self._uneven = [(each.gains, add(each.drivers)) for each in uneven]
        spent = [
            base.institutions[h].consumption.total / base.institutions[h].disposable_income for h in groups
        ]
        self._propensity = np.minimum(spent, 1)[survey.group]
        self._base_totals = survey.totals(survey.spending)

    def spending(self, drivers: Array) -> Array:
        survey, group = self._survey, self._survey.group
        spending = survey.spending
        if self._sources or self._prices or self._uneven:
            usual, other_prices = drivers[self._income], drivers[self._other_prices]
            income = usual[group] + sum(own * (drivers[at] - usual)[group] for own, at in self._sources)
            prices = other_prices[group] + sum(
                own * (drivers[at] - other_prices)[group] for own, at in self._prices
            )
            gains = sum(gain(drivers[at]) for gain, at in self._uneven)
            spending = np.maximum(spending * income + self._propensity * gains, 0) / prices
        scale = drivers[self._utility] * self._base_totals / survey.totals(spending)
        return spending * scale[group] / survey.size


def _take_new_transfers(ctx: Context, h: str, receipts: dict[str, Term]) -> Term:
    """Takes out of a household's receipts what the study adds, as `transfer` or as a tax's `recipients`."""
    taken = sum(receipts.pop(payer) for payer in list(receipts) if payer not in ctx.base.sam.position)
    for (receiver, payer), amount in ctx.m.transfer.items():
        if receiver == h:
            paid = amount * (ctx.m.foreign if payer == ctx.base.world else ctx.m.real)
            receipts[payer], taken = receipts[payer] - paid, taken + paid
    return taken


def _equal_shares(survey: Survey, cash: dict[str, Term], rule: str) -> Incidence:
    heads = survey.size if rule == "per_person" else np.ones_like(survey.size)
    each = heads / (survey.totals(heads) * survey.scale)[survey.group]
    return Incidence(list(cash.values()), lambda amounts: amounts[survey.group] * each)


def _income_index(ctx: Context, receipts: dict[str, Term], payer: str) -> Term:
    """Gives the index of what a group gets from a payer. If the SAM shows none, the payer's own serves."""
    for amount in (receipts.get(payer, 0), ctx.m.income[payer] if payer in ctx.base.factors else 0):
        if value(amount) > 0:
            return amount / value(amount)
    return ctx.m.real


def _price_of_the_rest(ctx: Context, h: str, survey: Survey) -> Term:
    basket = ctx.base.institutions[h].consumption.goods
    return average(
        {c: spent for c, spent in basket.items() if c not in survey.shares} or basket, ctx.prices_to(h)
    )


def _from_survey(ctx: Context, survey: Survey, chosen: Distribution) -> Measures:
    records, people, line = (
        _Records(ctx, survey, chosen.transfers),
        survey.weight * survey.size,
        chosen.poverty_line,
    )
    deciles = inequality.Deciles(survey.spending / survey.size, people)
    measures: dict[str, Callable[[Array, Array], float]] = {
        "gini": inequality.gini,
        "spending_per_person": lambda spending, people: float(np.average(spending, weights=people)),
    }
    if line:
        measures["poverty_rate"] = lambda spending, people: inequality.poverty_rate(spending, people, line)
        measures["poverty_gap"] = lambda spending, people: inequality.poverty_gap(spending, people, line)

    def of(drivers: Array) -> Array:
        spending = records.spending(drivers)
        everyone = [measure(spending, people) for measure in measures.values()]
        groups = [(spending[own], people[own]) for own in survey.members.values() if len(own) < len(people)]
        found = [[measure(*group) for measure in measures.values()] for group in groups] or [everyone]
        return np.append(np.transpose([everyone, *found]), deciles.means(spending))

    keys = [(name, h, "") for name in measures for h in ("", *survey.households)]
    keys += [("decile_spending", str(i + 1), "") for i in range(inequality.DECILES)]
    return Measures(keys, records.drivers.terms, of)


def _from_population(ctx: Context, population: dict[str, float]) -> Measures:
    where, households = "distribution.population", ctx.base.households
    counts = {resolve(h, households, where, HOUSEHOLD.what): count for h, count in population.items()}
    if missing := [h for h in households if h not in counts]:
        fault = Message(
            "distribution.no_population", "give the number of people in {names} too.", names=listing(missing)
        )
        raise InputError(fault.at(where))
    people = np.array([counts[h] for h in households])

    def of(spending: Array) -> Array:
        each = spending / people
        return np.array([inequality.gini(each, people), spending.sum() / people.sum(), *each])

    keys: list[Key] = [("gini", "", ""), *(("spending_per_person", h, "") for h in ("", *households))]
    return Measures(keys, [x / ctx.m.population for x in utility(ctx.m, ctx.base, ctx).values()], of)


@block.at(Stage.CLOSURES)
def define_distribution(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (chosen := DISTRIBUTION.of(ctx)):
        return
    m.population = given(1.0)  # It grows with the workforce in a dynamic run.
    if chosen.population:
        ctx.measures = _from_population(ctx, chosen.population)
    else:
        ctx.measures = _from_survey(ctx, chosen.survey.on(base), chosen)


def _measure(name: str, label: Message, unit: Unit, over: str, meaning: str) -> Result:
    return Result(name, label, unit, "distribution", over, meaning=meaning, is_modelled=False)


_GROUPS = "none for all, or household"
block.add(
    _measure(
        "poverty_rate",
        words("Poverty rate", fa="نرخ فقر"),
        "rate",
        _GROUPS,
        "The share of people below the poverty line",
    ),
    _measure(
        "poverty_gap",
        words("Poverty gap", fa="شکاف فقر"),
        "rate",
        _GROUPS,
        "The mean shortfall as a share of the line, counting 0 for those above it",
    ),
    _measure(
        "gini",
        words("Gini coefficient", fa="ضریب جینی"),
        "rate",
        _GROUPS,
        "Of spending per person. With only `population`, it is that between groups",
    ),
    _measure(
        "spending_per_person",
        words("Real spending per person", fa="مخارج سرانه حقیقی"),
        "per_person",
        _GROUPS,
        "At base prices, in the survey's unit. With only `population`, it is `utility` divided by that",
    ),
    _measure(
        "decile_spending",
        words("Real spending per person, by decile", fa="مخارج سرانه حقیقی هر دهک"),
        "per_person",
        "decile, from 1 (the poorest) to 10",
        "Of the people who were in that tenth in the base year",
    ),
)


@block.caution
def doubtful_survey(ctx: Context, values: Values) -> Iterator[Message]:
    if not (chosen := DISTRIBUTION.of(ctx)) or chosen.survey is None:
        return
    survey = chosen.survey.on(ctx.base)
    if missing := [h for h in ctx.base.households if h not in survey.households]:
        yield Message(
            "distribution.left_out",
            "The survey has no record of {names}, so poverty and inequality leave them out.",
            names=listing(missing),
        )
    ratios = survey.scale / np.average(survey.scale, weights=survey.totals(survey.spending))
    if odd := [h for h, x in zip(survey.households, ratios, strict=True) if max(x, 1 / x) > MOST_MISMATCH]:
        yield Message(
            "distribution.mismatch",
            "The share of {names} in all spending differs more than twofold between the survey and the SAM. "
            "Check the groups and the weights.",
            names=listing(odd),
        )
    per_person = survey.spending / survey.size
    if chosen.poverty_line and not per_person.min() < chosen.poverty_line <= per_person.max():
        yield Message(
            "distribution.line_outside",
            "The poverty line is {line:,.6g}, but spending per person runs from {low:,.6g} to {high:,.6g}. "
            "Check that both are in one unit, and for one period.",
            line=chosen.poverty_line,
            low=float(per_person.min()),
            high=float(per_person.max()),
        )
