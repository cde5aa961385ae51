"""Which part of the plane is on show, and how large."""

from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.drawing.mapping.shapes import Rect


@dataclass(frozen=True)
class Camera:
    width: int
    height: int
    x: float = 0.0  # the point of the plane that is in the middle
    y: float = 0.0
    scale: float = 1.0  # pixels to a unit

    @property
    def window(self) -> Floats:
        """The left, top, right and bottom of what is on show."""
        return self.to_plane(np.array([(0, 0), (self.width, self.height)])).ravel()

    def to_pixels(self, points: Floats) -> Floats:
        return (points - (self.x, self.y)) * self.scale + (self.width / 2, self.height / 2)

    def to_plane(self, pixels: Floats) -> Floats:
        return (pixels - (self.width / 2, self.height / 2)) / self.scale + (self.x, self.y)

    def sees(self, pixels: Floats, margin: float = 0.0) -> Flags:
        x, y = pixels[:, 0] + margin, pixels[:, 1] + margin
        return (
            (x >= 0) & (y >= 0) & (x <= self.width + 2 * margin) & (y <= self.height + 2 * margin)
        )

    def world_copies(self) -> list["Camera"]:
        """The world repeats every 360 units. For each copy in view, a camera on the original."""
        first, last = np.round(self.window[::2] / 360).clip(-3, 3).astype(int).tolist()
        return [replace(self, x=self.x - 360 * turn) for turn in range(first, last + 1)]

    def panned(self, right: float, down: float) -> "Camera":
        """With the picture moved by so many pixels."""
        return replace(self, x=self.x - right / self.scale, y=self.y - down / self.scale)

    def zoomed(self, scale: float, about: Floats) -> "Camera":
        """What is under the pixel `about` stays there."""
        zoomed = replace(self, scale=scale)
        return zoomed.panned(*(about - zoomed.to_pixels(self.to_plane(about))))

    def fitted(self, points: Floats, margins: Rect, closest: float) -> "Camera":
        """With the points inside the margins, at a scale of at most `closest`."""
        size = np.array([self.width, self.height], dtype=float)
        before, after = np.array(margins[:2]), np.array(margins[2:])
        squeeze = np.minimum(1, 0.6 * size / (before + after + 1))  # a small map keeps some room
        room = np.maximum(size - (before + after) * squeeze, 1)
        low, high = points.min(axis=0), points.max(axis=0)
        scale = float(min(closest, *(room / np.maximum(high - low, 1e-9))))
        x, y = (low + high) / 2
        return Camera(self.width, self.height, x, y, scale).panned(*(before - after) * squeeze / 2)
