"""A whole file in one go: a step for each table in it, and one review of them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mpcplanner.files.grids import read_grids
from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.draft import Notice
from mpcplanner.files.importing.guessing import Guesser
from mpcplanner.files.importing.layout import find_blocks
from mpcplanner.files.importing.mapping import Doubt, Mapping, Source
from mpcplanner.files.importing.preview import Preview, preview
from mpcplanner.files.importing.records import Records
from mpcplanner.files.importing.vocabulary import is_period
from mpcplanner.files.reading import UNSETTLED, Reading
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.checks.blocking import MOST_OF_A_KIND
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario

# Names come in before the rows that use them, and routes after what shows each site's kind.
_FIRST = ("periods", "products", "sites", "modes", "limits")
_LAST = ("routes", "route_products", "limit_terms", "calendar")
_ONLY_PRODUCT = "Product"  # for a workbook that never names the one thing that it plans


@dataclass(frozen=True, eq=False)
class Step:
    block: Block
    mapping: Mapping
    is_wanted: bool = True
    saved_for: str = ""  # the file whose mapping this is, if it is no guess

    @property
    def place(self) -> str:
        return self.block.place


@dataclass(frozen=True)
class Review:
    previews: dict[Step, Preview]  # in the order in which they are applied
    scenario: Scenario | None  # None while a wanted step has an error, or none is wanted
    left_to_mend: Notice | None

    @property
    def summary(self) -> str:
        done = [
            shown.merged for step, shown in self.previews.items() if step.is_wanted and shown.merged
        ]
        if len(done) == 1:
            return done[0].summary
        rows = counted(sum(len(merged.effect) for merged in done), "row")
        return f"{len(done)} tables with {rows}, into {listed((m.label.lower() for m in done), 5)}."


def read_blocks(
    path: Path, reading: Reading = UNSETTLED, monitor: Monitor | None = None
) -> list[Block]:
    """Raises InputError or Ambiguity."""
    grids = read_grids(path, reading, monitor)
    if blocks := [block for grid in grids for block in find_blocks(grid)]:
        return blocks
    raise refusal(path.name, "There is nothing in it.", "Choose another file.")


def guess_steps(
    blocks: Sequence[Block], scenario: Scenario, file_name: str, monitor: Monitor | None = None
) -> list[Step]:
    """Lists go first, since their names show what stands along the sides of a matrix."""
    monitor, guessed, later = monitor or Monitor(), {}, []
    for block in blocks:
        monitor.report(f"Looking at {block.grid.name}")
        if (guesser := Guesser(block, scenario, file_name)).is_matrix and len(blocks) > 1:
            later.append(block)
        else:
            guessed[block] = _steps_of(block, guesser)
    # A list that names no product is also guessed again, once the others have named theirs.
    unsure = [block for block, steps in guessed.items() if any(map(_waits_for_product, steps))]
    later += unsure if len(blocks) > 1 else []
    named = scenario
    if later:
        lists = _with_one_product([s for steps in guessed.values() for s in steps], scenario, 1)
        named = _names_after(lists, scenario, monitor)
    for block in later:
        guessed[block] = _steps_of(block, Guesser(block, named, file_name))
    steps = _with_a_period_each([step for block in blocks for step in guessed[block]], scenario)
    return _with_one_wanted(_with_one_product(steps, scenario, 2))


def _steps_of(block: Block, guesser: Guesser) -> list[Step]:
    is_shown = not block.grid.is_hidden
    return [Step(block, each, is_shown and guesser.recognises(each)) for each in guesser.mappings()]


def _names_after(steps: list[Step], scenario: Scenario, monitor: Monitor) -> Scenario:
    """Roughly the scenario that these steps will give, with no question asked."""
    lenient = {"doubts": {}, "skip_faulty": True, "add_up": True, "totals": "skip", "decimal": "."}
    for step in sorted((step for step in steps if step.is_wanted), key=_turn):
        mapping = replace(step.mapping, **lenient)  # type: ignore[arg-type]
        merged = preview(Records(step.block, mapping), mapping, scenario, monitor).merged
        scenario = merged.scenario if merged else scenario
    return scenario


def _waits_for_product(step: Step) -> bool:
    return step.mapping.sources.get("product") == Source() and step.mapping.table != "products"


def _with_one_product(steps: list[Step], scenario: Scenario, least_tables: int) -> list[Step]:
    wanted = [step.mapping for step in steps if step.is_wanted]
    has_products = len(scenario["products"]) or any(
        mapping.sources.get(name, Source()) not in (Source(), Source(constant=_ONLY_PRODUCT))
        for mapping in wanted
        for name in ("product", "blend")
    )
    if has_products or len({mapping.table for mapping in wanted}) < least_tables:
        # An earlier guess may have gone by a rough scenario that had it.
        is_ours = _ONLY_PRODUCT not in scenario["products"]["product"]
        named = Source(constant=_ONLY_PRODUCT)
        return [
            _for_product(s, "") if is_ours and s.mapping.sources.get("product") == named else s
            for s in steps
        ]
    return [_for_product(s, _ONLY_PRODUCT) if _waits_for_product(s) else s for s in steps]


def with_product(steps: Sequence[Step], changed: Step, product: str | float) -> list[Step]:
    """The tables that had the same one product as the changed step follow it to this one."""
    was = changed.mapping.sources["product"]
    return [
        _for_product(s, product) if s.mapping.sources.get("product") == was else s for s in steps
    ]


def _for_product(step: Step, product: str | float) -> Step:
    return replace(step, mapping=step.mapping.with_source("product", Source(constant=product)))


def _with_a_period_each(steps: list[Step], scenario: Scenario) -> list[Step]:
    """A workbook may have a sheet, or a titled table, for each month."""
    periods = {}
    for step in steps:
        named = filter(is_period, (step.block.title, step.block.grid.name))
        lacks = "period" in step.mapping.schema.by_name.keys() - step.mapping.sources.keys()
        if (period := next(named, "")) and lacks and step.is_wanted:
            periods[step] = period
    if len(set(periods.values())) < 2 and not len(scenario["periods"]):
        return steps
    return [
        replace(step, mapping=_in_period(step.mapping, periods[step])) if step in periods else step
        for step in steps
    ]


def _in_period(mapping: Mapping, period: str) -> Mapping:
    mapping = mapping.with_source("period", Source(constant=period))
    return mapping.doubting("period", Doubt.FIRST_PERIODS)


def _with_one_wanted(steps: list[Step]) -> list[Step]:
    """At least the longest visible table. Of tables that would fill the same rows, only one."""
    by_size = sorted(steps, key=lambda s: (s.block.grid.is_hidden, -len(s.block.rows)))
    waiting: dict[str, Step] = {}
    for step in by_size:
        if step.is_wanted and _waits_for_product(step):
            waiting.setdefault(step.mapping.table, step)
    wanted = [
        s for s in steps if s.is_wanted and (not _waits_for_product(s) or s in waiting.values())
    ]
    wanted = wanted or [step for step in steps if step.block is by_size[0].block]
    return [replace(step, is_wanted=step in wanted) for step in steps]


def _turn(step: Step) -> int:
    table = step.mapping.table
    if table in _FIRST:
        return _FIRST.index(table) - len(_FIRST)
    # Periods are made before the rows for all periods come in, which must know of them.
    return _LAST.index(table) + 2 if table in _LAST else int(not step.mapping.gives("period"))


def review(
    steps: Sequence[Step],
    scenario: Scenario,
    monitor: Monitor | None = None,
    shown: Step | None = None,
    earlier: Review | None = None,
) -> Review:
    """Each wanted step is previewed on what the steps before it give, and so is the `shown` one.

    The `earlier` review saves doing again what has not changed.
    """
    monitor, now = monitor or Monitor(), scenario
    previews: dict[Step, Preview] = {}
    for step in sorted((s for s in steps if s.is_wanted or s is shown), key=_turn):
        kept = earlier.previews.get(step) if earlier else None
        if kept is None or kept.draft.scenario is not now:
            before = [p.draft for s, p in previews.items() if s.is_wanted and p.merged]
            siblings = [s.mapping for s in steps if s.block is step.block and s is not step]
            records = Records(step.block, step.mapping)
            kept = preview(records, step.mapping, now, monitor, before, siblings)
        previews[step] = kept
        if step.is_wanted and kept.merged:
            now = kept.merged.scenario
    wanted = [shown for step, shown in previews.items() if step.is_wanted]
    if not wanted or not all(shown.merged for shown in wanted):
        return Review(previews, None, None)
    if earlier and earlier.scenario is now:
        return Review(previews, now, earlier.left_to_mend)
    monitor.report("Checking")
    return Review(previews, now, _new_errors(scenario, now))


def _new_errors(before: Scenario, after: Scenario) -> Notice | None:
    """These do not stop an import, as the next file or edit may be what mends them."""
    old = {problem.message for problem in errors(before)}
    if not (new := [problem for problem in errors(after) if problem.message not in old]):
        return None
    count = "many problems" if len(new) > MOST_OF_A_KIND else counted(len(new), "problem")
    text = f"This leaves {count} to mend before solving. {new[0].message} {new[0].remedy}"
    return Notice("warning", text, {})
