"""What the blocks share while a model is built, and what its users may ask of it afterwards."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from cge.common import Message
from cge.model import ces
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.calibration.taxes import Index, TaxedFlow
from cge.model.ledger import Ledger
from cge.model.measures import Incidence, Measures
from cge.model.money.roles import Held, Roles
from cge.model.trees import Tree

ElasticityTable = dict[str, dict[str, float]]
CornerKind = Literal["exports", "output", "supply", "surplus", "idle"]


class Corner(NamedTuple):
    """A place where a flow may cease, or a surplus go unused at a price of zero."""

    kind: CornerKind
    account: str
    zero: Term  # the variable that is zero there


class Variant(NamedTuple):
    """What a closure setting comes to in this model, where the label of its choice would mislead."""

    setting: str
    label: Message
    accounts: Sequence[str] | None = None  # for which it holds. By default, the whole economy


class Year(NamedTuple):
    """A solved year of a dynamic run, as a block may read it. Figures are arrays, by draw."""

    result: Callable[..., Any]  # by its name, and its account if it has one
    given: Callable[[Term], Any]  # a parameter or a datum of the model
    inflation: float  # by which local money then loses its value, without [money]


class Place(NamedTuple):
    """The nest that holds an input."""

    quantity: Term
    cost: Term
    elasticity: Term

    def demand(self, price: Term) -> Term:
        """Gives the index of the input's use at this price."""
        return ces.demand(self.quantity, self.cost, price, self.elasticity)


@dataclass(frozen=True)
class Design:
    """Everything in a scenario that shapes the equations."""

    assumptions: Any  # an `Assumptions`: the elasticities, the closure and each block's own section
    # The parameters that a model has only on demand, each with the items that the scenario makes for it.
    demanded: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    recipients: Mapping[tuple[str, Index], Amounts] = field(default_factory=dict)  # of a change in a tax
    is_listing: bool = False  # It demands every parameter, so a block leaves out any that it cannot give.


