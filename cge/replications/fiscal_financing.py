"""Replicates Gholami (2019) on financing a stimulus, with scenarios/dsge/fiscal_financing.mod."""

from collections.abc import Iterator

import pandas as pd

from cge.replications.dsge import model, responses, solvability, table
from cge.replications.iran_series import beside_data
from cge.replications.study import Claim, Study, claim, falling, figures, near, number
from cge.reports.kit import Chart, Table

# In the paper's order of merit: how far each tax rate answers a spending shock.
SCENARIOS: dict[str, dict[str, float]] = {
    "No tax": {"chitc": 0, "chitd": 0},
    "Consumption tax": {"chitc": 0.06, "chitd": 0},
    "Labour tax": {"chitc": 0, "chitd": 0.08},
    "Both taxes": {"chitc": 0.06, "chitd": 0.08},
}
VERSIONS = {
    "P": ("P, as printed", "P", 0),
    "D": ("D, repaired", "D", 0),
    "P in logs": ("P, taxes in log units", "P", 1),
    "D in logs": ("D, taxes in log units", "D", 1),
    "flexible": ("Flexible prices", "flexible", 0),
    "consumption": ("Money held for consumption", "consumption", 0),
}
TABLE_2 = {"The paper's data": [0.0969, 0.0576, 0.1723], "The paper's model": [0.1003, 0.0613, 0.19482]}
TABLE_3 = pd.Series([4.34, 3.51, 3.49, 3.13], list(SCENARIOS))
LONG_RUN = 200  # years


class Economy:
    """Solves one version of the model under each way of financing the spending."""

    def __init__(self, label: str, closure: str, log_units: int) -> None:
        version = model("fiscal_financing", closure=closure, log_units=log_units)
        solved = {name: version.solve(responses) for name, responses in SCENARIOS.items()}
        self.label, self.labels = label, solved["No tax"].labels
        self.paths = {name: 100 * pd.DataFrame(one.irf(LONG_RUN)["eg"]) for name, one in solved.items()}
        self.output = pd.DataFrame({name: path["y"] for name, path in self.paths.items()})
        self.impact = pd.DataFrame({name: path.iloc[0] for name, path in self.paths.items()}).T
        self.multipliers = self.impact["y"] / (version.parameters["gy"] * self.impact["g"])
        self.std = solved["Both taxes"].moments()["std"][["y", "c", "i"]]


Versions = dict[str, Economy]


def study() -> Study:
    """Tests the paper's claims on multipliers, dynamics and volatility."""
    versions = {name: Economy(*version) for name, version in VERSIONS.items()}
    return Study(
        title="Which tax should finance a fiscal stimulus?",
        paper="Gholami (2019), The Economic Research 19(1), 105-128.",
        question="When the government spends more, which costs least output: a deficit, a consumption tax, a "
        "labour tax, or both taxes?",
        caution="Closure P is the paper's. It has no deficit, so activity must rise until it pays for the "
        "spending, and its multipliers are an artefact. Draw conclusions from closure D, which we supplied. "
        "Lists of four figures are for no tax, the consumption tax, the labour tax and both.",
        claims=[*_on_multipliers(versions), *_on_dynamics(versions)],
        exhibits=list(_exhibits(versions)),
        repairs=[
            "The linear system lacks the condition for consumption. It is restored, without a growth factor "
            "that has no steady state.",
            "Labour supply is printed with the wrong sign on hours. With that sign (-D printed_hours=1) and "
            "closure P, " + solvability(model("fiscal_financing", closure="P", printed_hours=1)),
            "Tax terms are printed as products, such as w (1 - td). They are linearised, and labour demand "
            "has no tax.",
            "Productivity is printed with a lead for its lag, and money growth (16) with the persistence of "
            "spending.",
            "The shock in the tax rules (13) to (15) is taken to be the innovation to spending.",
            "The paper gives no units for taxes. They are read as changes in the rate; -D log_units=1 reads "
            "them as log deviations.",
            "The paper's model has no deficit, and nothing links money to prices. Closure D adds a free "
            "deficit and a constant velocity of money; -D closure=P gives the printed model.",
        ],
        supplied=[
            "Spending does not respond to output, the capital tax is constant, and shocks are independent.",
            "The tax rates are those that the printed ratios imply: 4.2% on consumption, 11.7% on labour and "
            "12.2% on capital.",
            "The paper does not define its multiplier. Ours is the rise in output over that in spending, in "
            "the first year.",
        ],
        notes=["The printed ratios fit no steady state, and are used as they are, as coefficients."],
    )


