"""The brief as a Word file."""

import shutil
import subprocess
import sys
import zipfile

import pytest

from cge.reports.cge import View
from cge.reports.cge.brief import brief
from tests.reports.cge.runs import HOSTILE, bundled, crowded, hostile, pages_of

docx = pytest.importorskip("docx", reason="the word extra is not installed")


def opened(results, folder, lang):
    files = results.write(folder, formats="docx", lang=lang)
    assert [file.name for file in files] == ["brief.docx", "run.json"]
    return docx.Document(str(files[0]))


def paragraphs(document):
    return [paragraph.text for paragraph in document.element.xpath("//w:p")]


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_it_holds_the_whole_brief_with_headings_and_described_charts(tmp_path, lang):
    document, page = opened(bundled(), tmp_path, lang), brief(View(bundled()._run, lang))
    texts = [page.title, page.lead, *(text for part in page.parts for text in part.texts), *page.notices]
    assert [text for text in texts if text not in paragraphs(document)] == []
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings == [part.title for part in page.parts]
    described = document.element.xpath("//wp:docPr/@descr")
    assert len(described) == len(document.inline_shapes) == 3
    assert set(document.element.xpath("//wp:inline/@distL | //wp:inline/@distR")) == {"0"}
    for text, chart in zip(described, page.charts, strict=True):
        assert all(label in text for label in (chart.title, *chart.labels))
    assert document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']/@w:val") == ["15"]


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_persian_runs_from_right_to_left_but_for_signed_numbers(tmp_path, lang):
    document, is_persian = opened(bundled(), tmp_path, lang), lang == "fa"
    find = document.element.xpath
    assert len(find("//w:p[w:pPr/w:bidi]")) == len(find("//w:p")) * is_persian
    assert len(find("//w:tbl[w:tblPr/w:bidiVisual]")) == len(find("//w:tbl")) * is_persian
    if is_persian:
        leftwards, rightwards = (
            "".join(find(f"//w:r[{test}]/w:t/text()")) for test in ("w:rPr/w:rtl", "not(w:rPr/w:rtl)")
        )
        assert "۱۰ درصد" in leftwards and not set(leftwards) & set("+−0123456789")
        assert set("+−") <= set(rightwards) <= set("\u200e+−۰۱۲۳۴۵۶۷۸۹٫٬")
        heading = document.styles["Heading 1"].element
        assert heading.xpath("w:rPr/w:rFonts/@w:cs | w:rPr/w:lang/@w:bidi") == ["Tahoma", "fa-IR"]
        assert heading.xpath("w:rPr[w:bCs]/w:szCs/@w:val") == heading.xpath("w:rPr/w:sz/@w:val")


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_names_stay_text(tmp_path, lang):
    said = [text.strip("\u200e") for text in paragraphs(opened(hostile(), tmp_path, lang))]
    assert said[0] == HOSTILE[0] and HOSTILE[1] in said
    with zipfile.ZipFile(tmp_path / "brief.docx") as parts:
        assert not any(b"<script" in parts.read(name) for name in parts.namelist() if name.endswith(".xml"))


@pytest.mark.skipif(not shutil.which("lowriter"), reason="LibreOffice Writer is not installed")
def test_a_crowded_sweep_prints_on_one_page(tmp_path):
    for lang in ("en", "fa"):
        crowded().write(tmp_path / lang, formats="docx", lang=lang)
        shutil.copy(tmp_path / lang / "brief.docx", tmp_path / f"{lang}.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["lowriter", profile, "--headless", "--convert-to", "pdf", "en.docx", "fa.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    assert [pages_of((tmp_path / f"{lang}.pdf").read_bytes()) for lang in ("en", "fa")] == [1, 1]


@pytest.mark.parametrize("command", ["run", "sweep"])
@pytest.mark.parametrize("missing", ["docx", "resvg_py"])
def test_a_missing_extra_is_named_before_the_study_is_read(cli, monkeypatch, command, missing):
    monkeypatch.setitem(sys.modules, missing, None)
    done = cli(command, "missing.toml", "--format", "docx")
    assert (done.status, "fcge[word]" in done.err) == (2, True)
