"""What the baseline changes, and what of that a scenario takes over."""

from cge.model import PARAMETERS
from cge.scenarios.running.plan import Background
from cge.scenarios.study.schema import Dynamics, Scenario, Shock, Target
from cge.scenarios.study.yearly import Yearly, in_year


def of_baseline(settings: Dynamics) -> Background:
    """Gives the baseline's own shocks and targets, by their places in the study."""
    second = settings.first_year + 1
    targets = {f"dynamics.target {i}": target for i, target in enumerate(settings.target or (), start=1)}
    if (growth := settings.gdp_growth) is not None:
        years = range(second, settings.first_year + settings.years)
        path = Yearly.of({year: 100 * in_year(growth, year) for year in years}, 100 * growth)
        targets["dynamics.gdp_growth"] = Target(
            variable="real_gdp", change_pct=path, parameter="productivity"
        )
    for where, target in targets.items():
        # An index moves in proportion, so that it makes no difference whether it grows before or after.
        adjust = "multiply" if is_index(target.parameter) else target.adjust
        start = second if target.start is None else target.start
        targets[where] = target.model_copy(update={"adjust": adjust, "start": start})
    return Background(
        {f"dynamics.shock {i}": each for i, each in enumerate(settings.shock or (), 1)}, targets
    )


def of_scenario(settings: Dynamics | None, scenario: Scenario) -> Background:
    """Gives what a scenario takes over.

    A rule stays in force, unless the scenario has its own target for that variable. Any other target of the
    baseline becomes a shock, whose size in each year is what the baseline found.
    """
    shocks, targets = of_baseline(settings) if settings else Background()
    own = [(target.variable, target.of) for target in scenario.target]
    rules = {where: t for where, t in targets.items() if t.speed and (t.variable, t.of) not in own}
    held = {where: _as_shock(target) for where, target in targets.items() if where not in rules}
    return Background({**shocks, **held}, rules)


def is_index(parameter: str) -> bool:
    return PARAMETERS[parameter].unit in ("index", "price")


def _as_shock(target: Target) -> Shock:
    chosen = target.model_dump(include={"parameter", "accounts", "by", "recipients"})
    return Shock.model_validate(chosen | {target.adjust: float(target.adjust == "multiply")})
