"""Checks of recipes with open shares, and of specifications."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from mpcplanner.arrays import filled, matching, pick, tidy
from mpcplanner.readable import listed
from mpcplanner.scenario.checks.reading import reads
from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.names import locate, referred_rows
from mpcplanner.scenario.problems import Fix, Problem, closest
from mpcplanner.scenario.qualities import conflicting_specs, qualities_of
from mpcplanner.scenario.quality_edits import is_nutrient
from mpcplanner.scenario.recipes import recipe_cycle, share_ranges, share_totals
from mpcplanner.scenario.scenario import Scenario

SHARE_TOLERANCE = 1e-6


@reads("recipes")
def shares_left_unsaid(scenario: Scenario) -> Iterator[Problem]:
    recipes = scenario["recipes"]
    has_range = ~(recipes.is_blank("minimum_share") & recipes.is_blank("maximum_share"))
    for row in np.flatnonzero(recipes.is_blank("share") & ~has_range):
        remedy = "Fill it in, or give a range of shares for the plan to choose from."
        yield Problem.at(recipes, row, "share", "The share is blank.", remedy)
    for row in np.flatnonzero(~recipes.is_blank("share") & has_range):
        message = "The row has both a fixed share and a range of shares."
        yield Problem.at(recipes, row, "share", message, "Clear the share, or clear the range.")


@reads("recipes")
def shares_that_do_not_add_up(scenario: Scenario) -> Iterator[Problem]:
    recipes, shares = scenario["recipes"], share_ranges(scenario["recipes"])
    blends, totals = recipes["blend"], share_totals(recipes)
    first_of_blend = locate(blends, blends) == np.arange(len(recipes))
    right = (abs(totals - 1) <= SHARE_TOLERANCE) | (abs(totals / 100 - 1) <= SHARE_TOLERANCE)
    for row in np.flatnonzero(~right & first_of_blend & ~shares.blend_is_open):
        percent = totals[row] * (100 if totals[row] < 10 else 1)
        message = f"The shares of “{blends[row]}” add up to {percent:.8g}%."
        yield Problem.at(recipes, row, "share", message, "Make them add up to 100% (1, or 100).")

    for row in np.flatnonzero(shares.is_open & (shares.least > shares.most)):
        least, most = 100 * shares.least[row], 100 * shares.most[row]
        message = f"The minimum share, {least:.8g}%, is above the maximum share, {most:.8g}%."
        yield Problem.at(recipes, row, "minimum_share", message, "Lower it, or raise the maximum.")
    blend, is_first = pd.factorize(blends)[0], first_of_blend & shares.blend_is_open
    least, most = (np.bincount(blend, filled(x, 0.0))[blend] for x in (shares.least, shares.most))
    for row in np.flatnonzero(is_first & (least > 1 + 1e-9)):
        message = f"The shares of “{blends[row]}” add up to at least {100 * least[row]:.8g}%."
        yield Problem.at(recipes, row, "minimum_share", message, "Lower some, to allow 100%.")
    for row in np.flatnonzero(is_first & (most < 1 - 1e-9)):
        message = f"The shares of “{blends[row]}” add up to at most {100 * most[row]:.8g}%."
        yield Problem.at(recipes, row, "maximum_share", message, "Raise some, to allow 100%.")


def specs_without_a_recipe(scenario: Scenario) -> Iterator[Problem]:
    specs = scenario["specs"]
    known = referred_rows(scenario, "specs", "blend") >= 0
    for row in np.flatnonzero(known & (locate(specs["blend"], scenario["recipes"]["blend"]) < 0)):
        message = f"“{specs['blend'][row]}” has no recipe, so a specification cannot apply to it."
        yield Problem.at(specs, row, "blend", message, "Give it components, or delete this row.")


@reads("specs", "recipes", "qualities", "products")
def unknown_qualities(scenario: Scenario) -> Iterator[Problem]:
    """Each component of a blend needs a value for each quality that is specified."""
    specs, recipes, given = scenario["specs"], scenario["recipes"], scenario["qualities"]["quality"]
    if not len(specs) or recipe_cycle(recipes):
        return
    known, blend = qualities_of(scenario), referred_rows(scenario, "specs", "blend")
    quality = locate(specs["quality"], known.names)
    spec, part = matching(blend, referred_rows(scenario, "recipes", "blend"))
    component = referred_rows(scenario, "recipes", "component")[part]
    is_named = (blend[spec] >= 0) & (quality[spec] >= 0) & (component >= 0)
    spec, part, component = spec[is_named], part[is_named], component[is_named]
    for row in np.unique(part[known.depends_on_plan[component]]):
        message = (
            f"The plan chooses the shares in “{recipes['component'][row]}”, so its qualities are "
            f"not known for the specifications of “{recipes['blend'][row]}”."
        )
        remedy = "Fix its shares, or list its components in this recipe instead."
        yield Problem.at(recipes, row, "component", message, remedy)

    lacking = np.isnan(known.values[component, quality[spec]]) & ~known.depends_on_plan[component]
    for number in np.unique(quality[spec[lacking]]):
        here, name = lacking & (quality[spec] == number), known.names[number]
        products = list(dict.fromkeys(recipes["component"][part[here]]))
        message = f"There is no value of “{name}” for {listed(products, quoted=True)}."
        remedy = "Enter it in the qualities, as 0 where there is none."
        if name not in given and (meant := closest(name, given.tolist())):
            remedy = f"Did you mean “{meant}”? If not, enter it in the qualities."
        zeros = [{"product": product, "quality": name, "value": 0} for product in products]
        fix = Fix("Enter 0", partial(add_rows, table="qualities", rows=zeros))
        yield Problem.at(specs, spec[here][0], "quality", message, remedy, fix=fix)


def specs_in_other_units(scenario: Scenario) -> Iterator[Problem]:
    """A range in percent beside values in fractions, or the reverse, as when only one has a %."""
    specs, given = scenario["specs"], scenario["qualities"]
    if not len(specs) or not len(given):
        return
    by_quality = pd.Series(given["value"]).groupby(given["quality"]).max()
    richest = pick(by_quality.to_numpy(), locate(specs["quality"], np.array(by_quality.index)), 0.0)
    ends = np.column_stack([specs["minimum"], specs["maximum"]])
    end = np.where(np.isfinite(ends), ends, 0.0).max(axis=1)
    in_percent = (richest <= 1) & (end > np.maximum(1, 5 * richest)) & (end <= 100 * richest)
    is_tiny = (richest > 1) & (richest <= 100) & (end > 0) & (100 * end <= richest)
    # A trace of zinc is meant, in a grade whose other ranges are of the usual size.
    has_usual = locate(specs["blend"], specs["blend"][(end > 0) & ~is_tiny]) >= 0
    in_fractions = is_tiny & (~has_usual | np.array(list(map(is_nutrient, specs["quality"]))))
    for is_odd, factor, label in (
        (in_percent, 0.01, "Divide its ranges by 100"),
        (in_fractions, 100.0, "Multiply its ranges by 100"),
    ):
        for blend in dict.fromkeys(specs["blend"][is_odd]):
            rows = np.flatnonzero(is_odd & (specs["blend"] == blend))
            message = (
                f"“{blend}” specifies {specs['quality'][rows[0]]} as {end[rows[0]]:g}, while the "
                f"most that any product has is {richest[rows[0]]:g}."
            )
            remedy = "Check that both are in one unit: 46% is read as 0.46, and 46 as 46."
            values = {side: tidy(specs[side][rows] * factor) for side in ("minimum", "maximum")}
            fix = Fix(label, partial(set_cells, table="specs", rows=rows, values=values))
            yield Problem.at(specs, rows[0], "quality", message, remedy, False, fix)


def specs_that_cannot_be_met(scenario: Scenario) -> Iterator[Problem]:
    specs = scenario["specs"]
    for blend in () if recipe_cycle(scenario["recipes"]) else dict.fromkeys(specs["blend"]):
        if len(rows := conflicting_specs(scenario, blend)):
            names = listed(specs["quality"][rows], 6, quoted=True)
            message = f"No shares of “{blend}” meet its specification of {names}, so none is made."
            remedy = "Widen the specification or the shares, or add a component."
            yield Problem.at(specs, rows[0], "quality", message, remedy, is_error=False)
