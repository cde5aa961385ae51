"""`mpcplanner import FILE`: the window's import for a script, with a mapping saved there."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from mpcplanner.cli.arguments import add_reading_arguments
from mpcplanner.cli.failures import BAD_INPUT, OK, fail
from mpcplanner.cli.terminal import with_progress
from mpcplanner.files.importing.saved_mappings import load_mapping
from mpcplanner.files.importing.steps import Review, Step, guess_steps, read_blocks, review
from mpcplanner.files.long_paths import reachable
from mpcplanner.files.reading import Reading
from mpcplanner.files.scenarios import load_scenario, save_scenario
from mpcplanner.progress import Monitor
from mpcplanner.readable import listed
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a workbook or CSV file in your own layout")
    add("--mapping", metavar="FILE.json", type=Path, help="saved by the import dialog; else guess")
    add("--into", metavar="SCENARIO", type=Path, help="the scenario to add to; else an empty one")
    add("--out", metavar="TARGET", type=Path, help="write the scenario there; else only report")
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out
    source = reachable(arguments.file)
    if out and reachable(out).exists() and source.exists() and source.samefile(reachable(out)):
        return fail(f"error: {out} is the file to import. Give --out another name.", BAD_INPUT)
    left_out, done = with_progress(lambda monitor: _review(arguments, monitor))
    for step, shown in done.previews.items():
        print(f"{step.place}: {shown.merged.summary if shown.merged else 'Not imported.'}")
        for notice in shown.notices:
            print(f"{notice.level}: {step.place}: {notice.text}", file=sys.stderr)
    if left_out:
        print(f"warning: Not imported: {listed(left_out, most=10)}.", file=sys.stderr)
    if (scenario := done.scenario) is None:
        remedy = "Mend the file, or settle this in the import dialog and save the mapping."
        return fail(f"error: Nothing was written. {remedy}", BAD_INPUT)
    if done.left_to_mend:
        print(f"warning: {done.left_to_mend.text}", file=sys.stderr)
    if not out:
        print("Nothing was written: give --out to keep the result.")
        return OK
    backup = with_progress(lambda monitor: save_scenario(scenario, out, monitor))
    print(f"Wrote {out}.")
    if backup:
        print(f"It held more than a scenario's tables, so the old workbook is kept as {backup}.")
    return OK


def _review(arguments: argparse.Namespace, monitor: Monitor) -> tuple[list[str], Review]:
    """With the places of the tables that are left out."""
    reading, name = Reading(arguments.decimal, arguments.encoding), arguments.file.name
    saved = load_mapping(arguments.mapping) if arguments.mapping else None
    scenario = load_scenario(arguments.into, reading, monitor) if arguments.into else Scenario()
    blocks = read_blocks(arguments.file, reading, monitor)
    steps: list[Step] = [] if saved else guess_steps(blocks, scenario, name, monitor)
    for table, step in zip(saved.tables, saved.steps(name, blocks), strict=True) if saved else ():
        if step is None:
            message = (
                f"No table is headed {listed(table.headings, 8, True)}, as on “{table.sheet}”."
            )
            raise refusal(name, message, "Restore the headings, or save a new mapping.")
        steps.append(step)
    if mark := reading.mark_of(name):
        steps = [replace(step, mapping=replace(step.mapping, decimal=mark)) for step in steps]
    used = [step.block for step in steps if step.is_wanted]
    left_out = [block.place for block in blocks if not any(map(block.overlaps, used))]
    return left_out, review(steps, scenario, monitor)