def _on_multipliers(versions: Versions) -> Iterator[Claim]:
    ours = {name: one.multipliers for name, one in versions.items()}
    yield claim(
        "Any tax lowers the multiplier, the consumption tax least and both together most",
        [falling(ours[name]) for name in ("P", "D", "P in logs", "D in logs")],
        f"The multipliers are {figures(ours['P'], 2)} under P, and {figures(ours['D'], 3)} under D; the test "
        "covers taxes in log units too. The order depends on the monetary equation that we supplied: "
        f"flexible prices give {figures(ours['flexible'], 3)}, and money held for consumption "
        f"{figures(ours['consumption'], 3)}.",
        main=True,
    )
    impact, cost = versions["P"].impact.iloc[0], TABLE_3.iloc[0] - TABLE_3.iloc[1:]
    yield claim(
        f"The multipliers are {figures(TABLE_3, 2)} (Table 3)",
        near(ours["P"], TABLE_3),
        f"Under P they differ from these by {figures(100 * (ours['P'] / TABLE_3 - 1), 0)}%, and need a "
        f"{number(impact['g'], 0)}% rise in spending to lift the wage by {number(impact['w'], 0)}%. Under D "
        f"the largest is {number(ours['D'].max(), 2)}. In a linear model the two taxes' effects add up, and "
        f"the paper's do not: {figures(cost.iloc[:2], 2)} apart, and {number(cost.iloc[2], 2)} together.",
        main=True,
    )


def _on_dynamics(versions: Versions) -> Iterator[Claim]:
    printed, repaired = versions["P"].output, versions["D"].output
    yield claim(
        "Without taxes output drifts away from the steady state; with them it ends below it (Figure 1)",
        [abs(printed["No tax"][LONG_RUN]) > abs(printed["No tax"][20]), (printed.T[20].iloc[1:] < 0).all()],
        f"Under P output is {figures(printed.T[20], 2)}% from the steady state in year 20, and at most "
        f"{number(printed.iloc[-1].abs().max(), 2)}% in year {LONG_RUN}. Under D it is below from years "
        f"{figures((repaired < 0).idxmax())}.",
    )
    std, theirs = {name: versions[name].std for name in ("P", "P in logs", "D")}, TABLE_2["The paper's model"]
    yield claim(
        f"The standard deviations of output, consumption and investment are {figures(theirs, 3)} (Table 2)",
        near(std["P"], theirs),
        f"The paper names no scenario. With both taxes and no filter, P gives {figures(std['P'], 3)} "
        f"({figures(std['P in logs'], 3)} in log units), and D gives {figures(std['D'], 3)}.",
    )
    yield claim(
        "Investment is more volatile than output, and output than consumption (Table 2)",
        [falling(one[["i", "y", "c"]]) for one in std.values()],
        "Under P, P in log units and D, investment is "
        f"{figures((one['i'] / one['y'] for one in std.values()), 1)} times as volatile as output, and "
        f"consumption {figures((one['c'] / one['y'] for one in std.values()), 1)} times.",
    )


def _exhibits(versions: Versions) -> Iterator[Table | Chart]:
    multipliers = pd.DataFrame({"The paper": TABLE_3} | {v.label: v.multipliers for v in versions.values()})
    yield table("Multipliers in the first year", "Version", multipliers.T, 3, key="multipliers")
    labels = versions["P"].labels
    for name in ("P", "D"):
        yield responses(
            f"A rise in spending, under closure {versions[name].label}",
            {scenario: path.iloc[:20] for scenario, path in versions[name].paths.items()},
            {variable: labels[variable] for variable in ("y", "c", "i", "l", "w", "pi")},
            unit="% from the steady state",
            x_label="Year",
            key=f"spending_{name.lower()}",
        )
    std = pd.DataFrame({**TABLE_2, **{v.label: v.std for v in list(versions.values())[:4]}}).rename(labels)
    yield table(
        "Standard deviations",
        "Version",
        std.T,
        3,
        unit="ours are for both taxes, with no filter",
        key="volatility",
    )
    yield beside_data(
        model("fiscal_financing").solve(SCENARIOS["Both taxes"]),
        {"y": "output", "c": "consumption", "i": "investment"},
        (1981, 2015),
        dict(zip("yci", TABLE_2["The paper's data"], strict=True)),
        "Ours is closure D with both taxes and the printed shocks. The model's output leaves out oil, and "
        "the data's GDP includes it.",
    )
