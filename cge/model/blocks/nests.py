"""Nests of the user's own: the [nests] section, and the tree that it makes of an account's inputs.

`arrange(ctx, kind, account, values)` takes the positive base values of an account's inputs, by name, and
gives a `Tree` with each nest's elasticity. Where the study has no nest for the account, that is the standard
tree. A nest that holds none of the inputs is left out. For a portfolio:

    tree = arrange(ctx, "portfolio", investor, {"buildings": 30.0, "deposits": 50.0, "property": 80.0})
    amounts = tree.allocate(funds, returns)  # both by input

There, the root is "portfolio". An investment good starts in "physical", and any other input in "financial".
"""

from collections.abc import Callable, Mapping
from math import nan
from typing import Annotated, Any, NamedTuple

from pydantic import Field, create_model

from cge.common import InputError, Message, listing, words
from cge.model.algebra import Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.context import Context, ElasticityTable
from cge.model.names import by_account, match, resolve
from cge.model.records.accounts import ACTIVITY, INVESTOR
from cge.model.records.block import Block
from cge.model.records.closures import Section
from cge.model.records.nests import Accounts, Elasticity
from cge.model.records.numbers import Names, NonNegative, Settings
from cge.model.records.usual import AN_ELASTICITY
from cge.model.trees import Tree

block = Block()

# Python keeps the word `in` for itself, so a class statement could not name this key.
_KEYS: dict[str, Any] = {
    "of": (Names, ...),
    "elasticity": (Annotated[NonNegative | dict[str, NonNegative], AN_ELASTICITY], ...),
    "in": (str | None, None),
    "accounts": (Names | None, None),
}
OwnNest = create_model("OwnNest", __base__=Settings, __module__=__name__, **_KEYS)


class Nests(Settings):
    """The study's own nests, by name."""

    production: dict[str, OwnNest] = Field(default_factory=dict)  # type: ignore[valid-type]
    consumption: dict[str, OwnNest] = Field(default_factory=dict)  # type: ignore[valid-type]
    portfolio: dict[str, OwnNest] = Field(default_factory=dict)  # type: ignore[valid-type]


NESTS = block.add(Section("nests", Nests))


class Kind(NamedTuple):
    """A choice that nests can shape. Its root is the standard nest of its own name."""

    choosers: Accounts
    inputs: Callable[[Benchmark], dict[str, str]]  # each with the standard nest that holds it
    standard: tuple[str, ...] = ()  # the nests in the root


def _goods(base: Benchmark) -> list[str]:
    return [*base.supplied, *base.sell_directly, *[base.world] * base.imports_inputs_directly]


KINDS = {
    "production": Kind(
        ACTIVITY,
        lambda base: (
            dict.fromkeys(base.employed, "value_added") | dict.fromkeys(_goods(base), "intermediate")
        ),
        ("value_added", "intermediate"),
    ),
    "consumption": Kind(
        Accounts(words("an institution that consumes", fa="نهادی مصرف‌کننده"), lambda base: base.consumers),
        lambda base: dict.fromkeys(_goods(base), "consumption"),
    ),
    "portfolio": Kind(
        INVESTOR,
        lambda base: (
            dict.fromkeys(base.investment_goods, "physical")
            | dict.fromkeys([*base.instruments, "property"], "financial")
        ),
        ("physical", "financial"),
    ),
}

# The key of each of the study's nests begins so, and all their elasticities have this record.
OWN_NESTS = "nests."
OWN_ELASTICITY = Elasticity(
    OWN_NESTS,
    words("In a nest of the study's own", fa="در آشیانه تعریف‌شده در مطالعه"),
    Accounts(words("an account that has this nest", fa="حسابی دارای این آشیانه"), lambda base: []),
    default=nan,
)