@dataclass(eq=False)
class Context:
    """A Pyomo model, with all that is known of it and is no Pyomo component."""

    m: Model
    base: Benchmark
    design: Design
    elasticities: ElasticityTable
    ledger: Ledger

    # What a study can move, by name and then by item. Each is a fixed variable, so that a swap can free it.
    parameters: dict[str, Mapping[Any, Term]] = field(default_factory=dict)
    # Where that variable is a change, the base level from which it counts.
    offsets: dict[str, Mapping[Any, Term]] = field(default_factory=dict)
    switches: dict[int, Term] = field(default_factory=dict)  # by its id, whether a parameter is in force
    has_kinks: bool = False  # Some slopes jump, as where a quota starts to bind.
    drifts: list[tuple[Term, float]] = field(default_factory=list)  # parameters with their own yearly growth
    # Each gives the data that a year leaves to the next, with the factor that then multiplies its base value.
    inherited: list[Callable[[Year], Iterable[tuple[Term, Any]]]] = field(default_factory=list)
    # Likewise, but with each one's value.
    carried: list[Callable[[Year], Iterable[tuple[Term, Any]]]] = field(default_factory=list)
    results: dict[str, Mapping[Any, Term]] = field(default_factory=dict)
    corners: list[Corner] = field(default_factory=list)
    variants: list[Variant] = field(default_factory=list)  # which the report states in place of the choices
    walras: list[Any] = field(default_factory=list)  # the equation that is checked, and not solved
    swaps: list[Any] = field(default_factory=list)
    targets: list[Any] = field(default_factory=list)  # the swaps that fix a result
    freed: dict[int, Term] = field(
        default_factory=dict
    )  # by its id, a freed parameter's value before the swap

    # Goods
    price_of: dict[str, Term] = field(default_factory=dict)  # before the taxes that depend on the buyer
    own_prices: dict[str, dict[str, Term]] = field(default_factory=dict)  # after them, by buyer and good
    excises: dict[str, Term] = field(default_factory=dict)  # on a unit, whoever buys it
    # What taxes add to the price of a good, a factor or "" (output), for one account.
    surcharges: dict[tuple[str, str], Term] = field(default_factory=lambda: defaultdict(int))
    price_gaps: dict[str, Term] = field(default_factory=dict)  # the cost of fixing some buyers' prices
    inputs_bought: dict[tuple[str, str], Term] = field(default_factory=dict)  # where a tax needs them singly
    satellites: dict[str, dict[tuple[str, str], float]] = field(default_factory=dict)  # their base amounts
    marketed: dict[str, Term] = field(default_factory=dict)  # each activity's sales to commodity markets
    export_loss: dict[str, Term] = field(default_factory=dict)  # on a unit, where exports have ceased
    discarded: dict[str, Term] = field(default_factory=dict)  # the share of supply that finds no buyer
    extra_investment: dict[str, Term] = field(default_factory=dict)  # volumes that no investor chooses
    direct_imports: Term = 0  # inputs that are bought straight from the world
    cost_markup: Term = 1  # on every activity's cost
    other_value_added: list[Term] = field(default_factory=list)  # that is paid to no factor, and is no tax
    # The change in net exports that official exchange rates hide: at base prices, and at current ones.
    hidden_trade_volume: Term = 0
    hidden_trade_value: Term = 0

    # The study's own nests
    layouts: dict[str, Any] = field(default_factory=dict)  # the `Layout` of each kind
    trees: dict[str, Tree] = field(default_factory=dict)  # of the activities and consumers that have any
    places: dict[tuple[str, str], Place] = field(default_factory=dict)  # of each part of those, by account

    # Institutions
    # What reaches disposable income without being income before tax, by institution and source.
    other_income: dict[str, dict[str, Term]] = field(default_factory=lambda: defaultdict(dict))
    discretionary: dict[str, Amounts] = field(default_factory=dict)  # base spending above subsistence
    committed: dict[str, Term] = field(default_factory=lambda: defaultdict(int))  # paid for fixed purchases
    transfers_paid: dict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))
    hours: dict[str, Term] = field(default_factory=dict)  # the index of labour's supply, where it responds
    wellbeing: dict[str, Term] = field(
        default_factory=dict
    )  # the index of consumption, less the cost of work

    # Distribution
    measures: Measures | None = None
    incidence: list[Incidence] = field(default_factory=list)

    # Taxes
    taxes: dict[str, Any] = field(default_factory=dict)  # the `Tax` record of each that the model has
    taxed: dict[str, Mapping[Index, TaxedFlow]] = field(default_factory=dict)  # the flows that each falls on
    unrefunded: dict[str, Term] = field(default_factory=dict)  # the share of VAT, for buyers who bear any
    vat_wedges: dict[tuple[str, str], Term] = field(default_factory=dict)  # by good and buyer, as indexes
    base_vat: dict[str, Amounts] = field(default_factory=dict)  # the rate that each of a good's buyers bore
    tax_bases: dict[str, dict[Index, Term]] = field(default_factory=dict)
    premiums: dict[tuple[Any, Index], Term] = field(default_factory=dict)  # by `Flow` and item
    # Where a holding has an exempt threshold, the share that is taxed: on average, and at the margin.
    taxed_share: dict[Index, tuple[Term, Term]] = field(default_factory=dict)
    # By institution and tax, what it pays on a flow that is not its own.
    taxes_paid: dict[str, dict[str, Term]] = field(default_factory=lambda: defaultdict(dict))

    # Finance
    valuation: dict[str, Term] = field(default_factory=dict)  # the price of each instrument's opening stocks
    indexation: dict[str, Term] = field(default_factory=dict)  # of its amounts that are fixed in real terms
    yields: dict[str, Term] = field(default_factory=dict)
    gains: dict[str, Term] = field(default_factory=dict)  # expected, on the assets whose price can move
    inflation: Term = 0  # expected
    base_inflation: float = 0.0
    money: Roles | None = None
    ruled_holdings: set[Held] = field(default_factory=set)  # not chosen: another block states their equations
    ruled_debts: set[Held] = field(default_factory=set)
    # Investors whose investment is given in volume, with an index for any good that has one.
    fixed_investment: dict[str, dict[str, Term]] = field(default_factory=dict)
    interest_goes_to: dict[str, str] = field(default_factory=dict)  # where its change is passed on
    financial_return: dict[str, Term] = field(default_factory=dict)  # the mean over each one's chosen assets
    chosen_holdings: dict[Held, Term] = field(default_factory=dict)  # what each holder wants
    competitive_rates: list[str] = field(default_factory=list)  # which follow what banks earn
    market_rates: list[str] = field(default_factory=list)  # instruments whose rates clear their markets
    property_stock: Amounts = field(default_factory=dict)  # by owner
    builds_property: str | None = None  # the investment good that adds to it
    extra_rent: dict[str, Term] = field(default_factory=dict)
    saver_return: dict[str, tuple[Term, Term]] = field(default_factory=dict)  # after a shock, and before
    capital_transfers_paid: dict[str, Term] = field(default_factory=dict)
    external: str | None = None  # the external closure that applies

    @property
    def closure(self) -> Any:
        return self.design.assumptions.closure

    def price_to(self, good: str, buyer: str) -> Term:
        """Gives the index of what one buyer pays for a good."""
        return self.own_prices.get(buyer, {}).get(good, self.price_of[good])

    def prices_to(self, buyer: str) -> Mapping[str, Term]:
        """Gives those indexes for every good."""
        return self.price_of | self.own_prices[buyer] if buyer in self.own_prices else self.price_of

    def welfare_index(self, h: str) -> Term:
        """Gives the variable that measures a household's welfare."""
        return self.wellbeing.get(h, self.m.consumption[h])

    def slack(self, kind: CornerKind, account: str, zero: Term) -> Term:
        """Makes a gap in an equation, which may be positive only if the variable `zero` is zero.

        The barrier is 0, and so is every gap, unless the solver finds no equilibrium without them.
        """
        self.corners.append(Corner(kind, account, zero))
        return self.m.barrier / zero
