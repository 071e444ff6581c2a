"""The command line: picks a command and turns errors into one message and an exit status."""

from __future__ import annotations

import importlib
import io
import os
import sys
from collections.abc import Sequence

from fertdesk import __version__
from fertdesk.engine.worker import WORKER_FLAG
from fertdesk.errors import PluginError, UserError

COMMANDS = ("methods", "run", "replay", "plugin")

USAGE = """\
usage:
  fertdesk [FILE]                  open the window, with a data or project file
  fertdesk methods [ID]            list methods, or one method's options
  fertdesk run ID [DATA] ...       run a method without the window
  fertdesk replay PROJECT ...      recompute a project and report any difference
  fertdesk plugin ...              write, check and manage plugins

Add --help to a command for its options."""


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words == [WORKER_FLAG]:
        from fertdesk.engine.serve import serve

        return serve()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        return _dispatch(words)
    except (UserError, PluginError) as error:
        print(f"fertdesk: {error}", file=sys.stderr)
        if isinstance(error, PluginError) and os.environ.get("FERTDESK_DEBUG"):
            print(error.details, file=sys.stderr)
        return 2 if isinstance(error, UserError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _dispatch(words: list[str]) -> int:
    if words[:1] in (["-h"], ["--help"], ["--version"]):
        print(f"FertDesk {__version__}" if words[0] == "--version" else USAGE)
        return 0
    name, rest = (words[0], words[1:]) if words and words[0] in COMMANDS else ("window", words)
    status: int = importlib.import_module(f"fertdesk.commands.{name}").main(rest)
    return status
