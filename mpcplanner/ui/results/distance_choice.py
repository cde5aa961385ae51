"""Kilometres or miles, and the distances that demand is counted within. Both are remembered."""

from PySide6.QtCore import QSettings

from mpcplanner.planning.distances import KILOMETRES, DistanceScale
from mpcplanner.ui.shell import Shell

_UNIT, _WITHIN = "distances/unit", "distances/within"


def chosen_scale() -> DistanceScale:
    settings = QSettings()
    try:
        within = tuple(map(float, str(settings.value(_WITHIN, "")).split()))
        return DistanceScale(str(settings.value(_UNIT, "km")), within or KILOMETRES.within)
    except ValueError:
        return KILOMETRES


def choose_scale(shell: Shell, scale: DistanceScale) -> None:
    if scale != chosen_scale():
        QSettings().setValue(_UNIT, scale.unit)
        QSettings().setValue(_WITHIN, " ".join(map(repr, scale.within)))
        shell.distances_changed.emit()


def add_action(shell: Shell) -> None:
    def choose() -> None:
        choose_scale(shell, DistanceScale.of(action.isChecked(), chosen_scale().within))

    def follow() -> None:
        action.setChecked(chosen_scale().unit == "miles")

    tip = "In the result tables, the workbook and the report. Inputs stay in km."
    action = shell.add_action("view/look", "Results in m&iles", choose, tip=tip, always=True)
    action.setCheckable(True)
    shell.distances_changed.connect(follow)
    follow()
