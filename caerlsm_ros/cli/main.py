"""The `caerlsm` command: exit status 0, or 2 with one line that names the cause and the cure."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.core.settings import SettingError
from caerlsm_ros.files.errors import FileError, printable

COMMANDS = ("map", "export", "evaluate", "compare", "play", "demo")
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break with the next new option.
        super().__init__(**{**options, "allow_abbrev": False})

    def error(self, message: str) -> NoReturn:
        raise CommandError(f"{message}; see `{self.prog} --help`")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return the exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # names may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)  # records form no cycles; looking for some took 5% of the time
    try:
        arguments = build_parser(words[0] if words else "").parse_args(words)
        status = arguments.run(arguments) or 0
        sys.stdout.flush()
    except (CommandError, FileError, SettingError) as error:
        print(f"caerlsm: error: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `caerlsm ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        gc.set_threshold(*thresholds)
    return status


def build_parser(command: str = "") -> argparse.ArgumentParser:
    """Return the parser. If the command is known already, no other one is imported."""
    parser = _Parser(prog="caerlsm", description="Maps the walls that a 2D lidar has seen.")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in [command] if command in COMMANDS else COMMANDS:
        importlib.import_module(f"caerlsm_ros.cli.{name}").add_parser(subparsers)
    return parser
