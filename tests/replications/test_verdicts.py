"""The verdicts are those that the studies' specifications reach with Dynare."""

import pytest

import cge
from cge.common.languages import language
from cge.replications import api
from cge.replications.study import claim
from tests.dsge.studies.printed import check
from tests.replications.computed import replication

LETTERS = {"holds": "H", "partly holds": "P", "fails": "F", "not testable": "-"}


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("zakat", "FHFHFFPP-"),
        ("fiscal-financing", "HFFFH"),
        ("musharaka", "FHHFPHFHPHF-"),
        ("olg-tax", "FH-HPFHFPPHPFF"),
    ],
)
def test_verdicts(name, verdicts):
    assert "".join(replication(name).claims["verdict"].map(LETTERS)) == verdicts


def test_a_verdict_follows_its_tests():
    found = [claim("", tests, "").verdict for tests in ([1, 1], [1, 0], [0, 0])]
    assert found == ["holds", "partly holds", "fails"]


def test_the_tables_hold_the_check_values():
    check(
        replication("zakat").tables["volatility"].loc["Consumption"], "0.9335568 1.121688 1.260595 1.447910"
    )
    multipliers = replication("fiscal-financing").tables["multipliers"]
    check(multipliers.loc["P, as printed"], "3.792729 3.300076 3.257274 2.764620")
    check(
        replication("olg-tax").tables["volatility"].loc["Output"][:4], "0.520948 0.526462 0.537320 0.520435"
    )
    check(replication("musharaka").tables["rules"]["loss"][-3:], "0.0442535 0.0369823 0.0371851")


def test_one_search_from_each_of_the_papers_starts_is_enough():
    for _, row in replication("musharaka").tables["searches"].iterrows():
        check(row.iloc[3:], "0.860 3.06 -0.76")


def test_the_command_gives_failures_repairs_and_supplied_values(cli, tmp_path):
    (tmp_path / "zakat.mod").write_text("a file of the user's own", encoding="utf-8")
    done = cli("replicate", "Zakat")
    said = " ".join(done.out.split())
    assert done.status == 0 and "FAILS More zakat makes consumption" in said
    assert "11 root(s) outside the unit circle for 10" in said and "Values that we supplied" in said
    assert (tmp_path / "results" / "zakat" / "README.md").is_file()


def test_with_no_name_it_runs_them_all(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(api, "REPLICATIONS", {name: api.REPLICATIONS[name] for name in ("olg-tax", "zakat")})
    assert cli("replicate", "--out", "all", "--format", "html").out.count("Verdicts on") == 2
    assert {file.parent.name for file in (tmp_path / "all").rglob("report.html")} == {"olg-tax", "zakat"}
    assert list(cge.replicate()) == ["olg-tax", "zakat"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["zakkat"], 'Did you mean "zakat"?'),
        (["zakat", "--format", "pdf"], 'no format "pdf"'),
        (["olg_tax", "--out", "."], "would be replaced"),
    ],
)
def test_mistakes(cli, tmp_path, arguments, message):
    (tmp_path / "README.md").write_text("My own notes", encoding="utf-8")
    done = cli("replicate", *arguments)
    assert done.status == 2 and message in done.err
    assert (tmp_path / "README.md").read_text(encoding="utf-8") == "My own notes"


def test_a_mistaken_name_is_explained_in_persian_too():
    with pytest.raises(cge.InputError) as caught:
        cge.replicate("zakkat")
    message = caught.value.message
    assert (message.key, message.choices) == ("replication.unknown", ("zakat",))
    persian = language("fa").worded(message).replace("\u200e", "")  # without its direction marks
    assert "«zakkat» وجود ندارد. آیا منظورتان «zakat» است؟" in persian
