"""The financial CGE model, with one file for each block.

`calibration` reads the base year from a SAM. Each file in `blocks` and `closures` states some equations, and
declares its `records`. `catalogue` lists those files, `build` puts them together, and `economy` solves them.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.model.algebra import Equation, Model, Term, average, share_out
    from cge.model.blocks.interest import HOLDINGS, marginal_holding_tax
    from cge.model.blocks.money import roles_of
    from cge.model.blocks.nests import OWN_NESTS
    from cge.model.blocks.public_capital import PUBLIC_CAPITAL
    from cge.model.blocks.taxes import smaller_levies
    from cge.model.build import as_assumed, assemble, reported
    from cge.model.calibration.benchmark import Benchmark, calibrate
    from cge.model.calibration.payments import Amounts
    from cge.model.calibration.rules import ACTIVITIES, check_rules
    from cge.model.catalogue import (
        BLOCKS,
        ELASTICITIES,
        LABELS,
        PARAMETERS,
        SECTIONS,
        SETTINGS,
        TAXES,
        TOPICS,
        VARIABLES,
    )
    from cge.model.closures.external import usual_external
    from cge.model.closures.government import GOVERNMENT
    from cge.model.context import Context, Design, ElasticityTable, Year
    from cge.model.economy import Economy
    from cge.model.elasticities import elasticity_named, set_by_closure, tabulate
    from cge.model.money.roles import Roles
    from cge.model.names import PROPERTY, by_account, match, resolve
    from cge.model.needs import accounts_in_use, acting_choices, unmet_needs, used_by
    from cge.model.records.accounts import ACTIVITY, INVESTMENT_GOOD, PARTY
    from cge.model.records.block import Values
    from cge.model.records.closures import Setting
    from cge.model.records.entries import Described, Entry, described
    from cge.model.records.nests import PERFECT
    from cge.model.records.numbers import Fraction, Names, NonNegative, Number, Positive, Settings
    from cge.model.records.on_use import BUILT_ON_USE
    from cge.model.records.parameters import ALWAYS_BINDS, FRACTIONS, IN_FORCE, Parameter
    from cge.model.records.results import AMOUNTS, Key, key_of
    from cge.model.records.usual import (
        A_GROWTH_RATE,
        A_MULTIPLE,
        A_RATE,
        A_YEARLY_RATE,
        BY_UNIT,
        Usual,
        in_percent,
        unusual_settings,
        usual_of,
    )
    from cge.model.settings import (
        Assumptions,
        Closure,
        Elasticities,
        closure_defaults,
        refuse_replaced_settings,
        replaced_settings,
        with_defaults,
        words_of,
    )
    from cge.model.textbook import Calibrated, calibrated_parameters
    from cge.model.variables import given
else:
    __getattr__ = offered_by(__name__)
