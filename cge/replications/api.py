"""Offers `cge.replicate`, and lists the papers that it can replicate."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, overload

from cge.common import InputError, Message, language, staged, suggest
from cge.replications import documents
from cge.replications.study import Claim, Study
from cge.reports.kit import Chart, Section, fragment, tabulate

if TYPE_CHECKING:
    import pandas as pd


# Each is imported when it is asked for, so that a DSGE study does not load the CGE model, or the reverse.
def _iran() -> Study:
    from cge.replications.iran.claims import study

    return study()


def _zakat() -> Study:
    from cge.replications.zakat import study

    return study()


def _fiscal_financing() -> Study:
    from cge.replications.fiscal_financing import study

    return study()


def _musharaka() -> Study:
    from cge.replications.musharaka import study

    return study()


def _olg_tax() -> Study:
    from cge.replications.olg_tax import study

    return study()


REPLICATIONS: dict[str, Callable[[], Study]] = {
    "iran": _iran,
    "zakat": _zakat,
    "fiscal-financing": _fiscal_financing,
    "musharaka": _musharaka,
    "olg-tax": _olg_tax,
}


class Replication:
    """Holds our results beside one paper's, as `cge.replicate` returns them."""

    def __init__(self, name: str, study: Study) -> None:
        self.name, self._study = name, study

    def __repr__(self) -> str:
        return f"<Replication {self.name}. {self._study.summary}>"

    def _repr_html_(self) -> str:
        page = documents.page(self._study)
        return fragment([Section(page.title, [*page.findings, *page.sections])], language())

    @property
    def claims(self) -> "pd.DataFrame":
        """Gives a row for each claim: its text, verdict and evidence, and whether it is a main one."""
        import pandas as pd

        rows = [(one.text, one.verdict.value, *one[2:]) for one in self._study.claims]
        return pd.DataFrame(rows, columns=["claim", *Claim._fields[1:]])

    @property
    def score(self) -> "pd.Series":
        """Counts the claims that have each verdict."""
        import pandas as pd

        return pd.Series(self._study.score, name=self.name)

    @property
    def repairs(self) -> list[str]:
        """Lists the changes that we made to the paper's printed model, and why."""
        return list(self._study.repairs)

    @property
    def supplied(self) -> list[str]:
        """Lists the values that the paper lacks, and that we chose."""
        return list(self._study.supplied)

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """Gives each table, and the figures behind each chart, by the name of its file."""
        import pandas as pd

        frames = {}
        for item in self._study.exhibits:
            table = tabulate(item, language()) if isinstance(item, Chart) else item
            labels = [head.label for head in table.heads]
            frames[item.key] = pd.DataFrame(table.rows, columns=labels).set_index(labels[: table.frozen])
        return frames

    def save(self, folder: str | PathLike[str], *, formats: str | Iterable[str] = "md,csv") -> list[Path]:
        """Writes the replication to a folder as any of md, csv, xlsx and html, and returns the files."""
        chosen = documents.chosen_formats(formats)
        readme = Path(folder, "README.md")
        if "md" in chosen and readme.is_file() and b"Written by `cge replicate" not in readme.read_bytes():
            raise InputError(
                Message(
                    "replication.foreign_readme",
                    "{file} is not a replication's, and would be replaced. Choose another folder.",
                    file=str(readme),
                )
            )
        with staged(Path(folder)) as scratch:
            documents.write(self.name, self._study, scratch, chosen)
            return sorted(Path(folder, file.name) for file in scratch.iterdir())


@overload
def replicate(name: str) -> Replication: ...
@overload
def replicate(name: None = None) -> dict[str, Replication]: ...
def replicate(name: str | None = None) -> Replication | dict[str, Replication]:
    """Tests a paper's claims against our model of it.

    `name` is "iran", "zakat", "fiscal-financing", "musharaka" or "olg-tax". Without one, it tests every
    paper's, and returns a dictionary by name.
    """
    if name is None:
        return {one: replicate(one) for one in REPLICATIONS}
    if (known := name.strip().lower().replace("_", "-")) not in REPLICATIONS:
        hint = suggest(known, REPLICATIONS)
        raise InputError(
            Message("replication.unknown", 'There is no replication "{name}". {hint}', name=name, hint=hint)
        )
    return Replication(known, REPLICATIONS[known]())
