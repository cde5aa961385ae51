"""The drawing tools. One is always armed, and stays so until another is chosen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tool:
    label: str
    key: str
    icon: str  # blank for a tool that shows the symbol it places
    hint: str


TOOLS = {
    "select": Tool(
        "Select",
        "V",
        "cursor-default-outline",
        "Click to select, and drag to pan. In the Network view, drag a selected site to move it.",
    ),
    "box": Tool(
        "Select an area",
        "A",
        "select-drag",
        "Drag a box round sites, or across routes.",
    ),
    "factory": Tool("Factory", "F", "", "Click to place a factory, then type its name."),
    "base": Tool("Base", "B", "", "Click to place a base, then type its name."),
    "consumer": Tool("Consumer", "C", "", "Click to place a consumer, then type its name."),
    "route": Tool(
        "Route",
        "R",
        "arrow-top-right-thin",
        "Drag from one site to another, then type the freight.",
    ),
    "two-way": Tool(
        "Route both ways",
        "W",
        "swap-horizontal",
        "Drag between two sites, then type the freight.",
    ),
}
ROUTE_TOOLS = ("route", "two-way")
