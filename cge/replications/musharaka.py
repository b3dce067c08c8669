"""Replicates a paper on the state's share in firms as a policy rate, with scenarios/dsge/musharaka*.mod."""

import warnings
from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from cge.dsge import estimate, optimal_rule
from cge.replications.dsge import model, responses, solvability, table
from cge.replications.iran_series import CREDIT, beside_data
from cge.replications.study import Claim, Study, claim, figures, near, number, rising, untestable
from cge.reports.kit import Chart, Table

COEFFICIENTS = ["rho", "g_y", "g_pi"]
PAPERS, OURS = "The paper's optimum", "Our optimum"
FIXED = {"Smoothing": (0.3, 1.37, 0.3), "No smoothing": (0, 1.37, 0.3), "Inflation only": (0, 0, 0.3)}
RULES = {
    "Estimated": (0.299, 1.3781, 0.2994),
    **FIXED,
    "No response": (0, 0, 0),
    PAPERS: (0.653, 0.963, 0.962),
}
# Table 3: where each of the paper's searches began, and where it ended.
SEARCHES = {
    (0.3, 0.3, 1): (0.648, 0.366, 1.067),
    (0.3, 0, 1): (0.722, 0.315, 1.311),
    (0.3, 1, 0.3): (0.644, 1.062, 0.364),
    (0.3, 1, 0): (0.713, 1.275, 0.272),
    (0.3, 1, 1): (0.653, 0.963, 0.962),
}
TABLE_2 = {
    "The paper's data": [0.07 / 0.05, 0.13 / 0.05, 0.83, 0.73],
    "The paper's model": [0.062 / 0.059, 0.159 / 0.059, 0.10, 0.69],
}


class Economy:
    """Solves the small model under the estimated rule, and searches for the best rule."""

    def __init__(self) -> None:
        self.model = model("musharaka_optimal_rule")
        estimated = model("musharaka").solve()
        self.labels, paths = estimated.labels, 100 * estimated.irf(20)
        self.demand, self.supply = pd.DataFrame(paths["e_d"]), pd.DataFrame(paths["e_s"])
        # One search from each of the paper's starts, with no others to help it.
        self.searches = [
            optimal_rule(self.model, start=dict(zip(COEFFICIENTS, start, strict=True)), starts=1).data
            for start in SEARCHES
        ]

    @cached_property
    def rules(self) -> pd.DataFrame:
        """Compares the rules, with a column for each: its coefficients, its variances and its loss."""
        rules = {name: dict(zip(COEFFICIENTS, rule, strict=True)) for name, rule in RULES.items()}
        rules[OURS] = min(self.searches, key=lambda found: found["loss"])["parameters"]
        held = optimal_rule(self.model, parameters={"g_pi": 0}, starts=1)
        rules["Ours, with g_pi at 0"] = held.data["parameters"]
        small, columns = model("musharaka"), {}
        for name, rule in rules.items():
            variances = small.solve(rule).moments()["variance"]
            loss = variances[["y", "pie", "dgam"]].sum()
            columns[name] = rule | {f"var {key}": size for key, size in variances.items()} | {"loss": loss}
        return pd.DataFrame(columns)


