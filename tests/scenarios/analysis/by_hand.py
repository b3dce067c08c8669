"""An economy small enough to work by hand, and a short way to ask for analysis."""

import cge
from tests.economies import make_sam

FOOD_SHARE = 0.4

# With one wage, held at 1, every price before tax is 1.
ONE_WAGE = {"factors": "mobile", "numeraire": "labour"}


def two_goods(*, government=True, saving_rate=0.0):
    """A unit of labour makes a unit of food or cloth. Government and investment buy only cloth."""
    tax = 20 if government else 0
    saving = saving_rate * (100 - tax)
    food = FOOD_SHARE * (100 - tax - saving)
    kinds = {"food": "sector", "cloth": "sector", "labour": "labour", "home": "household"}
    payments = {
        "food": {"labour": food},
        "cloth": {"labour": 100 - food},
        "labour": {"home": 100},
        "home": {"food": food, "cloth": 100 - tax - saving - food},
    }
    for name, kind, amount in (("state", "government", tax), ("pool", "capital_account", saving)):
        if amount:
            kinds[name], payments["home"][name], payments[name] = kind, amount, {"cloth": amount}
    return make_sam(kinds, payments)


def analyse(sam, analysis, *shocks, targets=(), solver="auto", **study):
    scenario = {"name": "reform", "shock": list(shocks), "target": list(targets)}
    return cge.run({"analysis": analysis, "scenario": [scenario], **study}, sam=sam, solver=solver)


def assert_adds_up(results, table):
    """To a millionth of the change itself, beyond what the solver's tolerance leaves of the level."""
    index = [name for name in ("variable", "account", "by") if name in results.tables[table]]
    whole = results.table.set_index(index)
    if table == "sources":
        whole = whole[whole.index.isin(set(results.tables[table].variable), level="variable")]
    parts = results.tables[table].groupby(index).contribution.sum().reindex(whole.index, fill_value=0)
    change = whole.value - whole.base
    assert change.abs().max() > 0.01
    assert ((parts - change).abs() <= 1e-6 * change.abs() + 1e-9 * (1 + whole.base.abs())).all()
