"""The ``wrsn`` command: its subcommands and its exit statuses."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from wrsn.cli.common import err
from wrsn.errors import InputError, WrsnError

app = typer.Typer(
    help="Emulate a wireless rechargeable sensor network. Try: wrsn run demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for _module in ("run", "scenarios", "folder", "live", "serve", "plan", "sweep", "reproduce", "chaos"):
    if find_spec(f"wrsn.cli.{_module}"):
        app.add_typer(import_module(f"wrsn.cli.{_module}").app)


def main() -> None:
    """Run the command line. Exit status: 0 done, 1 failed, 2 bad input."""
    try:
        app(prog_name="wrsn")
    except WrsnError as error:
        err.print(f"error: {error}", style="red")
        sys.exit(2 if isinstance(error, InputError) else 1)
