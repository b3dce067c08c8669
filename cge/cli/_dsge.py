"""`cge dsge`: Dynare model files."""

import typer

app = typer.Typer(help="Run Dynare model files.", no_args_is_help=True)
