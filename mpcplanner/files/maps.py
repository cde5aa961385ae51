"""A map view as a picture file."""

from pathlib import Path

from mpcplanner.drawing.colours import LIGHT, Look
from mpcplanner.drawing.map_figure import map_figure
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.scene import Scene
from mpcplanner.files.pictures import save_figure


def save_map(
    scene: Scene, path: str | Path, look: Look = LIGHT, camera: Camera | None = None
) -> None:
    """As PNG, SVG or PDF, by the name's ending. Raises WriteError."""
    save_figure(map_figure(scene, look, camera), path)
