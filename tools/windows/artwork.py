"""The application's icon, in the forms that Windows and the installer take."""

from pathlib import Path

from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage, QImageReader

from mpcplanner.assets import resource


def write_icon(path: Path) -> None:
    largest, *others = (_drawn(size) for size in (256, 64, 48, 32, 24, 16))
    largest.save(path, sizes=[each.size for each in (largest, *others)], append_images=others)


def write_panel(path: Path) -> None:
    """The strip at the left of the installer's first and last pages, at twice its usual size."""
    icon = _drawn(256)
    panel = Image.new("RGB", (328, 628), icon.getpixel((128, 8)))
    panel.paste(icon, (36, 60), icon)
    panel.save(path)


def _drawn(size: int) -> Image.Image:
    reader = QImageReader(str(resource("icon.svg")))
    reader.setScaledSize(QSize(size, size))
    image = reader.read().convertToFormat(QImage.Format.Format_RGBA8888)
    return Image.frombytes("RGBA", (size, size), bytes(image.constBits()))
