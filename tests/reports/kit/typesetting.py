"""Compiles tables under the manual's own preambles, and reads LaTeX's log."""

import re
import shutil
import subprocess

import pytest

from tests.support import ROOT


def faults_in_latex(tables, lang, folder):
    """What LaTeX finds wrong in a document of these tables: errors, missing letters, and boxes too full."""
    engine = {"en": "pdflatex", "fa": "lualatex"}[lang]
    if not shutil.which(engine):
        pytest.skip(f"{engine} is not installed")
    manual = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    usual, persian = re.findall(r"```latex\n(.*?)```", manual, re.DOTALL)
    parts = [usual, persian * (lang == "fa"), r"\begin{document}", *tables, r"\end{document}"]
    (folder / "tables.tex").write_text("\n".join(parts), encoding="utf-8")
    command = [engine, "-interaction=nonstopmode", "-draftmode", "-no-shell-escape", "tables.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=600)
    log = (folder / "tables.log").read_text(encoding="utf-8", errors="replace")
    found = re.findall(r"^(?:!|Overfull|Missing character).*", log, re.MULTILINE)
    return found or [f"{engine} ended with status {done.returncode}"] * bool(done.returncode)