def study() -> Study:
    """Tests the paper's claims on policy rules, impulse responses and moments."""
    economy, large, as_printed = Economy(), _model_b(), _model_b(printed_saving=1)
    return Study(
        title="Musharaka as an instrument of monetary policy",
        paper="Soleymani Movahed, Afshari and Pedram (2015), Quarterly Journal of Economic Research and "
        "Policies 23(76), 115-144.",
        question="Can the government's share in financing firms take the place of the interest rate, and "
        "what is the best simple rule for it?",
        caution="The paper prints no structural parameter and no weights for its loss. We supplied them, so "
        "signs and rankings can be compared with the paper's, and sizes cannot.",
        claims=[*_on_rules(economy), *_on_responses(economy), *_on_moments(large)],
        exhibits=list(_exhibits(economy, large)),
        repairs=[
            "The paper has two demand curves, and we use the backward one that it simulates. With the "
            "forward one (-D forward_demand=1), " + solvability(model("musharaka", forward_demand=1)),
            "Output, inflation and the share are confused in (29), (31) and (32). They are restored from "
            "appendix 3, (45) and the prose.",
            "The shocks are called random walks, but have a constant variance. White noise is used.",
            "Table 1's standard deviations are read as the priors', and its rows for shocks as their sizes.",
            "Model B's (34) lacks a weight on the profit rate. Without it (-D printed_saving=1) output has a "
            f"standard deviation of {number(as_printed['std']['y'], 4)}, against "
            f"{number(large['std']['y'], 4)}.",
            "Model B's (37) lacks depreciation, and (42) inflation. Both are added.",
        ],
        supplied=[
            "Discount factor 0.96, curvature 1.57 in consumption and 2.17 in leisure, labour's share 0.58, "
            "odds that a price stays 0.5, hours 1/3, consumption 0.7 of output.",
            "The loss is the sum of the variances of output, inflation and the change in the share.",
            "Model B: depreciation 0.1, oil 0.2 of output, a government share of 0.3, and shocks with a "
            "persistence of 0.7 and a standard deviation of 0.01.",
        ],
        notes=[
            "The paper's data are not available, so its estimates are taken as printed. The model "
            "musharaka_estimation repeats its method on simulated series, and with "
            "-D data=musharaka_iran.csv on the World Bank's."
        ],
    )


def _model_b(**switches: int) -> pd.DataFrame:
    """Gives each variable's volatility and correlation with output in the paper's larger model."""
    solved = model("musharaka_b", **switches).solve()
    std = solved.moments()["std"]
    return pd.DataFrame({"std": std, "relative": std / std["y"], "correlation": solved.correlations()["y"]})


def _on_rules(economy: Economy) -> Iterator[Claim]:
    rules, loss = economy.rules, economy.rules.T["loss"]
    yield claim(
        "The best rule responds equally to output and inflation, by about 0.96",
        near(rules[OURS][["g_y", "g_pi"]], RULES[PAPERS][1:]),
        f"The best has rho, g_y and g_pi of {figures(rules[OURS][COEFFICIENTS], 2)}, and a loss of "
        f"{number(loss[OURS], 4)}. The paper's has {number(loss[PAPERS], 4)}, and no response at all "
        f"{number(loss['No response'], 4)}. Each of its five optima is its start plus almost the same step "
        "in both responses, which suggests a search that stalled.",
        main=True,
    )
    change = 100 * (rules["Estimated"] / rules["No response"])[["var y", "var pie"]] - 100
    yield claim(
        "The rule lowers the variances of output and inflation",
        change < 0,
        f"Against no response, the estimated rule changes them by {figures(change, 0)}%.",
        main=True,
    )
    yield claim(
        "The loss is least with smoothing, then without it, then with a response to inflation only",
        [rising(loss[list(FIXED)])],
        f"It is {figures(loss[list(FIXED)], 4)}.",
    )
    theirs, fixed = rules[PAPERS], rules[list(FIXED)].T
    yield claim(
        "The paper's optimal rule has the lowest variances of output and inflation",
        [(theirs[name] < fixed[name]).all() for name in ("var y", "var pie")],
        f"They are {figures(theirs[['var y', 'var pie']], 4)}; with smoothing, "
        f"{figures(rules['Smoothing'][['var y', 'var pie']], 4)}. Its own Table 3 contradicts the claim.",
    )
    yield claim(
        "It has the lowest variance of the share",
        theirs["var gam"] < fixed["var gam"],
        f"That is {number(theirs['var gam'], 4)}, against {figures(fixed['var gam'], 4)} under the three "
        "fixed rules.",
    )


def _on_responses(economy: Economy) -> Iterator[Claim]:
    demand, supply, three = economy.demand, economy.supply, ["y", "pie", "gam"]
    yield claim(
        "A demand shock raises output, inflation and the share",
        demand[three].iloc[0] > 0,
        f"On impact they change by {figures(demand[three].iloc[0], 1)}%.",
    )
    yield claim(
        "The share then rises until year 3",
        demand["gam"].diff().iloc[1:3] > 0,
        f"In years 1 to 4 it is up by {figures(demand['gam'].iloc[:4], 1)}%.",
    )
    yield claim(
        "A supply shock raises inflation, and lowers output and the share; inflation then turns negative",
        [supply["pie"][1] > 0, supply["y"][1] < 0, supply["gam"][1] < 0, (supply["pie"].iloc[1:5] < 0).all()],
        f"On impact output, inflation and the share change by {figures(supply[three].iloc[0], 1)}%. In year "
        f"2 inflation is at {number(supply['pie'][2], 1)}%.",
    )
    yield claim(
        "The share then falls until year 3",
        supply["gam"].diff().iloc[1:3] < 0,
        f"In years 1 to 4 it is at {figures(supply['gam'].iloc[:4], 1)}%.",
    )


