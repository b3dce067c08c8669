"""Options of every command that reads a SAM. They have the names of the keys under [data]."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

_PANEL = "Reading the SAM"

SamFile = Annotated[
    Path, Argument(help="The SAM: xlsx, xls, ods or CSV.", metavar="FILE", show_default=False)
]
Sheet = Annotated[str | None, Option("--sheet", help="The sheet that holds the SAM.", rich_help_panel=_PANEL)]
Cells = Annotated[
    str | None, Option("--cells", help="The matrix's range, such as B3:AC31.", rich_help_panel=_PANEL)
]
Accounts = Annotated[
    Path | None, Option("--accounts", help="A table of each account's kind.", rich_help_panel=_PANEL)
]
Stocks = Annotated[Path | None, Option("--stocks", help="A table of opening stocks.", rich_help_panel=_PANEL)]
Decimal = Annotated[
    str | None, Option("--decimal", help="The decimal mark: point, comma or slash.", rich_help_panel=_PANEL)
]
Encoding = Annotated[
    str | None, Option("--encoding", help="A text file's encoding, such as cp1256.", rich_help_panel=_PANEL)
]
Transpose = Annotated[
    bool | None,
    Option("--transpose/--no-transpose", help="Whether the row pays the column.", rich_help_panel=_PANEL),
]
