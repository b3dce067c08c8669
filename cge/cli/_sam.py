"""`cge sam`: tools for social accounting matrices."""

import typer

app = typer.Typer(help="Check, balance and reshape a SAM.", no_args_is_help=True)
