"""The kinds of activity: what a plan does with a product, at a place and in a period."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Activity:
    name: str
    table: str  # holds its cost and bounds
    participle: str = ""  # as in "30 tonnes made"; blank for one that is only bookkeeping
    places: str = "sites"  # the table of the places where it happens
    # At a closed place it stops; or it keeps going unless the place is closed for good, as stock.
    when_closed: Literal["stops", "keeps", "unaffected"] = "stops"
    feature: str = ""  # as in features.py
    # For one that limits can count: what goes before a place, and what one place and many do.
    counted_as: tuple[str, str, str] | None = None

    def __post_init__(self) -> None:
        ACTIVITIES[self.name] = self


ACTIVITIES: dict[str, Activity] = {}
TRANSPORT = Activity(
    "transport",
    "route_products",
    "carried",
    "routes",
    counted_as=("Carried on", "carries", "carry"),
)
PRODUCTION = Activity("production", "production", "made", counted_as=("Made at", "makes", "make"))
BLENDING = Activity("blending", "blending", "blended", counted_as=("Blended at", "blends", "blend"))
COMPONENTS = Activity("components", "blending", when_closed="unaffected")
HANDLING = Activity("handling", "handling", counted_as=("Leaving", "sends out", "send out"))
SHORTAGE = Activity("shortage", "demand", "short", when_closed="unaffected")
SALES = Activity("sales", "demand", "sold", when_closed="unaffected", feature="prices")
STORAGE = Activity(
    *("storage", "storage", "stocked"),
    when_closed="keeps",
    feature="periods",
    counted_as=("In stock at", "stocks", "stock"),
)
OPENING_STOCK = Activity("opening", "storage", when_closed="keeps", feature="periods")
CLOSING_STOCK = Activity("closing", "storage", when_closed="keeps", feature="periods")
OPEN = Activity(
    *("open", "sites", "open"),
    when_closed="keeps",
    feature="decisions",
    counted_as=("Open", "is open", "are open"),
)
# One for each table whose rows can be optional. Its quantity is 1 in each period, while open.
BEING_OPEN = (
    OPEN,
    Activity("open_route", "routes", "open", "routes", "keeps", "decisions"),
    Activity("open_production", "production", "open", "sites", "keeps", "decisions"),
    Activity("open_blending", "blending", "open", "sites", "keeps", "decisions"),
)

COUNTABLE = {name: kind for name, kind in ACTIVITIES.items() if kind.counted_as}


def places_of_activity(name: str) -> str:
    """The table that a limit term's place is in. A half-typed term is taken to be at a site."""
    return ACTIVITIES[name].places if name in ACTIVITIES else "sites"
