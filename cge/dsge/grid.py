"""A table of results, kept as plain numbers so that pandas is imported only when a DataFrame is wanted."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


class Grid(NamedTuple):
    """A table of numbers. Labels that are tuples become the levels of a MultiIndex."""

    title: str
    rows: Sequence[Any]
    columns: Sequence[Any]
    values: Any
    row_name: str = "variable"
    printed: bool = True

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        values = np.reshape(self.values, (len(self.rows), len(self.columns)))
        frame = pd.DataFrame(values, pd.Index(list(self.rows)), pd.Index(list(self.columns)), copy=True)
        return frame.rename_axis(
            index=self.row_name.split(", ") if frame.index.nlevels > 1 else self.row_name
        )
