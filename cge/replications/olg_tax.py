"""Replicates a paper on tax rules with overlapping generations, with scenarios/dsge/olg_tax.mod."""

from collections.abc import Iterator

import pandas as pd

from cge.replications.dsge import model, responses, table
from cge.replications.iran_series import beside_data
from cge.replications.study import Claim, Study, claim, figures, number, rising, untestable
from cge.reports.kit import Chart, Table

SMOOTHING = {f"rho {rho}": rho for rho in (0.25, 0.5, 0.75)}
SIZES = {"Baseline": 1, "Size 3": 3, "Size 5": 5}
HP_FILTER = 100
TABLE_2 = pd.DataFrame(
    {
        "The paper's data": [0.10, 1.34, 0.13, 0.14, 0.19, 0.36, 0.06, 0.26, 0.41],
        "The paper's model": [0.23, 1.41, 0.16, 0.26, 0.27, 0.49, 0.097, 0.22, 0.59],
    },
    ["y", "k", "g1", "d", "ot", "oil", "m", "rm", "fr"],
)
SHOCKS = {
    "e_a": ("technology", "A rise in technology"),
    "e_tw": ("labour_tax", "A rise in the labour tax"),
    "e_ts": ("capital_gains_tax", "A rise in the capital-gains tax"),
}
Paths = dict[str, pd.DataFrame]


def _paths(**switches: int) -> Paths:
    """Gives the impulse responses in per cent, without rounding error that could pass for a change."""
    every = (100 * model("olg_tax", **switches).solve().irf(20)).round(10)
    return {shock: pd.DataFrame(every[shock]) for shock in SHOCKS}


def _volatility() -> pd.DataFrame:
    """Gives the standard deviations for each size of the tax shocks and each smoothing of the rules."""
    economy = model("olg_tax")
    solved = {name: economy.solve(shock_std={"e_tw": n / 100, "e_ts": n / 100}) for name, n in SIZES.items()}
    solved |= {name: economy.solve({"rho_w": rho, "rho_s": rho}) for name, rho in SMOOTHING.items()}
    every = {name: 100 * one.moments(hp_filter=HP_FILTER)["std"] for name, one in solved.items()}
    return pd.DataFrame(every).loc[TABLE_2.index]


def study() -> Study:
    """Tests the paper's claims on volatility, and on shocks to technology and taxes."""
    paths, std = _paths(), _volatility()
    return Study(
        title="Taxes on labour and capital gains, with overlapping generations",
        paper="Ghaseminasab, Maddah and Arabmazar (2021), Quarterly Journal of Economic Research and "
        "Policies 29(99).",
        question="How do shocks to the two tax rates affect the economy, and how smooth should the rules "
        "that tie them to debt be?",
        caution="The paper prints 18 equations for 25 variables, and no shock sizes. These are results of a "
        "model that we completed, whose implied ratios are unrealistic for annual data.",
        claims=[*_on_volatility(std), *_on_technology(paths["e_a"]), *_on_taxes(paths)],
        exhibits=list(_exhibits(paths, std)),
        repairs=[
            "Five of the seven missing equations come from the paper's nonlinear text. We add two: firms are "
            "competitive, and retirees get no transfers.",
            "The wage (B19) has a wrong derivative, by which it would fall with productivity. It is "
            "corrected.",
            "In (M8) the change in capital equals saving, which has no steady state with positive saving. "
            "Capital now equals last period's saving.",
            "The minus sign on the capital-gains tax appears in both (B8) and (B12). It is counted once.",
            "Retirees' consumption is dated when it is consumed, so (B7) and (M5) move back one period.",
        ],
        supplied=[
            "The labour tax rate is 0.10. As shares of output, debt is 0.10, other taxes 0.04 and oil 0.15.",
            "The eight shocks are independent, each with a standard deviation of 0.01.",
            f"Moments are HP-filtered with a lambda of {HP_FILTER}, as five variables have unit roots.",
        ],
        notes=[
            "Flaws kept as printed: debt is exogenous; money responds only to oil and its own shock; the "
            "resource constraint (B21) omits retirees and the government; and marginal utilities omit the "
            "terms that link private and public goods."
        ],
    )


def _on_volatility(std: pd.DataFrame) -> Iterator[Claim]:
    by_rho, by_size = std[list(SMOOTHING)].T, std[list(SIZES)].T
    yield claim(
        "Smoothing of 0.5 in both tax rules gives the most stable economy",
        [by_rho[name].idxmin() == "rho 0.5" for name in ("y", "k", "g1")],
        f"At 0.25, 0.5 and 0.75 the standard deviation of output is {figures(by_rho['y'], 3)}%, of capital "
        f"{figures(by_rho['k'], 3)}%, and of spending {figures(by_rho['g1'], 3)}%. That of other taxes, "
        f"which is not part of the test, is {figures(by_rho['ot'], 3)}%.",
        main=True,
    )
    growth = 100 * (std["Size 5"] / std["Baseline"] - 1)
    yield claim(
        "Larger tax shocks raise volatility",
        [rising(by_size[name]) for name in ("y", "k", "g1", "ot")],
        f"At five times the size, output is {number(growth['y'], 0)}% more volatile, and spending "
        f"{number(growth['g1'], 0)}%. In the paper, output is ten times as volatile.",
        main=True,
    )
    yield untestable(
        "The standard deviations are those of Tables 2 to 4",
        "The paper prints no shock sizes, and its tables cannot all come from its model: exogenous debt and "
        f"oil change with the tax shocks. Capital is {number(std['Baseline']['k'] / std['Baseline']['y'], 2)}"
        " times as volatile as output here, and 6.1 times there.",
    )


