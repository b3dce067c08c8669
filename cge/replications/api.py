"""`cge.replicate`, and the table of replications."""

from collections.abc import Iterable
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, overload

from cge.common.errors import InputError
from cge.common.languages import language
from cge.common.messages import suggest
from cge.common.writing import staged
from cge.replications import documents
from cge.replications.study import Claim, Study
from cge.reports.kit import Chart, Section, fragment, tabulate

if TYPE_CHECKING:
    import pandas as pd

# Each name, and the module beside this one whose `study()` computes it.
REPLICATIONS: dict[str, str] = {
    "iran": "iran.claims",
    "zakat": "zakat",
    "fiscal-financing": "fiscal_financing",
    "musharaka": "musharaka",
    "olg-tax": "olg_tax",
}


class Replication:
    """Our results beside one paper's."""

    def __init__(self, name: str, study: Study) -> None:
        self.name, self._study = name, study

    def __repr__(self) -> str:
        return f"<Replication {self.name}. {self._study.summary}>"

    def _repr_html_(self) -> str:
        page = documents.page(self._study)
        return fragment([Section(page.title, [*page.findings, *page.sections])], language())

    @property
    def claims(self) -> "pd.DataFrame":
        """A row for each claim: its text, verdict and evidence, and whether it is a main one."""
        import pandas as pd

        rows = [(one.text, one.verdict.value, *one[2:]) for one in self._study.claims]
        return pd.DataFrame(rows, columns=["claim", *Claim._fields[1:]])

    @property
    def score(self) -> "pd.Series":
        """How many claims have each verdict."""
        import pandas as pd

        return pd.Series(self._study.score, name=self.name)

    @property
    def repairs(self) -> list[str]:
        return list(self._study.repairs)

    @property
    def supplied(self) -> list[str]:
        """The values that the paper lacks, and that we chose."""
        return list(self._study.supplied)

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """Each table, and the figures behind each chart, by the name of its file."""
        import pandas as pd

        frames = {}
        for item in self._study.exhibits:
            table = tabulate(item, language()) if isinstance(item, Chart) else item
            labels = [head.label for head in table.heads]
            frames[item.key] = pd.DataFrame(table.rows, columns=labels).set_index(labels[: table.frozen])
        return frames

    def save(self, folder: str | PathLike[str], *, formats: str | Iterable[str] = "md,csv") -> list[Path]:
        """Writes any of md, csv, xlsx and html, and returns the files."""
        chosen = documents.chosen_formats(formats)
        readme = Path(folder, "README.md")
        if "md" in chosen and readme.is_file() and b"Written by `cge replicate" not in readme.read_bytes():
            raise InputError(
                f"{readme} is not a replication's, and would be replaced. Choose another folder."
            )
        with staged(Path(folder)) as scratch:
            documents.write(self.name, self._study, scratch, chosen)
            return sorted(Path(folder, file.name) for file in scratch.iterdir())


@overload
def replicate(name: str) -> Replication: ...
@overload
def replicate(name: None = None) -> dict[str, Replication]: ...
def replicate(name: str | None = None) -> Replication | dict[str, Replication]:
    """Tests a paper's claims against our model of it. With no name, it tests every paper's."""
    if name is None:
        return {one: replicate(one) for one in REPLICATIONS}
    if (known := name.strip().lower().replace("_", "-")) not in REPLICATIONS:
        raise InputError(f'There is no replication "{name}". {suggest(known, REPLICATIONS)}')
    return Replication(known, import_module(f"{__package__}.{REPLICATIONS[known]}").study())
