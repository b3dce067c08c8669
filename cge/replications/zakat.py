"""Replicates a paper on whether zakat steadies consumption, with scenarios/dsge/zakat.mod."""

from collections.abc import Iterator

import pandas as pd

from cge.replications.dsge import model, responses, solvability, table
from cge.replications.iran_series import beside_data
from cge.replications.study import Claim, Study, claim, falling, figures, number, rising, untestable
from cge.reports.kit import Chart, Table

RATES = {"No zakat": 0, "2.5%": 0.025, "5%": 0.05, "10%": 0.10}
LONG_RUN = 200  # quarters
TABLE_3 = pd.DataFrame(
    {
        "The paper's data": [0.079, 0.0533, 0.352, 0.0553, 0.0226],
        "The paper's model": [0.0803, 0.0529, 0.3539, 0.0571, 0.021],
    },
    ["Y", "C", "I", "IG", "G"],
)


class Economy:
    """Solves the model at each rate of zakat.

    Each table has a column for each rate. Responses and standard deviations are in per cent.
    """

    def __init__(self, **switches: int) -> None:
        zakat = model("zakat", **switches)
        solved = {name: zakat.solve({"dz": rate}) for name, rate in RATES.items()}
        paths = {name: 100 * one.irf(LONG_RUN) for name, one in solved.items()}
        self.labels = solved["No zakat"].labels
        self.steady = pd.DataFrame({name: one.steady_state for name, one in solved.items()})
        self.std = pd.DataFrame({name: 100 * one.moments()["std"] for name, one in solved.items()})
        # The paper's monetary shock raises consumption, so it is an easing.
        self.paths = {
            shock: {name: sign * pd.DataFrame(path[column]) for name, path in paths.items()}
            for shock, column, sign in (("productivity", "eA", 1), ("easing", "em", -1))
        }

    def response(self, shock: str, variable: str) -> pd.DataFrame:
        return pd.DataFrame({name: path[variable] for name, path in self.paths[shock].items()})


def study() -> Study:
    """Tests the paper's claims on the stability of consumption, and on payers and recipients."""
    economy = Economy()
    return Study(
        title="Zakat and the stability of consumption",
        paper="Mohammadi, Akbari Moghaddam, Hadizadeh and Balounejad Nouri (2022), Islamic Economics & "
        "Banking 11(38).",
        question="Does zakat, a levy on savers' capital paid to households who do not save, smooth "
        "consumption?",
        caution="The printed model has no stable solution, so these are results of a repaired one, with "
        "shock sizes that we supplied. Lists of four figures are for zakat of 0, 2.5, 5 and 10% a quarter.",
        claims=[*_on_stability(economy, Economy(printed_resources=1)), *_on_the_two_groups(economy)],
        exhibits=list(_exhibits(economy)),
        repairs=[
            "The three responses of spending to debt are printed positive, so debt explodes. We reverse "
            "their signs. With the printed signs (-D printed_signs=1) and all other repairs, "
            + solvability(model("zakat", printed_signs=1)),
            "The wage equations (L2) and (L11) omit the current wage. It is restored.",
            "The recipients' budget (15) has no zakat, and mixes group totals with amounts per head. All its "
            "terms are now per head.",
            "The resource constraint (53) destroys the zakat taken from capital, and ignores the cost of "
            "utilisation. Both are added; -D printed_resources=1 gives the printed form.",
            "The printed Psi1 does not make utilisation 1 in the steady state. It is now "
            "(1 + tc)(1/beta - 1 + delta + dz).",
            "Marginal cost (41) needs factor shares that sum to 1, and they sum to 1.078. The shares are "
            "kept, and the factor demands (38) and (39) define marginal cost.",
            "Slips are corrected in the weights of (L7) and (L21), the dates of (L1), (50) and (L27) to "
            "(L32), the tax rates of (L20) and the utilisation of (47).",
        ],
        supplied=[
            "The productivity and monetary shocks are independent, each with a standard deviation of 0.01.",
            "The fiscal shocks (49) have no printed sizes, and are left out.",
            "The steady state, which the paper lacks, is derived from its equations at each rate.",
        ],
        notes=["As in the paper, the rate applies each quarter. For 2.5% a year, use -D rate=0.00625."],
    )


