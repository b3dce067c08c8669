"""Model files as editors save them."""

import pytest

from cge import dsge
from tests.dsge.small import MODEL, persistence


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("utf-8-sig", "تولید"),
        ("utf-16", "تولید"),
        ("cp1256", "مصرف"),
        ("cp1252", "Galí"),
        ("utf-8", "5% // ; $"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_however_the_file_was_saved(tmp_path, encoding, label, newline):
    text = f"% {label}\n" + MODEL.replace("var y", f"var y (long_name='{label}')")
    (tmp_path / "m.mod").write_bytes(text.replace("\n", newline).encode(encoding))
    results = dsge.load(tmp_path / "m.mod").run()
    assert results.labels == {"y": label} and persistence(results.runs[0]) == pytest.approx(0.9)


def test_a_mark_of_utf8_on_a_file_in_another_encoding(tmp_path):
    (tmp_path / "m.mod").write_bytes(b"\xef\xbb\xbf" + ("% Galí\n" + MODEL).encode("cp1252"))
    assert dsge.load(tmp_path / "m.mod").variables == ["y", "c"]
