"""The dialog that puts a new site in a town."""

from PySide6.QtWidgets import QFormLayout, QLineEdit

from mpcplanner.geography.towns import Town
from mpcplanner.scenario.placing import add_site_in, name_in
from mpcplanner.scenario.schema import KINDS
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.places.town_search import TownSearch
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, choose


class AddSiteDialog(TaskDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Add a site by town name", "Add site")
        sites = self.document.scenario["sites"]
        self._taken = set(sites["site"])
        self.search = TownSearch(sites, take_first=True)
        self.kind = choice((kind.capitalize(), kind) for kind in KINDS)
        choose(self.kind, sites["kind"][-1] if len(sites) else "factory")
        self.name = QLineEdit()
        form = QFormLayout()
        form.addRow("&Kind", self.kind)
        form.addRow("&Name", self.name)
        self.body.addWidget(self.search, 1)
        self.body.addLayout(form)
        self.search.chosen.connect(self._update)
        self.search.lane.busy_changed.connect(self._update)
        self.search.list.itemDoubleClicked.connect(self.go.click)
        self.kind.currentIndexChanged.connect(self._update)
        self.name.textEdited.connect(self._update)
        self.resize(480, 440)
        self.search.box.setFocus()
        self._update()

    def accept(self) -> None:
        if town := self.search.town:
            name, kind = self._name(town), self.kind.currentData()
            if self.document.edit(f"Add {name}", lambda now: add_site_in(now, town, name, kind)):
                self.document.select(Selection.of([name]))
                self.shell.zoom_wanted.emit()
                super().accept()

    def _name(self, town: Town) -> str:
        return clean_name(self.name.text()) or self._free_name(town)

    def _free_name(self, town: Town) -> str:
        return name_in(town, self.kind.currentData(), self._taken)

    def _update(self) -> None:
        town = self.search.town
        self.name.setPlaceholderText(self._free_name(town) if town else "The town's name")
        if self.search.lane.busy:
            self.go.setEnabled(False)
        elif town is None and len(self.search.box.text()) > 2:
            self.say("No such town. Try another spelling, or a larger town nearby.", "warning")
        elif town is None:
            self.say("Type the name of a town.", "muted")
        elif self._name(town) in self._taken:
            self.say("There is already a site with this name. Choose another.", "error")
        else:
            self.say(f"In {town.label}.", ready=True)
