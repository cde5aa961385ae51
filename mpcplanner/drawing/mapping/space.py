"""Which parts of a picture are taken, so that labels can keep off them."""

_CELL = 3  # pixels


class Space:
    """A row of cells is the bits of one integer: for boxes this small, far quicker than arrays."""

    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._rows = [0] * (height // _CELL + 1)

    def is_free(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Whether a box lies inside the picture, and on nothing."""
        if left < 1 or top < 1 or right >= self._width or bottom >= self._height:
            return False
        across = _bits(left, right)
        rows = self._rows[int(top) // _CELL : int(bottom) // _CELL + 1]
        return not any(map(across.__and__, rows))

    def take(self, left: float, top: float, right: float, bottom: float) -> None:
        across, rows = _bits(max(left, 0), max(right, 0)), self._rows
        for row in range(max(int(top) // _CELL, 0), min(int(bottom) // _CELL + 1, len(rows))):
            rows[row] |= across


def _bits(left: float, right: float) -> int:
    return (2 << int(right) // _CELL) - (1 << int(left) // _CELL)
