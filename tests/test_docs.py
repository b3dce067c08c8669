"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
import tomllib

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


STUDIES = {
    f"{page.stem}-{i}": text
    for page in PAGES
    for i, text in enumerate(blocks(page, "toml"), start=1)
    if 'sam = "sam/iran-1378.xlsx"' in text and "[sweep" not in text  # tests/scenarios/sweep runs those
}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (tmp_path / "sam").mkdir()
    shutil.copy(ROOT / "sam" / "iran-1378.xlsx", tmp_path / "sam")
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`|\$\$.*?\$\$", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
