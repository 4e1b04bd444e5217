"""`ifc-bridge batch`: it parses and prints."""

import typer

app = typer.Typer()