class Layout:
    """The study's nests of one kind, checked against the SAM."""

    def __init__(self, base: Benchmark, kind: str, section: Nests | None) -> None:
        self._base, self._root, self._standard = base, kind, KINDS[kind].standard
        self._given: dict[str, Any] = getattr(section, kind) if section else {}
        self._homes = KINDS[kind].inputs(base) | dict.fromkeys(self._standard, kind)
        self._parts = {name: self._read_parts(name) for name in self._given}
        # For each nest, its elasticity in each account that has it.
        self.elasticities = {name: self._read_elasticities(name) for name in self._given}
        self._parents: dict[tuple[str, ...], dict[str, str]] = {}

    def nests_of(self, account: str) -> tuple[str, ...]:
        return tuple(name for name, accounts in self.elasticities.items() if account in accounts)

    def tree(self, account: str, values: Amounts, elasticity: Callable[[str], Term]) -> Tree:
        """Arranges an account's inputs. `elasticity` gives that of a nest, by its key."""
        if (own := self.nests_of(account)) not in self._parents:
            self._parents[own] = self._homes | self._place(own)
        parents, otherwise = self._parents[own], (self._root, *self._standard)[-1]

        def grown(name: str) -> Tree:
            inputs = {i: value for i, value in values.items() if parents.get(i, otherwise) == name}
            inner = [grown(nest) for nest in (*self._standard, *own) if parents[nest] == name]
            return Tree(name, elasticity(self.key(name)), inputs, [nest for nest in inner if nest.values])

        return grown(self._root)

    def key(self, name: str) -> str:
        """Gives a nest's key in the study, which is also the name of its elasticity."""
        return f"{OWN_NESTS}{self._root}.{name}" if name in self._given else name

    def _read_parts(self, name: str) -> list[str]:
        """Resolves the names in `of`. "capital" and "labour" stand for every factor of that kind."""
        if match(name, [self._root, *self._homes]):
            fault = Message(
                "nests.name_taken",
                '"{name}" is already the name of an input or a standard nest. Give this nest another.',
                name=name,
            )
            raise InputError(fault.at(self.key(name)))
        known, parts = [*self._homes, *self._given], []
        what = Message("nests.a_part", "an input or a nest of {kind}", kind=f"[nests.{self._root}]")
        for part in self._given[name].of:
            is_kind = part in ("capital", "labour") and not match(part, known)
            alike = [f for f in self._base.of_kind(part) if f in self._homes] if is_kind else []
            parts += alike or [resolve(part, known, self.key(name), what)]
        return list(dict.fromkeys(parts))

    def _read_elasticities(self, name: str) -> dict[str, float]:
        nest, (what, accounts_in) = self._given[name], KINDS[self._root].choosers
        accounts = accounts_in(self._base)
        if nest.accounts:
            accounts = [resolve(account, accounts, self.key(name), what) for account in nest.accounts]
            what = Message("nests.listed", "in this nest's `accounts`")
        found = by_account(nest.elasticity, -1.0, accounts, self.key(name), what)
        if lacking := [account for account, value in found.items() if value < 0]:
            fault = Message(
                "nests.no_elasticity",
                "`elasticity` has no value for {names}. Add a `default`, or list the nest's `accounts`.",
                names=listing(lacking),
            )
            raise InputError(fault.at(self.key(name)))
        return found

    def _place(self, own: tuple[str, ...]) -> dict[str, str]:
        """Gives the nest that holds each of these nests, and each of their parts."""
        parents: dict[str, str] = {}
        for name in own:
            for part in self._parts[name]:
                self._put(part, name, parents, name)
        for name in own:
            if (named := getattr(self._given[name], "in")) is not None:
                nests = [self._root, *self._standard, *self._given]
                holder = resolve(named, nests, self.key(name), Message("nests.a_nest", "a nest"))
                if holder in own or holder not in self._given:
                    self._put(name, holder, parents, name)
        self._refuse_circles(own, parents)
        for name in own:
            if name not in parents:
                # It stays where its inputs came from or, if they came from both sides, goes above them.
                homes = self._homes_below(name, parents)
                parents[name] = homes.pop() if len(homes) == 1 else self._root
        self._refuse_circles(own, self._homes | parents)
        return parents

    def _put(self, part: str, holder: str, parents: dict[str, str], by: str) -> None:
        if parents.setdefault(part, holder) != holder:
            fault = Message(
                "nests.in_two",
                '"{part}" is in two nests, "{first}" and "{second}". Remove it from one of them, or give '
                "them different `accounts`.",
                part=part,
                first=parents[part],
                second=holder,
            )
            raise InputError(fault.at(self.key(by)))

    def _homes_below(self, name: str, parents: Mapping[str, str]) -> set[str]:
        if name in self._homes:
            return {self._homes[name]}
        parts = [part for part, holder in parents.items() if holder == name]
        return {home for part in parts for home in self._homes_below(part, parents)}

    def _refuse_circles(self, own: tuple[str, ...], parents: Mapping[str, str]) -> None:
        for name in own:
            chain = [name]
            while (holder := parents.get(chain[-1])) and holder not in chain:
                chain.append(holder)
            if holder == name:
                fault = Message(
                    "nests.holds_itself",
                    '"{name}" holds itself: {chain}. Remove one of these from an `of`, or change an `in`.',
                    name=name,
                    chain=" > ".join([name, *reversed(chain)]),
                )
                raise InputError(fault.at(self.key(name)))


def own_elasticities(base: Benchmark, section: Nests | None) -> ElasticityTable:
    """Gives the elasticity of each of the study's nests by account, under its key in the study."""
    layouts = [Layout(base, kind, section) for kind in KINDS] if section else []
    return {each.key(name): values for each in layouts for name, values in each.elasticities.items()}


def _layout(ctx: Context, kind: str) -> Layout:
    if kind not in ctx.layouts:
        ctx.layouts[kind] = Layout(ctx.base, kind, NESTS.of(ctx))
    layout: Layout = ctx.layouts[kind]
    return layout


def arrange(ctx: Context, kind: str, account: str, values: Amounts) -> Tree:
    """Arranges the base values of an account's inputs into the study's tree."""
    return _layout(ctx, kind).tree(account, values, lambda key: ctx.m.elasticity.component(key)[account])


def own_trees(ctx: Context, kind: str, values: Callable[[str], Amounts]) -> dict[str, Tree]:
    """Gives the tree of each account in which a nest of the study's own holds something."""
    if NESTS.of(ctx) is None:
        return {}
    layout = _layout(ctx, kind)
    accounts = filter(layout.nests_of, KINDS[kind].choosers.of(ctx.base))
    trees = {account: arrange(ctx, kind, account, values(account)) for account in accounts}
    used = {account: {nest.name for nest in tree.walk()} for account, tree in trees.items()}
    for name in layout.elasticities:
        if not any(name in names for names in used.values()):
            fault = Message(
                "nests.empty", "none of its accounts uses any of its inputs. Check `of` and `accounts`."
            )
            raise InputError(fault.at(layout.key(name)))
    return {account: tree for account, tree in trees.items() if used[account] & layout.elasticities.keys()}
