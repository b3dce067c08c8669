"""A run in the reader's language: its labels, its units and its cautions."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from cge.common import Language, Message, language
from cge.model import AMOUNTS, LABELS, PROPERTY, Key, match, resolve
from cge.reports.cge.figures import APPRECIABLE, Case, Measure, measure_of, unit_of
from cge.sam import doubts_about
from cge.scenarios import Run, Selection

IN_RESULTS = Message("results.place", "Results")
A_SCENARIO = Message("results.a_scenario", "a scenario")

_TAX_VARIABLES = ("tax_revenue", "static_tax_revenue")
_BY_LINE = ("government_revenue", "government_spending", "budget_financing", "external_balance")
_BY_DIRECTION = ("quota_premium", "quota_rent", "exchange_subsidy")


class View:
    """A run as one reader sees it. `focus` is the scenario that findings and charts are for."""

    def __init__(self, run: Run, lang: str | Language = "en", focus: str | None = None) -> None:
        self.run, self.base, self.sam = run, run.base, run.base.sam
        self.say = lang if isinstance(lang, Language) else language(lang)
        scenarios = [outcome.scenario for outcome in run.outcomes]
        labels = _distinct([s.name for s in scenarios], [self.own(s, "label") or s.name for s in scenarios])
        self.cases = [Case(o, run.base, label) for o, label in zip(run.outcomes, labels, strict=True)]
        self.named = {case.name: case for case in self.cases}
        if focus is None:
            self.focus = max(
                self.cases, key=lambda c: (c.scenario.focus, bool(c.scenario.shock or c.scenario.target))
            )
        else:
            self.focus = self.named[resolve(focus, self.named, IN_RESULTS, A_SCENARIO)]

    def __call__(self, key: str, /, **values: str | float) -> str:
        if f"run.with_leisure.{key}" in self.say.texts and self.counts_leisure:
            key = f"with_leisure.{key}"
        return self.say(f"run.{key}", **values)

    @cached_property
    def counts_leisure(self) -> bool:
        return any(case.of("labour_supplied") for case in self.cases)

    def word(self, name: str, *groups: str) -> str:
        """Gives the first of these groups' texts for a name, or else the name."""
        return self.say.first([f"{group}.{name}" for group in groups], LABELS, prefix="run.") or name

    def own(self, holder: object, field: str) -> str:
        """A user's text, in this language if they gave it so."""
        return getattr(holder, f"{field}_{self.say.code}", "") or getattr(holder, field)

    @property
    def title(self) -> str:
        return self.own(self.run.study, "title") or self("title")

    @property
    def year(self) -> int | None:
        """The last year of a dynamic run."""
        return self.focus.outcome.year

    @property
    def subtitle(self) -> str:
        if self.year is None:
            return self("subtitle")
        return self("subtitle_dynamic", year=self.say.digits(str(self.year)))

    # Names

    def label(self, account: str) -> str:
        return self._labels.get(account) or (self("word.property") if account == PROPERTY else account)

    @cached_property
    def _labels(self) -> dict[str, str]:
        """Each account's label. An activity and its product may share one, but two of one kind may not."""
        labels: dict[str, str] = {}
        for kind in {account.kind for account in self.sam.accounts}:
            names = self.sam.names(kind)
            given = [self.own(self.sam.account(name), "label") or name for name in names]
            labels.update(zip(names, _distinct(names, given), strict=True))
        return labels

    def labels(self, accounts: Iterable[str]) -> list[str]:
        """Labels for accounts that stand side by side, with no two alike."""
        names = list(accounts)
        return _distinct(names, [self.label(name) for name in names])

    def variable(self, name: str) -> str:
        return self.word(name, "variable")

    def index(self, key: Key) -> tuple[str, str]:
        variable, account, by = key
        if variable in _TAX_VARIABLES:
            return self.variable(account), ""
        if variable in _BY_LINE:
            return self.word(account, f"line.{variable}", "variable", "account"), ""
        if variable in _BY_DIRECTION:
            return self.label(account), self.variable(by)
        # Home consumption buys from the activity what others buy as its like-named product.
        is_direct = variable in ("consumption", "intermediate_use") and account in self.base.sell_directly
        return self("aside", name=self.label(account), value=account) if is_direct else self.label(
            account
        ), self.label(by)

    def describe(self, key: Key) -> str:
        index = self.say("kit.comma").join(filter(None, self.index(key)))
        return self("pair", name=self.variable(key[0]), value=index) if index else self.variable(key[0])

    def selected(self, selection: Selection) -> str:
        """A parameter and its accounts, in words."""
        typed = [*(selection.accounts or ()), *(selection.by or ())]
        labels = [self.label(match(name, self.sam.position) or name) for name in typed]
        name = self.variable(selection.parameter)
        return self("aside", name=name, value=self.some(labels)) if labels else name

    def some(self, names: Sequence[str], most: int = 3) -> str:
        """A list in a sentence, cut short if it is long."""
        cut = len(names) > most + 1
        return self.say.join([*names[:most], self("more", count=len(names) - most)] if cut else names)

    # Units

    @cached_property
    def money(self) -> str:
        words = self.sam.unit.split()
        if all(f"run.unit_word.{word}" in self.say.texts for word in words):
            return " ".join(self(f"unit_word.{word}") for word in words) or self("unit.sam")
        return self.sam.unit

    def level_unit(self, variable: str) -> str:
        match unit_of(variable):
            case "money":  # Without [money], the numeraire stays at 1 in every year, whatever `inflation` is.
                is_current = self.year is None or self.focus.scenario.money
                return self("unit.current" if is_current else "unit.current_dynamic", unit=self.money)
            case "quantity":
                return self("unit.constant", unit=self.money)
            case "rate":
                return self("unit.fraction")
            case "per_person" | "per_record" | "physical" as unit:
                return self(f"unit.{unit}")
            case "per_unit":
                return self("unit.per_unit", unit=self.money)
            case unit:
                return unit and self("unit.index")

    def level_caption(self, variable: str) -> str:
        return self("unit.in", unit=self.level_unit(variable))

    def change_unit(self, measure: Measure, variable: str = "gdp") -> str:
        """The unit of a change in a word or two, for a cell or a column's head."""
        if measure == "amount":
            return self.money if unit_of(variable) in AMOUNTS else self("head.change")
        return self(f"unit.in_{measure}")

    def change_caption(self, measure: Measure, variable: str = "") -> str:
        if measure == "percent":
            basis = {"money": "nominal", "quantity": "real", "per_person": "real"}.get(
                unit_of(variable), "pct"
            )
            return self(f"unit.change_{basis}")
        if measure == "points":
            return self("unit.change_points")
        is_amount = unit_of(variable) in AMOUNTS
        return (
            self("unit.change_amount", unit=self.level_unit(variable)) if is_amount else self("head.change")
        )

    def size(self, value: float, measure: Measure, *, signed: bool = False) -> str:
        """A change for a sentence. It never reads as zero unless it is."""
        if measure != "amount" and 0 < abs(value) < APPRECIABLE:
            return self("unit.less_than", size=self.size(2 * APPRECIABLE, measure))
        return self(f"unit.{measure}", value=self.rounded(value, measure, signed=signed), unit=self.money)

    def rounded(self, value: float, measure: Measure, *, signed: bool = False) -> str:
        """A change with no more figures than it deserves: four of an amount, and else at most two places."""
        if measure != "amount":
            places = decimals_for([value], 3 if abs(value) >= 10 else 2, most=2)
            return self.say.number(value, places, signed=signed)
        return self.say.number(
            float(f"{value:.4g}") if abs(value) >= 1e4 else value, decimals_for([value]), signed=signed
        )

    def level(self, variable: str, value: float, *, change: bool = False) -> str:
        """A parameter's value, or a change in it, as a user would say it."""
        if unit_of(variable) == "rate":
            number = self.say.number(100 * value, signed=change)
            unit = "percent" if not change else "point" if abs(value) == 0.01 else "points"
            return self(f"unit.{unit}", value=number)
        number = self.say.number(value, signed=change)
        is_amount = unit_of(variable) in AMOUNTS
        return self("unit.amount", value=number, unit=self.money) if is_amount else number

    @cached_property
    def headlines(self) -> dict[str, Measure]:
        """The headline results that this economy has, and how each is measured."""
        columns = {name: [case.headlines[name] for case in self.cases] for name in self.focus.headlines}
        return {
            name: "amount" if name == "interest_tax" else measure_of("", figures)
            for name, figures in columns.items()
            if any(f.known and (f.base or f.moves) for f in figures)
        }

    # Cautions

    @property
    def caveat(self) -> str:
        return self.own(self.sam, "caveat")

    @property
    def notes(self) -> list[str]:
        """What reading and balancing did."""
        return [self.say.worded(note) for note in self.sam.notes]

    @cached_property
    def warnings(self) -> list[str]:
        return self.warnings_of(self.cases)

    def warnings_of(
        self, cases: Sequence[Case], wanted: Callable[[str], bool] = bool, say: Language | None = None
    ) -> list[str]:
        """The doubts about the SAM, these scenarios' warnings, each said once, and those of calibration."""
        worded = (say or self.say).worded
        shared: dict[str, list[str]] = {}
        for case in cases:
            for text in dict.fromkeys(map(worded, filter(wanted, case.outcome.warnings))):
                shared.setdefault(text, []).append(case.label)
        found = [
            text if len(labels) == len(cases) else self("pair", name=self.some(labels), value=text)
            for text, labels in shared.items()
        ]
        doubts, calibration = (
            map(worded, filter(wanted, messages))
            for messages in (doubts_about(self.sam), dict.fromkeys(self.base.payments.warnings))
        )
        return [*doubts, *found, *calibration]

    def cautions(
        self, most: int = 5, warnings: Sequence[str] | None = None, more: str = "more_warnings"
    ) -> list[str]:
        """What must travel with any figure of this run: the data's caveat, and these warnings or else all."""
        warnings = self.warnings if warnings is None else warnings
        rest = len(warnings) - most
        shown = [*warnings[:most], self(more, count=rest)] if rest > 1 else warnings
        return [*filter(None, [self.caveat]), *shown]


def decimals_for(values: Iterable[float], figures: int = 3, *, least: int = 0, most: int = 12) -> int:
    """The places that show the largest value to some significant figures."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    places = figures - 1 - math.floor(math.log10(largest)) if largest else least
    return min(max(places, least), most)


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))


def _distinct(names: Sequence[str], labels: Sequence[str]) -> list[str]:
    counts = Counter(labels)
    return [
        f"{a} ({name})" if counts[a] > 1 and a != name else a for name, a in zip(names, labels, strict=True)
    ]
