"""The questions that opening, saving and exporting put to the user."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMessageBox,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.files.long_paths import reachable
from mpcplanner.files.reading import Ambiguity
from mpcplanner.readable import quantity
from mpcplanner.scenario.problems import InputError
from mpcplanner.ui.text import label, menu_text, message_box

_FOLDER_KEY = "files/folder"
_SHOWN = 4
_OPENED = "Scenarios (*.mpc *.xlsx *.xlsm *.xls *.ods *.csv);;All files (*)"


def choose(
    parent: QWidget, headline: str, body: str, cancel: str = "Cancel", **buttons: str
) -> str:
    """The key of the button that was pressed, or "" to cancel. Enter presses the first."""
    box, role, pressed = message_box(parent, headline, body), QMessageBox.ButtonRole, [""]
    for position, (key, text) in enumerate(buttons.items()):
        button = box.addButton(text, role.DestructiveRole if position else role.AcceptRole)
        button.clicked.connect(lambda _=False, key=key: pressed.append(key))
        if not position:
            box.setDefaultButton(button)
    box.setEscapeButton(box.addButton(cancel, role.RejectRole))
    box.exec()
    return pressed[-1]


def ask_about(parent: QWidget, ambiguity: Ambiguity) -> str | None:
    """One of its choices. None is picked beforehand, so that a quick Enter makes no guess."""
    dialog = QDialog(parent)
    dialog.setWindowTitle("MPC Planner")
    dialog.setMinimumWidth(420)
    column, group = QVBoxLayout(dialog), QButtonGroup(dialog)
    column.setSpacing(9)
    column.addWidget(label(ambiguity.question, "title", wrap=True))
    column.addWidget(label(f"In {ambiguity.problems[0].place}", "muted", wrap=True))
    for number, text in enumerate(ambiguity.choices.values()):
        group.addButton(option := QRadioButton(menu_text(text)), number)
        column.addWidget(option)
    kinds = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    buttons.button(kinds.Ok).setEnabled(False)
    group.idToggled.connect(lambda: buttons.button(kinds.Ok).setEnabled(True))
    column.addWidget(buttons)
    answer = list(ambiguity.choices)[group.checkedId()] if dialog.exec() else None
    dialog.deleteLater()
    return answer


def show_problems(parent: QWidget, headline: str, error: InputError) -> None:
    lines = list(map(str, error.problems))
    more = [f"… and {quantity(len(lines) - _SHOWN)} more."] if len(lines) > _SHOWN else []
    body = "\n\n".join(lines[:_SHOWN] + more)
    message_box(parent, headline, body, "\n".join(lines) if more else "").open()


def wants_another_name(parent: QWidget, path: Path, error: Exception) -> bool | None:
    """After a target was refused: True for another name, False to try again, None to give up."""
    if isinstance(error, InputError):
        cause, again = " ".join(f"{p.message} {p.remedy}" for p in error.problems), {}
    else:
        cause, again = getattr(error, "cause", str(error)), {"again": "Try again"}
    headline, body = (
        f"“{path.name}” could not be written.",
        f"{cause}\n\nNothing was changed or lost.",
    )
    answer = choose(parent, headline, body, rename="Choose another name…", **again)
    return answer == "rename" if answer else None


def file_to_open(parent: QWidget) -> Path | None:
    return _noted(QFileDialog.getOpenFileName(parent, "Open", str(_last_folder()), _OPENED)[0])


def folder_to_use(parent: QWidget, title: str) -> Path | None:
    return _noted(QFileDialog.getExistingDirectory(parent, title, str(_last_folder())))


def file_to_write(parent: QWidget, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` names each ending that may be written. `name` has none, and gets the first."""
    filters = {f"{kind} (*{ending})": ending for ending, kind in kinds.items()}
    legal = "".join("-" if letter in '\\/:*?"<>|' else letter for letter in name)
    suggested = _last_folder() / (legal + next(iter(kinds)))
    text, chosen = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    if (path := _noted(text)) is None:
        return None
    ending = filters.get(chosen, suggested.suffix)
    # Some systems' dialogs leave the suggested ending as it is when another kind is chosen.
    if path.suffix.lower() == suggested.suffix:
        final = path if ending == suggested.suffix else path.with_suffix(ending)
    else:
        final = path if path.suffix.lower() in kinds else path.with_name(path.name + ending)
    is_taken = final != path and reachable(final).exists()
    if is_taken and not may_replace(parent, f"“{final.name}” exists."):
        return file_to_write(parent, title, name, kinds)
    return final


def may_replace(parent: QWidget, headline: str) -> bool:
    return bool(choose(parent, headline, "Do you want to replace it?", replace="Replace"))


def note_folder_of(path: Path) -> None:
    QSettings().setValue(_FOLDER_KEY, str(path.absolute().parent))


def _noted(text: str) -> Path | None:
    if not text:
        return None
    note_folder_of(Path(text))
    return Path(text)


def _last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folder = Path(str(QSettings().value(_FOLDER_KEY) or documents))
    return folder if folder.is_dir() else Path.home()