def _on_moments(large: pd.DataFrame) -> Iterator[Claim]:
    for name, label, theirs in (("i", "Investment", 2.69), ("c", "Consumption", 1.05)):
        relative, correlation = large["relative"][name], large["correlation"][name]
        yield claim(
            f"{label} is more volatile than output (Table 2)",
            [relative > 1],
            f"In model B it is {number(relative, 2)} times as volatile (the paper has {theirs}), with a "
            f"correlation of {number(correlation, 2)}. Both depend on values that we supplied.",
        )
    yield untestable(
        "The optimal policy cuts the inflation gap from 18.7% to 0, and the output gap from 9.1% to 1.6%",
        "A linear model's mean gaps are 0 under any stable rule.",
    )


def _exhibits(economy: Economy, large: pd.DataFrame) -> Iterator[Table | Chart]:
    note = "y is output, pie inflation, gam the share and dgam its change. The loss sums y, pie and dgam."
    yield table("Rules and their losses", "Rule", economy.rules.T, 4, note=note, key="rules")
    heads = [f"{whose}: {name}" for whose in ("The paper", "Ours") for name in COEFFICIENTS]
    ends = {
        figures(start): [*end, *found["parameters"].values()]
        for (start, end), found in zip(SEARCHES.items(), economy.searches, strict=True)
    }
    yield table("Where each search ends", "Start", pd.DataFrame(ends, heads).T, 3, key="searches")
    yield responses(
        "Responses under the estimated rule",
        {"Demand shock": economy.demand, "Supply shock": economy.supply},
        {name: economy.labels[name] for name in ("y", "pie", "gam")},
        unit="% from the steady state",
        x_label="Year",
        key="responses",
    )
    ours = [large[column][name] for column in ("relative", "correlation") for name in ("c", "i")]
    rows = [f"{a} of {b}" for a in ("Volatility", "Correlation") for b in ("consumption", "investment")]
    moments = pd.DataFrame(TABLE_2 | {"Our model B": ours}, rows)
    yield table("Moments against output", "Moment", moments, 2, key="moments")
    yield beside_data(
        model("musharaka_b").solve(),
        {"y": "output", "c": "consumption", "i": "investment"},
        (1979, 2012),
        {"y": 0.05, "c": 0.07, "i": 0.13},
        "Ours is model B. We supplied its shocks' sizes, so only the ratios and correlations test it.",
    )
    yield _estimates()


def _estimates() -> Table:
    """Estimates the rule on Iran's series, under the paper's priors and under wide ones."""
    columns = {}
    for loose, priors in enumerate(("the paper's priors", "wide priors")):
        with warnings.catch_warnings(action="ignore"):  # the table itself shows what is weakly identified
            study = model("musharaka_estimation", data="musharaka_iran.csv", loose=loose)
            found = estimate(study, options={"mh_replic": 0, "mh_tune_jscale": None, "forecast": 0}).data
        columns[f"Prior mean, {priors}"] = {name: prior["mean"] for name, prior in found["priors"].items()}
        columns[f"Mode, {priors}"], columns[f"S.d., {priors}"] = found["parameters"], found["standard_errors"]
    return table(
        "The rule, estimated on Iran's data",
        "Parameter",
        pd.DataFrame(columns),
        2,
        unit="posterior modes, from annual HP cycles of output and the public share, 1979 to 2009",
        note="The paper's priors are so tight that the data hardly move the rule. "
        "Inflation is not observed, as "
        "two shocks can explain only two series, so the response to it rests on the model's structure. The "
        "structural parameters are not estimated. The share is the central government's net investment over "
        f"all fixed investment, which stands in for a musharaka share that no source records. {CREDIT}",
        key="iran_estimates",
    )
