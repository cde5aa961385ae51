from mpcplanner.scenario.features import FEATURES
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.help.window import HelpWindow
from tests.ui.hands import activate, press


def test_f1_explains_the_table_in_use(window, fertiliser):
    window.document.open(fertiliser)
    activate(window)
    window.cell_wanted.emit("blending", 0, "capacity")
    press("F1")
    text = window.findChild(HelpWindow).page.toPlainText()
    assert text.startswith("Blending")
    assert "0 is closed" in text


def test_every_column_and_the_windows_keys_are_listed(window):
    shown = HelpWindow(window)
    for feature in FEATURES:
        window.document.switch_feature(feature)
    for name, schema in SCHEMA.items():
        shown.bring_up(name)
        assert all(
            c.help in shown.page.toPlainText() for c in schema.columns if "diagram" not in c.name
        )
    shown.bring_up("keys")
    assert "Solve\nF5" in shown.page.toPlainText()
