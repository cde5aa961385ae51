"""`mpcplanner compare`: the base and every what-if, side by side."""

import argparse

from mpcplanner.cli.arguments import add_solving_arguments, deciding_of, scenario_to_solve
from mpcplanner.cli.batches import (
    add_batch_arguments,
    decision_columns,
    executor_for,
    print_decisions_told,
)
from mpcplanner.cli.failures import BAD_INPUT, OK, without_plan
from mpcplanner.cli.terminal import print_problems, print_table, with_progress
from mpcplanner.files.comparisons import write_comparison
from mpcplanner.planning.whatifs.comparison import (
    INVALID,
    Outcome,
    bottom_line,
    comparison_table,
    solve_whatifs,
)
from mpcplanner.progress import Monitor
from mpcplanner.readable import percent, quantity, signed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solving_arguments(parser, "comparison.csv", whatif=False)
    add_batch_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    def work(monitor: Monitor) -> list[Outcome]:
        how, scenario = deciding_of(arguments), scenario_to_solve(arguments, monitor)
        with executor_for(arguments, monitor) as executor:
            outcomes = solve_whatifs(scenario, arguments.engine, executor, monitor, None, how)
        if arguments.out:
            write_comparison(outcomes, arguments.out, monitor)
        return outcomes

    outcomes = with_progress(work)
    table, figure = comparison_table(outcomes), bottom_line(outcomes)
    columns = {
        "What-if": table["whatif"].replace("", "(base)"),
        "Status": table["status"],
        figure.label: table["total_cost"].map(figure.amount),
        "Difference": ["", *table["difference"][1:].map(figure.change)],
        "Service level": table["service_level"].map(percent),
    }
    if "co2" in table:
        columns["CO2"] = table["co2"].map(quantity)
        columns["CO2 difference"] = [
            "",
            *(signed(v, quantity) for v in table["co2_difference"][1:]),
        ]
    columns |= decision_columns(table, figure.money)
    print_table(list(columns), zip(*columns.values(), strict=True), names=2)
    print_decisions_told(table, figure.money)
    if len(outcomes) == 1:
        print("There are no what-ifs. Make them in the window, or in a changes table.")
    print_problems(problem for outcome in outcomes for problem in outcome.problems)
    if any(outcome.status == INVALID for outcome in outcomes):
        return BAD_INPUT
    # That a what-if has no plan is a finding, but without the base there are no differences.
    return OK if outcomes[0].costs else without_plan(outcomes[0].status)
