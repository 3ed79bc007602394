"""The command line: arguments in, text out. Commands import what they need late, so that help is quick."""

import io
import logging
import os
import sys
import warnings
from typing import Annotated

import typer

from fiberbench import __version__
from fiberbench.cli import hunting, listing, planning, research
from fiberbench.cli.console import NO, USAGE, say
from fiberbench.errors import CannotPack, InputError, InvalidPlan

_INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (planning.solve, planning.pack, planning.verify, planning.plot, planning.export):
    app.command()(command)
for command in (research.generate, research.bench, research.report, research.check, hunting.worst):
    app.command()(command)
app.command("list")(listing.list_everything)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"fiberbench {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Plan the least fiber on optical lines, rings and meshes, and measure how good an algorithm really is.

    Exit codes: 0 done, 1 the answer is no, 2 bad input, 3 undecided.
    """


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    logger = logging.getLogger("fiberbench")
    logger.handlers, logger.propagate = [_Notices()], False
    logger.setLevel(logging.INFO)
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        app(prog_name="fiberbench")
    except CannotPack as error:
        _leave(NO, f"cannot be packed: {error}")
    except InvalidPlan as error:
        _leave(NO, f"invalid plan: {error}")
    except InputError as error:
        _leave(USAGE, f"error: {error}")
    except OSError as error:
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        _leave(USAGE, f"error: {place}{error.strerror or error}")
    except MemoryError:
        _leave(USAGE, "error: the instance needs more memory than this machine has free")
    except KeyboardInterrupt:
        _leave(_INTERRUPTED, "interrupted")


def _leave(code: int, message: str) -> None:
    say(message)
    sys.exit(code)
