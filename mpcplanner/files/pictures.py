"""Maps and charts as picture files."""

from pathlib import Path
from typing import TYPE_CHECKING

from mpcplanner.drawing.chart_style import DRAWING
from mpcplanner.files.atomic import WriteError, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF document"}
_DPI = 200


def save_figure(figure: "Figure", path: str | Path) -> None:
    """In the format that the name ends with. Raises WriteError."""
    ending = Path(path).suffix.lower()
    if ending not in PICTURE_KINDS:
        raise WriteError(Path(path), f"End the name with one of {', '.join(PICTURE_KINDS)}.")
    with replacing(path) as draft, DRAWING:
        figure.savefig(draft, format=ending[1:], dpi=_DPI)
