"""The page answers at the routes that it did."""

import io
import zipfile

import pytest

import cge
from tests.promises import outputs, page


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    for module in ("shiny", "tomli_w"):
        pytest.importorskip(module, reason="the `app` extra is not installed")
    with page.serving(tmp_path_factory.mktemp("page")) as port:
        yield port


@pytest.mark.parametrize(
    ("path", "kind", "content"),
    [
        ("/", "html", b'lang="en"'),
        ("/?lang=en", "html", b'dir="ltr"'),
        ("/?lang=fa", "html", b'dir="rtl"'),
        ("/static/page.js", "javascript", b"Shiny"),
        ("/static/page.css", "css", b"{"),
    ],
)
def test_routes(port, path, kind, content):
    answer = page.get(port, path)
    assert (answer.status, kind in answer.headers["Content-Type"], content in answer.body) == (
        200,
        True,
        True,
    )


def test_downloads(port, tmp_path):
    found = page.downloads(port)
    for name, file in {"workbook": "results.xlsx", "report": "report.html", "study": "study.zip"}.items():
        assert (found[name].status, file in found[name].headers["Content-Disposition"]) == (200, True)
    assert {"Summary", "Scenarios", "Finance"} <= set(
        outputs.sheets(io.BytesIO(found["workbook"].body))["order"]
    )
    assert b"<svg" in found["report"].body or b"image/svg" in found["report"].body
    zipfile.ZipFile(io.BytesIO(found["study"].body)).extractall(tmp_path)
    assert cge.run(tmp_path / "study.toml").levels("interest_tax_revenue")["tax_10"].item() > 0
