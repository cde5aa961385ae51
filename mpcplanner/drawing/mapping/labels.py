"""Names and figures on the map. Each takes a free place or is left out, so none overlap."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.inks import Inks
from mpcplanner.drawing.mapping.markers import DOT, Crowding, Placed
from mpcplanner.drawing.mapping.network import BASE, CONSUMER, FACTORY
from mpcplanner.drawing.mapping.shapes import Font, Measure, Rect, Text
from mpcplanner.drawing.mapping.strokes import Drawn
from mpcplanner.drawing.scene import Lines, Wording

_CELL = 3  # pixels
_LONGEST = 34  # letters
_MOST_TRIED = 220
_MOST_CAPTIONS = 60
_RIGHT, _LEFT, _ABOVE, _BELOW = (1, 0), (-1, 0), (0, -1), (0, 1)
_ON_EARTH = _RIGHT, _LEFT, _ABOVE, _BELOW
_IN_DIAGRAM = {  # the sides that routes do not take, first
    FACTORY: (_LEFT, _ABOVE, _BELOW, _RIGHT),
    BASE: (_ABOVE, _BELOW, _RIGHT, _LEFT),
    CONSUMER: _ON_EARTH,
}


class Labeller:
    def __init__(
        self, camera: Camera, inks: Inks, measure: Measure, covered: Iterable[Rect]
    ) -> None:
        self._camera, self._inks, self._measure = camera, inks, measure
        self._taken = np.zeros((camera.height // _CELL + 1, camera.width // _CELL + 1), dtype=bool)
        for rect in covered:
            self._cells(*rect)[:] = True

    def names(
        self, placed: Placed, crowding: Crowding, weight: Floats, chosen: Flags
    ) -> Iterator[Text]:
        """Selected sites first, then those with a figure, then factories and bases, by weight."""
        markers, sites, sizes = placed.markers, placed.sites, placed.sizes
        solid = np.flatnonzero(sizes >= DOT)[-1500:]
        for (x, y), size in zip(placed.points[solid].tolist(), sizes[solid].tolist(), strict=True):
            self._cells(x - size * 0.4, y - size * 0.4, x + size * 0.4, y + size * 0.4)[:] = True

        scene, kind = markers.scene, markers.network.kind[sites]
        captions: list[Wording | None] = [*(layer.caption for layer in scene.layers), None]
        captioned = np.array([caption is not None for caption in captions])[placed.layers]
        is_hub, marked = kind != CONSUMER, placed.layers >= 0
        is_chosen = chosen[sites] & (chosen.sum() <= 30)
        worthy = is_hub | (crowding.room >= 16) | (marked & (marked.sum() <= 30))
        if scene.network == "dim" and len(sites) > 60:
            worthy &= marked
        stressed = captioned & ~markers.is_natural[placed.entries]
        rank = 16 * is_chosen + 8 * stressed + 4 * is_hub + 2 * (kind == FACTORY) + marked
        rows = np.flatnonzero(worthy | is_chosen | stressed)
        rows = rows[np.lexsort((-weight[sites[rows]], -sizes[rows], -rank[rows]))]
        rows = rows[np.sort(np.unique(sites[rows], return_index=True)[1])][:_MOST_TRIED]

        # Where sites are dense, labels keep their distance so as not to hide them.
        apart = float(np.interp(crowding.room, (3, 15, 45), (20, 12, 1)))
        names, look = scene.scenario["sites"]["site"], self._inks.look
        for row in rows.tolist():
            text = shortened(names[sites[row]])
            if (caption := captions[placed.layers[row]]) and (stressed[row] or crowding.room >= 16):
                text += f"  {caption(int(markers.entry[placed.entries[row]]))}".rstrip()
            strong = bool(is_hub[row] or is_chosen[row] or stressed[row])
            font = Font(12 if crowding.room > 60 else 11, strong and crowding.room > 8)
            colour = look.accent if is_chosen[row] else look.text if strong else look.muted
            sides = _ON_EARTH if markers.network.on_earth else _IN_DIAGRAM[kind[row]]
            reach = sizes[row] / 2 + (7 if is_chosen[row] else 4)
            yield from self._place(text, colour, font, placed.points[row], reach, sides, apart)

    def captions(self, drawn: Drawn) -> Iterator[Text]:
        """Figures on the lines, once few enough are in view."""
        strokes, font = drawn.strokes, Font(11)
        layers = strokes.layer[drawn.entries]
        rows = np.flatnonzero(layers >= 0)
        if len(rows) > _MOST_CAPTIONS:
            return
        spots = [drawn.along(part) for part in (0.36, 0.22, 0.8, 0.48)]
        for row in rows[np.hypot(*(spots[2] - spots[1])[rows].T) > 45]:
            lines = strokes.scene.layers[layers[row]]
            if isinstance(lines, Lines) and lines.caption:
                text = lines.caption(int(strokes.entry[drawn.entries[row]]))
                for spot in spots:
                    if found := self._place(
                        text, self._inks.look.text, font, spot[row], 0, [(0, 0)], 2
                    ):
                        yield from found
                        break

    def _place(
        self,
        text: str,
        colour: str,
        font: Font,
        point: Floats,
        reach: float,
        sides: Sequence[tuple[int, int]],
        apart: float,
    ) -> list[Text]:
        """The label on the first side of the point that is free, or none."""
        width, height, (x, y) = self._measure(text, font), font.height, point.tolist()
        for across, down in sides if text else ():
            left = x - width / 2 + across * (reach + width / 2)
            top = y - height / 2 + down * (reach + height / 2)
            right, bottom = left + width, top + height
            inside = min(left, top, self._camera.width - right, self._camera.height - bottom) >= 1
            if inside and not self._cells(left, top, right, bottom).any():
                self._cells(left - apart, top - apart, right + apart, bottom + apart)[:] = True
                return [Text(left, top, text, colour, font, self._inks.land)]
        return []

    def _cells(self, left: float, top: float, right: float, bottom: float) -> Flags:
        rows = slice(max(int(top // _CELL), 0), max(int(bottom // _CELL) + 1, 0))
        return self._taken[rows, max(int(left // _CELL), 0) : max(int(right // _CELL) + 1, 0)]


def shortened(text: str, letters: int = _LONGEST) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else text[: letters - 1] + "…"