def _early(path: pd.DataFrame, *names: str) -> pd.Series:
    """Averages the first two years' responses, since capital cannot move in the first."""
    return path[list(names)].iloc[:2].mean()


def _evidence(path: pd.DataFrame, *names: str) -> str:
    return f"In that order, their mean changes over two years are {figures(_early(path, *names), 3)}%."


def _claim_on_sign(text: str, path: pd.DataFrame, name: str, sign: int) -> Claim:
    """Tests that a variable's response has this sign in each of the first four years."""
    first = path[name].iloc[:4]
    return claim(text, sign * first > 0, f"In years 1 to 4 it changes by {figures(first, 3)}%.")


def _on_technology(path: pd.DataFrame) -> Iterator[Claim]:
    five = ("y", "s", "k", "c1", "w")
    left = (path.T[10] / path.max())[list(five)]
    yield claim(
        "Technology raises output, saving, capital, workers' consumption and the wage, for about 10 years",
        [*(_early(path, *five) > 0), (left < 0.25).all()],
        f"{_evidence(path, *five)} In year 10 output keeps {number(100 * left['y'], 0)}% of its peak.",
    )
    yield _claim_on_sign("Technology lowers the return on saving", path, "r", -1)
    yield claim(
        "Technology raises other taxes and money",
        _early(path, "ot", "m") > 0,
        f"{_evidence(path, 'ot', 'm')} In year 20: {figures(path[['ot', 'm']].iloc[-1], 3)}%.",
    )


def _on_taxes(paths: Paths) -> Iterator[Claim]:
    labour, gains = paths["e_tw"], paths["e_ts"]
    yield _claim_on_sign("The labour tax lowers workers' consumption", labour, "c1", -1)
    yield claim(
        "The labour tax raises saving and retirees' consumption",
        _early(labour, "s", "c2") > 0,
        _evidence(labour, "s", "c2"),
    )
    highest = labour[["y", "k"]].iloc[1:].max()
    yield claim(
        "The labour tax lowers output and capital, and then raises them",
        [(_early(labour, "y", "k") < 0).all(), (highest > 0).all()],
        f"{_evidence(labour, 'y', 'k')} Their highest later values are {figures(highest, 3)}%.",
    )
    yield _claim_on_sign("The labour tax lowers the return on saving", labour, "r", -1)
    yield _claim_on_sign("The capital-gains tax lowers retirees' consumption", gains, "c2", -1)
    yield _claim_on_sign("The capital-gains tax raises the return on saving", gains, "r", 1)
    four, flatter = ("c1", "s", "k", "y"), _paths(low_curvature=1)["e_ts"]
    yield claim(
        "The capital-gains tax raises workers' consumption, and lowers saving, capital and output",
        _early(gains, *four) * [1, -1, -1, -1] > 0,
        f"{_evidence(gains, *four)} With the printed curvature of utility, about 2.2, people save more when "
        f"saving pays less. A curvature of 0.5 gives {figures(_early(flatter, *four), 3)}%.",
        main=True,
    )
    largest = max(path[["d", "m"]].abs().to_numpy().max() for path in (labour, gains))
    yield claim(
        "Both tax shocks lower debt and money",
        [*(_early(labour, "d", "m") < 0), *(_early(gains, "d", "m") < 0)],
        f"The largest response is {number(largest, 3)}%: no tax enters their printed equations.",
    )


def _exhibits(paths: Paths, std: pd.DataFrame) -> Iterator[Table | Chart]:
    labels = model("olg_tax").solve().labels
    note = "Size multiplies both tax shocks, and rho is the smoothing of both rules."
    unit = "%, HP-filtered"
    yield table(
        "Standard deviations", "Variable", std.rename(labels), 3, unit=unit, note=note, key="volatility"
    )
    every = TABLE_2.assign(Ours=std["Baseline"])
    relative = (every / every.iloc[0]).rename(labels)
    yield table("Volatility relative to output", "Variable", relative, 2, key="relative_volatility")
    panels = {name: labels[name] for name in ("y", "s", "c1", "c2", "r", "g1")}
    for shock, (key, title) in SHOCKS.items():
        yield responses(
            title, {"": paths[shock]}, panels, unit="% from the steady state", x_label="Year", key=key
        )
    yield beside_data(
        model("olg_tax").solve(),
        {"y": "output", "g1": "government", "oil": "oil", "m": "money"},
        (1978, 2018),
        TABLE_2["The paper's data"].to_dict(),
        "We supplied the shocks' sizes. Oil rents stand for oil revenue, government consumption for "
        "spending, and broad money, which ends in 2016, for money. The data have no capital, debt or "
        "foreign assets for these years.",
    )
