"""The part of the brief that says how sure we are: what was tested, what is assumed, and what is in doubt."""

from collections.abc import Callable, Iterator

from cge.model import PROPERTY, TOPICS, Key
from cge.reports.cge.assumptions.gathering import assumed
from cge.reports.cge.concerns import concerning, is_assumption
from cge.reports.cge.figures import APPRECIABLE, Case, Figure, total
from cge.reports.cge.further import Row, key_in, main_keys, rows_of, short_name
from cge.reports.cge.phrases import moving, uncapitalised
from cge.reports.cge.sensitivity import interval_width, measure_in
from cge.reports.cge.view import View, sentences
from cge.reports.cge.wording import BriefLanguage
from cge.reports.kit import Cell, Part, Table
from cge.sam import large_moves

MOST_WARNINGS, MOST_ROWS = 7, 7
# The results whose intervals the brief shows, with its own name for each.
_TESTED = {
    "real_tax_revenue": "taxes",
    "balance_to_gdp": "balance",
    "utility": "consumption",
    "real_gdp": "gdp",
    "total_investment": "investment",
    "new_lending": "lending",
    "cpi": "prices",
}


def certainty(view: View, case: Case) -> Part:
    rows = _intervals(view, case)
    tested = (
        _swept(view, rows) if rows else view("sure.grid_only" if _has_grid(view, case) else "sure.untested")
    )
    texts = [sentences(tested, _other_assumptions(view, case)), sentences(*_assumed(view, case))]
    return Part(view("sure.title"), list(filter(None, texts)), table=_table(view, rows) if rows else None)


def serious_cautions(view: View, case: Case) -> list[str]:
    """The data's caveat, and the warnings that cast doubt on what the brief says of this scenario."""
    concerns = concerning({*TOPICS, "intervals"}, [case])
    warnings = _worded(view, case, lambda warning: concerns(warning) and not is_assumption(warning))
    balanced = [view("sure.balanced")] if large_moves(view.sam) else []
    return [*view.cautions(MOST_WARNINGS, warnings, "sure.more_warnings"), *balanced]


def stated_assumptions(view: View, case: Case) -> list[str]:
    """The warnings that only say what is assumed, which the brief gives as plain text."""
    return _worded(view, case, is_assumption)


def _worded(view: View, case: Case, wanted: Callable[[str], bool]) -> list[str]:
    """These warnings in the brief's words, in which two of them may read alike."""
    labels = {name: view.label(name) for name in (*view.sam.names(), PROPERTY)}
    say = BriefLanguage(view.say.code, view.say.texts, labels)
    return list(dict.fromkeys(view.warnings_of([case], wanted, say)))


def _has_grid(view: View, case: Case) -> bool:
    grid = view.run.tables.get("grid")
    return bool(grid and any(row[0] == case.name for row in grid.rows))


def _intervals(view: View, case: Case) -> dict[str, Row]:
    """The sweep's rows for the brief's results, by their names, or else for the first few that it kept."""

    def own(variables: list[str] | None) -> dict[Key, Row]:
        rows = rows_of(view, "intervals", variables)
        return {key_in(row): row for row in rows if row["scenario"] == case.name and row["draws"]}

    left_out = {
        "new_lending": case("cpi").moves,  # a sweep keeps it in money, which is real only while prices stay
        "cpi": not case.roles or case.holds_prices,
        "real_tax_revenue": not (case("real_tax_revenue").base or case("real_tax_revenue").moves),
        "balance_to_gdp": view.year is not None,  # each draw then has a baseline of its own
    }
    rows = own([name for name in _TESTED if not left_out.get(name)])
    if balance := rows.get(("balance_to_gdp", "", "")):
        # From per cent of the base year's ratio, which every draw shares, to points.
        scale = abs(case("balance_to_gdp").base) or 100
        balance |= {end: scale * balance[end] for end in ("central", "low", "high")} | {
            "measure": "change_pct"
        }
    if not rows:
        rows = own(None)
        return {short_name(view, key): rows[key] for key in main_keys(rows)}
    found = {}
    for variable, name in _TESTED.items():
        alike = sorted((row for key, row in rows.items() if key[0] == variable), key=lambda r: r["central"])
        label = view(f"brief.name.{name}")
        if len(alike) == 1:
            found[label] = alike[0]
        elif alike:  # the households that do worst and best
            found |= {
                view("pair", name=label, value=view.label(r["account"])): r for r in (alike[0], alike[-1])
            }
    return dict(list(found.items())[:MOST_ROWS])


