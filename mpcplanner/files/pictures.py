"""Maps and charts as picture files."""

from pathlib import Path
from typing import TYPE_CHECKING

from mpcplanner.drawing.chart_style import DRAWING
from mpcplanner.drawing.colours import LIGHT, Look
from mpcplanner.drawing.map_figure import map_figure
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.scene import Scene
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


def save_map(
    scene: Scene, path: str | Path, look: Look = LIGHT, camera: Camera | None = None
) -> None:
    """As PNG, SVG or PDF, by the name's ending. Raises WriteError."""
    save_figure(map_figure(scene, look, camera), path)
