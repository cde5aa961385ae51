"""The command line. Each command is a module with `add_arguments` and `run`."""

import argparse
import difflib
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword

from mpcplanner.cli.failures import BAD_INPUT, fail, run_guarded

COMMANDS = {
    "solve": "find the cheapest plan",
    "check": "list every problem in a scenario",
    "convert": "turn a folder, a workbook or an .mpc file into another of them",
    "import": "bring in tables from a file in your own layout",
    "compare": "solve the base and every what-if",
    "sweep": "follow the total cost as one figure changes",
    "outages": "close each site or route in turn, and rank the harm",
}


def main(arguments: Sequence[str] | None = None) -> int:
    # There are no large dense products here, and idle BLAS threads would spin on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        summary = COMMANDS[name].capitalize() + "."
        parser = argparse.ArgumentParser(f"mpcplanner {name}", description=summary)
    else:
        name, parser = "window", _main_parser()
        if words and (meant := _misspelt_command(words[0])):
            return fail(f"error: “{words[0]}” is no command. Did you mean “{meant}”?", BAD_INPUT)
    parser.allow_abbrev = False  # an abbreviation would break once a later flag shares it

    def run() -> int:
        command = import_module(f"mpcplanner.cli.{name}{'_' * iskeyword(name)}")
        command.add_arguments(parser)
        return int(command.run(parser.parse_args(words)))

    return run_guarded(run)


def _misspelt_command(word: str) -> str | None:
    near = (
        [] if os.path.exists(word) else difflib.get_close_matches(word.lower(), COMMANDS, 1, 0.75)
    )
    return near[0] if near and not word.startswith("-") else None


def _main_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    return argparse.ArgumentParser(
        "mpcplanner",
        usage="mpcplanner [SCENARIO]\n       mpcplanner COMMAND ...",
        description="With no command, open the window.",
        epilog=f"commands (each takes --help):\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
