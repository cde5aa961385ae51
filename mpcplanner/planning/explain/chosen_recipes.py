"""The recipe that a site uses for each blend, and the qualities that it reaches."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import has_exact_prices
from mpcplanner.readable import percent, quantity
from mpcplanner.scenario.recipes import share_ranges


@dataclass(frozen=True)
class Reached:
    quality: str
    value: float
    minimum: float  # NaN for none
    maximum: float

    @property
    def specification(self) -> str:
        return range_text(self.minimum, self.maximum)


@dataclass(frozen=True)
class ChosenRecipe:
    blend: str
    blended: float
    shares: dict[str, float]  # of every component, the largest first
    qualities: tuple[Reached, ...]
    is_open: bool  # whether the plan chose any share
    entry_prices: dict[str, tuple[float, float]]  # of each that is left out, and its price there

    @property
    def shares_text(self) -> str:
        """Such as "Urea 43.5%, Potash 33.3%"."""
        return ", ".join(f"{name} {percent(share)}" for name, share in self.shares.items() if share)

    @property
    def qualities_text(self) -> str:
        return ", ".join(f"{each.quality} {quantity(each.value)}" for each in self.qualities)


def range_text(minimum: float, maximum: float) -> str:
    """Blank where both sides are open."""
    least, most = quantity(minimum), quantity(maximum)
    if math.isfinite(minimum) and math.isfinite(maximum):
        return f"exactly {least}" if minimum == maximum else f"{least} to {most}"
    if math.isfinite(minimum):
        return f"at least {least}"
    return f"at most {most}" if math.isfinite(maximum) else ""


def why_unused(plan: Plan, recipe: ChosenRecipe) -> list[str]:
    """A sentence for each component that is left out, the nearest to being used first."""
    is_exact, said = has_exact_prices(plan.whole), []
    for name, (entry, here) in recipe.entry_prices.items():
        if entry == -math.inf:
            said.append(f"{name} does not fit in at any price.")
        elif not is_exact:
            said.append(f"{name} is not used.")
        elif entry < 0:
            said.append(f"{name} would not be used even if it were free.")
        elif math.isinf(here):
            said.append(f"{name} would be used at {plan.money(entry)}, but none can be had here.")
        else:
            said.append(
                f"{name} would be used at {plan.money(entry)}; it costs {plan.money(here)} here."
            )
    return said


def recipes_at(plan: Plan, site: str, blends: Collection[str] | None = None) -> list[ChosenRecipe]:
    """The blend of which most is made comes first. Over several periods, the weighted means."""
    plan = plan.in_period(plan.period)
    recipes, found = plan.scenario["recipes"], []
    open_blends = set(recipes["blend"][share_ranges(recipes).is_open])
    parts, reached = plan.table("blend_components"), plan.table("blend_qualities")
    reached, unused = reached[reached["site"] == site], plan.table("unused_components")
    for blend, own in parts[parts["site"] == site].groupby("blend", sort=False):
        if blends is None or blend in blends:
            own = own.sort_values("share", ascending=False, kind="stable")
            figures = reached[reached["blend"] == blend][["quality", "value", "minimum", "maximum"]]
            shares = dict(zip(own["component"], own["share"], strict=True))
            qualities = tuple(Reached(*row) for row in figures.itertuples(index=False))
            blended = float(own["quantity"].sum())
            left = unused[(unused["site"] == site) & (unused["blend"] == blend)].sort_values("cut")
            prices = {row.component: (row.entry_price, row.price_here) for row in left.itertuples()}
            is_open = blend in open_blends
            found.append(ChosenRecipe(blend, blended, shares, qualities, is_open, prices))
    return sorted(found, key=lambda recipe: -recipe.blended)
