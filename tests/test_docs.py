"""The manual's examples run, its figures and generated pages are current, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
import tomllib
from collections import Counter

import pandas as pd
import pytest

import cge
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
REBUILD = runpy.run_path(str(ROOT / "docs" / "rebuild.py"))


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


STUDIES = {
    f"{page.stem}-{i}": text
    for page in PAGES
    for i, text in enumerate(blocks(page, "toml"), start=1)
    if 'sam = "sam/iran-1378' in text and "[sweep" not in text  # tests/scenarios/sweep runs those
}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sam", tmp_path / "sam")
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "made-up-survey.csv", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", STUDIES)
def test_example_studies(cli, checkout, name):
    (checkout / "example.toml").write_text(STUDIES[name], encoding="utf-8")
    done = cli("run", "example.toml", "--out", "out")
    assert (done.status, done.err) == (0, "")
    table = (checkout / "out" / "results.csv").read_text(encoding="utf-8-sig")
    assert all(
        f"\n{scenario['name']},real_gdp," in table for scenario in tomllib.loads(STUDIES[name])["scenario"]
    )


@pytest.mark.parametrize(
    "code", blocks(ROOT / "docs" / "python.md", "python"), ids=lambda code: code[-30:].strip()
)
def test_python_examples(checkout, capsys, code):
    exec(code, {})
    assert re.search(r"\d\.\d{3}", capsys.readouterr().out)


def prose_of(page):
    return re.sub(r"```.*?```|\$\$.*?\$\$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{i}" if i else name for name, count in counts.items() for i in range(count)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", prose_of(page)))
    targets = [(page.parent / file if file else page, anchor) for file, anchor in links]
    assert [file for file, _ in targets if not file.exists()] == []
    assert [(file.name, anchor) for file, anchor in targets if anchor and anchor not in anchors(file)] == []


@pytest.mark.parametrize("page", REBUILD["pages"]())
def test_generated_pages_are_current(page):
    stored = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert stored == REBUILD["text_of"](page), "Run `python docs/rebuild.py`, and commit the page."


def test_the_reference_has_every_public_name_and_method():
    page = REBUILD["text_of"]("api.md")
    for package in (cge, cge.sam, cge.dsge):
        assert [name for name in package.__all__ if f"`{package.__name__}.{name}`" not in page] == []
    for cls in (cge.Results, cge.sam.Sam, cge.dsge.Solution):
        public = [name for name in dir(cls) if not name.startswith("_")]
        assert [name for name in public if not re.search(rf"^{name}\b", page, re.MULTILINE)] == []


def test_the_glossary_has_the_persian_of_the_catalogues():
    def plain(text):
        return text.replace("\u0654", "")  # the catalogues differ on writing the ezafe

    files = (ROOT / "cge").rglob("*")
    ours = plain("".join(f.read_text(encoding="utf-8") for f in files if f.suffix in (".toml", ".py")))
    rows = re.findall(r"^\| \*\*.*?\| (.*?) ?\|", prose_of(ROOT / "docs" / "glossary.md"), re.MULTILINE)
    terms = [term for row in rows for term in row.split("؛ ") if term != "–"]
    assert terms and [term for term in terms if plain(term) not in ours] == []


def one_line(text):
    return " ".join(text.split())


def follow_the_tutorial(cli, folder):
    """Types its commands and study text in order, and compares what it shows of the terminal and files."""
    study, printed = folder / "study.toml", ""
    steps = re.findall(
        r"^```(\w+)\n(.*?)^```", TUTORIAL.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    for language, text in steps:
        if language == "sh":
            done = cli(*shlex.split(text)[1:])
            assert (done.status, done.err) == (0, "")
            printed = one_line(done.out)
        elif language == "toml":
            kept = study.read_text(encoding="utf-8")
            if text == blocks(TUTORIAL, "toml")[0]:
                kept = kept.partition("[closure]")[0]
            study.write_text(f"{kept}\n{text}", encoding="utf-8")
        else:
            shown = {"text": printed, "csv": (folder / "accounts.csv").read_text(encoding="utf-8")}[language]
            assert [line for line in text.splitlines() if one_line(line) not in shown] == []


def tutorial_phrases(folder, sam):
    """Each phrase of the tutorial that has a figure, with that figure taken from the results or the SAM."""
    table = pd.read_csv(folder / "food" / "results.csv").fillna({"account": "", "by": ""})
    table = table.set_index(["scenario", "variable", "account", "by"]).sort_index()
    table["rise"] = table["value"] - table["base"]
    tax, back = table.loc["food_tax"], table.loc["handed_back"]

    def of(variable, account="", column="change_pct", rows=tax):
        return rows.loc[(variable, account, ""), column]

    gdp, rate = of("real_gdp", column="base"), tax.loc["sales_tax", "cfood", ""]
    yield f"GDP is {gdp:,.0f}, and imports are {of('total_imports', column='base') / gdp:.1%} of it"
    yield f"from the SAM's {rate['base']:.1%} to {rate['value']:.1%}"
    yield f"would raise {of('static_tax_revenue', 'sales_tax', 'rise'):.0f} billion"
    yield f"buyers pay {of('price', 'cfood'):.1f}% more"
    yield f"output falls by {-of('output', 'afood'):.1f}%"
    yield f"brings in only {of('tax_revenue', 'sales_tax', 'rise'):.0f} billion more"
    yield f"leaves {of('real_tax_revenue', column='rise'):.0f} billion"
    yield f"as if {-tax.loc['equivalent_variation', 'value'].sum():.0f} billion were taken"
    others = -tax.loc["utility", "change_pct"].drop("hhd-u5")
    yield f"The top urban quintile loses {-of('utility', 'hhd-u5'):.2f}%"
    yield f"between {others.min():.2f}% and {others.max():.2f}%"
    bought = sam.loc[sam.index.str.match("[ac]")]
    food = bought.loc["cfood"] / bought.sum()
    yield f"is {food['hhd-u5']:.0%} of the top urban quintile's consumption, and {food['hhd-r1']:.0%} of"
    for factor in ("flab-n", "flab-p", "flab-s", "flnd"):
        rural, urban = (sam.loc[one, factor] / sam.loc[one].sum() for one in ("hhd-r1", "hhd-u5"))
        yield f"`{factor}` | −{-of('factor_price', factor):.2f}% | {rural:.0%} | {urban:.0%} |"
    yield f"administration grows by {of('output', 'apadm'):.1f}%"
    yield f"pays {sam.loc['flab-s', 'apadm'] / sam['apadm'].filter(like='flab').sum():.0%} of its wages"
    public = tax.loc["consumption"].xs("gov", level="by").sum()
    yield f"its real consumption rises by {public['rise'] / public['base']:.1%}"
    yield f"becomes {-of('exchange_rate'):.2f}% cheaper"
    yield f"direct tax falls by {-100 * of('direct_tax', 'hhd-r1', 'rise', back):.2f} points"
    yield f"now falls by {-of('factor_price', 'flab-s', rows=back):.2f}%"
    rural, urban = (of("utility", one, rows=back) for one in ("hhd-r1", "hhd-u5"))
    yield f"quintile loses {-rural:.2f}%, and the top urban one gains {urban:.2f}%"


def test_the_tutorial(cli, tmp_path, real_sams):
    workbook = shutil.copy(real_sams / "ifpri-rwa-2022" / "IFPRI_SAM_RWA_2022_SAM.xlsx", tmp_path)
    follow_the_tutorial(cli, tmp_path)

    unchecked = one_line(prose_of(TUTORIAL))
    for phrase in tutorial_phrases(tmp_path, cge.sam.read(workbook).to_frame()):
        assert phrase in unchecked
        unchecked = unchecked.replace(phrase, "")
    assert re.findall(r"[\d.]+(?:%(?!20)| billion| points)", unchecked) == []  # %20 is a space in a link

    drawn, shown = (
        re.findall(r">([^<>]+)</text>", chart.read_text(encoding="utf-8"))
        for chart in (tmp_path / "slides/charts/utility.svg", ROOT / "docs/images/tutorial-utility.svg")
    )
    assert drawn and shown == drawn
