"""The records of a key under [closure], of a word that it can be set to, and of a block's own section."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from cge.common import Message
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.names import by_account
from cge.model.records.nests import Accounts
from cge.model.records.numbers import Settings
from cge.model.records.usual import Usual
from cge.sam import Sam

F = TypeVar("F", bound=Callable[..., Any])
S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Choice:
    """One way to close a part of the model. Its setting says what `apply` is given."""

    word: str
    label: Message
    assumes: Message  # a whole sentence
    apply: Callable[..., Any]  # adds its equations and parameters, or says what the SAM lacks for them
    uses: tuple[str, ...] = ()  # the other settings and the parameters that it brings into play
    sets: Mapping[str, float] = field(default_factory=dict)  # elasticities that it overrides


def _always(base: Benchmark) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Setting:
    """A key under [closure]. Unless it has a type of its own in `allowed`, it takes one of its choices."""

    name: str
    label: Message
    default: Any
    _: KW_ONLY
    hint: Message | None = None
    allowed: Any = None
    usual: Usual | None = None  # By default, that of its type.
    over: Accounts | None = None  # It may be given by account, or is a list of these.
    words: Callable[[Context], list[str]] | None = None  # what it takes on this SAM, if it has no choices
    names_balancing_item: bool = False  # It takes the name of a parameter that can balance the budget.
    is_offered: Callable[[Benchmark], Any] = _always
    needs: Message | None = None  # completes: It has no effect: it needs ...
    is_idle: Callable[[Context, bool], Any] | None = None  # It is told whether the run is dynamic.
    # Gives the choice that the chosen one comes to, if it lacks what it `needs`. It is told the same.
    acts_as: Callable[[Context, bool], str | None] | None = None
    concerns: Callable[[Benchmark], list[str]] | None = None  # the accounts whose rule it sets, if not `over`
    choices: dict[str, Choice] = field(default_factory=dict, repr=False)

    def choice(
        self,
        word: str,
        label: Message,
        assumes: Message,
        *,
        uses: tuple[str, ...] = (),
        sets: Mapping[str, float] | None = None,
    ) -> Callable[[F], F]:
        """Declares the function below as a choice. Any block may add one."""

        def declare(apply: F) -> F:
            if word in self.choices:
                raise ValueError(f'closure.{self.name} already has a choice "{word}".')
            self.choices[word] = Choice(word, label, assumes, apply, uses, sets or {})
            return apply

        return declare

    def chosen(self, closure: Any) -> Choice:
        """Gives the choice of a setting that holds for the whole economy."""
        return self.choices[getattr(closure, self.name)]

    def by_account(self, base: Benchmark, closure: Any) -> dict[str, Any]:
        """Gives each account's value of a setting that may be a table."""
        assert self.over
        where = f"closure.{self.name}"
        return by_account(
            getattr(closure, self.name), self.default, self.over.of(base), where, self.over.what
        )

    def in_force(self, base: Benchmark, closure: Any) -> list[tuple[Choice, list[str]]]:
        """Gives each choice that the study has made, with the accounts for which it holds."""
        given = getattr(closure, self.name)
        taken = self.by_account(base, closure) if self.over and self.choices else {"": given}
        return [
            (choice, [account for account in taken if account and taken[account] == word])
            for word, choice in self.choices.items()
            if word in taken.values()
        ]


@dataclass(frozen=True, eq=False)
class Section(Generic[S]):
    """A block's own section of a study file, which switches the block on."""

    name: str
    schema: type[S]
    is_base_year: bool = False  # It describes the base year, so a scenario cannot have its own.
    restate: Callable[[S, Sam], Sam] | None = None  # gives the SAM as the model is to take it
    # Gives the section with its files read. It is given a function that finds a file from its name.
    read: Callable[[S, Callable[[Any], Path]], S] | None = None
    _: KW_ONLY
    # Gives the base year as the section reads it. It must leave one that it has already read as it is.
    recalibrates: Callable[[Benchmark, S], Benchmark] | None = None
    # Where the study's section describes the base year, this turns a scenario's own into shocks.
    as_shocks: Callable[[S, S], list[dict[str, Any]]] | None = None
    is_laid_over: bool = False  # A scenario's own replaces only the keys that it names, and not all of it.
    closure_defaults: Callable[[S], Mapping[str, Any]] | None = None  # those that it changes
    replaces: Mapping[str, str] = field(default_factory=dict)  # closure settings, each by a key of its own
    # Parameters that recast the base year. A study that moves one anywhere has this section, if only empty.
    implied_by: tuple[str, ...] = ()
    # Gives, for the report, the values that the model has worked out for some keys, or beside them.
    as_applied: Callable[[Context, S], Mapping[str, Any]] | None = None
    yearly: tuple[str, ...] = ()  # the keys that only a dynamic run uses

    def of(self, ctx: Context) -> S | None:
        section: S | None = getattr(ctx.design.assumptions, self.name)
        return section
