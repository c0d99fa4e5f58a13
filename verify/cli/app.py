"""The commands, and how the program ends."""

import contextlib
import difflib
import os
import sys
import warnings
from typing import Any

import typer

from data.errors import InputError, InputWarning, quote
from verify import __version__
from verify.cli import checking, files, solving, studies, teaching
from verify.cli.groups import flattened
from verify.cli.terminal import say

BAD_INPUT, INTERRUPTED = 2, 130
_COMMANDS: dict[str, Any] = {
    "run": solving.main_job,
    "solve": solving.solve,
    "check": checking.check,
    "compare": studies.compare,
    "sweep": studies.sweep,
    "reproduce": studies.reproduce,
    "explain": teaching.explain,
    "export": files.export,
    "generate": files.generate,
    "convert": files.convert,
    "template": files.template,
}

app = typer.Typer(
    help="Solve and verify the fully fuzzy multi-period multi-depot vehicle routing problem.\n\n"
    "Try: fuzzyvrp small_example",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name, _command in _COMMANDS.items():
    app.command(_name)(flattened(_command))


def _refuse_mistyped(word: str) -> None:
    """A first word that is no file and nearly a command is not taken for an instance."""
    if word.isalpha() and not os.path.exists(word):
        for command in difflib.get_close_matches(word.lower(), _COMMANDS, n=1, cutoff=0.65):
            raise InputError(f'There is no command or file {quote(word)}. Did you mean "{command}"?')


def execute(arguments: list[str]) -> int:
    """Run one command line, and return its exit code."""
    if arguments == ["--version"]:
        print(f"fuzzyvrp {__version__}")
        return 0
    try:
        if arguments and arguments[0] not in (*_COMMANDS, "-h", "--help"):
            _refuse_mistyped(arguments[0])
            arguments = ["run", *arguments]
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            app(arguments or ["--help"], prog_name="fuzzyvrp")
    except SystemExit as end:
        return int(end.code or 0)
    except InputError as error:
        say(f"Error: {error}")
        return BAD_INPUT
    except MemoryError:
        say("Error: the instance needs more memory than this machine has.")
        return BAD_INPUT
    except RuntimeError as error:
        from verify.judge.claims import VerificationError

        if not isinstance(error, VerificationError):
            raise
        say(f"Fault: {error}")
        return checking.FAILED
    return 0


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        code = execute(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    with contextlib.suppress(BrokenPipeError):
        sys.stdout.flush()
    supervisor = sys.modules.get("verify.running.supervisor")
    if supervisor and supervisor.stragglers():
        os._exit(code)  # a solver that is still running would crash or hang an orderly shutdown
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that the last flush cannot fail on a closed pipe
    sys.exit(code)