def _is_slight(row: Row) -> bool:
    return row["central"] == 0 or (measure_in(row) == "percent" and abs(row["central"]) < APPRECIABLE)


def _swept(view: View, rows: dict[str, Row]) -> str:
    """Says in how many draws the results keep their direction."""
    draws = next(iter(rows.values()))["draws"]
    moved = {name: row for name, row in rows.items() if not _is_slight(row)}
    doubtful = [name for name, row in moved.items() if row["low"] * row["high"] <= 0]
    if doubtful:
        verdict = view("sure.in_doubt", names=view.say.join(doubtful))
    elif moved:
        is_unanimous = all(row["same_sign"] == 1 for row in moved.values())
        verdict = view("sure.always" if is_unanimous else "sure.mostly")
    else:
        verdict = ""
    return sentences(view("sure.swept", draws=draws, width=interval_width(view)), verdict)


def _table(view: View, rows: dict[str, Row]) -> Table:
    cells: list[list[Cell]] = []
    for name, row in rows.items():
        measure = measure_in(row)
        low, high = (view.rounded(row[end], measure, signed=True) for end in ("low", "high"))
        if measure == "amount":
            name = view("aside", name=name, value=view.change_unit(measure, row["variable"]))
        same = None if _is_slight(row) else round(row["same_sign"] * row["draws"])
        count = "–" if same is None else view("sure.count", count=same, total=row["draws"])
        cells.append([name, view("range", low=low, high=high), count])
    return Table("", [view("unit.change_pct"), view("sure.range"), view("sure.same_direction")], cells)


def _other_assumptions(view: View, case: Case) -> str:
    """Gives the span of results in the study's scenarios that make the same change on other assumptions."""

    def policy(each: Case) -> tuple[object, ...]:
        own = each.scenario
        return own.shock, own.target, own.start, own.end, own.phase_in

    def assumptions(each: Case) -> tuple[object, ...]:
        # Another numeraire tests nothing, unless a price is fixed against it and the results then differ.
        rows = (row[:3] for row in assumed(view, each) if row.key != "closure.numeraire")
        return *rows, round(each.headlines["utility"].percent, 5)

    same = (each for each in view.cases if policy(each) == policy(case))
    alike = list({assumptions(each): each for each in same}.values())
    if len(alike) < 2 or not all(each.headlines["utility"].base > 0 for each in alike):
        return ""
    spans = {name: _span(view, [each.headlines[name] for each in alike]) for name in ("utility", "gdp")}
    name = uncapitalised(view("brief.name.consumption"))
    return view("sure.variants", count=len(alike), name=name, **spans)


def _span(view: View, figures: list[Figure]) -> str:
    ends = [end(figures, key=lambda figure: figure.percent) for end in (min, max)]
    low, high = (view("unit.percent", value=view.rounded(f.percent, "percent", signed=True)) for f in ends)
    if low == high:
        return view("sure.in_each", move=moving(view, max(ends, key=lambda figure: abs(figure.percent))))
    return view("sure.between", low=low, high=high)


def _assumed(view: View, case: Case) -> Iterator[str]:
    in_use: dict[str, bool] = {}  # whether each elasticity is the default for every account
    for row in assumed(view, case):
        if row.section == "elasticities":
            in_use[row.key] = row.is_default and in_use.get(row.key, True)
    if count := sum(in_use.values()):
        wording = "sure.all_defaults" if count == len(in_use) else "sure.some_defaults"
        yield view(wording, count=count, total=len(in_use))
    jobs = total(case("employment", name) for name in view.base.of_kind("labour"))
    if jobs.known and not (jobs.moves or case.of("unemployment_rate") or case.of("labour_supplied")):
        yield view("sure.employment")
    yield from stated_assumptions(view, case)
