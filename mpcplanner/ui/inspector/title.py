"""The head of a form: the name or the count, what can be done with it, and its problems."""

from PySide6.QtWidgets import QWidget

from mpcplanner.readable import counted
from mpcplanner.scenario.closing import closed_routes, is_closed
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.inspector.subject import Subject
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import line, stack

_MOST_PROBLEMS = 3


class Title(QWidget):
    def __init__(self, shell: Shell, subject: Subject) -> None:
        super().__init__()
        self._document, self._subject = shell.document, subject
        self._noun = SCHEMA[subject.table].noun
        self.form = Form(shell.document, subject.table, subject.rows)
        self.name = self.form.text(self._noun)
        font = self.name.font()
        font.setPointSizeF(font.pointSizeF() * 1.2)
        font.setBold(True)
        self.name.setFont(font)
        self.count = label(role="title")
        self._line = line(self.name, self.count)
        self._line.setStretch(1, 1)
        self.form.grid.addLayout(self._line, 0, 1)
        self.closed = label(role="warning", wrap=True)
        stack(self, self.form, self.closed)

    def add_beside(self, widget: QWidget) -> None:
        self._line.addWidget(widget)

    def refresh(self) -> None:
        scenario, subject = self._document.scenario, self._subject
        self.name.setVisible(len(subject) == 1)
        self.count.setVisible(len(subject) > 1)
        self.count.setText(counted(len(subject), self._noun))
        self.form.refresh()
        rows = subject.rows(scenario)
        closed = int(is_closed(scenario[subject.table])[rows].sum())
        text = "Closed. Its figures are kept." if closed else ""
        if len(rows) > 1 and closed:
            text = f"Closed: {counted(closed, self._noun)}."
        elif (
            subject.table == "routes"
            and len(rows) == 1
            and not closed
            and closed_routes(scenario)[rows[0]]
        ):
            text = "It carries nothing, as a site at its end is closed."
        self.closed.setText(text)
        self.closed.setVisible(bool(text))