def _on_stability(economy: Economy, printed: Economy) -> Iterator[Claim]:
    both = [economy.response(shock, "C") for shock in economy.paths]
    std, as_printed = economy.std.T, printed.std.T
    in_goods = std["C"] * economy.steady.T["C"]
    yield claim(
        "More zakat makes consumption respond and fluctuate less",
        [falling(std["C"]), *(falling(path.max()) for path in both)],
        f"Its standard deviation is {figures(std['C'], 2)}% ({figures(as_printed['C'], 2)}% with (53) as "
        f"printed). Its peak after a productivity shock is {figures(both[0].max(), 2)}%. From no zakat to "
        f"10%, the deviation in goods changes by {_change(in_goods)}%, and consumption itself by "
        f"{_change(economy.steady.T['C'])}%.",
        main=True,
    )
    yield claim(
        "Productivity and monetary shocks raise consumption, with a hump",
        [(path.iloc[0] > 0).all() and (path.idxmax() > 1).all() for path in both],
        f"It peaks in quarters {figures(both[0].idxmax())} after productivity, and "
        f"{figures(both[1].idxmax())} after an easing. The paper has about 15 and 5.",
    )
    left = [100 * path.iloc[-1] / path.max() for path in both]
    yield claim(
        "Consumption stays above its old level",
        [(share > 5).all() for share in left],
        f"After {LONG_RUN} quarters at most {number(max(share.abs().max() for share in left), 1)}% of its "
        "peak is left.",
    )
    yield claim(
        "With more zakat, consumption settles sooner",
        [falling(both[0].T[40].abs())],
        f"In quarter 40 the response to productivity is {figures(both[0].T[40], 3)}%.",
    )
    yield claim(
        "With more zakat, payers' consumption fluctuates less",
        [falling(std["Cz"])],
        f"Its standard deviation is {figures(std['Cz'], 2)}%. With (53) as printed it is "
        f"{figures(as_printed['Cz'], 2)}%.",
    )


def _on_the_two_groups(economy: Economy) -> Iterator[Claim]:
    payers, recipients = (economy.response("easing", name).T for name in ("Cz", "Cr"))
    yield claim(
        "After the monetary shock payers' consumption first falls, and recipients' rises from quarter 3",
        [(payers[1] < 0).all(), (recipients[2] <= 0).all() and (recipients[3] > 0).all()],
        f"On impact payers' changes by {figures(payers[1], 2)}%, and recipients' by "
        f"{figures(recipients[1], 2)}%.",
    )
    gain = economy.response("productivity", "Cr").T
    yield claim(
        "Recipients' consumption rises more with zakat than without, and for good",
        [
            all(_higher_with_zakat(gain[quarter]) for quarter in range(1, 21)),
            all(_higher_with_zakat(recipients[quarter]) for quarter in range(5, 21)),
            _higher_with_zakat(gain[40]) and (gain[LONG_RUN] > 0.05 * gain.max(axis=1)).all(),
        ],
        f"After a productivity shock it is up by {figures(gain[6], 2)}% in quarter 6, and by "
        f"{figures(gain[40], 3)}% in quarter 40. After an easing it is up by {figures(recipients[6], 2)}% "
        "in quarter 6.",
    )
    steady = economy.steady.T
    yield claim(
        "Payers consume less, recipients more, and the gap narrows",
        [falling(steady["Cz"]), rising(steady["Cr"]), falling((steady["Cz"] - steady["Cr"]).abs())],
        f"In the steady state a payer consumes {figures(steady['Cz'], 2)}, and a recipient "
        f"{figures(steady['Cr'], 2)}. Output changes by "
        f"{figures(100 * (steady['Y'] / steady['Y'].iloc[0] - 1), 0)}%.",
    )
    relative = _relative_volatility(economy).iloc[1:]
    yield untestable(
        "The model matches the volatility of the data (Table 3)",
        "The paper prints no shock sizes. Relative to output, C, I, IG and G have "
        f"{figures(relative.iloc[:, 2], 2)} here, and {figures(relative.iloc[:, 1], 2)} in its model.",
    )


def _higher_with_zakat(by_rate: pd.Series) -> bool:
    return bool(by_rate.iloc[1:].min() > by_rate.iloc[0])


def _change(values: pd.Series) -> str:
    return number(100 * (values.iloc[-1] / values.iloc[0] - 1), 0, signed=True)


def _relative_volatility(economy: Economy) -> pd.DataFrame:
    every = TABLE_3.assign(**{"Ours, at 2.5%": economy.std["2.5%"]})
    return every / every.iloc[0]


def _exhibits(economy: Economy) -> Iterator[Table | Chart]:
    labels, shown = economy.labels, ["Y", "C", "Cz", "Cr", "I", "L"]
    std, steady = (one.loc[shown].rename(labels) for one in (economy.std, economy.steady))
    yield table("Standard deviations", "Variable", std, 2, unit="% of the steady state", key="volatility")
    yield table("Steady state", "Variable", steady, 3, unit="levels", key="steady_state")
    for shock, title in (("productivity", "A rise in productivity"), ("easing", "A monetary easing")):
        paths = {name: path.iloc[:40] for name, path in economy.paths[shock].items()}
        panels = {name: labels[name] for name in ("C", "Cz", "Cr", "Y")}
        yield responses(title, paths, panels, unit="% from the steady state", x_label="Quarter", key=shock)
    relative = _relative_volatility(economy).rename(labels)
    yield table("Volatility relative to output", "Variable", relative, 2, key="relative_volatility")
    yield beside_data(
        model("zakat").solve({"dz": RATES["2.5%"]}),
        {"Y": "output", "C": "consumption", "I": "investment", "IG": "public_investment", "G": "government"},
        (1989, 2018),
        TABLE_3["The paper's data"].to_dict(),
        "Annual data stand in for a quarterly model, so its quarters are averaged into years. We chose the "
        "years and the shocks' sizes, so only the ratios test the model. Public investment is the central "
        "government's, and ends in 2009.",
        quarterly=True,
    )
