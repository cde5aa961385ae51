"""The scenarios that were opened or saved last."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMenu, QWidget

from mpcplanner.files.long_paths import reachable
from mpcplanner.ui.text import menu_text

_KEY, _KEPT = "files/recent", 10


def recent_files() -> list[Path]:
    """The newest first. One that is out of reach today, as on a memory stick, is not forgotten."""
    return [path for path in _remembered() if _is_there(path)]


def remember(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *_remembered()])
    QSettings().setValue(_KEY, [str(each) for each in paths][:_KEPT])


def recent_menu(parent: QWidget, open_file: Callable[[Path], object]) -> QMenu:
    menu = QMenu("Open &recent", parent)

    def fill() -> None:
        menu.clear()
        paths = recent_files()
        for number, path in enumerate(paths, 1):
            action = menu.addAction(f"&{number % 10}  {menu_text(f'{path.name}   {path.parent}')}")
            action.triggered.connect(lambda _, path=path: open_file(path))
        menu.addSeparator()
        clear = menu.addAction("&Clear this list" if paths else "Nothing yet")
        clear.setEnabled(bool(paths))
        clear.triggered.connect(lambda: QSettings().remove(_KEY))

    menu.aboutToShow.connect(fill)
    return menu


def _remembered() -> list[Path]:
    saved = QSettings().value(_KEY) or []
    return [Path(str(each)) for each in (saved if isinstance(saved, list) else [saved])]


def _is_there(path: Path) -> bool:
    try:
        return reachable(path).exists()
    except OSError:
        return False
