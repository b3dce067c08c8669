"""A [money] section that the model could not solve, or would misread, is refused with its key and the fix."""

import shutil
from dataclasses import replace

import pytest

import cge
from tests.economies import DEPOSIT_TAX, shock, solve
from tests.model.money.banks import BY_BONDS, FOLDER, MONEY, banks

REFUSED = [
    ({"central_bank": "households"}, "money.central_bank", "is not an enterprise with a capital account"),
    ({"central_bank": "central bnak"}, "money.central_bank", 'Did you mean "central_bank"'),
    (
        {"central_bank": "firms", "reserves": None, "reserve_ratio": {}},
        "money.refinancing",
        "must be an asset of firms",
    ),
    ({"central_bank": None}, "money.central_bank", "name the central bank"),
    ({"banks": ["banks", "central_bank"]}, "money.banks", "Remove it from `banks`"),
    ({"banks": ["loans"]}, "money.banks", "is not an enterprise"),
    ({"priced": ["firms"]}, "money.priced", "is not an instrument"),
    ({"priced": ["foreign_assets"]}, "money.priced", "is in foreign currency"),
    ({"contractual": ["pensions", "cash"]}, "money.contractual", "is also in `transactions`"),
    ({"priced": ["shares", "pensions"]}, "money.priced", "Give each instrument one role"),
    ({"refinancing": "reserves"}, "money.refinancing", "is also in `reserves`"),
    ({"reserves": "loans"}, "money.reserves", "a liability of central_bank"),
    ({"reserves": None}, "money.reserve_ratio", "a ratio needs `reserves`"),
    ({"reserve_ratio": {}}, "money.reserves", "owes no deposit that has a ratio"),
    ({"reserve_ratio": {"loans": 0.1}}, "money.reserve_ratio", "Name a deposit"),
    ({"competitive_deposits": ["bonds"]}, "money.competitive_deposits", "Name a deposit"),
    ({"anchor": "cpi", "refinancing": None}, "money.anchor", "Name it in `refinancing`"),
    ({"contractual": ["loans"]}, "money", "holds no instrument that it could choose"),
    (
        {"working_capital": {"loan": "bonds", "share": 0.3}},
        "money.working_capital",
        "Name the loan that firms take",
    ),
    (BY_BONDS, "money.government_financing", "Add it to `market_rates`"),
    ({"government_financing": {"bonds": 0.5}}, "money.government_financing", "add up to 0.5"),
    ({"government_financing": {"loans": 1}}, "money.government_financing", "government owes nothing"),
    ({"placed_with": {"bonds": "banks"}}, "money.placed_with", "must be in `government_financing`"),
    (BY_BONDS | {"placed_with": {"bonds": "firms"}}, "money.placed_with", "holds none in the base year"),
]


def refusal(*shocks, sam=None, **study):
    with pytest.raises(cge.InputError) as caught:
        solve(sam or banks(), *shocks, **{"money": MONEY} | study)
    return caught.value.message


@pytest.mark.parametrize(("money", "key", "advice"), REFUSED)
def test_roles(money, key, advice):
    message = refusal(money=MONEY | money)
    assert message.place[-1] == key
    assert advice in message


def test_a_peg_needs_foreign_reserves():
    accounts = tuple(replace(account, foreign=False) for account in banks().accounts)
    message = refusal(sam=replace(banks(), accounts=accounts), money=MONEY | {"anchor": "exchange_rate"})
    assert (message.key, message.choices) == ("money.no_foreign_reserves", ("money",))


@pytest.mark.parametrize(
    "closure", [{"numeraire": "labour"}, {"numeraire": "cpi"}, {"exchange_rate": "fixed"}]
)
def test_the_anchor_replaces_the_numeraire_and_the_peg(closure):
    assert f"closure.{next(iter(closure))}: `money.anchor` takes the place" in refusal(closure=closure)


def test_a_rate_has_one_rule():
    competitive = MONEY | {"competitive_deposits": ["time_deposits"]}
    assert "is also in `closure.market_rates`" in refusal(closure={"market_rates": ["shares"]})
    assert "Give each rate one rule" in refusal(
        money=competitive, closure={"tied_rates": {"time_deposits": "loans"}}
    )
    assert "is not an instrument whose rate is administered" in refusal(
        shock("interest_rate", ["time_deposits"], add=0.01), money=competitive
    )


@pytest.mark.parametrize(
    ("moved", "money", "advice"),
    [
        (shock("gains_tax", set=0.1), None, "under [money]"),
        (shock("bank_levy", set=0.01), None, "under [money]"),
        (shock("expected_inflation", set=0.1), None, "needs a [money] section"),
        (shock("gains_tax", ["time_deposits"], set=0.1), MONEY, "is not a priced or foreign instrument"),
        (shock("bank_levy", ["loans"], set=0.01), MONEY, "is not an instrument that banks owe"),
        (shock("reserve_ratio", set=15), MONEY, "a ratio is from 0 to 1"),
        (
            shock("central_bank_holding", ["refinancing"], set=2),
            MONEY | {"anchor": "cpi"},
            "neither the anchor",
        ),
    ],
)
def test_shocks(moved, money, advice):
    assert advice in refusal(moved, money=money)


def test_inflation_is_not_given_twice():
    assert "inflation is a result" in refusal(DEPOSIT_TAX, dynamics={"years": 2, "inflation": 0.1})


def test_the_command_exits_with_2(cli, tmp_path):
    shutil.copytree(FOLDER, tmp_path / "banks")
    study = tmp_path / "banks" / "study.toml"
    study.write_text(
        study.read_text(encoding="utf-8").replace('["pensions"]', '["shares"]'), encoding="utf-8"
    )
    done = cli("run", study)
    assert done.status == 2
    assert 'money.priced: "shares" is also in `contractual`' in done.err
