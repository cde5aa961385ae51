"""The Features menu, which switches the optional parts of the model on and off."""

from mpcplanner.readable import listed
from mpcplanner.scenario.features import FEATURES
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.shell import Shell


def install(shell: Shell) -> None:
    for name in FEATURES:
        if name != SCHEMA["settings"].feature:  # the Settings form is always at hand
            _add_switch(shell, name)


def _add_switch(shell: Shell, name: str) -> None:
    document, feature = shell.document, FEATURES[name]
    tables = [
        table.label
        for table in SCHEMA.values()
        if table.feature == name or any(column.feature == name for column in table.columns)
    ]

    def switch() -> None:
        document.switch_feature(name, action.isChecked())
        action.setChecked(document.shows(name))
        if name in document.features_in_use:
            shell.notify(f"“{feature.label}” stays on while the scenario has figures for it.")
        elif document.shows(name):
            shell.notify(f"“{feature.label}” is on. See {listed(tables, most=12)}.")

    action = shell.add_action("features/switches", feature.label, switch)
    action.setObjectName(f"feature-{name}")
    action.setCheckable(True)
    shell.add_action("features/switches", f"    {feature.help}").setEnabled(False)
    document.features_changed.connect(lambda: action.setChecked(document.shows(name)))
